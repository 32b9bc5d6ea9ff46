"""Dickey-Fuller statistics, with their choice of lags, for many series side by side."""

from inspect import unwrap

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.lags import FIXED, T_SIG, T_SIG_CRITICAL, penalty
from oneprice.unitroot.lane_gram import (
    COMMON_ROWS,
    INNER,
    NOBS,
    RANK,
    ROW,
    SSR,
    TAU,
    VARIANCE,
    WEIGHT,
    add_row,
    eliminate,
    fill_gram,
    stack,
    workspace,
)

LANES = 64
_T_SIG_SQUARED = T_SIG_CRITICAL**2

# With None, numba leaves out all that pulses need, and a plain test compiles sooner.
PulseRows = np.ndarray | None


@compiled(**INNER)
def _choose_by_criterion(level: int, rule: int, most: int, space: tuple, out: np.ndarray) -> None:
    work, nobs = space[2], space[4][COMMON_ROWS, 0]
    growth = np.exp(penalty(rule, nobs) / nobs)
    count = level + most + 1
    for s in range(work.shape[2]):
        ssr, best = work[count, count, s], np.inf
        for k in range(most, -1, -1):
            if ssr <= best:
                best, out[1, s] = ssr, k
            ssr += work[level + k, level + k, s]
            best *= growth


@compiled(**INNER)
def _record(level: int, free: int, rule: int, k: int, space: tuple, out: np.ndarray) -> int:
    """Write the statistic of the lanes that settle on k lags; return how many remain."""
    work, scratch = space[2], space[4]
    count, waiting = level + k + 1, 0
    for s in range(work.shape[2]):
        scratch[SSR, s] = work[count, count, s]
        scratch[VARIANCE, s] = scratch[SSR, s] / (scratch[NOBS, s] - scratch[RANK, s])
        variance = -work[count + 1, count + 1, s] * scratch[VARIANCE, s]
        scratch[TAU, s] = -work[count + 1, count, s] / np.sqrt(variance)
    for s in range(work.shape[2]):
        significant = work[count - 1, count - 1, s] > _T_SIG_SQUARED * scratch[VARIANCE, s]
        if out[1, s] < 0 and (rule == FIXED or k == 0 or significant):
            out[1, s] = k
        waiting += out[1, s] < k
    if free >= 0:
        for s in range(work.shape[2]):
            scratch[WEIGHT, s] = scratch[RANK, s]
        eliminate(free, level + 1, count, space)
        for s in range(work.shape[2]):
            gain = work[free + k, free + k, s] - scratch[SSR, s]
            scratch[TAU, s] = gain / (scratch[WEIGHT, s] - scratch[RANK, s]) / scratch[VARIANCE, s]
    for s in range(work.shape[2]):
        out[0, s] = scratch[TAU, s] if out[1, s] == k else out[0, s]
    return waiting


@compiled(**INNER)
def _weigh_pulse(
    pulses: np.ndarray, j: int, weight: float, lags: int, setting: tuple, space: tuple
) -> None:
    """Take each lane's row p + j out of the regression (-1), or put it back (1)."""
    terms, reach, scratch = setting[0], setting[6], space[4]
    for s in range(len(pulses)):
        row = pulses[s] + j
        scratch[ROW, s] = row
        scratch[WEIGHT, s] = weight if row < len(terms) and reach[row] >= lags else 0.0
    add_row(terms, lags, space)


@compiled(**INNER)
def regain_rows(lags: int, pulses: PulseRows, setting: tuple, space: tuple) -> None:
    """Add the rows that have room for `lags` lags and no more, but for any that a pulse holds."""
    terms, first_pulse, reach, scratch = setting[0], setting[5], setting[6], space[4]
    for r in range(len(reach)):
        if reach[r] == lags:
            for s in range(scratch.shape[1]):
                pulsed = pulses is not None and first_pulse <= r - pulses[s] <= lags
                scratch[ROW, s], scratch[WEIGHT, s] = r, 0.0 if pulsed else 1.0
            add_row(terms, lags, space)


@compiled(**INNER)
def lane_statistics(
    paths: np.ndarray, setting: tuple, pulses: PulseRows, space: tuple, out: np.ndarray
) -> None:
    """Write each lane's statistic to out[0] and its lags to out[1].

    Parameters
    ----------
    paths : ndarray, (periods, lanes)
    setting : tuple
        The deterministic terms by row; the centring of `stack`; for an F statistic how many
        leading terms its null leaves free, for tau -1; the lag rule; the most lags; the first j
        of the pulse dummies (with no lags, always 0); and each row's reach.
    pulses : ndarray or None
        For each lane the row p whose rows p + j, up to j = lags, have dummies.
    """
    terms, centring, free, rule, most, first_pulse, reach = setting
    level, scratch = terms.shape[1], space[4]
    stack(paths, centring, space[0])
    nobs = fill_gram(space[0], terms, most, reach, space[1])
    for s in range(paths.shape[1]):
        scratch[NOBS, s], scratch[COMMON_ROWS, s], out[0, s], out[1, s] = nobs, nobs, np.nan, -1.0
    # A dummy for one row is that row left out.
    if pulses is not None:
        for j in range(min(first_pulse, most), most + 1):
            _weigh_pulse(pulses, j, -1.0, most, setting, space)
    for k in range(most, -1, -1):
        eliminate(level, level, level + k + 1, space)
        if k == most and rule > T_SIG:
            _choose_by_criterion(level, rule, most, space, out)
        if _record(level, free, rule, k, space, out) == 0:
            return
        if pulses is not None:
            _weigh_pulse(pulses, k, 1.0, k, setting, space)
        regain_rows(k - 1, pulses, setting, space)
        if pulses is not None and k == first_pulse:
            _weigh_pulse(pulses, k - 1, -1.0, k - 1, setting, space)


def block_statistics(blocks: np.ndarray, setting: tuple, pulses: PulseRows) -> np.ndarray:
    """Run `lane_statistics` on paths of shape (blocks, periods, lanes)."""
    count, length, lanes = blocks.shape
    # Allocating here spares the first call the compilation of NumPy's allocators.
    space = unwrap(workspace)(length, setting[0].shape[1], setting[4], lanes)
    out = np.empty((count, 2, lanes))
    _each_block(blocks, setting, pulses, space, out)
    return out


@compiled(**INNER)
def _each_block(
    blocks: np.ndarray, setting: tuple, pulses: PulseRows, space: tuple, out: np.ndarray
) -> None:
    for block in range(len(blocks)):
        lane_statistics(blocks[block], setting, pulses, space, out[block])
