"""The root of the Dickey-Fuller regression for many series, and the bootstrap that pools them.

A `setting` is that of `oneprice.unitroot.lanes.lane_statistics`.
"""

from functools import lru_cache

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.lags import FIXED, T_SIG, T_SIG_CRITICAL, LagChoice
from oneprice.core.least_squares import GRAM_TOLERANCE
from oneprice.unitroot.design import trend_terms
from oneprice.unitroot.lane_gram import (
    INNER,
    NOBS,
    RANK,
    eliminate,
    fill_gram,
    stack,
    workspace,
)
from oneprice.unitroot.lanes import LANES, lane_statistics, regain_rows

# Rows of the output. SCALE is SSR / nobs; PRECISION, the level's partial sum of squares over it.
TAU, LAGS, RHO, PRECISION, SCALE, ROWS = range(6)


@lru_cache(maxsize=256)
def regression_setting(trend: str, choice: LagChoice, length: int) -> tuple:
    """Describe to the kernels the regression of a series without holes."""
    terms = trend_terms(trend, length)
    basis = np.linalg.qr(np.column_stack([np.empty((length, 0)), *terms.values()]))[0]
    return basis[1:].copy(), len(terms), -1, *choice, 0, np.arange(length - 1)


def fit_roots(levels: np.ndarray, setting: tuple) -> np.ndarray:
    """Return the rows of output for each column; TAU is NaN where the fit is degenerate."""
    length, count = levels.shape
    space = workspace(length, setting[0].shape[1], setting[4], count)
    out = np.empty((6, count))
    _lane_roots(np.array(levels, float, order="C"), setting, space, out)
    return out


def pooled(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return Levin and Lin's coefficient, its standard error and the residual variance.

    `sums` holds the totals over series of nobs, and of PRECISION times 1, RHO and RHO squared.
    """
    nobs, levels, products, explained = sums[:4]
    rho = products / levels
    variance = (nobs + explained - rho * products) / nobs
    return rho, np.sqrt(variance / levels), variance


def bootstrap_statistics(
    rng: np.random.Generator,
    count: int,
    null: tuple[np.ndarray, np.ndarray, np.ndarray],
    setting: tuple,
    wild: bool,
    reaches: np.ndarray | None = None,
) -> np.ndarray:
    """Return the pooled t and the mean t of `count` panels built from the fitted `null`.

    The null is each series' first level, its slopes on lagged changes, and its residuals.
    `reaches` has a row for each series, and gives the replications the holes of the data.
    """
    start, slopes, residuals = null
    periods = residuals.shape[1]
    shape = (-(-count // LANES), periods, LANES)
    if wild:
        picks = np.arange(periods)[:, None] + periods * rng.integers(2, size=shape)
        residuals = np.hstack([residuals, -residuals])
    else:
        picks = rng.integers(periods, size=shape)
    sums = np.zeros((5, shape[0], LANES))
    reaches = np.tile(setting[-1], (len(start), 1)) if reaches is None else reaches
    _resample(picks.astype(np.uint32), start, slopes, residuals, setting, reaches, sums)
    rho, error, _ = pooled(sums)
    return np.column_stack([(rho / error).ravel(), sums[4].ravel() / len(start)])[:count]


@compiled(**INNER)
def _lane_roots(paths: np.ndarray, setting: tuple, space: tuple, out: np.ndarray) -> None:
    terms, centring, _, rule, most, _, reach = setting
    level, (data, gram, work, _, scratch) = terms.shape[1], space
    for s in range(paths.shape[1]):
        out[LAGS, s] = most if rule == FIXED else -1
    if rule > T_SIG:
        lane_statistics(paths, setting, None, space, out)
    stack(paths, centring, data)
    scratch[NOBS, 0] = fill_gram(data, terms, most, reach, gram)
    for k in range(most, -1, -1):
        count, nobs, waiting = level + k + 1, scratch[NOBS, 0], 0
        eliminate(level, level, count, space)
        for s in range(paths.shape[1]):
            ssr, df = work[count, count, s], nobs - count
            significant = work[count - 1, count - 1, s] * df > T_SIG_CRITICAL**2 * ssr
            if out[LAGS, s] == k or (out[LAGS, s] < 0 and (k == 0 or significant)):
                random = ssr > GRAM_TOLERANCE * gram[len(gram) - 2, len(gram) - 2, s]
                rho = -work[count + 1, count, s] if random and scratch[RANK, s] == count else np.nan
                precision = -nobs / (work[count + 1, count + 1, s] * ssr)
                out[TAU, s], out[LAGS, s] = rho * np.sqrt(precision * df / nobs), k
                out[RHO, s], out[PRECISION, s], out[SCALE, s] = rho, precision, ssr / nobs
                out[ROWS, s] = nobs
            waiting += out[LAGS, s] < k
        if waiting == 0:
            return
        regain_rows(k - 1, None, setting, space)


@compiled(**INNER)
def _build(
    picks: np.ndarray, start: float, slopes: np.ndarray, residuals: np.ndarray, paths: np.ndarray
) -> None:
    """Cumulate one series' picked residuals into levels, a replication in each lane."""
    for s in range(paths.shape[1]):
        paths[0, s] = start
    for t in range(1, len(paths)):
        for s in range(paths.shape[1]):
            paths[t, s] = residuals[picks[t - 1, s]]
        for s in range(paths.shape[1]):
            paths[t, s] += paths[t - 1, s]
        for j in range(min(len(slopes), t - 1)):
            slope = slopes[j]
            for s in range(paths.shape[1] if slope else 0):
                paths[t, s] += slope * (paths[t - 1 - j, s] - paths[t - 2 - j, s])


@compiled
def _resample(
    picks: np.ndarray,
    start: np.ndarray,
    slopes: np.ndarray,
    residuals: np.ndarray,
    setting: tuple,
    reaches: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add up what `pooled` needs, then TAU. Every series gets the same picks of periods."""
    blocks, periods, lanes = picks.shape
    space = workspace(periods + 1, setting[0].shape[1], setting[4], lanes)
    paths, out = np.empty((periods + 1, lanes)), np.empty((6, lanes))
    terms, centring, free, rule, most, first_pulse, _ = setting
    for block in range(blocks):
        for series in range(len(start)):
            _build(picks[block], start[series], slopes[series], residuals[series], paths)
            own = (terms, centring, free, rule, most, first_pulse, reaches[series])
            _lane_roots(paths, own, space, out)
            for s in range(lanes):
                sums[0, block, s] += out[ROWS, s]
                sums[1, block, s] += out[PRECISION, s]
                sums[2, block, s] += out[PRECISION, s] * out[RHO, s]
                sums[3, block, s] += out[PRECISION, s] * out[RHO, s] ** 2
                sums[4, block, s] += out[TAU, s]
