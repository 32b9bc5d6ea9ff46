"""The routes, their results together, and their fits on other periods, costs and prices."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core import many
from oneprice.core.errors import InputError
from oneprice.core.many import Results
from oneprice.core.results import HypothesisTest
from oneprice.data.dataset import StudyData
from oneprice.moved import retired_names
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import Pair, Sample, prepare
from oneprice.studies.sample import trimmed
from oneprice.threshold import BandTar, LinearAdjustment, RankedPairs, ShiftPlacebo
from oneprice.threshold.pairs import route_name
from oneprice.threshold.wording import decimals_for

__all__ = [
    *("choose", "example", "for_all_pairs", "on_routes", "parts_of", "together"),
    *("with_and_without_spikes", "with_costs"),
]

THRESHOLDS, EARLY, LATE, LONGER = "Unequal thresholds", "First half", "Second half", "To the end"
SPIKES = {"keep": "Kept", "mask": "Left out"}

# Simulated periods that the ranking may cost: about half a minute of one core.
_RANKING_BUDGET = 1e9
_FEWER_REPLICATIONS = 199
_GENERAL_COST = 30
_EDITED_UNIT = "the units of the edited prices"


@dataclass(frozen=True, eq=False)
class Route:
    """A pair of markets, supplier first: its models, its margin's ADF test, and its placebo."""

    pair: Pair
    prices: pd.DataFrame
    unit: str
    fit: BandTar
    linear: LinearAdjustment
    returns: HypothesisTest
    placebo: ShiftPlacebo

    @property
    def margin(self) -> pd.Series:
        """The second market's price less the first's."""
        return self.fit.margin


# By route and label.
Fits = Mapping[tuple[str, str], BandTar]


class Routes(dict[str, Route]):
    """The routes by name, how many pairs they were chosen `among`, and the tests' `level`."""

    among: int
    level: float
    refused: Mapping[str, str] = {}
    sample: Sample | None = None

    @property
    def fits(self) -> dict[str, BandTar]:
        """Each route's Band-TAR."""
        return {name: route.fit for name, route in self.items()}

    @property
    def model(self) -> BandTar:
        """One of the fits, for the settings and the calendar that all share."""
        return next(iter(self.values())).fit

    @property
    def money(self) -> str:
        """The units of the prices."""
        return " or ".join(dict.fromkeys(route.unit for route in self.values()))

    @property
    def decimals(self) -> int:
        """Enough decimals for the smallest margin."""
        return decimals_for(min(route.margin.abs().mean() for route in self.values()))

    def unit_root(self, series: pd.Series) -> HypothesisTest:
        """Test another series as the routes' margins were tested."""
        return next(iter(self.values())).returns.update(data=series)

    def margins_under(self, data: StudyData, params: Parameters) -> dict[str, pd.Series]:
        """Return the routes' margins as other parameters would have them."""
        two_prices = self.prices_under(data, params)
        return {name: margin_of(two, tuple(two)) for name, two in two_prices.items()}

    def prices_under(self, data: StudyData, params: Parameters) -> dict[str, pd.DataFrame]:
        """Return each route's two prices as other parameters would have them."""
        sample = prepare(data, params)
        pairs = sample.named or [route.pair for route in self.values()]
        return dict(on_routes(sample.prices, pairs)[1])


def margin_of(prices: pd.DataFrame, pair: Pair) -> pd.Series:
    """Return the buyer's price less the supplier's, from its first period to its last."""
    if not set(pair) <= set(prices.columns):
        raise InputError("One of its markets is not in the sample.")
    return trimmed(prices[pair[1]] - prices[pair[0]]).rename(route_name(pair))


def on_routes(prices: pd.DataFrame, pairs: list[Pair]) -> tuple[Results, Results]:
    """Return each route's margin and its two prices, supplier first, if both are in `prices`."""
    margins, two_prices = {}, {}
    for pair in pairs:
        if set(pair) <= set(prices):
            margin = margins[route_name(pair)] = margin_of(prices, pair)
            two_prices[route_name(pair)] = prices.loc[margin.index, list(pair)]
    return many.collect(margins, level="route"), many.collect(two_prices, level="route")


def draws_for_all_pairs(sample: Sample, model: Mapping[str, Any]) -> int:
    """Return the bootstrap draws that every pair can have: in a large panel fewer, or none."""
    usual = {"inner": "random-walk", "criterion": "ssr", "thresholds": "equal", "speeds": "equal"}
    simple = all(model.get(name, value) == value for name, value in usual.items())
    cost = len(sample.pairs()) * len(sample.prices) * (1 if simple else _GENERAL_COST)
    cost *= len(sample.prices) // 16 if model.get("thresholds") == "unequal" else 1
    choices = (model["replications"], min(_FEWER_REPLICATIONS, model["replications"]), 0)
    return next(count for count in choices if count * cost <= _RANKING_BUDGET)


