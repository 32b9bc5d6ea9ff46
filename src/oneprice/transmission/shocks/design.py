"""The regressors of pass-through: the source's past moves, gathered into a few ramps."""

from dataclasses import dataclass

import numpy as np

# A path is a straight line between these steps, which lie further apart as it flattens.
_FIRST_KNOTS = (0, 1, 2, 3, 4, 6, 9, 12, 18, 26)
_GROWTH = 1.5
INFLATION_ROOT = 0.97
# The variance of a shock to inflation, over that of a shock to the price.
_INFLATIONS = np.array([1e-9, 0.001, 0.005, 0.025, 0.1, 0.5])
# Changing inflation is the exception: these are the prior odds of each.
_ODDS = np.array([15, 1, 1, 1, 1, 1])


@dataclass(frozen=True, eq=False)
class Design:
    """What every place is regressed on.

    Attributes
    ----------
    ramps : ndarray, (steps, knots)
        The path of pass-through is ``ramps @ coefficients``. Each ramp rises between two knots,
        and the later ones rise less, so that one prior spread suits all the coefficients.
    columns : ndarray, (periods, regressors)
        The `free` terms, the `seasonal` ones, the source's inflation, and its effect through each
        ramp.
    source_sd : float
        Of the source's changes.
    """

    ramps: np.ndarray
    columns: np.ndarray
    free: int
    seasonal: int
    source_sd: float


def ramps_to(horizon: int) -> np.ndarray:
    """Return the ramps of a path that may go on rising for twice `horizon`, or 26 steps."""
    knots = list(_FIRST_KNOTS)
    while knots[-1] < 2 * horizon:
        knots.append(round(_GROWTH * knots[-1]))
    ends = np.array(knots)
    starts, steps = np.append(-1, ends[:-1]), np.arange(ends[-1] + 1)[:, None]
    return np.clip((steps - starts) / (ends - starts), 0, 1) / np.sqrt(1 + ends)


def inflation_in(level: np.ndarray, seasonal: np.ndarray) -> np.ndarray:
    """Return the part of a price that looks like slowly changing inflation; often next to none.

    The changes are taken as an autoregression plus noise, and smoothed as their likelihood favours.
    Places share such inflation without following the source, so it gets a coefficient of its own.
    """
    from scipy.linalg import cho_solve_banded, cholesky_banded

    changes, length = np.diff(level), len(level) - 1
    basis = np.linalg.qr(np.column_stack([np.ones(length), np.diff(seasonal, axis=0)]))[0]
    changes -= basis @ (basis.T @ changes)
    precision = np.array([[-INFLATION_ROOT], [1 + INFLATION_ROOT**2]]).repeat(length, axis=1)
    precision[1, [0, -1]] = 1
    paths, likelihoods = [], []
    for ratio in _INFLATIONS:
        factor = cholesky_banded(precision / ratio + [[0], [1]])
        paths.append(path := cho_solve_banded((factor, False), changes))
        determinant = 2 * np.log(factor[1]).sum() + length * np.log(ratio)
        left = max(changes @ (changes - path), np.finfo(float).tiny)
        likelihoods.append(-(determinant + length * np.log(left)) / 2)
    weights = _ODDS * np.exp(likelihoods - np.max(likelihoods))
    return np.append(0, (weights @ paths / weights.sum()).cumsum())


def design_of(source: np.ndarray, horizon: int, free: np.ndarray, seasonal: np.ndarray) -> Design:
    """Set out the regressors for a source that may have holes.

    No row is used in which the source has no price. Where a later row needs a move that was not
    seen, it takes the expected one: an even share of the move across the hole, or the mean move
    before the first price. That adds noise to the regression, and no bias.
    """
    periods, seen = np.arange(len(source)), np.flatnonzero(~np.isnan(source))
    drift = (source[seen[-1]] - source[seen[0]]) / (seen[-1] - seen[0])
    level = np.interp(periods, seen, source[seen] - source[seen[0]] - drift * (seen - seen[0]))
    ramps = ramps_to(horizon)
    weights = np.diff(ramps, axis=0, prepend=0)
    effects = [np.convolve(level, by_lag)[: len(level)] for by_lag in weights.T]
    inflation, span = np.zeros(len(level)), slice(seen[0], seen[-1] + 1)
    inflation[span] = inflation_in(level[span], seasonal[span])
    columns = np.column_stack([free, seasonal, inflation, *effects])
    return Design(ramps, columns, free.shape[1], seasonal.shape[1], np.diff(level[seen]).std())
