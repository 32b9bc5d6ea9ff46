"""One wild bootstrap of the fitted model, which serves all its intervals and bands."""

import math
from dataclasses import dataclass

import numpy as np

from oneprice.cointegration.var.process import Process, without_bias
from oneprice.cointegration.var.responses import Dynamics
from oneprice.cointegration.var.stacks import where_fitted
from oneprice.core.simulation import generator, simulate
from oneprice.transmission.linear.pass_through import likelihood_ratios, pass_through_of
from oneprice.transmission.linear.system import System

_PILOT_SAMPLES = 32


@dataclass(frozen=True, eq=False)
class Draws:
    """Estimates from bootstrap samples, and the values that those were drawn from.

    Attributes
    ----------
    ratios : ndarray, (samples, relations)
        LR statistics of the pass-through that is true in the bootstrap.
    pass_through : ndarray, (samples, relations)
    alpha_errors : ndarray, (samples, series, relations)
    dynamics, truth : Dynamics
    failed : int
    """

    ratios: np.ndarray
    pass_through: np.ndarray
    alpha_errors: np.ndarray
    dynamics: Dynamics
    truth: Dynamics
    failed: int


def fitted_draws(system: System, beta: np.ndarray, replications: int, seed: int) -> Draws:
    """Draw from the model at `beta`, and estimate it afresh each time."""
    process = _without_bias(system, beta, seed) if replications else system.process(beta)
    series, rank, order = system.series, system.rank, system.sample.order
    case = (system, process, pass_through_of(system, beta))
    rows = simulate(_refit, *case, replications=replications, seed=seed, chunk=system.sample.chunk)
    ends = np.cumsum([rank, rank, series * rank, order * series**2, series**2])
    rows = rows.reshape(-1, ends[-1])
    rows = rows[np.isfinite(rows).all(axis=1)]
    ratios, shares, alpha, slopes, covariance = np.split(rows, ends[:-1], axis=1)
    shocks = process.shocks[system.sample.rows]
    # Fitted residuals are smaller than the shocks, in the data as in each draw.
    shrinkage = 1 - (len(system.free) + rank + (order - 1) * series) / len(shocks)
    return Draws(
        ratios=ratios,
        pass_through=shares,
        alpha_errors=alpha.reshape(-1, series, rank) - process.alpha,
        dynamics=Dynamics(
            slopes.reshape(-1, order, series, series), covariance.reshape(-1, series, series)
        ),
        truth=Dynamics(process.slopes[None], shrinkage * (shocks.T @ shocks)[None] / len(shocks)),
        failed=replications - len(rows),
    )


def _without_bias(system: System, beta: np.ndarray, seed: int) -> Process:
    def speeds(columns: np.ndarray, triangles: np.ndarray) -> np.ndarray:
        found = system.estimates(columns, triangles)
        return -np.trace(found.beta[:, : system.series].mT @ found.alpha, axis1=1, axis2=2)

    def pilot(process: Process) -> np.ndarray:
        paths = process.paths(generator(seed, 2), _PILOT_SAMPLES)
        return where_fitted(system.columns(paths), speeds)

    speed = -np.trace(beta[: system.series].T @ system.process(beta).alpha)
    return without_bias(lambda share: system.process(beta, share), speed, pilot)


def _refit(
    rng: np.random.Generator, count: int, system: System, process: Process, claimed: np.ndarray
) -> np.ndarray:
    def packed(columns: np.ndarray, triangles: np.ndarray) -> np.ndarray:
        found = system.estimates(columns, triangles)
        ratios = likelihood_ratios(system, triangles, found.beta, claimed)
        covariance = _reweighted_covariance(rng, found.residuals)
        parts = (ratios, pass_through_of(system, found.beta), found.alpha, found.slopes, covariance)
        return np.hstack([part.reshape(len(part), math.prod(part.shape[1:])) for part in parts])

    return where_fitted(system.columns(process.paths(rng, count)), packed)


def _reweighted_covariance(rng: np.random.Generator, residuals: np.ndarray) -> np.ndarray:
    """Return the covariance under random weights, one for each block of periods.

    Flipping signs leaves a covariance as it was, so without this the bands of a response that
    depends on it would have no width at impact. Blocks allow for clustered volatility.
    """
    count, nobs = residuals.shape[:2]
    blocks = np.arange(nobs) // round(nobs ** (1 / 3))
    weights = rng.standard_exponential((count, blocks[-1] + 1))[:, blocks, None]
    return residuals.mT @ (weights / weights.sum(axis=1, keepdims=True) * residuals)


def lower_rank_draws(system: System, replications: int, seed: int) -> np.ndarray:
    """Return the LR statistic of the last relation, in samples drawn without it."""
    if not replications:
        return np.empty(0)
    process = system.process(system.vectors(system.triangle, system.rank - 1)[0])
    case, chunk = (system, process), system.sample.chunk
    return simulate(
        _last_relation, *case, replications=replications, seed=seed, chunk=chunk, stream=1
    )


def _last_relation(
    rng: np.random.Generator, count: int, system: System, process: Process
) -> np.ndarray:
    columns = system.columns(process.paths(rng, count))
    return where_fitted(columns, lambda _, triangles: system.last_relation(triangles))
