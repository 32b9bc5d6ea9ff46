"""The likelihood ratio of a long-run pass-through, and the interval that it implies.

Each relation is taken in turn, with the others held at their estimates. Its pass-through is the
sum of its coefficients on the sources, the series below the identity in β.
"""

import numpy as np

from oneprice.cointegration.var.reduced_rank import signal, triangle_of
from oneprice.transmission.linear.system import System


def pass_through_of(system: System, beta: np.ndarray) -> np.ndarray:
    """Return how far each place moves in the long run when every source rises by one."""
    return -beta[..., system.rank : system.series, :].sum(axis=-2)


def _one_relation(system: System, triangles: np.ndarray, beta: np.ndarray, i: int) -> np.ndarray:
    """Return the triangle of (what is not tested, a source, the place, the changes)."""
    rank, series, width = system.rank, system.series, system.width
    corner = system.long_run(triangles)
    levels, changes = corner[..., :width], corner[..., width:]
    source = levels[..., rank : rank + 1]
    untested = (levels[..., rank + 1 : series] - source, levels[..., series:])
    others = levels @ np.delete(beta, i, axis=-1)
    whole = triangle_of(others, *untested, source, levels[..., i : i + 1], changes)
    return whole[:, rank - 1 :, rank - 1 :]


def _fit(triangles: np.ndarray, width: int) -> np.ndarray:
    """Return −ln(1 − λ) of the best relation among the first `width` columns."""
    return np.log1p(np.linalg.svd(signal(triangles, width), compute_uv=False)[:, 0] ** 2)


def likelihood_ratios(
    system: System, triangles: np.ndarray, beta: np.ndarray, claimed: np.ndarray
) -> np.ndarray:
    """Return, for each sample and relation, the LR statistic of the `claimed` pass-through."""
    width, ratios = system.width - system.rank + 1, []
    for i, share in enumerate(claimed):
        free = _one_relation(system, triangles, beta, i)
        gap = free[..., [width - 1]] - share * free[..., [width - 2]]
        held = triangle_of(free[..., : width - 2], gap, free[..., width:])
        ratios.append(_fit(free, width) - _fit(held, width - 1))
    return system.sample.nobs * np.maximum(np.column_stack(ratios), 0)


def interval(system: System, beta: np.ndarray, i: int, critical: float) -> tuple[float, float]:
    """Return the pass-throughs whose LR is below `critical`.

    As in Fieller's problem they solve a quadratic. Where the relation is too weak to bound them,
    the interval is the whole line.
    """
    if np.isnan(critical):
        return np.nan, np.nan
    width = system.width - system.rank + 1
    triangle = _one_relation(system, system.triangle, beta[None], i)
    least_explained = -np.expm1(critical / system.sample.nobs - _fit(triangle, width)[0])
    # On an orthonormal basis of the levels, a relation v is accepted if v' form v ≤ 0.
    explained = np.linalg.qr(triangle[0, :, width:])[0][:width]
    form = least_explained * np.eye(width) - explained @ explained.T
    if np.linalg.eigvalsh(form[:-1, :-1])[0] <= 0:
        return -np.inf, np.inf
    profile = form[-2:, -2:] - form[-2:, :-2] @ np.linalg.solve(form[:-2, :-2], form[:-2, -2:])
    corner = triangle[0, width - 2 : width, width - 2 : width]
    (square, cross), (_, constant) = corner.T @ profile @ corner
    spread = np.sqrt(max(cross**2 - square * constant, 0))
    return (cross - spread) / square, (cross + spread) / square
