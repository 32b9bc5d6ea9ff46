"""Damped Newton descent on the sum of squares, from one start."""

import math

import numpy as np

from oneprice.convergence.surface import (
    AFTER,
    BEFORE,
    DELTA,
    LAMBDA,
    Frame,
    add_curvature,
    evaluate,
    gauss_newton,
    kernel,
)
from oneprice.core.least_squares import back_solve, cholesky, forward_solve

_MOST_STEPS = 200
_TOLERANCE = 1e-12
_GAUSS_NEWTON_STEPS = 10
# A start is given up once this many times its next step's gain would not beat its rival.
_LEAST_STEPS, _HOPE = 3, 60.0
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-2, 1e-9, 1e12

Free = tuple[bool, bool, bool]
# The least and the most for the heights, then for delta.
Limits = tuple[float, float, float, float]


def scratch() -> np.ndarray:
    """Return room for the Hessian and gradient, their factor and the step, and the scales."""
    return np.zeros((3, 5, 4))


@kernel
def descend(
    work: np.ndarray,
    frame: Frame,
    free: Free,
    limits: Limits,
    point: np.ndarray,
    rival: float,
    room: np.ndarray,
) -> tuple[float, bool]:
    """Move `point` to a local minimum in its free parameters; return the SSR and success.

    Lambda is concentrated out at every trial, which straightens the valley that it forms with the
    heights. The first steps are Levenberg and Marquardt's. Later ones use the exact Hessian, since
    the residuals are too large for Gauss-Newton to finish quickly. `rival` is the SSR to beat.
    """
    hessian, system, scales = room[0], room[1], room[2, 0]
    step, (low, high, least, most) = system[4], limits
    point[BEFORE] = min(max(point[BEFORE], low), high)
    point[AFTER] = min(max(point[AFTER], low), high)
    ssr, point[LAMBDA] = evaluate(work, frame, point[BEFORE], point[AFTER], point[DELTA])
    if not ssr < math.inf:
        return math.inf, False
    damping, moved = _FIRST_DAMPING, True
    for steps in range(_MOST_STEPS):
        if moved:
            gauss_newton(work, frame, point[BEFORE], point[AFTER], point[LAMBDA], hessian)
            for j in range(4):
                scales[j] = hessian[j, j] + 1e-12 * ssr
            if steps >= _GAUSS_NEWTON_STEPS:
                add_curvature(work, frame, point[LAMBDA], hessian)
        moving = (
            free[BEFORE] and _has_room(point[BEFORE], hessian[4, BEFORE], low, high),
            free[AFTER] and _has_room(point[AFTER], hessian[4, AFTER], low, high),
            free[DELTA] and _has_room(point[DELTA], hessian[4, DELTA], least, most),
        )
        while not solve(hessian, scales, damping, moving, system):
            damping = max(damping * 8, _FIRST_DAMPING)
            if damping > _MOST_DAMPING:
                return ssr, False
        gain = step[0] * hessian[4, 0] + step[1] * hessian[4, 1] + step[2] * hessian[4, 2]
        if gain <= _TOLERANCE * ssr:
            return ssr, True
        if steps >= _LEAST_STEPS and ssr - _HOPE * gain > rival:
            break
        before = min(max(point[BEFORE] + step[BEFORE], low), high)
        after = min(max(point[AFTER] + step[AFTER], low), high)
        delta = min(max(point[DELTA] + step[DELTA], least), most)
        trial, slope = evaluate(work, frame, before, after, delta)
        moved = trial < ssr
        if moved:
            ssr = trial
            point[BEFORE], point[AFTER], point[DELTA], point[LAMBDA] = before, after, delta, slope
        damping = max(damping / 6, _LEAST_DAMPING) if moved else max(damping * 6, 1e-4)
    return ssr, False


@kernel
def _has_room(value: float, pull: float, least: float, most: float) -> bool:
    return not ((value <= least and pull < 0) or (value >= most and pull > 0))


@kernel
def solve(
    hessian: np.ndarray, scales: np.ndarray, damping: float, free: Free, system: np.ndarray
) -> bool:
    """Put the damped system's factor in `system`, the step in its last row; False if indefinite."""
    moves = (free[0], free[1], free[2], True)
    for i in range(4):
        for j in range(i):
            system[i, j] = hessian[i, j] if moves[i] and moves[j] else 0.0
        system[i, i] = hessian[i, i] + damping * scales[i] if moves[i] else 1.0
        system[4, i] = hessian[4, i] if moves[i] else 0.0
    if not cholesky(system, 4):
        return False
    forward_solve(system, 4, system[4])
    back_solve(system, 4, system[4])
    return True
