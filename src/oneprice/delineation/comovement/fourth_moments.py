"""The scale of a factor model's likelihood ratio when prices are not normal.

A model is described by its *directions*: the changes in the covariance matrix that its parameters
can make, of shape (parameters, series, series). Under the null the likelihood ratio is the squared
length of the sampling error in the directions that the alternative adds. Its mean is the degrees
of freedom for normal prices, and can be measured period by period for any others.
"""

import numpy as np


def symmetric(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return ab' + ba' for each row a of `left` and the same row b of `right`."""
    products = left[:, :, None] * right[:, None, :]
    return np.asarray(products + products.mT)


def free_directions(loadings: np.ndarray) -> np.ndarray:
    """Return the directions of LL' + Ψ with every loading free."""
    (series, count), unit = loadings.shape, np.eye(len(loadings))
    common = symmetric(np.tile(unit, (count, 1)), np.repeat(loadings.T, series, axis=0))
    return np.concatenate([common, symmetric(unit, unit)])


def chi2_scale(
    scores: np.ndarray,
    fitted: np.ndarray,
    null: np.ndarray,
    alternative: np.ndarray | None,
    df: int,
) -> float:
    """Return the factor by which χ² must grow (Satorra and Bentler 1994; Satorra 2000).

    `fitted` is the null's covariance matrix. With no `alternative` the matrix is free.
    """
    length, series = scores.shape
    whiten = np.linalg.inv(np.linalg.cholesky(fitted))
    white, (i, j) = scores @ whiten.T, np.triu_indices(series)
    weights = np.where(i == j, np.sqrt(0.5), 1.0)

    def basis(directions: np.ndarray) -> np.ndarray:
        vectors = (whiten @ directions @ whiten.T)[:, i, j] * weights
        _, sizes, rows = np.linalg.svd(vectors, full_matrices=False)
        return np.asarray(rows[sizes > 1e-8 * sizes[0]])

    inner = basis(null)
    outer = np.eye(len(i)) if alternative is None else basis(alternative)
    added = np.linalg.svd(outer - outer @ inner.T @ inner, full_matrices=False)[2][:df]
    errors = (white[:, i] * white[:, j] * weights) @ added.T
    # The second factor is the small-sample mean of a normal sample's fourth moments.
    return float(errors.var(axis=0, ddof=1).mean() * (length + 1) / (length - 1))
