"""Which routes are linked, which have a band, and how fast their gaps close."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from oneprice.studies.band_tar.analysis import Route, Routes
from oneprice.threshold import BandTar

Span = tuple[float, float]


def discoveries(pvalues: Mapping[str, float], level: float, among: int = 0) -> list[str]:
    """Return the tests that reject by Benjamini and Hochberg's rule for many tests.

    Where the routes were spread evenly over the order of `among` pairs, each stands at its place
    in that order, so the best of many pairs is not taken for one picked at random.
    """
    ordered = np.sort(np.nan_to_num(list(pvalues.values()), nan=1.0))
    total = max(among, len(ordered), 1)
    passing = ordered[ordered <= level * np.linspace(1, total, len(ordered)) / total + 1e-12]
    return [name for name, pvalue in pvalues.items() if len(passing) and pvalue <= passing[-1]]


def established(fits: Mapping[str, BandTar], level: float, among: int = 0) -> list[str]:
    """Return the fits whose band is established, allowing for their number."""
    bent = discoveries({name: fit.linearity.pvalue for name, fit in fits.items()}, level, among)
    return [name for name in bent if fits[name].established(level)]


def median(values: Iterable[float]) -> float:
    """Return the median of the values that exist; NaN if none does."""
    known = [value for value in values if not math.isnan(value)]
    return float(np.median(known)) if known else math.nan


def span(values: Iterable[float]) -> Span:
    """Return the least and the most of the values that exist; NaN if none does."""
    known = [value for value in values if not math.isnan(value)]
    return min(known, default=math.nan), max(known, default=math.nan)


@dataclass(frozen=True)
class Headline:
    """The study's verdict.

    Attributes
    ----------
    returning : list
        The routes whose margin is stationary.
    banded, matched, linked : list
        Of those, the ones whose band is established, that beat their placebo, and that do either.
    half_lives : dict
        By linked route: outside its band if it has one, and else by a straight line.
    placebo_ratio : float
        The median of `ShiftPlacebo.ratio` over the linked routes.
    """

    returning: list[str]
    banded: list[str]
    matched: list[str]
    linked: list[str]
    half_lives: dict[str, float]
    placebo_ratio: float

    @property
    def half_life(self) -> float:
        """The median over the linked routes."""
        return median(self.half_lives.values())


def headline(routes: Routes) -> Headline:
    """Reach the study's verdict."""
    level = routes.level
    returning = discoveries({n: r.returns.pvalue for n, r in routes.items()}, level, routes.among)
    bands = established(routes.fits, level, routes.among)
    banded = [name for name in returning if name in bands]
    matched = discoveries({name: routes[name].placebo.pvalue for name in returning}, level)
    linked = [name for name in returning if name in matched or name in banded]
    half_lives = {
        name: routes[name].fit.half_life if name in banded else routes[name].fit.line_half_life
        for name in linked
    }
    ratio = median(routes[name].placebo.ratio for name in linked)
    return Headline(returning, banded, matched, linked, half_lives, ratio)


def threshold_share(route: Route) -> float:
    """Return the edge of the band as a share of the supplier's mean price."""
    return (route.fit.threshold + route.fit.costs.mean()) / route.prices.iloc[:, 0].mean()


@dataclass(frozen=True)
class Speeds:
    """The speeds on the linked routes.

    Attributes
    ----------
    line : Span
        Of the half-lives by a straight line.
    usable : list
        The routes whose Band-TAR is beyond doubt; the rest concern only these.
    band : float
        The median half-life outside the fitted band.
    faster : list
        With an established band, and a half-life whose whole interval is below the line's.
    slow : list
        Full adjustment within a period is ruled out.
    """

    line: Span
    usable: list[str]
    band: float
    faster: list[str]
    slow: list[str]


def speeds(routes: Routes) -> Speeds:
    """Compare the Band-TAR's speed with a straight line's, and with full adjustment."""
    found = headline(routes)
    fits = {name: routes[name].fit for name in found.linked if not routes[name].fit.doubt}
    full = discoveries({n: fit.full_adjustment.pvalue for n, fit in fits.items()}, routes.level)
    return Speeds(
        line=span(routes[name].fit.line_half_life for name in found.linked),
        usable=list(fits),
        band=median(fit.half_life for fit in fits.values()),
        faster=[n for n in found.banded if fits[n].half_life_interval[1] < fits[n].line_half_life],
        slow=[name for name in full if fits[name].rho > -1],
    )


def summary(routes: Routes) -> dict[str, float]:
    """Return the verdict as counts and medians: a row of the robustness table."""
    found = headline(routes)
    usable = [route for route in routes.values() if not route.fit.doubt]
    return {
        "Routes": len(routes),
        "Linked": len(found.linked),
        "Half-life": found.half_life,
        "Band established": len(found.banded),
        "Usable fits": len(usable),
        "Fitted threshold, of price": median(map(threshold_share, usable)),
        "Half-life outside it": median(route.fit.half_life for route in usable),
    }


def metrics(routes: Routes) -> dict[str, float]:
    """Return the metrics of a run."""
    row = summary(routes)
    return {
        "routes": len(routes),
        "stationary_margins": sum(r.returns.rejects(routes.level) for r in routes.values()),
        "linked_routes": row["Linked"],
        "significant_bands": row["Band established"],
        "median_threshold_share": row["Fitted threshold, of price"],
        "median_half_life": row["Half-life"],
        "median_linear_half_life": median(route.linear.half_life for route in routes.values()),
    }
