"""The main results in words: the bands, the speeds, and what to be wary of."""

from oneprice.core.errors import listing
from oneprice.core.formats import number, p_equals, percent
from oneprice.studies.band_tar import cells
from oneprice.studies.band_tar.cells import duration, on_routes
from oneprice.studies.band_tar.estimates import (
    Route,
    Routes,
)
from oneprice.studies.band_tar.sample import Sample


def nominal(sample: Sample) -> str:
    """Warn, among the findings, of prices that were not deflated."""
    if sample.base:
        return ""
    return "Prices are nominal: any inflation moves the true band, which the model holds fixed."


def warnings(routes: Routes) -> list[str]:
    """Pass on the estimator's warnings, each once, with the routes that it concerns."""
    concerned: dict[str, list[str]] = {}
    for name, route in routes.items():
        for note in route.fit.notes:
            if "because of gaps" not in note:
                concerned.setdefault(note, []).append(name)
    return [f"Warning for {listing(names, 10)}. {note}" for note, names in concerned.items()]


def bands(routes: Routes, level: float) -> str:
    """Say how wide the bands are, and how well they are known."""
    if len(routes) == 1:
        return _one_band(next(iter(routes.values())), level)
    sizes = [route.fit.threshold / route.prices.iloc[:, 0].mean() for route in routes.values()]
    span = " to ".join(dict.fromkeys(percent(end(sizes), 1) for end in (min, max)))
    banded = [name for name, route in routes.items() if route.fit.linearity.rejects(level)]
    to_zero = [name for name, route in routes.items() if route.fit.threshold_interval[0] <= 0]
    edge = [name for name, route in routes.items() if route.fit.at_edge]
    unidentified = f" The threshold is not identified {on_routes(edge, len(routes), named=True)}."
    return (
        f"Arbitrage is estimated to set in at a price gap of {span} of the supplier's price. At "
        f"the {percent(level)} level a band fits better than linear adjustment "
        f"{on_routes(banded, len(routes), named=True)}, and the interval for the threshold reaches "
        f"zero {on_routes(to_zero, len(routes))} ([[table-bands]]).{unidentified * bool(edge)}"
    )


def _one_band(route: Route, level: float) -> str:
    fit, test = route.fit, route.fit.linearity
    gap, low, high = (number(c, route.decimals) for c in (fit.threshold, *fit.threshold_interval))
    better = "fits" if test.rejects(level) else "does not fit"
    edge = " The threshold sits at the trimming edge and is not identified."
    return (
        f"Arbitrage is estimated to set in at a price gap of {gap} ({route.unit}; "
        f"{percent(fit.confidence)} interval {low} to {high}). A band {better} significantly "
        f"better than linear adjustment, with {p_equals(test.pvalue, test.pvalue_bound)} "
        f"([[table-bands]]).{edge * fit.at_edge}"
    )


def _one_speed(route: Route, level: float) -> str:
    fit, unit = route.fit, f"{route.fit.unit}s"
    low, high = (number(end, 1) for end in fit.half_life_interval)
    slow = fit.full_adjustment.rejects(level) and fit.rho > -1
    return (
        f"Outside the band the half-life is {duration([fit.half_life], unit)} "
        f"({percent(fit.confidence)} interval {low} to {high}), against "
        f"{duration([route.linear.half_life], unit)} in the linear model ([[figure-half-lives]]). "
        f"Full adjustment within one {fit.unit} is {'not ' * (not slow)}ruled out "
        "([[table-speeds]])."
    )


def speeds(routes: Routes, level: float) -> str:
    """Compare the half-lives of the two models."""
    if len(routes) == 1:
        return _one_speed(next(iter(routes.values())), level)
    fits, unit = {name: route.fit for name, route in routes.items()}, cells.periods(routes)
    faster = [
        name for name, route in routes.items() if route.fit.half_life < route.linear.half_life
    ]
    clearly = [n for n in faster if fits[n].half_life_interval[1] < routes[n].linear.half_life]
    slow = [
        name for name, fit in fits.items() if fit.full_adjustment.rejects(level) and fit.rho > -1
    ]
    some = "all" if clearly == faster else len(clearly) or "none"
    certainly = f", {some} of them by more than its interval allows"
    if len(faster) == 1:
        certainly = f", {'by' if clearly else 'but by no'} more than its interval allows"
    return (
        "Outside the band the median half-life over all routes is "
        f"{duration((fit.half_life for fit in fits.values()), unit)}, against "
        f"{duration((route.linear.half_life for route in routes.values()), unit)} in the linear "
        f"model ([[figure-half-lives]]). The band shortens it {on_routes(faster, len(routes))}"
        f"{certainly * bool(faster)}. Full adjustment within one {unit[:-1]} is ruled out "
        f"{on_routes(slow, len(routes))} ([[table-speeds]])."
    )
