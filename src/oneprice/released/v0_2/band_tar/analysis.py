"""The routes, and the notebook's fit repeated on them and on other forms, periods and prices."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.released.v0_2.outcomes import each
from oneprice.studies.band_tar.analysis import (
    THRESHOLDS,
    Fits,
    Route,
    Routes,
    draws_for_all_pairs,
    margin_of,
    parts_of,
    route_name,
)
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import Pair, Sample, prepare
from oneprice.threshold import BandTar

# The search over two thresholds takes time in the square of the length.
_LONGEST_FOR_TWO = 1500


__all__ = ["affordable_draws", "each", "fit_routes", "refit_routes", "subsamples", "variants"]


def affordable_draws(sample: Sample, params: Parameters) -> int:
    """Return the bootstrap draws that every pair can have: in a large panel fewer, or none."""
    return draws_for_all_pairs(sample, dict(params))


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
    margins = {
        (name, label): margin
        for name, route in routes.items()
        for label, margin in parts_of(route, sample).items()
    }
    return each(routes.model.refit, margins)