def for_all_pairs(fit: BandTar, sample: Sample) -> dict[str, Any]:
    """Return the arguments of a fit that `band_tar_pairs` takes, with affordable draws."""
    model = {k: value for k, value in fit.arguments.items() if k not in ("costs", "linearity_only")}
    return model | {"replications": draws_for_all_pairs(sample, model)}


def choose(sample: Sample, ranked: RankedPairs, how_many: int) -> list[Pair]:
    """Return the named routes, or else pairs spread evenly from the fastest to the slowest.

    The order is a straight line's, since a pair without a band may have no rank.
    """
    if sample.named:
        return sample.named
    order = ranked.ranking.sort_values("line_half_life", kind="stable").index
    if order.empty:
        why = next(iter(ranked.failures.values()), "No two markets have the same unit.")
        raise InputError(f"No pair of markets can be fitted. {why}")
    places = np.linspace(0, len(order) - 1, min(how_many, len(order))).round().astype(int)
    return list(order[places])


def example(pairs: list[Pair], ranked: RankedPairs) -> Pair:
    """Return the route with the widest band, if possible among the fits beyond doubt."""
    fitted = ranked.ranking[ranked.ranking.index.isin(pairs)]
    order = fitted.sort_values(["doubt", "threshold"], ascending=[True, False]).index
    return [*order, *pairs][0]


def together(
    sample: Sample,
    fits: Results,
    benchmarks: Mapping[str, LinearAdjustment],
    returns: Results,
    placebos: Results,
    level: float,
) -> Routes:
    """Put each route's results together. One that lacks a fit or a test is refused."""
    routes = Routes()
    routes.refused = {**placebos.refused, **returns.refused, **fits.refused}
    routes.refused |= getattr(benchmarks, "refused", {})
    routes.level, routes.sample, routes.among = level, sample, len(sample.named or sample.pairs())
    for name, fit in fits.items():
        if all(name in results for results in (benchmarks, returns, placebos)):
            prices = placebos[name].call.data
            pair = tuple(prices)
            unit = sample.units[pair[0]] if _is_part_of(fit, sample.prices, pair) else _EDITED_UNIT
            others = benchmarks[name], returns[name], placebos[name]
            routes[name] = Route(pair, prices, unit, fit, *others)
    if not routes:
        raise InputError(f"No route can be fitted. {next(iter(routes.refused.values()), '')}")
    first = next(iter(routes.values()))
    if (draws := min(first.fit.linearity.replications, first.returns.replications)) + 1 < 1 / level:
        raise InputError(
            f"With {draws} replications no test can reject at the level {level}, so there can be "
            "no verdict. Give the calls above more."
        )
    return routes


def _is_part_of(fit: BandTar, prices: pd.DataFrame, pair: Pair) -> bool:
    """Say whether a fit's margin is that of these prices, and not of edited ones such as logs."""
    margin = fit.margin.dropna()
    return np.allclose(margin, margin_of(prices, pair).reindex(margin.index))


def with_costs(routes: Routes, sample: Sample) -> Results:
    """Refit each route that has observed costs with them: the paper's equation (7)."""
    known = {
        name: (route.fit, costs)
        for name, route in routes.items()
        if (costs := sample.costs.either_way(*route.pair)) is not None
        and _is_part_of(route.fit, sample.prices, route.pair)
    }
    return many.each(_with_costs, many.collect(known, level="route"))


def _with_costs(fit_and_costs: tuple[BandTar, pd.Series]) -> BandTar:
    fit, costs = fit_and_costs
    return fit.update(costs=costs)


def parts_of(route: Route, sample: Sample) -> dict[str, pd.Series]:
    """Return each half of a route's margin, and the margin with any prices past the sample."""
    margin, seen = route.margin, route.margin.dropna().index
    parts = {
        EARLY: margin.loc[: seen[len(seen) // 2 - 1]],
        LATE: margin.loc[seen[len(seen) // 2] :],
    }
    longer = margin_of(sample.extended, route.pair).loc[seen[0] :]
    if longer.index[-1] > seen[-1] and _is_part_of(route.fit, sample.extended, route.pair):
        parts[LONGER] = longer
    return parts


def with_and_without_spikes(routes: Routes, data: StudyData, params: Parameters) -> Results:
    """Fit the routes that a spike touches under both treatments of it."""
    rule, fits = "keep" if params.spikes == "mask" else "mask", {}
    try:
        prices, others = (
            prepare(data, params.changed(spikes=r)).prices for r in (params.spikes, rule)
        )
    except InputError:
        return many.collect({})
    for name, route in routes.items():
        if set(route.pair) <= set(others) and _is_part_of(route.fit, prices, route.pair):
            margin = margin_of(others, route.pair).reindex(route.margin.index)
            if margin.count() != route.margin.count():
                margins = {SPIKES[params.spikes]: route.margin, SPIKES[rule]: margin}
                fits[name] = replace(many.vary(route.fit, data=margins), levels=("spikes",))
    return many.collect(fits, level="route").flat()


__getattr__ = retired_names(__name__)
