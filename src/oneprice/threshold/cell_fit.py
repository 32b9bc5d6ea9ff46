"""The best fit in one cell: a range of thresholds over which no observation changes regime.

The model there is a regression on the regimes' cross products. A threshold that is left free is
that side's intercept, over minus its speed.
"""

from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.least_squares import back_solve, cholesky
from oneprice.threshold.sorted_margins import CHANGE, DISTANCE, FIRST_LAG, ONE, SIZE
from oneprice.threshold.specification import Model

ABOVE, BELOW, INSIDE = range(3)
_ROUNDS, _SETTLED = 100, 1e-7


class Cell(NamedTuple):
    """Room for one cell's regression.

    Attributes
    ----------
    moments : ndarray
        Cross products of the arranged variables, by regime.
    slots : ndarray
        The column of the regression that each variable joins in each regime; -1 for none.
    gram, coefficients : ndarray
        Work space.
    """

    moments: np.ndarray
    slots: np.ndarray
    gram: np.ndarray
    coefficients: np.ndarray


@compiled
def new_cell(variables: int) -> Cell:
    """Allocate for that many arranged variables."""
    size = variables + 2
    slots = np.empty((3, variables), np.int64)
    return Cell(np.empty((3, variables, variables)), slots, np.empty((size, size)), np.empty(size))


@compiled(_nrt=False)
def fit_cell(
    cell: Cell, model: Model, upper: float, lower: float, speed: int, rho: float
) -> tuple[float, float, float, float]:
    """Return the criterion, both thresholds and the inner t ratio; NaN if there is no fit.

    A threshold given as NaN is estimated, without bounds. If `speed` is 0 or 1, that speed is
    held at `rho`.
    """
    moments, slots, gram, coefficients = cell
    size = _assign_slots(slots, model, np.isnan(upper), np.isnan(lower))
    inside = moments[INSIDE, ONE, ONE]
    outside = moments[ABOVE, ONE, ONE] + moments[BELOW, ONE, ONE]
    weight = 1.0
    for _ in range(_ROUNDS):
        _fill_gram(cell, size, weight, upper, lower)
        if speed >= 0:
            _hold(gram, size, speed, rho)
        if not cholesky(gram, size + 1):
            return np.nan, upper, lower, np.nan
        for j in range(size):
            coefficients[j] = gram[size, j]
        back_solve(gram, size, coefficients)
        ssr_in = _inner_ssr(cell, size)
        ssr_out = gram[size, size] ** 2 - weight * ssr_in
        inner_t = gram[size, size - 1] / np.sqrt(weight * ssr_in / (inside - 1))
        if not model.likelihood:
            criterion = (inside + outside) * np.log((ssr_in + ssr_out) / (inside + outside))
            break
        if min(ssr_in, ssr_out) <= 1e-12 * (ssr_in + ssr_out):
            return np.nan, upper, lower, np.nan
        criterion = inside * np.log(ssr_in / inside) + outside * np.log(ssr_out / outside)
        # The weights matter only to the further lags, which the regimes share.
        previous, weight = weight, (ssr_out / outside) / (ssr_in / inside)
        if slots.shape[1] == FIRST_LAG or abs(weight / previous - 1) < _SETTLED:
            break
    if speed >= 0:
        coefficients[speed] = rho
    if np.isnan(upper):
        upper = -coefficients[slots[ABOVE, ONE]] / coefficients[slots[ABOVE, DISTANCE]]
    if np.isnan(lower):
        lower = -coefficients[slots[BELOW, ONE]] / coefficients[slots[BELOW, DISTANCE]]
    return criterion, upper, lower, inner_t


@compiled(_nrt=False)
def _assign_slots(slots: np.ndarray, model: Model, free_upper: bool, free_lower: bool) -> int:
    """Order the regressors (speeds, intercepts, lags, inner margin), and return their number."""
    for regime in range(3):
        for variable in range(FIRST_LAG):
            slots[regime, variable] = -1
    slots[ABOVE, DISTANCE], slots[BELOW, DISTANCE] = 0, int(model.two_speeds)
    size = 1 + int(model.two_speeds)
    if free_upper:
        slots[ABOVE, ONE] = size
        size += 1
    if free_lower:
        size += int(model.two_thresholds or model.two_speeds)
        slots[BELOW, ONE] = size - 1
    for variable in range(FIRST_LAG, slots.shape[1]):
        for regime in range(3):
            slots[regime, variable] = size
        size += 1
    if model.inner_ar:
        slots[INSIDE, SIZE] = size
        size += 1
    for regime in range(3):
        slots[regime, CHANGE] = size
    return size


@compiled(_nrt=False)
def _fill_gram(cell: Cell, size: int, weight: float, upper: float, lower: float) -> None:
    moments, slots, gram, _ = cell
    for j in range(size + 1):
        for k in range(size + 1):
            gram[j, k] = 0.0
    for regime in range(3):
        threshold = upper if regime == ABOVE else lower
        shift = 0.0 if np.isnan(threshold) else threshold
        scale = weight if regime == INSIDE else 1.0
        for u in range(slots.shape[1]):
            if slots[regime, u] < 0:
                continue
            for v in range(slots.shape[1]):
                if slots[regime, v] < 0:
                    continue
                product = moments[regime, u, v]
                if u == DISTANCE:
                    product -= shift * moments[regime, ONE, v]
                if v == DISTANCE:
                    product -= shift * moments[regime, u, ONE]
                if u == v == DISTANCE:
                    product += shift * shift * moments[regime, ONE, ONE]
                gram[slots[regime, u], slots[regime, v]] += scale * product


@compiled(_nrt=False)
def _hold(gram: np.ndarray, size: int, column: int, value: float) -> None:
    """Move a regressor with a known coefficient to the left-hand side."""
    gram[size, size] += value * (value * gram[column, column] - 2 * gram[size, column])
    for j in range(size):
        gram[size, j] -= value * gram[column, j]
    for j in range(size + 1):
        gram[column, j] = gram[j, column] = 0.0
    gram[column, column] = 1.0


@compiled(_nrt=False)
def _inner_ssr(cell: Cell, size: int) -> float:
    moments, slots, _, coefficients = cell
    coefficients[size] = -1.0
    total = 0.0
    for u in range(CHANGE, slots.shape[1]):
        for v in range(CHANGE, slots.shape[1]):
            j, k = slots[INSIDE, u], slots[INSIDE, v]
            if j >= 0 and k >= 0:
                total += coefficients[j] * coefficients[k] * moments[INSIDE, u, v]
    return total
