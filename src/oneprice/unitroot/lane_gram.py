"""Gram matrices of the Dickey-Fuller regression for many series, one in each lane.

The lane is the last index of every array, so each inner loop becomes vector instructions. Row r
of a regression explains y[r + 1] - y[r]. A Gram matrix holds, in its lower triangle, the
deterministic terms, the lagged level, the lagged differences, the response, and a probe: a unit
vector on the level, which elimination turns into that coefficient and its variance.
`reach` gives the most lags that each row can have (`oneprice.unitroot.holes.reach_of`).
"""

from typing import Any

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.least_squares import GRAM_TOLERANCE

_ROWS_IN_CACHE = 32

# For kernels that allocate nothing: without reference counts, calls between them are free.
INNER: dict[str, Any] = {"_nrt": False, "fastmath": {"contract"}}

# Rows of the scratch array.
INVERSE, RANK, NOBS, WEIGHT, ROW, VARIANCE, TAU, SSR, COMMON_ROWS = range(9)


@compiled
def workspace(length: int, terms: int, most: int, lanes: int) -> tuple:
    """Allocate what `lane_statistics` writes on."""
    size = terms + most + 3
    data = np.empty((2 * length - 2, lanes))
    gram, work = np.empty((size, size, lanes)), np.empty((size, size, lanes))
    return data, gram, work, np.empty((size, lanes)), np.empty((9, lanes))


@compiled(**INNER)
def stack(paths: np.ndarray, centring: int, data: np.ndarray) -> None:
    """Store levels, then differences, less the level (1) and drift (2) that the terms absorb."""
    n = len(paths) - 1
    origin, share = min(centring, 1), min(centring, 1) / n
    for r in range(n):
        elapsed = r if centring == 2 else 0
        for s in range(paths.shape[1]):
            drift = share * (paths[n, s] - paths[0, s])
            data[r, s] = paths[r, s] - origin * paths[0, s] - elapsed * drift
            data[n + r, s] = paths[r + 1, s] - paths[r, s] - drift


@compiled(**INNER)
def fill_gram(
    data: np.ndarray, terms: np.ndarray, most: int, reach: np.ndarray, gram: np.ndarray
) -> int:
    """Sum the products over the rows that leave room for `most` lags, and count those rows."""
    (n, level), lanes = terms.shape, data.shape[1]
    response, nobs, first = level + most + 1, 0, 0
    for i in range(response + 2):
        for j in range(i + 1):
            total = 1.0 if i == response + 1 and j == level else 0.0
            for r in range(n if i < level else 0):
                total += terms[r, i] * terms[r, j] if reach[r] >= most else 0.0
            for s in range(lanes):
                gram[i, j, s] = total
    for r in range(n):
        if reach[r] < most:
            first = r + 1
        elif r == n - 1 or reach[r + 1] < most:
            _add_stretch(data, terms, first, r + 1, most, gram)
            nobs += r + 1 - first
    # Two lags have the products of the two before them, but for the ends of each stretch.
    for i in range(1, most + 1):
        for j in range(1, i + 1):
            before = response if i == 1 else level + i - 1
            a, b = (response, before) if j == 1 else (before, level + j - 1)
            for s in range(lanes):
                gram[level + i, level + j, s] += gram[a, b, s]
    return nobs


@compiled(**INNER)
def _add_stretch(
    data: np.ndarray, terms: np.ndarray, first: int, stop: int, most: int, gram: np.ndarray
) -> None:
    """Add rows first..stop-1. For two lags, add only what they gain and lose at the two ends."""
    n, level = terms.shape
    response = level + most + 1
    for low in range(first, stop, _ROWS_IN_CACHE):
        for i in range(level, response + 1):
            start = 0 if i == level else n if i == response else n - (i - level)
            rows = (low, min(low + _ROWS_IN_CACHE, stop))
            _add_products(data, terms, rows, i, start, response, gram)
    for i in range(1, most + 1):
        for j in range(1, i + 1):
            for s in range(data.shape[1]):
                gained = data[n + first - i, s] * data[n + first - j, s]
                lost = data[n + stop - i, s] * data[n + stop - j, s]
                gram[level + i, level + j, s] += gained - lost


@compiled(**INNER)
def _add_products(
    data: np.ndarray,
    terms: np.ndarray,
    rows: tuple,
    i: int,
    start: int,
    response: int,
    gram: np.ndarray,
) -> None:
    """Add a few rows of variable i, found at data[start:], times terms, level and response."""
    n, level = terms.shape
    for r in range(rows[0], rows[1]):
        for j in range(level):
            term = terms[r, j]
            for s in range(data.shape[1]):
                gram[i, j, s] += term * data[start + r, s]
        for s in range(data.shape[1]):
            gram[i, level, s] += data[r, s] * data[start + r, s]
        if i > level:
            for s in range(data.shape[1]):
                gram[response, i, s] += data[n + r, s] * data[start + r, s]


@compiled(**INNER)
def add_row(terms: np.ndarray, lags: int, space: tuple) -> None:
    """Add to each lane's Gram matrix its own row ROW, times WEIGHT (1, 0 or -1)."""
    data, gram, _, values, scratch = space
    (n, level), response = terms.shape, len(gram) - 2
    for s in range(data.shape[1]):
        r = min(max(int(scratch[ROW, s]), lags), n - 1)
        for j in range(level):
            values[j, s] = terms[r, j]
        values[level, s], values[response, s] = data[r, s], data[n + r, s]
        for j in range(1, lags + 1):
            values[level + j, s] = data[n + r - j, s]
        scratch[NOBS, s] += scratch[WEIGHT, s]
    used = level + lags + 1
    for a in range(used + 1):
        i = a if a < used else response
        for b in range(a + 1):
            j = b if b < used else response
            for s in range(data.shape[1]):
                gram[i, j, s] += scratch[WEIGHT, s] * values[i, s] * values[j, s]


@compiled(**INNER)
def eliminate(kept: int, resume: int, stop: int, space: tuple) -> None:
    """Regress on variables 0..kept-1 and resume..stop-1, passing over any that is redundant.

    Afterwards `work` holds the same variables in order, then the response and the probe.
    """
    _, gram, work, values, scratch = space
    lanes, count, response = gram.shape[2], kept + stop - resume, len(gram) - 2
    for a in range(count + 2):
        i = a if a < kept else a - kept + resume if a < count else a - count + response
        for b in range(a + 1):
            j = b if b < kept else b - kept + resume if b < count else b - count + response
            for s in range(lanes):
                work[a, b, s] = gram[i, j, s]
        for s in range(lanes):
            values[a, s] = GRAM_TOLERANCE * gram[i, i, s]
            scratch[RANK, s] = 0.0
    for c in range(count):
        for s in range(lanes):
            usable = work[c, c, s] > values[c, s]
            scratch[INVERSE, s] = 1.0 / work[c, c, s] if usable else 0.0
            scratch[RANK, s] += 1.0 if usable else 0.0
        for a in range(c + 1, count + 2):
            for s in range(lanes):
                values[c, s] = work[a, c, s] * scratch[INVERSE, s]
            for b in range(c + 1, a + 1):
                for s in range(lanes):
                    work[a, b, s] -= values[c, s] * work[b, c, s]
        for s in range(lanes):
            # From here on: what regressor c takes off the SSR.
            work[c, c, s] = work[count, c, s] * work[count, c, s] * scratch[INVERSE, s]
