"""Least squares on pairs of places: sparse dummies, identification and robust covariances."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from oneprice.borders.significance import PairDesign
from oneprice.core.least_squares import QR_TOLERANCE, ols

_NULL_EIGENVALUE = 1e-10
_NULL_LOADING = 1e-7


@dataclass(frozen=True, eq=False, repr=False)
class PairFit:
    """One solution of the normal equations, to be read only through `values` and `combined`.

    Attributes
    ----------
    unidentified : ndarray
        Columns span the directions in which the coefficients can move without changing the fit.
    ends : tuple of ndarray
        The codes of each row's two places.
    columns, inverse_grams : tuple
        The regressors less what the dummies explain, and the dummies; and each one's inverse X'X.
    bread : ndarray
        Takes X'y to the reported coefficients.
    """

    solution: np.ndarray
    unidentified: np.ndarray
    residuals: np.ndarray
    df: int
    ends: tuple[np.ndarray, np.ndarray]
    columns: tuple[np.ndarray, sparse.csr_array]
    inverse_grams: tuple[np.ndarray, np.ndarray]
    bread: np.ndarray

    def __repr__(self) -> str:
        return f"<Least squares on {len(self.residuals):,} pairs, {self.df:,} degrees of freedom>"

    @property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(self.residuals @ self.residuals)

    @cached_property
    def design(self) -> PairDesign:
        """What the errors and tests need. It costs more than the fit, so it waits to be asked."""
        rest, dummies = self.columns
        regressors = sparse.hstack([sparse.csr_array(rest), dummies], format="csr")
        members = either_end(*self.ends).T.tocsr()
        return PairDesign(regressors, block_diag(*self.inverse_grams), self.bread, members)

    @cached_property
    def covariances(self) -> dict[str, np.ndarray]:
        """The coefficients' "white" and "dyadic" covariances."""
        scale = np.sqrt(len(self.residuals) / self.df) if self.df > 0 else np.nan
        scores = self.design.regressors.copy()
        scores.data *= np.repeat(scale * self.residuals, np.diff(scores.indptr))
        meats = _meats(scores, self.design.members, *self.ends)
        return {name: self.bread @ meat @ self.bread.T for name, meat in meats.items()}

    def values(self, weights: np.ndarray) -> np.ndarray:
        """Return ``weights @ coefficients``, NaN where not identified."""
        return self._identified(weights) @ self.solution

    def combined(self, weights: np.ndarray, errors: str) -> tuple[np.ndarray, np.ndarray]:
        """Return `values` and their covariance."""
        weights = self._identified(weights)
        return weights @ self.solution, weights @ self.covariances[errors] @ weights.T

    def _identified(self, weights: np.ndarray) -> np.ndarray:
        moved = np.abs(weights @ self.unidentified).sum(axis=1) > _NULL_LOADING
        return np.where(moved[:, None], np.nan, weights)


def indicators(codes: np.ndarray, count: int) -> sparse.csr_array:
    """Return a dummy for each of `count` codes. A row whose code is negative has none."""
    rows = codes >= 0
    starts = np.append(0, np.cumsum(rows))
    return sparse.csr_array((np.ones(starts[-1]), codes[rows], starts), (len(codes), count))


def either_end(first: np.ndarray, second: np.ndarray) -> sparse.csr_array:
    """Return a dummy for each place, which marks the pairs that it is in."""
    count = max(first.max(), second.max()) + 1
    return indicators(first, count) + indicators(second, count)


def fit_pairs(
    response: np.ndarray,
    regressors: np.ndarray,
    dummies: sparse.csr_array,
    reported: int,
    ends: tuple[np.ndarray, np.ndarray],
) -> PairFit:
    """Regress on `regressors` and `dummies`; keep the former and the first `reported` dummies.

    The dummies are partialled out through their own cross products, which are exact, and the
    rest is fitted by QR. They must span a constant, which is not reported: every variable is
    measured from its first row. `ends` holds the codes of each row's two places.
    """
    inverse, null = _inverse_and_null((dummies.T @ dummies).toarray())
    data = np.column_stack([regressors, response])
    data -= data[0].copy()
    rest, loadings = data.copy(), np.zeros((dummies.shape[1], data.shape[1]))
    for _ in range(2):  # The second pass removes the rounding error of the first.
        step = inverse @ (dummies.T @ rest)
        loadings += step
        rest -= dummies @ step
    count, loadings = regressors.shape[1], loadings[:reported]
    kept, redundant = _independent(rest[:, :count], np.linalg.norm(data, axis=0))
    # A change in the slopes takes the dummies' coefficients with it.
    carry = np.vstack([np.eye(count), -loadings[:, :count]])
    df = len(response) - (len(null) - null.shape[1]) - len(kept)
    slopes, inverse_gram, residuals = np.empty(0), np.empty((0, 0)), rest[:, count]
    if kept:
        fit = ols(residuals, rest[:, kept])
        slopes, inverse_gram, residuals = fit.coefficients, fit.inverse_gram, fit.residuals
    above = np.zeros((count, dummies.shape[1]))
    bread = np.hstack([carry[:, kept] @ inverse_gram, np.vstack([above, inverse[:reported]])])
    loose = carry @ redundant
    return PairFit(
        solution=carry[:, kept] @ slopes + np.append(np.zeros(count), loadings[:, count]),
        unidentified=np.hstack([loose, np.vstack([above[:, : null.shape[1]], null[:reported]])]),
        residuals=residuals,
        df=df,
        ends=ends,
        columns=(rest[:, kept], dummies),
        inverse_grams=(inverse_gram, inverse),
        bread=bread,
    )


def _inverse_and_null(gram: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scale = 1 / np.sqrt(np.diag(gram).clip(1))
    values, vectors = np.linalg.eigh(gram * np.outer(scale, scale))
    vectors *= scale[:, None]
    solid = values > _NULL_EIGENVALUE * values[-1]
    null = vectors[:, ~solid] / np.linalg.norm(vectors[:, ~solid], axis=0)
    return (vectors[:, solid] / values[solid]) @ vectors[:, solid].T, null


def _independent(columns: np.ndarray, lengths: np.ndarray) -> tuple[list[int], np.ndarray]:
    """Return the columns that earlier ones leave something of, and how the others depend."""
    kept: list[int] = []
    relations = np.eye(columns.shape[1])
    for j, column in enumerate(columns.T):
        if kept:
            fit = ols(column, columns[:, kept])
            relations[kept, j], column = -fit.coefficients, fit.residuals
        if np.linalg.norm(column) > QR_TOLERANCE * lengths[j]:
            kept.append(j)
    return kept, np.delete(relations, kept, axis=1)


def _meats(
    scores: sparse.csr_array, members: sparse.csr_array, first: np.ndarray, second: np.ndarray
) -> dict[str, np.ndarray]:
    """Sum the products of scores: each row's own, and those of all rows that share a place."""
    count, by_place = members.shape[0], (members @ scores).toarray()
    own = twice = (scores.T @ scores).toarray()
    keys, pair = np.unique(
        np.minimum(first, second) * count + np.maximum(first, second), return_inverse=True
    )
    if len(keys) < len(pair):
        by_pair = indicators(pair, len(keys)).T @ scores
        twice = (by_pair.T @ by_pair).toarray()
    # Rows of the same pair share both places, and so are counted twice by place.
    return {"white": own, "dyadic": by_place.T @ by_place - twice}
