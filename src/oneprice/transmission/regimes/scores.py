r"""Hansen and Seo's LM statistic at every threshold, for many sets of residuals side by side.

With the regressors x orthonormal and sorted by the gap, let M, s and Ω sum :math:`x x'`,
:math:`e \otimes x` and :math:`e e' \otimes x x'` over the lower regime. The statistic is
:math:`s' V^{-1} s`, where each block of V is :math:`\Omega - M \Omega - \Omega M + M \Omega_n M`
and :math:`\Omega_n` is the sum over all rows. The last axis of every array runs over samples, so
that the inner loops become vector instructions.
"""

import numpy as np

from oneprice.core.compiled import compiled

_LANES = 64
# V is a difference of sums, so it carries fewer digits than a Gram matrix.
_TOLERANCE = 1e-9


def lm_statistics(
    basis: np.ndarray, residuals: np.ndarray, tried: np.ndarray, switching: int
) -> np.ndarray:
    """Return the statistic, (samples, rows), for a lower regime that ends at each `tried` row.

    `residuals` is (samples, rows, 2). The first `switching` columns of `basis` are tested.
    """
    (count, nobs, _), width = residuals.shape, basis.shape[1]
    basis, found = np.ascontiguousarray(basis), np.zeros((count, nobs))
    squares = (basis[:, :, None] * basis[:, None, :]).reshape(nobs, -1)
    shares = squares.cumsum(axis=0).reshape(nobs, width, width)
    for first in range(0, count, _LANES):
        shocks = np.ascontiguousarray(residuals[first : first + _LANES].transpose(1, 2, 0))
        lanes = shocks.shape[-1]
        products = np.ascontiguousarray(shocks[:, [0, 1, 1]] * shocks[:, [0, 0, 1]])
        whole = (squares.T @ products.reshape(nobs, -1)).reshape(width, width, 3, lanes)
        whole = np.ascontiguousarray(whole.transpose(2, 0, 1, 3))
        lower, scores = np.zeros_like(whole), np.zeros((2, width, lanes))
        half, out = np.empty((width, width, lanes)), np.zeros((nobs, lanes))
        system = np.empty((2 * switching + 1, 2 * switching, lanes))
        _scan(basis, shares, shocks, products, tried, whole, lower, scores, half, system, out)
        found[first : first + _LANES] = out.T
    return found


@compiled(fastmath={"contract"})
def _scan(
    basis: np.ndarray,
    shares: np.ndarray,
    shocks: np.ndarray,
    products: np.ndarray,
    tried: np.ndarray,
    whole: np.ndarray,
    lower: np.ndarray,
    scores: np.ndarray,
    half: np.ndarray,
    system: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out`. `system` holds the lower triangle of V, with s as a last row."""
    width, size, lanes = basis.shape[1], system.shape[1], system.shape[2]
    tested = size // 2
    for t in range(basis.shape[0]):
        for i in range(width):
            for equation in range(2):
                weight = basis[t, i]
                for s in range(lanes):
                    scores[equation, i, s] += weight * shocks[t, equation, s]
            for j in range(width):
                weight = basis[t, i] * basis[t, j]
                for block in range(3):
                    for s in range(lanes):
                        lower[block, i, j, s] += weight * products[t, block, s]
        if not tried[t]:
            continue
        # A block is Ω + W M + (W M)', for W = M Ω_n / 2 − Ω.
        for block in range(3):
            top, left = tested * ((block + 1) // 2), tested * (block // 2)
            for i in range(tested):
                for j in range(width):
                    for s in range(lanes):
                        half[i, j, s] = -lower[block, i, j, s]
                    for k in range(width):
                        weight = shares[t, i, k] / 2
                        for s in range(lanes):
                            half[i, j, s] += weight * whole[block, k, j, s]
            for i in range(tested):
                for j in range(tested if block == 1 else i + 1):
                    for s in range(lanes):
                        system[top + i, left + j, s] = lower[block, i, j, s]
                    for k in range(width):
                        one, other = shares[t, k, j], shares[t, k, i]
                        for s in range(lanes):
                            system[top + i, left + j, s] += (
                                one * half[i, k, s] + other * half[j, k, s]
                            )
        # Cholesky's factor. A score that the earlier ones determine adds nothing.
        for j in range(size):
            equation, term = j // tested, j % tested
            for s in range(lanes):
                system[size, j, s] = scores[equation, term, s]
            for i in range(j, size + 1):
                for k in range(j):
                    for s in range(lanes):
                        system[i, j, s] -= system[i, k, s] * system[j, k, s]
            for s in range(lanes):
                pivot, least = system[j, j, s], _TOLERANCE * whole[2 * equation, term, term, s]
                half[0, 0, s] = 1 / np.sqrt(pivot) if pivot > least else 0.0
            for i in range(j + 1, size + 1):
                for s in range(lanes):
                    system[i, j, s] *= half[0, 0, s]
            for s in range(lanes):
                out[t, s] += system[size, j, s] ** 2
