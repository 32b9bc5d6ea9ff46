"""Reduced-rank regression, with and without restrictions, on a stack of samples at once.

A sample is the triangle of `Model.triangle`. Its columns have the cross-products of the lagged
levels and the changes, so they stand in for the data in every regression.
"""

from dataclasses import dataclass

import numpy as np

# Trial starts and bootstrap statistics need fewer digits than the reported statistic.
ROUGHLY = 1e-6
_MOST_SWITCHES = 2000


@dataclass(frozen=True, eq=False)
class Restriction:
    """A rank, with β = Hφ or βᵢ = Hᵢφᵢ, and α = Aψ, in working coordinates.

    Attributes
    ----------
    common : ndarray
        H, for every vector.
    rotation : ndarray
        An orthogonal matrix whose last `adjusting` columns span A.
    vectors : tuple of ndarray
        Hᵢ for each vector, where they differ.
    """

    rank: int
    common: np.ndarray
    rotation: np.ndarray
    adjusting: int
    vectors: tuple[np.ndarray, ...] = ()

    def split(self, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the changes that do not adjust, the lagged levels, and those that do."""
        width, fixed = len(self.common), len(self.rotation) - self.adjusting
        changes = triangles[..., width:] @ self.rotation
        return changes[..., :fixed], triangles[..., :width], changes[..., fixed:]


def unrestricted(rank: int, width: int, series: int) -> Restriction:
    """Return the model that restricts only the rank."""
    return Restriction(rank, np.eye(width), np.eye(series), series)


def signal(triangles: np.ndarray, width: int) -> np.ndarray:
    """Return the matrix whose squared singular values are λ / (1 − λ), for eigenvalues λ."""
    noise, explained = triangles[..., width:, width:], triangles[..., :width, width:]
    return np.linalg.solve(noise.mT, explained.mT)


def triangle_of(*blocks: np.ndarray) -> np.ndarray:
    """Return R in the QR decomposition of blocks set side by side, or of a stack of such."""
    columns = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=-1)
    return np.asarray(np.linalg.qr(columns, mode="r"))


def _best(given: np.ndarray, levels: np.ndarray, changes: np.ndarray, count: int) -> np.ndarray:
    """Return the `count` combinations of `levels` that best explain `changes`, net of `given`."""
    skipped, width = given.shape[-1], levels.shape[-1]
    net = triangle_of(given, levels, changes)[..., skipped:, skipped:]
    directions = np.linalg.svd(signal(net, width))[2][..., :count, :]
    return np.linalg.solve(net[..., :width, :width], directions.mT)


def log_determinant(triangles: np.ndarray, model: Restriction, beta: np.ndarray) -> np.ndarray:
    """Return ln|E'E| of the residuals, with α at its best for `beta`."""
    fixed, levels, changes = model.split(triangles)
    diagonal = np.diagonal(triangle_of(fixed, levels @ beta, changes), axis1=-2, axis2=-1)
    relations = fixed.shape[-1] + np.arange(model.rank)
    return 2 * np.log(np.abs(np.delete(diagonal, relations, axis=-1))).sum(axis=-1)


def loadings(triangles: np.ndarray, model: Restriction, beta: np.ndarray) -> np.ndarray:
    """Return the best α for `beta`."""
    fixed, levels, changes = model.split(triangles)
    first, last = fixed.shape[-1], fixed.shape[-1] + model.rank
    net = triangle_of(fixed, levels @ beta, changes)[..., first:last, :]
    return model.rotation[:, first:] @ np.linalg.solve(net[..., first:last], net[..., last:]).mT


def maximise(
    triangles: np.ndarray, model: Restriction, start: np.ndarray | None, tolerance: float = 1e-13
) -> tuple[np.ndarray, np.ndarray]:
    """Return the likelihood's best β for each sample, and whether the search settled.

    Common restrictions have a closed form. Restrictions per vector are met by improving one vector
    at a time from `start`. Each step solves an eigenvalue problem, so no normalisation can stand
    between the start and the maximum.
    """
    fixed, levels, changes = model.split(triangles)
    if not model.vectors:
        beta = model.common @ _best(fixed, levels @ model.common, changes, model.rank)
        return beta, np.ones(len(triangles), dtype=bool)
    assert start is not None
    beta = np.broadcast_to(start, (len(triangles), *start.shape[-2:])).copy()
    value, active = log_determinant(triangles, model, beta), np.arange(len(triangles))
    for _ in range(_MOST_SWITCHES):
        for i, space in enumerate(model.vectors):
            if space.shape[1] > 1:
                others = levels[active] @ np.delete(beta[active], i, axis=-1)
                given = np.concatenate([fixed[active], others], axis=-1)
                beta[active, :, i] = _best_vector(given, levels[active], changes[active], space)
        before, value[active] = (
            value[active],
            log_determinant(triangles[active], model, beta[active]),
        )
        if not len(active := active[before - value[active] > tolerance]):
            break
    return beta, ~np.isin(np.arange(len(triangles)), active)


def _best_vector(
    given: np.ndarray, levels: np.ndarray, changes: np.ndarray, space: np.ndarray
) -> np.ndarray:
    """Return the best vector in `space`, which may overlap the span of the other vectors."""
    skipped, size = given.shape[-1], space.shape[1]
    candidates = levels @ space
    net = triangle_of(given, candidates, changes)[:, skipped:, skipped:]
    basis, lengths, directions = np.linalg.svd(net[:, :, :size], full_matrices=False)
    usable = lengths > 1e-9 * np.linalg.norm(candidates, axis=(1, 2))[:, None]
    correlations = (basis * usable[:, None]).mT @ np.linalg.qr(net[:, :, size:])[0]
    weights = np.linalg.svd(correlations)[0][:, :, 0] / np.where(usable, lengths, np.inf)
    vector = (weights[:, None] @ directions @ space.T)[:, 0]
    return vector / np.linalg.norm(vector, axis=1, keepdims=True)
