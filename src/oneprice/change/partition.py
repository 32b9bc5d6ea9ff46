"""The division of a sample into regimes that has the least sum of squares, found exactly.

Data come as `variables`, a row each: the regressors other than the constant, then the response.
A regime is named by its end, the position after its last period.
"""

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.least_squares import back_solve, cholesky

_NEVER = 1e300


@compiled
def best_partitions(
    variables: np.ndarray, weights: np.ndarray, least: int, most: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the least SSR for 0 to `most` breaks, and in row m the ends of those m + 1 regimes.

    This is the dynamic programme of Bai and Perron (2003, section 3). No table of all segments
    is kept, so memory grows with the length and not with its square.
    """
    length = variables.shape[1]
    best, costs = np.full((most + 1, length + 1), _NEVER), np.empty(length)
    starts = np.zeros((most + 1, length + 1), dtype=np.int64)
    for end in range(least, length + 1):
        if length - least < end < length:
            continue
        _costs_of_segments(variables, weights, end, least, costs)
        best[0, end] = costs[0]
        for breaks in range(1, most + 1 if end == length else most):
            lowest, where, before = _NEVER, 0, best[breaks - 1]
            for start in range(breaks * least, end - least + 1):
                if before[start] + costs[start] < lowest:
                    lowest, where = before[start] + costs[start], start
            best[breaks, end], starts[breaks, end] = lowest, where
    ends = np.full((most + 1, most + 1), length)
    for breaks in range(1, most + 1):
        for regime in range(breaks, 0, -1):
            ends[breaks, regime - 1] = starts[regime, ends[breaks, regime]]
    return best[:, length].copy(), ends


@compiled
def regime_fits(
    variables: np.ndarray, weights: np.ndarray, ends: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each regime's constant and slopes, and the residuals times the root of the weight."""
    size = variables.shape[0]
    coefficients, residuals = np.zeros((len(ends), size)), np.empty(variables.shape[1])
    sums, products, factor = np.empty(size), np.empty((size, size)), np.empty((size, size))
    start = 0
    for regime, end in enumerate(ends):
        sums[:], products[:], total = 0.0, 0.0, 0.0
        for t in range(start, end):
            total += weights[t]
            _add_period(variables, weights[t], t, end - 1, sums, products)
        _factorise(sums, products, total, factor)
        slopes = factor[size - 1]
        back_solve(factor, size - 1, slopes)
        constant = variables[size - 1, end - 1] + sums[size - 1] / total
        for j in range(size - 1):
            coefficients[regime, j + 1] = slopes[j]
            constant -= slopes[j] * (variables[j, end - 1] + sums[j] / total)
        coefficients[regime, 0] = constant
        for t in range(start, end):
            rest = variables[size - 1, t] - constant
            for j in range(size - 1):
                rest -= slopes[j] * variables[j, t]
            residuals[t] = rest * np.sqrt(weights[t])
        start = end
    return coefficients, residuals


@compiled
def _costs_of_segments(
    variables: np.ndarray, weights: np.ndarray, end: int, least: int, costs: np.ndarray
) -> None:
    """Fill ``costs[start]`` with the SSR of each admissible segment that stops at `end`."""
    size, total = variables.shape[0], 0.0
    if size == 1:
        first, second = 0.0, 0.0
        for start in range(end - 1, -1, -1):
            value = variables[0, start] - variables[0, end - 1]
            total += weights[start]
            first += weights[start] * value
            second += weights[start] * value * value
            costs[start] = second - first * first / total
        return
    sums, products, factor = np.zeros(size), np.zeros((size, size)), np.empty((size, size))
    for start in range(end - 1, -1, -1):
        total += weights[start]
        _add_period(variables, weights[start], start, end - 1, sums, products)
        if start == 0 or least <= start <= end - least:
            costs[start] = _factorise(sums, products, total, factor)


@compiled(_nrt=False)
def _add_period(
    variables: np.ndarray, weight: float, t: int, origin: int, sums: np.ndarray, gram: np.ndarray
) -> None:
    """Measure from a period of the segment itself, so that equal values are exactly zero."""
    for i in range(len(sums)):
        value = weight * (variables[i, t] - variables[i, origin])
        sums[i] += value
        for j in range(i + 1):
            gram[i, j] += value * (variables[j, t] - variables[j, origin])


@compiled(_nrt=False)
def _factorise(sums: np.ndarray, products: np.ndarray, total: float, factor: np.ndarray) -> float:
    """Return the SSR. A regressor that adds nothing within the segment gets a slope of zero."""
    size = len(sums)
    _centre(sums, products, total, 0, factor)
    if cholesky(factor, size):
        return factor[size - 1, size - 1] ** 2
    idle = 0
    for j in range(size - 1):
        _centre(sums, products, total, idle, factor)
        if not cholesky(factor, j + 1):
            idle |= 1 << j
    _centre(sums, products, total, idle, factor)
    return factor[size - 1, size - 1] ** 2 if cholesky(factor, size) else 0.0


@compiled(_nrt=False)
def _centre(
    sums: np.ndarray, products: np.ndarray, total: float, idle: int, gram: np.ndarray
) -> None:
    """Fill in the products about the means. The bits of `idle` mark variables to pass over."""
    for i in range(len(sums)):
        mean = sums[i] / total
        for j in range(i + 1):
            if (idle >> i | idle >> j) & 1:
                gram[i, j] = 1.0 if i == j else 0.0
            else:
                gram[i, j] = products[i, j] - mean * sums[j]
