"""The routes, and the notebook's fit repeated on them and on other forms, periods and prices."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.results import HypothesisTest
from oneprice.data.dataset import StudyData
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import Pair, Sample, prepare
from oneprice.studies.outcomes import Outcomes, each
from oneprice.studies.sample import trimmed
from oneprice.threshold import BandTar, LinearAdjustment, RankedPairs, ShiftPlacebo

__all__ = [
    *("affordable_draws", "choose", "each", "example", "fit_routes", "refit_routes"),
    *("subsamples", "variants", "with_and_without_spikes", "with_costs"),
]

THRESHOLDS, EARLY, LATE, LONGER = "Unequal thresholds", "First half", "Second half", "To the end"
SPIKES = {"keep": "Kept", "mask": "Left out"}

# Simulated periods that the ranking may cost: about half a minute of one core.
_RANKING_BUDGET = 1e9
_FEWER_REPLICATIONS = 199
_GENERAL_COST = 30
# The search over two thresholds takes time in the square of the length.
_LONGEST_FOR_TWO = 1500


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


Fits = Outcomes[tuple[str, str], BandTar]


class Routes(Outcomes[str, Route]):
    """The routes by name, how many pairs they were chosen `among`, and the tests' `level`."""

    among: int
    level: float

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
        smallest = min(route.margin.abs().mean() for route in self.values())
        return max(math.ceil(1.2 - math.log10(smallest)), 0)


def route_name(pair: Iterable[object]) -> str:
    """Name a route as the paper does, supplier first."""
    return " – ".join(map(str, pair))


def margin_of(prices: pd.DataFrame, pair: Pair) -> pd.Series:
    """Return the buyer's price less the supplier's, from its first period to its last."""
    if not set(pair) <= set(prices.columns):
        raise InputError("One of its markets is not in the sample.")
    return trimmed(prices[pair[1]] - prices[pair[0]]).rename(route_name(pair))


def affordable_draws(sample: Sample, params: Parameters) -> int:
    """Return the bootstrap draws that every pair can have: in a large panel fewer, or none."""
    simple = (params.inner, params.criterion) == ("random-walk", "ssr")
    cost = len(sample.pairs()) * len(sample.prices) * (1 if simple else _GENERAL_COST)
    choices = (params.replications, min(_FEWER_REPLICATIONS, params.replications), 0)
    return next(count for count in choices if count * cost <= _RANKING_BUDGET)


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


def fit_routes(
    sample: Sample, pairs: Iterable[Pair], fit: Callable, examine: Callable, level: float
) -> Routes:
    """Give each route ``fit(margin)``, and the three results of ``examine(margin, prices)``."""

    def fitted(pair: Pair) -> Route:
        margin = margin_of(sample.prices, pair)
        prices = sample.prices.loc[margin.index, list(pair)]
        return Route(pair, prices, sample.units[pair[0]], fit(margin), *examine(margin, prices))

    found = each(fitted, {route_name(pair): pair for pair in pairs})
    if not found:
        raise InputError(f"No route can be fitted. {next(iter(found.refused.values()))}")
    routes = Routes(found)
    routes.refused, routes.level = found.refused, level
    routes.among = len(sample.named or sample.pairs())
    return routes


def refit_routes(
    routes: Routes, data: StudyData, params: Parameters, varied: Parameters, examine: Callable
) -> Routes:
    """Repeat the routes' fits with the parameters that differ, and without their intervals."""
    if varied == params:
        return routes
    sample, settings = prepare(data, varied), routes.model.settings
    changes = {k: value for k, value in varied if k in settings and value != getattr(params, k)}
    fit = partial(routes.model.refit, linearity_only=True, **changes)
    pairs = sample.named or [route.pair for route in routes.values()]
    return fit_routes(sample, pairs, fit, partial(examine, params=varied), varied.level)


def with_costs(routes: Routes, sample: Sample) -> Outcomes[str, BandTar]:
    """Refit each route that has observed costs with them: the paper's equation (7)."""
    costs = {name: sample.costs.either_way(*route.pair) for name, route in routes.items()}
    known = {name: name for name in routes if costs[name] is not None}
    return each(lambda name: routes[name].fit.refit(costs=costs[name]), known)


def variants(routes: Routes) -> Fits:
    """Fit the forms of the paper's footnotes to each route, without inference."""
    settings = routes.model.settings
    other = "ssr" if settings["criterion"] == "likelihood" else "likelihood"
    forms: dict[str, dict[str, Any]] = {
        "As reported": {},
        Parameters.in_words("criterion", other): {"criterion": other},
        "One more lag": {"lags": settings["lags"] + 1},
        THRESHOLDS: {"thresholds": "unequal"},
        "Unequal speeds": {"speeds": "unequal"},
    }

    def fitted(case: tuple[str, str]) -> BandTar:
        fit, form = routes[case[0]].fit, case[1]
        if form == THRESHOLDS and fit.nobs > _LONGEST_FOR_TWO:
            raise InputError(f"The search is too slow beyond {_LONGEST_FOR_TWO:,} periods.")
        return fit.refit(replications=0, **forms[form])

    return each(fitted, {(name, form): (name, form) for name in routes for form in forms})


def subsamples(routes: Routes, sample: Sample) -> Fits:
    """Refit each half of each route's periods, and the route with any prices past the sample."""
    margins = {}
    for name, route in routes.items():
        seen = route.margin.dropna().index
        margins[name, EARLY] = route.margin.loc[: seen[len(seen) // 2 - 1]]
        margins[name, LATE] = route.margin.loc[seen[len(seen) // 2] :]
        if (longer := margin_of(sample.extended, route.pair)).count() > len(seen):
            margins[name, LONGER] = longer
    return each(routes.model.refit, margins)


def with_and_without_spikes(routes: Routes, data: StudyData, params: Parameters) -> Fits:
    """Fit the routes that a spike touches under both treatments of it."""
    other = "keep" if params.spikes == "mask" else "mask"
    margins = {}
    for sample in each(partial(prepare, data), {other: params.changed(spikes=other)}).values():
        pairs = {name: route.pair for name, route in routes.items()}
        for name, margin in each(partial(margin_of, sample.prices), pairs).items():
            if margin.count() != routes[name].margin.count():
                margins[name, SPIKES[params.spikes]] = routes[name].margin
                margins[name, SPIKES[other]] = margin
    return each(routes.model.refit, margins)
