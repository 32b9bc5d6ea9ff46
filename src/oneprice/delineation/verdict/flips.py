"""Tests on one gap, by rebuilding it with the signs of its shocks flipped at random.

A copy keeps the gap's dates and the size of each shock, so holes, outliers and turbulent spells
are in the null too (Cavaliere and Taylor 2008). A test stops drawing once its answer is plain.
"""

import math

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.draws import random_signs
from oneprice.delineation.verdict.gap import (
    FAST,
    NO_SHIFT,
    Scratch,
    Spacing,
    calendar_root,
    centre,
    chosen_lags,
    pull_at,
    regress,
    remove_shift,
    scratch_for,
    spacing_of,
)

_FIRST_DRAWS, _ENOUGH_BEYOND = 32, 12
# Past its tenth draw the tail is continued on the normal scale. In Dickey and Fuller's tables a
# unit of the t ratio is 1.15 normal deviates or more.
_ANCHOR, _TAIL_SLOPE = 10, 1.1
_PLAINLY_SMALL = 1e-4
_SHIFT_LEVEL, _SHIFT_POSSIBLE = 0.01, 0.25


def rows_of_signs(rng: np.random.Generator, count: int, periods: int) -> np.ndarray:
    """Return a row of signs for each draw."""
    return random_signs(rng, (count, periods))


@compiled
def _process(gap: np.ndarray, spacing: Spacing, lags: int, root: float, work: Scratch) -> tuple:
    """Return the start, pulls, lag coefficients and shocks that give a gap, if it has `root`."""
    regress(gap, spacing, lags, NO_SHIFT, work)
    slopes, count = work.coefficients[:lags].copy(), len(gap) - 1
    pulls, shocks = np.empty(count), np.empty(count)
    for i in range(count):
        pulls[i] = pull_at(root, spacing.spans[i]) * spacing.scales[i]
        shocks[i] = work.changes[i] + pulls[i] * gap[i]
        for j in range(min(lags, i)):
            shocks[i] -= slopes[j] * work.changes[i - 1 - j]
    return gap[0], pulls, slopes, shocks, 1 / spacing.change_scales


@compiled(**FAST)
def _rebuild(process: tuple, signs: np.ndarray, path: np.ndarray, work: Scratch) -> None:
    level, pulls, slopes, shocks, sizes = process
    changes, later = work.changes, path[1:]
    path[0] = level
    for i in range(len(shocks)):
        change = signs[i] * shocks[i]
        for j in range(min(len(slopes), i)):
            change += slopes[j] * changes[i - 1 - j]
        change -= pulls[i] * level
        level += change * sizes[i]
        changes[i], later[i] = change, level


@compiled
def _lower_tail(observed: float, draws: np.ndarray) -> tuple[float, bool]:
    """Return the p-value, and whether more draws could change little."""
    beyond, smallest = 0, np.full(_ANCHOR, np.inf)
    for draw in draws:
        beyond += draw <= observed
        for rank in range(_ANCHOR):
            if draw < smallest[rank]:
                draw, smallest[rank] = smallest[rank], draw
    if beyond >= _ANCHOR:
        return (1 + beyond) / (1 + len(draws)), beyond >= _ENOUGH_BEYOND + len(draws) // 16
    share = _ANCHOR / (1 + len(draws))
    score = 4.91 * (share**0.14 - (1 - share) ** 0.14)  # Tukey's lambda form of the normal quantile
    pvalue = math.erfc(-(score + _TAIL_SLOPE * (observed - smallest[-1])) / math.sqrt(2)) / 2
    return pvalue, pvalue < _PLAINLY_SMALL


@compiled
def _reversion_pvalues(
    gap: np.ndarray, spacing: Spacing, lags: tuple[int, int], signs: np.ndarray, work: Scratch
) -> tuple[float, float]:
    """Test a unit root against reversion to a mean that may shift once; then without the shift.

    The first statistic is the lower of the t ratios without and with the shift, the two moved to
    the same mean under the null. Each copy repeats the search for the date and that choice.
    """
    process, path = _process(gap, spacing, lags[0], 1.0, work), gap.copy()
    plain, shifted, better = np.empty((3, len(signs) + 1))
    look, pvalue, done = _FIRST_DRAWS, np.nan, 0
    for done in range(len(signs) + 1):
        if done:
            _rebuild(process, signs[done - 1], path, work)
        centre(path, spacing)
        plain[done] = regress(path, spacing, lags[0], NO_SHIFT, work)
        shifted[done] = regress(path, spacing, lags[1], remove_shift(path, spacing)[0], work)
        if done == look or done == len(signs):
            offset = 0.0
            for i in range(1, done + 1):
                if not np.isnan(plain[i] - shifted[i]):
                    offset += (plain[i] - shifted[i]) / done
            for i in range(done + 1):
                better[i] = shifted[i] + offset if shifted[i] + offset < plain[i] else plain[i]
            pvalue, settled = _lower_tail(better[0], better[1 : done + 1])
            if settled:
                break
            look *= 2
    return pvalue, _lower_tail(plain[0], plain[1 : done + 1])[0]


