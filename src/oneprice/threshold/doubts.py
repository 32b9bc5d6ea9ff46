"""What makes a fitted band unfit to be read: the trimming edge, explosion, a few periods."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.half_lives import half_life
from oneprice.threshold.regression import BandFit, fit_band
from oneprice.threshold.sorted_margins import TIE, least_count

_FEW = 2
_MOST_OF_THE_FIT, _FACTOR = 0.5, 2
# Fewer margins than this share on one side of zero cannot show a second threshold.
_ONE_SIDED = 0.1


def explodes(rho: float, slopes: Sequence[float] | np.ndarray = ()) -> bool:
    """Say whether a pull back makes ever larger swings: with no further lags, from rho = -2."""
    polynomial = np.convolve([1.0, -1.0], np.append(1.0, -np.asarray(slopes)))
    polynomial[1] -= rho
    return bool(rho < 0 and np.abs(np.roots(polynomial)).max() >= 1)


def stable_half_life(rho: float, slopes: Sequence[float] | np.ndarray = ()) -> float:
    """Return the half-life, or NaN for a process that `explodes`."""
    return math.nan if explodes(rho, slopes) else half_life(rho, slopes)


def at_edge(fit: BandFit) -> bool:
    """Say whether one more observation inside the band, or one fewer, would break the trimming."""
    sample, model = fit.sample, fit.model
    nobs, below = len(sample.rows), sample.side < 0
    excess = sample.excess(fit.upper, fit.lower)
    tie = 2 * TIE * np.ptp(sample.distance)
    inside, outside = excess < -tie, excess > tie
    if inside.sum() <= least_count(model.trim, nobs):
        return True
    if model.two_thresholds or model.two_speeds:
        thinner = min((outside & below).sum(), (outside & ~below).sum())
        return bool(thinner <= least_count(model.trim / 2, nobs))
    return bool(outside.sum() <= least_count(model.trim, nobs))


def one_sided(fit: BandFit) -> bool:
    """Say whether the margin nearly always has the same sign."""
    negative = float(np.mean(fit.sample.side < 0))
    return min(negative, 1 - negative) < _ONE_SIDED


def decisive_periods(series: pd.Series, fit: BandFit) -> tuple[tuple[Hashable, ...], float]:
    """Return the two periods that decide the speed, if two do, and the speed without them.

    They decide it if the changes that follow them make up most of what the model explains, and
    the speed is more than halved or doubled when the search is repeated without those changes.
    """
    sample = fit.sample
    explained = sample.change**2 - fit.residuals**2
    few = np.sort(np.argsort(-explained, kind="stable")[:_FEW])
    if fit.speeds[0] >= 0 or explained[few].sum() <= _MOST_OF_THE_FIT * explained.sum():
        return (), math.nan
    try:
        rho = fit_band(series, replace(sample, rows=np.delete(sample.rows, few)), fit.model).speeds[
            0
        ]
    except InputError:
        rho = math.nan
    if 1 / _FACTOR <= rho / fit.speeds[0] <= _FACTOR:
        return (), math.nan
    return tuple(series.index[sample.rows[few] - 1]), rho
