"""Asymptotic standard errors of α and β (Johansen 1995, theorem 13.5)."""

from collections.abc import Sequence

import numpy as np

from oneprice.cointegration.var.model import Model
from oneprice.cointegration.var.reduced_rank import Restriction

_ROUNDING = 1e-9


def standard_errors(
    model: Model,
    restriction: Restriction,
    alpha: np.ndarray,
    beta: np.ndarray,
    pinned: Sequence[Sequence[int]],
) -> tuple[np.ndarray, np.ndarray]:
    r"""Return the errors of α and β, given for the prices; NaN where an entry is not estimated.

    Each is found with the other taken as known. The information on vec β is
    :math:`T \alpha' \Omega^{-1} \alpha \otimes S_{11}`, in the directions that the restriction
    allows and that leave the rows `pinned` by each vector's normalisation alone.
    """
    if not restriction.rank:
        return alpha, beta
    from scipy.linalg import block_diag, null_space

    levels = model.triangle[:, : model.width] @ model.to_prices
    changes = model.triangle[:, model.width :] @ model.mix
    relations = levels @ beta
    # Times this, the shocks are uncorrelated with unit variance.
    white = np.linalg.inv(np.linalg.qr(changes - relations @ alpha.T, mode="r")) * model.nobs**0.5
    adjusting = model.mix.T @ restriction.rotation[:, -restriction.adjusting :]
    of_alpha = _errors(np.kron(relations, white.T), np.kron(np.eye(restriction.rank), adjusting))
    moves = []
    for space, rows in zip(
        restriction.vectors or [restriction.common] * restriction.rank, pinned, strict=True
    ):
        allowed = np.linalg.qr(np.linalg.solve(model.to_prices, space))[0]
        moves.append(allowed @ null_space(allowed[list(rows)], _ROUNDING))
    of_beta = _errors(np.kron(white.T @ alpha, levels), block_diag(*moves))
    return of_alpha.reshape(alpha.shape, order="F"), of_beta.reshape(beta.shape, order="F")


def _errors(regressors: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Return the errors of coefficients confined to `directions`, given shocks of unit variance."""
    unknown = np.full(len(directions), np.nan)
    if not directions.shape[1]:
        return unknown
    directions = np.linalg.qr(directions)[0]
    design = regressors @ directions
    sizes = np.linalg.norm(design, axis=0)
    if np.linalg.matrix_rank(design / sizes, tol=_ROUNDING) < len(sizes):
        return unknown
    errors = np.linalg.norm(directions @ np.linalg.inv(np.linalg.qr(design, mode="r")), axis=1)
    return np.where(np.linalg.norm(directions, axis=1) > _ROUNDING, errors, unknown)
