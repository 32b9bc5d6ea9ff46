"""Which tests the joint analyses run."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.cointegration import johansen, nyblom_harvey
from oneprice.cointegration.var.diagnostics import chosen_order, order_table
from oneprice.core.simulation import generator
from oneprice.delineation import Delineation, FactorModel, GrangerTest, price_gaps, trend_cycle
from oneprice.delineation.verdict.wording import names
from oneprice.moved import retired_names
from oneprice.studies.delineation.sample import Block
from oneprice.unitroot import adf

__all__ = ["hypotheses", "lags_of", "zero_loadings"]

ONE_TO_ONE = "The grouping, prices one for one"
ABSOLUTE = "Absolute convergence: gaps average zero"
NO_TREND = "No trend in the gaps"
BY_MARKET = "Every place, on the other markets' factors"

_MOST_LAGS = 4


def hypotheses(block: Block, found: Delineation) -> dict[str, tuple[Any, Any, list[Any]]]:
    """Return what the grouping implies for the VAR: markets, a hypothesis and any leaders."""
    markets, several = block.markets, len(block.markets) > 1
    implied: dict[str, Any] = (
        {"One market of all places": (None, "one-to-one", [])} if several else {}
    )
    if not block.shared_markets:
        return implied
    implied[ONE_TO_ONE] = markets, "one-to-one", []
    if several:
        implied["The grouping, prices in any proportion"] = markets, "proportional", []
    implied[NO_TREND] = markets, "no-trend", []
    if not block.incomparable:
        implied[ABSOLUTE] = markets, "absolute", []
    if leaders := [p for market in block.shared_markets for p in market if p in found.leaders]:
        implied[f"Led by {names(leaders)}"] = markets, "leaders", leaders
    return implied


def zero_loadings(block: Block, factors: FactorModel | None) -> dict[str, tuple[Any, Any]]:
    """Return Haldrup's zero restrictions, as prices and markets: by market, or else by place."""
    net, markets = block.net_movements, block.shared_markets
    if factors is None or factors.loadings.empty:
        return {}
    if len(markets) > 1:
        return {BY_MARKET: (net[[place for market in markets for place in market]], markets)}
    return {str(place): (net, [list(net.columns.drop(place))]) for place in net}


def lags_of(block: Block, level: float) -> int:
    """Return the lags of the movements that leave their VAR without autocorrelation."""
    most = int(np.clip(len(block.logs) // (8 * block.logs.shape[1]), 1, _MOST_LAGS))
    return chosen_order(order_table(block.net_movements, "constant", {}, most), "lm", level)


class Direction(NamedTuple):
    """Granger's tests of a cause: alone, given the other prices, and with its current value."""

    pairwise: GrangerTest
    given_others: GrangerTest
    with_current: GrangerTest


def rehearse() -> None:
    """Call the estimators that follow the verdict's links, in the order that they are needed."""
    shocks = generator(0).standard_normal((80, 4))
    prices = pd.DataFrame(shocks[:, :1].cumsum(axis=0) + shocks[:, 1:])
    gaps = price_gaps(prices)
    adf(prices[0], replications=19)
    johansen(prices, replications=19).autocorrelation(replications=19)
    nyblom_harvey(gaps, replications=19)
    trend_cycle(gaps.iloc[:, 0])


__getattr__ = retired_names(__name__)
