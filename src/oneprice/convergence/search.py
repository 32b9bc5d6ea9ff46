"""The best fit over starts and break dates, and its unit-root statistic, for many series."""

import math

import numpy as np

from oneprice.convergence.newton import Free, Limits, descend, scratch, solve
from oneprice.convergence.surface import (
    AFTER,
    BEFORE,
    DELTA,
    GAP,
    INSIDE,
    LAMBDA,
    RESIDUAL,
    Frame,
    add_curvature,
    evaluate,
    gauss_newton,
    kernel,
    workspace,
)
from oneprice.core.compiled import compiled
from oneprice.core.long_run_variance import AUTOMATIC, long_run_variance, newey_west_bandwidth

# A fit is a row: the four parameters, then these.
SSR, SPLIT, FROM_END, CONVERGED, TAU, Z_TAU, Z_ALPHA, BANDWIDTH = range(4, 12)

# A start is a row: what its heights are measured from, delta times the number of changes, and
# what is added to the height before the break and after it.
ZERO, ANCHOR, MEAN, JUMP = range(4)

_RIDGE = 1e-10
# Without limits on delta the least SSR need not be attained. At the lower one the path is a spike,
# to rounding; the upper one is for delta times the number of changes, and keeps powers finite.
_LEAST_DELTA, _MOST_GROWTH = -30.0, 80.0


def best_fits(
    series: np.ndarray,
    free: Free,
    splits: np.ndarray,
    starts: np.ndarray,
    bandwidth: int,
    within_data: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Return a fit for each row of `series`, and the workspace as the last one left it.

    All rows have the same holes, none of them first. A change counts only if both its ends exist.
    """
    seen = ~np.isnan(series[0])
    series = np.array(carried_forward(series), dtype=float, order="C")
    work, fits = workspace(series.shape[1]), np.zeros((len(series), BANDWIDTH + 1))
    work[INSIDE, 1 : len(seen)] = seen[1:] & seen[:-1]
    _fit_each(series, free, splits, starts, bandwidth, within_data, work, scratch(), fits)
    return fits, work


def carried_forward(rows: np.ndarray) -> np.ndarray:
    """Put the latest value in each of the holes that the rows share, to keep arithmetic finite."""
    seen = ~np.isnan(rows[0])
    return rows if seen.all() else rows[:, np.flatnonzero(seen)[seen.cumsum() - 1]]


@kernel
def frame_of(length: int, split: int, from_end: bool) -> Frame:
    """Anchor a path at the start of each regime if it subsides, and at the end if it grows."""
    if from_end:
        return Frame(length, split, max(split - 1, 0), length - 1)
    return Frame(length, split, 0, split)


@compiled(_nrt=False)
def _fit_each(
    series: np.ndarray,
    free: Free,
    splits: np.ndarray,
    starts: np.ndarray,
    bandwidth: int,
    within_data: bool,
    work: np.ndarray,
    room: np.ndarray,
    fits: np.ndarray,
) -> None:
    length, point = series.shape[1], room[2, 1]
    for i, fit in enumerate(fits):
        low, high = math.inf, -math.inf
        for t in range(length):
            work[GAP, t] = series[i, t]
            low, high = min(low, series[i, t]), max(high, series[i, t])
        fit[SSR] = math.inf
        for start in starts:
            limits = _limits(length, within_data, low, high, start[1] > 0)
            for split in splits:
                frame = frame_of(length, split, start[1] > 0)
                _place(work[GAP], frame, free, start, point)
                ssr, converged = descend(work, frame, free, limits, point, fit[SSR], room)
                # A tie goes to the fit that has converged.
                if ssr * (1 - 1e-9 * (converged - fit[CONVERGED])) < fit[SSR]:
                    for j in range(4):
                        fit[j] = point[j]
                    fit[SSR], fit[SPLIT] = ssr, split
                    fit[FROM_END], fit[CONVERGED] = start[1] > 0, converged
        frame = frame_of(length, int(fit[SPLIT]), fit[FROM_END] > 0)
        _add_statistics(work, frame, free, bandwidth, room, fit)


@kernel
def _limits(length: int, within_data: bool, low: float, high: float, from_end: bool) -> Limits:
    most = _MOST_GROWTH / (length - 1)
    if not within_data:
        return -math.inf, math.inf, _LEAST_DELTA, most
    # Delta keeps its sign, so that the anchor stays the widest point of the path.
    return (low, high, 0.0, most) if from_end else (low, high, _LEAST_DELTA, 0.0)


@kernel
def _place(gap: np.ndarray, frame: Frame, free: Free, start: np.ndarray, point: np.ndarray) -> None:
    before = after = 0.0
    if start[0] == ANCHOR:
        before, after = gap[frame.anchor_before], gap[frame.anchor_after]
    elif start[0] != ZERO:
        for t in range(frame.split):
            before += gap[t] / frame.split
        for t in range(frame.split, frame.length):
            after += gap[t] / (frame.length - frame.split)
    point[AFTER] = after + start[3] if free[AFTER] else 0.0
    if start[0] == JUMP:
        before = point[AFTER] + gap[frame.split - 1] - gap[frame.split]
    point[BEFORE] = before + start[2] if free[BEFORE] else 0.0
    point[DELTA] = start[1] / (frame.length - 1)


@compiled(_nrt=False)
def _add_statistics(
    work: np.ndarray, frame: Frame, free: Free, bandwidth: int, room: np.ndarray, fit: np.ndarray
) -> None:
    """Add the t ratio of lambda, and the two statistics of Phillips (1987)."""
    gram, factor, scales = room[0], room[1], room[2, 0]
    evaluate(work, frame, fit[BEFORE], fit[AFTER], fit[DELTA])
    gauss_newton(work, frame, fit[BEFORE], fit[AFTER], fit[LAMBDA], gram)
    for j in range(4):
        scales[j] = gram[j, j] + 1e-12 * fit[SSR]
    identified = solve(gram, scales, _RIDGE, free, factor)
    add_curvature(work, frame, fit[LAMBDA], gram)
    residuals, nobs = work[RESIDUAL][1 : frame.length], 0.0
    for t in range(frame.length):
        nobs += work[INSIDE, t]
    used = newey_west_bandwidth(residuals) if bandwidth == AUTOMATIC else bandwidth
    # A missing residual is zero, and adds to no sum.
    share = nobs / len(residuals)
    short = long_run_variance(residuals, 0) / share
    long = long_run_variance(residuals, used) / share
    # Lambda comes last, so its pivot is the residual standard error over its own.
    pivot, df = factor[LAMBDA, LAMBDA], nobs - 1 - free[0] - free[1] - free[2]
    scaled_tau = fit[LAMBDA] * pivot * math.sqrt(df / nobs)
    fit[TAU], fit[BANDWIDTH] = scaled_tau / math.sqrt(short), used
    fit[Z_TAU] = (scaled_tau - (long - short) * nobs / (2 * pivot)) / math.sqrt(long)
    fit[Z_ALPHA] = nobs * fit[LAMBDA] - (long - short) * (nobs / pivot) ** 2 / 2
    if not (identified and fit[CONVERGED] and long > 0):
        fit[CONVERGED], fit[TAU], fit[Z_TAU], fit[Z_ALPHA] = 0.0, math.nan, math.nan, math.nan
