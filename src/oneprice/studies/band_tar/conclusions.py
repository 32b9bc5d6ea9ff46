"""What the study concludes, as values. The wording is in `verdicts`, `findings` and `prose`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import norm

from oneprice.studies.band_tar.estimates import Outcomes, Route, Routes, stationarity
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.threshold.hypotheses import straight_line
from oneprice.threshold.pairs import RankedPairs
from oneprice.threshold.results import ABOVE, BELOW, INSIDE, BandTar
from oneprice.threshold.specification import sample_of

Span = tuple[float, float]

# Trade in a direction counts where it would have paid in this share of the periods.
TWO_WAY_SHARE = 0.05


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
    """Which routes are linked, which have a band, and how fast their gaps close.

    Attributes
    ----------
    returning : list
        The routes whose margin is stationary.
    banded : list
        Of those, the ones whose band is established.
    linked : list
        Of those that return, the ones that have a band or beat their placebo.
    half_lives : dict
        By linked route: outside its band if it has one, and else by a straight line.
    placebo_ratio : float
        The median of `Placebo.ratio` over the linked routes.
    """

    returning: list[str]
    banded: list[str]
    linked: list[str]
    half_lives: dict[str, float]
    placebo_ratio: float

    @property
    def half_life(self) -> float:
        """The median over the linked routes."""
        return median(self.half_lives.values())


def headline(routes: Routes, level: float) -> Headline:
    """Reach the study's verdict."""
    returning = discoveries({n: r.returns.pvalue for n, r in routes.items()}, level, routes.among)
    bands = established({name: route.fit for name, route in routes.items()}, level, routes.among)
    banded = [name for name in returning if name in bands]
    matched = discoveries({name: routes[name].placebo.pvalue for name in returning}, level)
    linked = [name for name in returning if name in matched or name in banded]
    half_lives = {
        name: routes[name].fit.half_life if name in banded else routes[name].fit.line_half_life
        for name in linked
    }
    ratio = median(routes[name].placebo.ratio for name in linked)
    return Headline(returning, banded, linked, half_lives, ratio)


def threshold_share(route: Route) -> float:
    """Return the threshold as a share of the supplier's mean price."""
    return route.fit.threshold / route.prices.iloc[:, 0].mean()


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


def speeds(routes: Routes, level: float) -> Speeds:
    """Compare the Band-TAR's speed with a straight line's, and with full adjustment."""
    found = headline(routes, level)
    fits = {name: routes[name].fit for name in found.linked if not routes[name].fit.doubt}
    full = discoveries({name: fit.full_adjustment.pvalue for name, fit in fits.items()}, level)
    return Speeds(
        line=span(routes[name].fit.line_half_life for name in found.linked),
        usable=list(fits),
        band=median(fit.half_life for fit in fits.values()),
        faster=[n for n in found.banded if fits[n].half_life_interval[1] < fits[n].line_half_life],
        slow=[name for name in full if fits[name].rho > -1],
    )


def relative_profits(route: Route) -> pd.Series:
    """Return each side's unexploited profit as a share of the mean price where one would buy."""
    return route.fit.profits / route.prices.mean().to_numpy()


@dataclass(frozen=True)
class Profits:
    """Missed arbitrage on the routes with an established band.

    Attributes
    ----------
    inside : Span
        Of the share of periods inside the band.
    profit : Span
        Of the mean excess on the more common side, as a share of the price.
    two_way : list
        The routes on which trade would have paid in each direction.
    """

    routes: list[str]
    inside: Span
    profit: Span
    two_way: list[str]


def profits(routes: Routes, level: float) -> Profits:
    """Measure what is left unexploited, where the threshold can be read as a cost."""
    banded = {name: routes[name] for name in headline(routes, level).banded}
    outside = {name: route.fit.shares[[ABOVE, BELOW]] for name, route in banded.items()}
    return Profits(
        routes=list(banded),
        inside=span(route.fit.shares[INSIDE] for route in banded.values()),
        profit=span(relative_profits(route)[outside[n].idxmax()] for n, route in banded.items()),
        two_way=[name for name, shares in outside.items() if shares.min() >= TWO_WAY_SHARE],
    )


@dataclass(frozen=True)
class ExcessOverCosts:
    """The routes whose margin net of observed costs is `steady`, and how they compare with them.

    Attributes
    ----------
    wider, narrower : list
        The band's interval lies wholly above the costs, or below them.
    dearer : list
        The mean size of the margin is significantly above them.
    """

    steady: list[str]
    wider: list[str]
    narrower: list[str]
    dearer: list[str]


def excess_over_costs(fits: Mapping[str, BandTar], params: Parameters) -> ExcessOverCosts:
    """Compare each band, and each mean margin, with the observed costs."""
    net = {name: fit.margin.abs() - fit.costs for name, fit in fits.items()}
    tests = Outcomes(lambda series: stationarity(series, params), net)
    steady = discoveries({name: test.pvalue for name, test in tests.items()}, params.level)
    banded = [name for name in established(fits, params.level) if name in steady]
    return ExcessOverCosts(
        steady=steady,
        wider=[name for name in banded if fits[name].threshold_interval[0] > 0],
        narrower=[name for name in banded if fits[name].threshold_interval[1] < 0],
        dearer=[n for n in steady if mean_interval(net[n], params.lags, params.confidence)[0] > 0],
    )


def rivals_for_first(ranked: RankedPairs) -> int:
    """Count the other ranked pairs whose half-life cannot be told from the first's."""
    table = ranked.ranked
    return int((~(table["half_life_low"].iloc[1:] > table["half_life_high"].iloc[0])).sum())


def mean_interval(series: pd.Series, lags: int, confidence: float) -> Span:
    """Return an interval for the mean of a stationary series, allowing for its persistence."""
    line = straight_line(sample_of(series, lags=lags)[1])[1]
    if (speed := line.coefficients[1]) >= 0:
        return -math.inf, math.inf
    error = math.sqrt(line.ssr / line.df / series.count()) / -speed
    reach = float(norm.isf((1 - confidence) / 2) * error)
    return series.mean() - reach, series.mean() + reach
