r"""A price gap seen at uneven dates, and the regression that measures its pull to the mean.

With :math:`\Delta_i` periods between prices and local volatility :math:`\sigma_i`, the changes are
:math:`e_i = (d_{i+1} - d_i) / (\sigma_i \sqrt{\Delta_i})`. They are regressed on the level
:math:`d_i / \sigma_i` and their own lags, forwards and backwards in time at once: the symmetric
estimator of Pantula, Gonzalez-Farias and Fuller (1994), weighted as in Boswijk and Zu (2018).
"""

from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.lags import FIXED, T_SIG, T_SIG_CRITICAL, penalty
from oneprice.core.least_squares import back_solve, cholesky

FAST = {"_nrt": False, "fastmath": {"reassoc", "contract"}}
NO_SHIFT = -1

_VOLATILITY_REACH, _VOLATILITY_SHARE, _VOLATILITY_FLOOR = 10, 1 / 12, 0.15
_SHIFT_MARGIN, _SHIFT_SHARE = 5, 0.1


class Spacing(NamedTuple):
    """What a gap shares with its bootstrap copies.

    Attributes
    ----------
    spans, scales, change_scales : ndarray
        For each change: the periods that it spans, 1 / σ, and 1 / (σ √span).
    weights : ndarray
        For each price: 1 / σ², summing to one.
    shift_gains : ndarray
        For each change: 1 / (w (1 − w)), with w the weight before it; zero near the ends.
    """

    spans: np.ndarray
    scales: np.ndarray
    change_scales: np.ndarray
    weights: np.ndarray
    shift_gains: np.ndarray


class Scratch(NamedTuple):
    """Room for one regression, which leaves the lags' coefficients, then the level's, here."""

    changes: np.ndarray
    before: np.ndarray
    after: np.ndarray
    gram: np.ndarray
    coefficients: np.ndarray


@compiled
def scratch_for(count: int, most_lags: int) -> Scratch:
    """Return room for regressions on `count` changes."""
    size = most_lags + 2
    rows = np.empty((3, count))
    return Scratch(rows[0], rows[1], rows[2], np.empty((size, size)), np.empty(size))


@compiled
def local_scales(squares: np.ndarray) -> np.ndarray:
    """Return 1 / σ at each point, from the mean of the `squares` around it."""
    count = len(squares)
    sums, scales = np.zeros(count + 1), np.empty(count)
    for i in range(count):
        sums[i + 1] = sums[i] + squares[i]
    reach = max(_VOLATILITY_REACH, int(_VOLATILITY_SHARE * count))
    for i in range(count):
        first, last = max(i - reach, 0), min(i + reach + 1, count)
        near = (sums[last] - sums[first]) / (last - first)
        # The floor keeps a spell of unchanged prices from taking all the weight.
        scales[i] = 1 / np.sqrt(near + _VOLATILITY_FLOOR * sums[count] / count)
    return scales


@compiled
def spacing_of(gap: np.ndarray, times: np.ndarray) -> Spacing:
    """Return the weights of a gap. They do not depend on the signs of its changes."""
    count = len(gap) - 1
    spans, squares = np.empty(count), np.empty(count)
    for i in range(count):
        spans[i] = times[i + 1] - times[i]
        squares[i] = (gap[i + 1] - gap[i]) ** 2 / spans[i]
    scales = local_scales(squares)
    change_scales, weights, gains = np.empty(count), np.empty(count + 1), np.zeros(count)
    total = 0.0
    for i in range(count + 1):
        weights[i] = scales[max(i - 1, 0)] * scales[min(i, count - 1)]
        total += weights[i]
    for i in range(count + 1):
        weights[i] /= total
    margin, before = max(_SHIFT_MARGIN, int(_SHIFT_SHARE * count)), 0.0
    for i in range(count):
        change_scales[i] = scales[i] / np.sqrt(spans[i])
        before += weights[i]
        if margin <= i + 1 and margin <= count - i:
            gains[i] = 1 / (before * (1 - before))
    return Spacing(spans, scales, change_scales, weights, gains)


@compiled(**FAST)
def dot(left: np.ndarray, right: np.ndarray, lag: int) -> float:
    """Return the sum of ``left[i] * right[i - lag]``."""
    later, total = left[lag:], 0.0
    for i in range(len(later)):
        total += later[i] * right[i]
    return total


