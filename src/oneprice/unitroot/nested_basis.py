"""One orthonormal basis for the Dickey-Fuller regressions of every lag order.

Giving up a row is the same as giving it a dummy, so the regressions with 0, 1, 2, ... lags, each
on its own longest sample, are nested: every order adds a row's dummy and a lag.
"""

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.unitroot.lane_gram import INNER

# Columns that every order has: constant, trend and lagged level.
BASE = 3
_LEVEL = 2


@compiled(**INNER)
def fill_columns(y: np.ndarray, common: bool, basis: np.ndarray) -> None:
    """Write constant, trend, level, the row dummies and lags, and last the response."""
    most, n = (len(basis) - BASE) // 2, basis.shape[1]
    for r in range(n):
        basis[0, r], basis[1, r], basis[_LEVEL, r], basis[-1, r] = 1.0, r, y[r], y[r + 1] - y[r]
    for k in range(most):
        row, lag = (k, most + k) if common else (2 * k, 2 * k + 1)
        for r in range(n):
            basis[BASE + row, r] = 1.0 if r == k else 0.0
            basis[BASE + lag, r] = y[r - k] - y[r - k - 1] if r > k else 0.0


@compiled(_nrt=False, fastmath={"reassoc", "contract"})
def orthonormalise(basis: np.ndarray, loadings: np.ndarray) -> None:
    """Run Gram-Schmidt on all but the response.

    Row 0 of `loadings` gets each column's product with the response, and row 1 its weight in the
    coefficient on the level.
    """
    last, n = len(basis) - 1, basis.shape[1]
    for c in range(last + 1):
        weight, squares = 1.0 if c == _LEVEL else 0.0, 0.0
        for j in range(c if c < last else 0):
            product = 0.0
            for r in range(n):
                product += basis[j, r] * basis[c, r]
            for r in range(n):
                basis[c, r] -= product * basis[j, r]
            weight -= product * loadings[1, j]
        product = 0.0
        for r in range(n):
            squares += basis[c, r] * basis[c, r]
            product += basis[c, r] * basis[last, r]
        scale = 1 / np.sqrt(squares) if c < last else 1.0
        for r in range(n):
            basis[c, r] *= scale
        loadings[0, c], loadings[1, c] = product * scale, weight * scale


@compiled(**INNER)
def running_sums(basis: np.ndarray, sums: np.ndarray) -> None:
    """Multiply each column by every pulse, then every step, then every ramp."""
    n = basis.shape[1]
    for c in range(len(basis)):
        step = ramp = 0.0
        for r in range(n - 1, -1, -1):
            step += basis[c, r]
            ramp += step
            sums[c, r], sums[c, n + r], sums[c, 2 * n + r] = basis[c, r], step, ramp
