"""Least squares on a stack of bootstrap samples at once, by QR. Reported fits use `ols`."""

from collections.abc import Callable

import numpy as np

from oneprice.cointegration.var.reduced_rank import triangle_of
from oneprice.core.least_squares import QR_TOLERANCE

_LEAST_SLACK = 0.05


def basis_of(regressors: np.ndarray) -> np.ndarray:
    """Return orthonormal columns with the span of `regressors`, of which there may be none."""
    return np.linalg.qr(regressors)[0] if regressors.shape[-1] else regressors


def net_of(basis: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Return the residuals of the columns of `values` on an orthonormal basis."""
    return values - basis @ (basis.mT @ values) if basis.shape[-1] else values


def unshrunk(residuals: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    r"""Return :math:`e_t / \sqrt{1 - h_t}`, which has the shock's variance, for leverage h."""
    slack = 1 - (basis_of(regressors) ** 2).sum(axis=1, keepdims=True)
    return residuals / np.sqrt(np.maximum(slack, _LEAST_SLACK))


def where_fitted(columns: np.ndarray, function: Callable[..., np.ndarray]) -> np.ndarray:
    """Return ``function(columns, triangles)``, with NaN for each sample that is collinear."""
    triangles = triangle_of(columns)
    pivots = np.abs(np.diagonal(triangles, axis1=1, axis2=2))
    fitted = (pivots > QR_TOLERANCE * np.linalg.norm(triangles, axis=1)).all(axis=1)
    if fitted.all():
        return function(columns, triangles)
    found = function(columns[fitted], triangles[fitted])
    everything = np.full((len(columns), *found.shape[1:]), np.nan)
    everything[fitted] = found
    return everything


def margin_of(errors: np.ndarray, confidence: float) -> np.ndarray:
    """Return the size that bootstrap errors, down the first axis, exceed with 1 − `confidence`.

    It is the order statistic at which `simulated_inference` starts to reject, so an interval
    and its test agree. With too few draws for that it is NaN.
    """
    sizes = np.abs(errors)
    sizes = sizes[~np.isnan(sizes).any(axis=tuple(range(1, sizes.ndim)))]
    beyond = int((1 - confidence) * (len(sizes) + 1) + 1e-9)
    return np.sort(sizes, axis=0)[-beyond] if beyond else np.full(errors.shape[1:], np.nan)