@compiled(**FAST)
def centre(gap: np.ndarray, spacing: Spacing) -> float:
    """Subtract a gap's weighted mean in place, and return its weighted variance."""
    mean, variance = dot(gap, spacing.weights, 0), 0.0
    for i in range(len(gap)):
        gap[i] -= mean
        variance += spacing.weights[i] * gap[i] ** 2
    return variance


@compiled(**FAST)
def remove_shift(gap: np.ndarray, spacing: Spacing) -> tuple[int, float, float]:
    """Take the best-fitting shift out of a centred gap, in place.

    Returns the last position before it, its size, and the variance that it explains.
    """
    at, explained, total, total_at = 0, -1.0, 0.0, 0.0
    for i in range(len(gap) - 1):
        total += spacing.weights[i] * gap[i]
        if total * total * spacing.shift_gains[i] > explained:
            at, explained, total_at = i, total * total * spacing.shift_gains[i], total
    size, earlier = -total_at * spacing.shift_gains[at], gap[: at + 1]
    for i in range(len(earlier)):
        earlier[i] += size
    centre(gap, spacing)
    return at, size, explained


@compiled(**FAST)
def regress(gap: np.ndarray, spacing: Spacing, lags: int, shift_at: int, work: Scratch) -> float:
    """Return the t ratio of a centred gap's level, passing over the change at a shift."""
    changes, before, after, gram, coefficients = work
    count, later = len(changes), gap[1:]
    for i in range(count):
        changes[i] = (later[i] - gap[i]) * spacing.change_scales[i]
        before[i], after[i] = gap[i] * spacing.scales[i], later[i] * spacing.scales[i]
    if shift_at >= 0:
        changes[shift_at] = before[shift_at] = after[shift_at] = 0.0
    level, response = lags, lags + 1
    # Lags beyond the sample are zero, so their cross-products are the autocovariances.
    for lag in range(lags + 1):
        product = dot(changes, changes, lag)
        for j in range(lag, lags):
            gram[j, j - lag] = product
        with_level = (dot(before, changes, lag) - dot(changes, after, lag)) / 2
        if lag:
            gram[response, lag - 1], gram[level, lag - 1] = product, with_level
        else:
            gram[response, response], gram[response, level] = product, with_level
            gram[level, level] = (dot(before, before, lag) + dot(after, after, lag)) / 2
    if not cholesky(gram, lags + 2):
        return np.nan
    for j in range(lags + 1):
        coefficients[j] = gram[response, j]
    back_solve(gram, lags + 1, coefficients)
    return gram[response, level] / gram[response, response] * np.sqrt(count - lags - 2)


@compiled(_nrt=False)
def chosen_lags(
    gap: np.ndarray, spacing: Spacing, shift_at: int, rule: int, most: int, work: Scratch
) -> int:
    """Return the number of lagged changes that a rule of `core.lags` takes."""
    if rule == FIXED:
        return most
    count, chosen, least, last = len(gap) - 1, 0, np.inf, 0.0
    for lags in range(most + 1):
        if np.isnan(regress(gap, spacing, lags, shift_at, work)):
            break
        ssr = work.gram[lags + 1, lags + 1] ** 2
        cost = count * np.log(ssr) + penalty(rule, float(count)) * lags
        significant = (last - ssr) * (count - lags - 2) > T_SIG_CRITICAL**2 * ssr
        if significant if rule == T_SIG else cost < least:
            chosen, least = lags, cost
        last = ssr
    return chosen


@compiled
def pull_at(root: float, span: float) -> float:
    """Return minus the level's coefficient for a change over `span` periods."""
    return 1 - root if span == 1 else (1 - root**span) / np.sqrt(span)


@compiled(_nrt=False)
def calendar_root(coefficient: float, spacing: Spacing, means: int) -> float:
    """Return the root for one period that gives the level's `coefficient`, net of its bias.

    The bias is Kendall's (1954), with 1 + ρ for each of the `means` that were estimated.
    """
    low, high, count, periods = 0.0, 1.0, len(spacing.spans), 0.0
    for span in spacing.spans:
        periods += span
    for _ in range(24):
        root, pull = (low + high) / 2, 0.0
        for span in spacing.spans:
            pull += pull_at(root, span) / count
        low, high = (root, high) if pull > -coefficient else (low, root)
    return min(low + (means * (1 + low) + low) / periods, 1.0)
