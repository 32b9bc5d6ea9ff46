"""Impulse responses of a stack of VARs, each with the steps before (response, shock)."""

from typing import Literal, NamedTuple

import numpy as np

from oneprice.core.checks import check_choice

Kind = Literal["unit", "cholesky", "generalised"]
KINDS = ("unit", "cholesky", "generalised")


class Dynamics(NamedTuple):
    """VARs in levels: slopes, (samples, order, q, q), and the covariances of their shocks."""

    slopes: np.ndarray
    covariance: np.ndarray


def _run(slopes: np.ndarray, pushes: np.ndarray) -> np.ndarray:
    """Return x[h] = pushes[h] + sum(slopes[j] x[h - 1 - j]), from rest."""
    paths = pushes.copy()
    for step in range(1, paths.shape[1]):
        for j in range(min(step, slopes.shape[1])):
            paths[:, step] += slopes[:, j] @ paths[:, step - 1 - j]
    return paths


def impulse_responses(dynamics: Dynamics, steps: int, kind: str) -> np.ndarray:
    """Return the responses at steps 0 to `steps`."""
    check_choice("kind", kind, KINDS)
    slopes, covariance = dynamics
    pushes = np.zeros((len(slopes), steps + 1, *covariance.shape[1:]))
    if kind == "unit":
        pushes[:, 0] = np.eye(covariance.shape[1])
    elif kind == "cholesky":
        pushes[:, 0] = np.linalg.cholesky(covariance)
    else:
        pushes[:, 0] = covariance / np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))[:, None]
    return _run(slopes, pushes)


def step_responses(dynamics: Dynamics, steps: int, places: int) -> np.ndarray:
    """Return the path of the first `places` series when all the others rise by one for good.

    It comes from the model given the sources, whose impact is the regression of the places' shocks
    on the sources'. The shape is (samples, steps + 1, places).
    """
    slopes, covariance = dynamics
    impact = np.linalg.solve(covariance[:, places:, places:], covariance[:, places:, :places]).mT
    given = slopes[:, :, :places] - impact[:, None] @ slopes[:, :, places:]
    by_lag = np.concatenate([impact[:, None], given[..., places:]], axis=1).sum(axis=-1)
    pushes = by_lag.cumsum(axis=1)[:, np.minimum(np.arange(steps + 1), slopes.shape[1])]
    return _run(given[..., :places], pushes[..., None])[..., 0]


def first_reaching(path: np.ndarray, target: float) -> float:
    """Return the step at which a path first reaches `target`, interpolating; infinite if never."""
    if np.isnan(path[0]) or np.isnan(target):
        return np.nan
    if not (reached := path >= target).any():
        return np.inf
    if (after := int(reached.argmax())) == 0:
        return 0.0
    return float(after - (path[after] - target) / (path[after] - path[after - 1]))
