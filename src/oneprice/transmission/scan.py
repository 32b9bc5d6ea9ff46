r"""The fall in SSR at every threshold at once, from running sums.

With the rows sorted by the threshold variable, a regime is the first c of them. Letting the
regressors z switch there takes :math:`s_c' H_c^{-1} s_c` off the SSR of the model without a
threshold, where :math:`s_c = \sum_{t \le c} z_t e_t`, and :math:`H_c` is the Gram matrix of the
regime's z net of that model's regressors.
"""

import numpy as np

from oneprice.core.least_squares import GRAM_TOLERANCE


def gains(basis: np.ndarray, switching: np.ndarray, residuals: np.ndarray) -> np.ndarray:
    """Return the fall in SSR, summed over equations, for a regime that ends at each row.

    All three are (..., rows, columns), and may be stacks. `basis` is orthonormal, and `residuals`
    are net of it. The gain is minus infinity where the regime's regressors are collinear.
    """
    terms = switching[..., :, None]
    own = np.cumsum(terms * switching[..., None, :], axis=-3)
    shared = np.cumsum(terms * basis[..., None, :], axis=-3)
    gram = own - np.einsum("...ik,...jk->...ij", shared, shared)
    # Cholesky's elimination, a regressor at a time, for all the thresholds together.
    whitened: list[np.ndarray] = []
    total, usable = np.zeros(residuals.shape[:-1]), np.ones(gram.shape[:-2], dtype=bool)
    by_equation = np.ascontiguousarray(np.moveaxis(residuals, -1, 0))
    for j in range(switching.shape[-1]):
        usable &= gram[..., j, j] > GRAM_TOLERANCE * own[..., j, j]
        root = np.sqrt(np.where(usable, gram[..., j, j], np.inf))
        gram[..., j:, j] /= root[..., None]
        below = gram[..., j + 1 :, j]
        gram[..., j + 1 :, j + 1 :] -= below[..., :, None] * below[..., None, :]
        score = np.cumsum(switching[..., j] * by_equation, axis=-1)
        for i, earlier in enumerate(whitened):
            score -= gram[..., j, i] * earlier
        whitened.append(score / root)
        total += (whitened[-1] ** 2).sum(axis=0)
    return np.where(usable, total, -np.inf)


def ends_a_run(ordered: np.ndarray, rounding: float) -> np.ndarray:
    """Say which sorted values are below the next, since a threshold cannot part equal values."""
    return np.diff(ordered, axis=-1, append=ordered[..., -1:]) > rounding
