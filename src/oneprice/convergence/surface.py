"""The sum of squared residuals of a price gap about its path, with exact derivatives.

The path is ``g[t] = ln(1 + (exp(a) - 1) exp(delta (t - anchor)))``, with one height `a` before the
break and one from it on. The height is the path's value at the anchor, the end of its regime where
the gap is widest, so no parameter grows with the length of the series. With delta = 0 the path is
the height itself, which gives the models without a trend.

Every loop runs over time, on rows padded to a multiple of the vector width.
"""

import math
from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled

# The parameters, and the rows of their derivatives in the workspace.
BEFORE, AFTER, DELTA, LAMBDA = range(4)
GAP, DEVIATION, RESIDUAL, POWER, RATIO, INSIDE = range(3, 9)

_WIDTH = 8
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_LOG_TWO = math.log(2)

kernel = compiled(fastmath={"reassoc", "contract", "arcp", "nsz"}, _nrt=False)


class Frame(NamedTuple):
    """Where a path lies: the periods, the first after the break (0 for none), and the anchors."""

    length: int
    split: int
    anchor_before: int
    anchor_after: int


def workspace(length: int) -> np.ndarray:
    """Return the rows that the fits of series of `length` periods work in."""
    work = np.zeros((INSIDE + 1, -(-length // _WIDTH) * _WIDTH + _WIDTH))
    work[INSIDE, 1:length] = 1
    return work


@compiled(fastmath={"contract"}, forceinline=True)
def log_one_plus(x: float) -> float:
    """Return ln(1 + x) for x > -1, by arithmetic alone: a call to the library stops vectorising."""
    bits = np.float64(1 + x).view(np.int64)
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    excess = x if exponent == 0 else mantissa - 1
    s = excess / (2 + excess)
    u = s * s
    v = u * u
    even = 1 + v * (1 / 5 + v * (1 / 9 + v * (1 / 13 + v / 17)))
    odd = 1 / 3 + v * (1 / 7 + v * (1 / 11 + v * (1 / 15 + v / 19)))
    return exponent * _LOG_TWO + 2 * s * (even + u * odd)


@kernel
def _fill_powers(work: np.ndarray, first: int, last: int, anchor: int, delta: float) -> None:
    step, power = math.exp(delta), math.exp(delta * (first - anchor)) if anchor > first else 1.0
    # Four at a time, so that a product need not wait for the one before it.
    square = step * step
    cube, leap = square * step, square * square
    for t in range(np.uint64(first), np.uint64(last), np.uint64(4)):
        at = np.uint64(t)
        work[POWER, at], work[POWER, at + np.uint64(1)] = power, power * step
        work[POWER, at + np.uint64(2)] = power * square
        work[POWER, at + np.uint64(3)] = power * cube
        power *= leap
    for t in range(last, last + 3):
        work[POWER, t] = 0.0


@kernel
def evaluate(
    work: np.ndarray, frame: Frame, before: float, after: float, delta: float
) -> tuple[float, float]:
    """Return the SSR at the best lambda, and that lambda; infinity where the path has no log."""
    size = work.shape[1] - _WIDTH
    if frame.split:
        _fill_powers(work, 0, frame.split, frame.anchor_before, delta)
    _fill_powers(work, frame.split, frame.length, frame.anchor_after, delta)
    early, late = math.expm1(before), math.expm1(after)
    outside = 0
    for t in range(size):
        x = (early if t < frame.split else late) * work[POWER, t]
        outside += not 1 + x > 1e-12
        work[RATIO, t] = 1 / (1 + x)
        work[DEVIATION, t] = work[GAP, t] - log_one_plus(x)
    changes = cross = levels = 0.0
    for t in range(size):
        level = work[DEVIATION, t] * work[INSIDE, t + 1]
        change = work[DEVIATION, t + 1] * work[INSIDE, t + 1] - level
        changes += change * change
        cross += change * level
        levels += level * level
    slope = cross / levels
    return math.inf if outside else changes - slope * cross, slope


@kernel
def gauss_newton(
    work: np.ndarray, frame: Frame, before: float, after: float, slope: float, gram: np.ndarray
) -> None:
    """Fill the lower triangle of `gram` with J'J and its fifth row with J'e, after `evaluate`."""
    size, root = work.shape[1] - _WIDTH, 1 + slope
    early, late = math.exp(before), math.exp(after)
    for t in range(size):
        is_early = t < frame.split
        share = work[POWER, t] * work[RATIO, t]
        work[BEFORE, t] = early * share if is_early else 0.0
        work[AFTER, t] = 0.0 if is_early else late * share
        time = t - (frame.anchor_before if is_early else frame.anchor_after)
        work[DELTA, t] = time * ((early if is_early else late) - 1) * share
    aa = ba = bb = da = db = dd = la = lb = ld = ll = ea = eb = ed = 0.0
    for t in range(size):
        inside = work[INSIDE, t + 1]
        a = (work[BEFORE, t + 1] - root * work[BEFORE, t]) * inside
        b = (work[AFTER, t + 1] - root * work[AFTER, t]) * inside
        d = (work[DELTA, t + 1] - root * work[DELTA, t]) * inside
        level = work[DEVIATION, t] * inside
        e = work[DEVIATION, t + 1] * inside - root * level
        aa, ba, bb = aa + a * a, ba + b * a, bb + b * b
        da, db, dd = da + d * a, db + d * b, dd + d * d
        la, lb, ld, ll = la + level * a, lb + level * b, ld + level * d, ll + level * level
        ea, eb, ed = ea + e * a, eb + e * b, ed + e * d
    gram[0, 0], gram[1, 0], gram[1, 1] = aa, ba, bb
    gram[2, 0], gram[2, 1], gram[2, 2] = da, db, dd
    gram[3, 0], gram[3, 1], gram[3, 2], gram[3, 3] = la, lb, ld, ll
    gram[4, 0], gram[4, 1], gram[4, 2], gram[4, 3] = ea, eb, ed, 0.0


@kernel
def add_curvature(work: np.ndarray, frame: Frame, slope: float, gram: np.ndarray) -> None:
    """Turn J'J into the Hessian of SSR / 2, after `gauss_newton`, and store the residuals."""
    size, root = work.shape[1] - _WIDTH, 1 + slope
    for t in range(size):
        residual = work[DEVIATION, t + 1] - root * work[DEVIATION, t]
        work[RESIDUAL, t + 1] = residual * work[INSIDE, t + 1]
    aa = bb = da = db = dd = la = lb = ld = 0.0
    for t in range(size):
        a, b, d, following = work[BEFORE, t], work[AFTER, t], work[DELTA, t], work[RESIDUAL, t + 1]
        # g[t] enters two residuals, its own and the next.
        weight = work[RESIDUAL, t] - root * following
        time = t - (frame.anchor_before if t < frame.split else frame.anchor_after)
        timed = weight * time * work[RATIO, t]
        aa, bb = aa + weight * a * (1 - a), bb + weight * b * (1 - b)
        da, db, dd = da + timed * a, db + timed * b, dd + timed * d
        la, lb, ld = la + following * a, lb + following * b, ld + following * d
    gram[0, 0], gram[1, 1], gram[2, 2] = gram[0, 0] - aa, gram[1, 1] - bb, gram[2, 2] - dd
    gram[2, 0], gram[2, 1] = gram[2, 0] - da, gram[2, 1] - db
    gram[3, 0], gram[3, 1], gram[3, 2] = gram[3, 0] + la, gram[3, 1] + lb, gram[3, 2] + ld
