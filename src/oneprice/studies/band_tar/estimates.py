"""The routes, and the models fitted to each."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.results import HypothesisTest
from oneprice.studies.band_tar.companions import Pair
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.placebo import Placebo, shift_placebo
from oneprice.studies.band_tar.sample import Sample
from oneprice.threshold.estimate import band_tar
from oneprice.threshold.hypotheses import inner_unit_root
from oneprice.threshold.linear import LinearAdjustment, linear_adjustment
from oneprice.threshold.pairs import RankedPairs, band_tar_pairs
from oneprice.threshold.parity import ParityBounds, parity_bounds
from oneprice.threshold.results import BandTar
from oneprice.threshold.stationarity import margin_unit_root

K = TypeVar("K")
T = TypeVar("T")

# Simulated periods that the ranking may cost: about half a minute of one core.
_RANKING_BUDGET = 1e9
_FEWER_REPLICATIONS = 199
_GENERAL_COST = 30


@dataclass(frozen=True, eq=False)
class Route:
    """A pair of markets, supplier first: its models, its margin's ADF test, and its placebo."""

    pair: Pair
    prices: pd.DataFrame
    unit: str
    fit: BandTar
    linear: LinearAdjustment
    returns: HypothesisTest
    placebo: Placebo

    @property
    def margin(self) -> pd.Series:
        """The second market's price less the first's."""
        return self.fit.margin

    @property
    def decimals(self) -> int:
        """Enough decimals for a margin of this size."""
        return max(math.ceil(1.2 - math.log10(self.margin.abs().mean())), 0)


class Outcomes(dict[K, T]):
    """Results by key, with the reason for each that could not be had."""

    def __init__(self, function: Callable[[Any], T], inputs: Mapping[K, Any]) -> None:
        super().__init__()
        self.refused: dict[K, str] = {}
        for key, value in inputs.items():
            try:
                self[key] = function(value)
            except InputError as error:
                self.refused[key] = str(error)


class Routes(Outcomes[str, Route]):
    """The routes by name, with their parameters and how many pairs they were chosen `among`."""

    params: Parameters
    among: int


def route_name(pair: Iterable[object]) -> str:
    """Name a route as the paper does, supplier first."""
    return " – ".join(map(str, pair))


def margin_of(prices: pd.DataFrame, pair: Pair) -> pd.Series:
    """Return the buyer's price less the supplier's, from its first period to its last."""
    margin = (prices[pair[1]] - prices[pair[0]]).rename(route_name(pair))
    return margin.loc[margin.first_valid_index() : margin.last_valid_index()]


def options(params: Parameters, **changes: Any) -> dict[str, Any]:
    """Return the arguments of `band_tar` that the parameters set."""
    names = ("inner", "criterion", "trim", "lags", "confidence", "replications", "seed")
    return {name: getattr(params, name) for name in names} | changes


def stationarity(series: pd.Series, params: Parameters) -> HypothesisTest:
    """Run the ADF test, over all the stretches of a series that has gaps."""
    return margin_unit_root(series, replications=params.replications, seed=params.seed)


def all_pairs(sample: Sample, params: Parameters) -> RankedPairs:
    """Rank every pair; in a large panel with fewer bootstrap draws, or none."""
    pairs = sample.pairs()
    replications = ranking_replications(len(pairs) * len(sample.prices), params)
    return band_tar_pairs(sample.prices, pairs=pairs, **options(params, replications=replications))


def ranking_replications(periods: int, params: Parameters) -> int:
    """Return the draws that each pair can have, given the periods of all pairs together."""
    simple = (params.inner, params.criterion) == ("random-walk", "ssr")
    affordable = _RANKING_BUDGET / max(periods, 1) / (1 if simple else _GENERAL_COST)
    choices = (params.replications, min(_FEWER_REPLICATIONS, params.replications), 0)
    return next(count for count in choices if count <= affordable)


def choose(sample: Sample, ranked: RankedPairs, params: Parameters) -> list[Pair]:
    """Return the named routes, or else pairs spread evenly from the fastest to the slowest.

    The order is a straight line's, since a pair without a band may have no rank.
    """
    if sample.named:
        return sample.named
    order = ranked.ranking.sort_values("line_half_life", kind="stable").index
    if order.empty:
        why = next(iter(ranked.failures.values()), "No two markets have the same unit.")
        raise InputError(f"No pair of markets can be fitted. {why}")
    places = np.linspace(0, len(order) - 1, min(params.detailed, len(order))).round().astype(int)
    return list(order[places])


def fit_routes(sample: Sample, pairs: Iterable[Pair], params: Parameters, **changes: Any) -> Routes:
    """Fit each route that can be fitted."""

    def fitted(pair: Pair) -> Route:
        if not set(pair) <= set(sample.prices.columns):
            raise InputError("One of its markets is not in the sample.")
        margin = margin_of(sample.prices, pair)
        fit = band_tar(margin, **options(params, **changes))
        prices = sample.prices.loc[margin.index, list(pair)]
        linear = linear_adjustment(prices, lags=params.lags)
        checks = stationarity(margin, params), shift_placebo(prices)
        return Route(pair, prices, sample.units[pair[0]], fit, linear, *checks)

    routes = Routes(fitted, {route_name(pair): pair for pair in pairs})
    if not routes:
        raise InputError(f"No route can be fitted. {next(iter(routes.refused.values()))}")
    routes.params, routes.among = params, len(sample.named or sample.pairs())
    return routes


def inner_models(
    routes: Routes, params: Parameters
) -> Outcomes[str, tuple[BandTar, HypothesisTest]]:
    """Fit equation (6) to each route, and test for a random walk inside its band."""
    shared = {k: v for k, v in options(params).items() if k not in ("inner", "confidence")}
    return Outcomes(
        lambda route: (
            band_tar(route.margin, **options(params, inner="ar", replications=0)),
            inner_unit_root(route.margin, **shared),
        ),
        routes,
    )


def with_costs(routes: Routes, sample: Sample, params: Parameters) -> Outcomes[str, BandTar]:
    """Fit equation (7) to each route that has observed costs."""
    known = {
        name: (route.margin, costs)
        for name, route in routes.items()
        if (costs := sample.costs.either_way(*route.pair)) is not None
    }
    return Outcomes(lambda data: band_tar(data[0], costs=data[1], **options(params)), known)


def parity(routes: Routes, params: Parameters) -> Outcomes[str, ParityBounds]:
    """Fit the parity bounds model to each route."""
    return Outcomes(lambda route: parity_bounds(route.margin, seed=params.seed), routes)
