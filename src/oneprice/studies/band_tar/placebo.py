"""The placebo behind the verdict: one market's prices, set against the other's from other dates.

Two prices that are each stable have a stable gap, though no trade joins them. Moving one round in
time keeps all that is true of each alone, and breaks whatever link they have.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.fft import irfft, rfft

from oneprice.core.errors import InputError
from oneprice.core.least_squares import ols
from oneprice.core.seasons import seasonal_terms

# A shift that pairs fewer periods than this share of the true ones is not used.
_LEAST_OVERLAP = 0.5


@dataclass(frozen=True)
class Placebo:
    """The standard deviation of a gap, and its median over every shift of one price in time.

    Attributes
    ----------
    pvalue : float
        The share of all alignments, the true one included, whose gap is at least as steady.
    """

    spread: float
    shifted_spread: float
    pvalue: float

    @property
    def ratio(self) -> float:
        """How many times as widely the shifted gap varies."""
        return self.shifted_spread / self.spread


def shift_placebo(prices: pd.DataFrame) -> Placebo:
    """Compare the gap between two prices, net of their seasons, with those of all rotations."""
    first, second = (_without_seasons(prices.iloc[:, j]) for j in (0, 1))
    seen_first, seen_second = ~np.isnan(first), ~np.isnan(second)
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    pairs = _lagged_products(seen_first, seen_second).round()
    total = _lagged_products(seen_first, second) - _lagged_products(first, seen_second)
    squares = (
        _lagged_products(first**2, seen_second)
        + _lagged_products(seen_first, second**2)
        - 2 * _lagged_products(first, second)
    )
    used = pairs >= _LEAST_OVERLAP * pairs[0]
    variances = squares[used] / pairs[used] - (total[used] / pairs[used]) ** 2
    spreads = np.sqrt(np.maximum(variances, 1e-14 * variances.max()))
    pvalue = np.mean(spreads <= spreads[0] * (1 + 1e-9))
    return Placebo(float(spreads[0]), float(np.median(spreads)), float(pvalue))


def _without_seasons(price: pd.Series) -> np.ndarray:
    """Take out the mean and the seasons, since a shared harvest would pass for a link."""
    values = price.to_numpy(copy=True)
    seen = ~np.isnan(values)
    terms = np.column_stack(
        [np.ones(len(values)), *seasonal_terms(price.index, "calendar").values()]
    )
    try:
        values[seen] = ols(values[seen], terms[seen]).residuals
    except InputError:
        # Some season is never quoted, so the calendar's terms are collinear.
        months = price.groupby(price.index.month).transform("mean")
        values -= months.to_numpy()
    return values


def _lagged_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the sum over t of left[t] * right[t + s], round the circle, for every s."""
    return irfft(np.conj(rfft(left.astype(float))) * rfft(right.astype(float)), len(left))
