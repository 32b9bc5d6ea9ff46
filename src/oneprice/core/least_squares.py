"""The one least-squares core: QR for reported fits, and small Gram solvers for kernels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.compiled import compiled
from oneprice.core.errors import InputError, listing

# A regressor is collinear if the others leave less than this share of its length (QR), or of
# its sum of squares (Gram matrices, which carry half the digits).
QR_TOLERANCE = 1e-10
GRAM_TOLERANCE = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    r"""A least-squares fit, with covariance :math:`s^2 (X'X)^{-1}` and :math:`s^2` = SSR / df.

    Attributes
    ----------
    names : tuple of str
        The regressors, in the order of `coefficients`.
    inverse_gram : ndarray
        :math:`(X'X)^{-1}`, the outer factor of a robust covariance.
    """

    names: tuple[str, ...]
    coefficients: np.ndarray
    inverse_gram: np.ndarray
    residuals: np.ndarray
    ssr: float
    regressors: np.ndarray

    @property
    def nobs(self) -> int:
        """Observations."""
        return len(self.residuals)

    @property
    def df(self) -> int:
        """Residual degrees of freedom."""
        return self.nobs - len(self.names)

    @property
    def covariance(self) -> np.ndarray:
        """Covariance of the coefficients."""
        return self.ssr / self.df * self.inverse_gram

    @property
    def standard_errors(self) -> np.ndarray:
        """Standard errors of the coefficients."""
        return np.sqrt(np.diag(self.covariance))

    @property
    def t_ratios(self) -> np.ndarray:
        """Coefficients over their standard errors."""
        return self.coefficients / self.standard_errors

    def f_statistic(self, names: Sequence[str]) -> float:
        """Return the F statistic of the hypothesis that the named coefficients are all zero."""
        tested = [self.names.index(name) for name in names]
        errors, ratios = self.standard_errors[tested], self.t_ratios[tested]
        correlation = self.covariance[np.ix_(tested, tested)] / np.outer(errors, errors)
        return float(ratios @ np.linalg.solve(correlation, ratios) / len(tested))

    def to_frame(self) -> pd.DataFrame:
        """Return coefficient, standard error and t ratio, one row a regressor."""
        return pd.DataFrame(
            {"coefficient": self.coefficients, "error": self.standard_errors, "t": self.t_ratios},
            index=pd.Index(self.names, name="regressor"),
        )

    def __repr__(self) -> str:
        table = self.to_frame().to_string(float_format="{:.4f}".format)
        return f"Least squares on {self.nobs:,} observations\n{table}"


def ols(response: Any, regressors: Any, names: Sequence[str] | None = None) -> Fit:
    """Regress one series on the columns of `regressors`, by QR. No constant is added.

    Parameters
    ----------
    response : array_like, shape (n,)
    regressors : DataFrame or array_like, shape (n, p)
    names : sequence of str, optional
        For the result and for errors; by default a frame's columns, else x1, x2, ...

    Raises
    ------
    InputError
        If a value is missing, no degree of freedom is left, or regressors are collinear.
    """
    y = np.asarray(response, dtype=float)
    x = np.asarray(regressors, dtype=float)
    x = x[:, None] if x.ndim == 1 else x
    count = x.shape[1]
    if names is None:
        names = getattr(regressors, "columns", [f"x{j + 1}" for j in range(count)])
    labels = tuple(map(str, names))
    if len(y) <= count:
        raise InputError(
            f"{len(y)} observations are too few for {count} regressors. "
            "Use a longer sample or a smaller model."
        )
    data = np.column_stack([x, y])
    if not np.isfinite(data).all():
        raise InputError("The regression has missing or infinite values. Leave those rows out.")

    # Measuring from the first row keeps the digits of a series that barely moves about a high
    # level. The constant takes up the difference, which `restore` hands back.
    restore = np.eye(count + 1)
    for constant in np.flatnonzero((x == x[0]).all(axis=0) & (x[0] != 0))[:1]:
        origin = np.where(np.arange(count + 1) == constant, 0.0, data[0])
        restore[constant] -= origin / x[0, constant]
        data -= origin
    lengths = np.linalg.norm(data[:, :count], axis=0)
    triangle = np.asarray(np.linalg.qr(data, mode="r"))
    _refuse_collinear(triangle, lengths, restore, labels)
    inverse = np.linalg.inv(triangle[:count, :count])
    slopes = inverse @ triangle[:count, count]
    residuals = data[:, count] - data[:, :count] @ slopes
    root = restore[:count, :count] @ inverse
    coefficients = restore[:count] @ np.append(slopes, -1.0)
    return Fit(labels, coefficients, root @ root.T, residuals, float(residuals @ residuals), x)


def _refuse_collinear(
    triangle: np.ndarray, lengths: np.ndarray, restore: np.ndarray, names: tuple[str, ...]
) -> None:
    redundant = np.abs(np.diag(triangle)[:-1]) <= QR_TOLERANCE * lengths
    if not redundant.any():
        return
    j = int(np.argmax(redundant))
    weights = np.append(np.linalg.solve(triangle[:j, :j], triangle[:j, j]), -1.0)
    shares = np.abs(restore[:-1, : j + 1] @ weights) * lengths
    others = [name for i, name in enumerate(names) if i != j and shares[i] > 1e-7 * shares.max()]
    cause = f"is a linear combination of {listing(others)}" if others else "is always zero"
    raise InputError(f"Collinear regressors: {names[j]} {cause}. Leave one out.")


@compiled(_nrt=False, fastmath={"reassoc", "contract"})
def cross_products(variables: np.ndarray, first: int, last: int, gram: np.ndarray) -> None:
    """Fill `gram` with the products of `variables` (one a row) over periods first..last-1."""
    for i in range(variables.shape[0]):
        left = variables[i, first:last]
        for j in range(i + 1):
            right = variables[j, first:last]
            total = 0.0
            for t in range(len(left)):
                total += left[t] * right[t]
            gram[i, j] = gram[j, i] = total


@compiled(_nrt=False)
def cholesky(gram: np.ndarray, size: int) -> bool:
    """Overwrite the lower triangle of ``gram[:size, :size]`` with L, where LL' = gram.

    Returns False if a variable is collinear with those before it. With the response last and
    p regressors, ``L[p, p]**2`` is the SSR, ``L[p, j]**2`` what regressor j takes off it, and
    ``L[p, p - 1] / L[p, p] * sqrt(df)`` the t ratio of the last regressor.
    """
    for i in range(size):
        for j in range(i + 1):
            rest = gram[i, j]
            for m in range(j):
                rest -= gram[i, m] * gram[j, m]
            if j < i:
                gram[i, j] = rest / gram[j, j]
            elif rest > GRAM_TOLERANCE * gram[i, i]:
                gram[i, i] = np.sqrt(rest)
            else:
                return False
    return True


@compiled(_nrt=False)
def forward_solve(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Overwrite `vector` with the x of Lx = vector, for L from `cholesky`."""
    for i in range(size):
        rest = vector[i]
        for j in range(i):
            rest -= factor[i, j] * vector[j]
        vector[i] = rest / factor[i, i]


@compiled(_nrt=False)
def back_solve(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Overwrite `vector` with the x of L'x = vector: after `forward_solve`, the coefficients."""
    for i in range(size - 1, -1, -1):
        rest = vector[i]
        for j in range(i + 1, size):
            rest -= factor[j, i] * vector[j]
        vector[i] = rest / factor[i, i]