@compiled(_nrt=False)
def _shift_share(path: np.ndarray, spacing: Spacing) -> float:
    variance = centre(path, spacing)
    return remove_shift(path, spacing)[2] / variance


@compiled
def _shift_is_clear(
    gap: np.ndarray, spacing: Spacing, lags: int, root: float, signs: np.ndarray, work: Scratch
) -> bool:
    """Say whether a shift explains more than it would of a steady gap with the same `root`."""
    process, path = _process(gap, spacing, lags, root, work), gap.copy()
    observed, beyond = _shift_share(path, spacing), 1
    for flips in signs:
        _rebuild(process, flips, path, work)
        beyond += _shift_share(path, spacing) >= observed
        if beyond > _SHIFT_LEVEL * (len(signs) + 1):
            return False
    return True


@compiled
def _slower_pvalue(
    gap: np.ndarray, spacing: Spacing, lags: int, root: float, signs: np.ndarray, enough: int
) -> float:
    """Test that a gap's root is `root` against a higher one, until `enough` draws are as slow."""
    work = scratch_for(len(gap) - 1, lags)
    process, path = _process(gap, spacing, lags, root, work), gap.copy()
    observed, beyond = regress(gap, spacing, lags, NO_SHIFT, work), 0
    for done in range(len(signs)):
        _rebuild(process, signs[done], path, work)
        centre(path, spacing)
        beyond += not regress(path, spacing, lags, NO_SHIFT, work) < observed
        if beyond == enough:
            return beyond / (done + 1)
    return (1 + beyond) / (1 + len(signs))


@compiled
def judge_gap(
    values: np.ndarray,
    times: np.ndarray,
    signs: np.ndarray,
    choice: tuple[int, int],
    slow_root: float,
    level: float,
) -> tuple[float, float, float, float, float]:
    """Return five measures of a gap; all are NaN if it has no random part.

    They are the p-values of a unit root and of a root no higher than `slow_root`; the root; and
    the last position before a shift and its size, or NaN. A shift counts only in a gap that
    reverts, where it is clear or the gap does not revert without it.
    """
    spacing, gap, (rule, most) = spacing_of(values, times), values.copy(), choice
    work = scratch_for(len(gap) - 1, most)
    centre(gap, spacing)
    net = gap.copy()
    at, size, _ = remove_shift(net, spacing)
    lags = (
        chosen_lags(gap, spacing, NO_SHIFT, rule, most, work),
        chosen_lags(net, spacing, at, rule, most, work),
    )
    if np.isnan(regress(gap, spacing, lags[0], NO_SHIFT, work)):
        return np.nan, np.nan, np.nan, np.nan, np.nan
    root = calendar_root(work.coefficients[lags[0]], spacing, 1)
    pvalue, plain_pvalue = _reversion_pvalues(gap, spacing, lags, signs, work)
    # A shift that the sample cannot quite show must not pass for a slow gap either.
    if pvalue > _SHIFT_POSSIBLE or np.isnan(regress(net, spacing, lags[1], at, work)):
        slow = _slower_pvalue(gap, spacing, lags[0], slow_root, signs, _ENOUGH_BEYOND)
        return pvalue, slow, root, np.nan, np.nan
    net_root = calendar_root(work.coefficients[lags[1]], spacing, 2)
    slow = _slower_pvalue(net, spacing, lags[1], slow_root, signs, _ENOUGH_BEYOND)
    if pvalue <= level and (
        plain_pvalue > 2 * level or _shift_is_clear(gap, spacing, lags[0], root, signs, work)
    ):
        return pvalue, slow, net_root, float(at), size
    return pvalue, slow, root, np.nan, np.nan


def root_interval(
    values: np.ndarray, times: np.ndarray, signs: np.ndarray, choice: tuple[int, int], tail: float
) -> tuple[float, float]:
    """Return the roots that are rejected in neither tail: Hansen's (1999) grid, by bisection."""
    spacing, gap = spacing_of(values, times), values.copy()
    centre(gap, spacing)
    lags = chosen_lags(gap, spacing, NO_SHIFT, *choice, scratch_for(len(gap) - 1, choice[1]))
    longest = math.log(times[-1] - times[0])

    def root_at(step: float) -> float:
        """Run from a half-life of a tenth of a period to one of the whole span."""
        return 0.5 ** math.exp(-(step * longest + (1 - step) * math.log(0.1)))

    def crossing(share: float) -> float:
        enough = math.floor(share * (len(signs) + 1)) + 1

        def too_fast(step: float) -> bool:
            return _slower_pvalue(gap, spacing, lags, root_at(step), signs, enough) <= share

        if too_fast(1.0):
            return 1.0
        low, high = 0.0, 1.0
        for _ in range(8):
            middle = (low + high) / 2
            low, high = (middle, high) if too_fast(middle) else (low, middle)
        return root_at((low + high) / 2) if low else 0.0

    return crossing(tail), crossing(1 - tail)
