"""The regressors of pass-through: the source's past moves, gathered into a few ramps."""

from dataclasses import dataclass

import numpy as np

# A path is a straight line between these steps, which lie further apart as it flattens.
_FIRST_KNOTS = (0, 1, 2, 3, 4, 6, 9, 12, 18, 26)
_GROWTH = 1.5


@dataclass(frozen=True, eq=False)
class Design:
    """What every place is regressed on.

    Attributes
    ----------
    ramps : ndarray, (steps, knots)
        The path of pass-through is ``ramps @ coefficients``. Each ramp rises between two knots,
        and the later ones rise less, so that one prior spread suits all the coefficients.
    columns : ndarray, (periods, regressors)
        The `free` terms, the `seasonal` ones, and the source's effect through each ramp.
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
    columns = np.column_stack([free, seasonal, *effects])
    return Design(ramps, columns, free.shape[1], seasonal.shape[1], np.diff(level[seen]).std())
