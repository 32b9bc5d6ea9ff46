"""The regressors of pass-through: the source's past moves, gathered into a few ramps."""

from dataclasses import dataclass

import numpy as np

from oneprice.core.errors import InputError
from oneprice.core.least_squares import ols
from oneprice.core.robust_f import robust_errors

# A path is a straight line between these steps, which lie further apart as it flattens.
_FIRST_KNOTS = (0, 1, 2, 3, 4, 6, 9, 12, 18, 26)
_GROWTH = 1.5
# Where the source follows the places, their path begins at these steps before its move.
_EARLY_KNOTS = (-7, -4, -2, -1)
_EARLY_LAGS, _CLEAR_FEEDBACK = 3, 3.0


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


def ramps_to(horizon: int, early: bool) -> np.ndarray:
    """Return the ramps of a path that may go on rising for twice `horizon`, or 26 steps."""
    knots = [*(_EARLY_KNOTS if early else [-1]), *_FIRST_KNOTS]
    while knots[-1] < 2 * horizon:
        knots.append(round(_GROWTH * knots[-1]))
    starts, ends = np.array(knots[:-1]), np.array(knots[1:])
    steps = np.arange(knots[0] + 1, knots[-1] + 1)[:, None]
    return np.clip((steps - starts) / (ends - starts), 0, 1) / np.sqrt(1 + np.abs(ends))


def follows(source: np.ndarray, places: np.ndarray, seasonal: np.ndarray) -> bool:
    """Say whether the places' last changes clearly foretell the source's, given its own."""
    moves = np.diff(places, axis=0)
    mean = np.nansum(moves, axis=1) / np.maximum((~np.isnan(moves)).sum(axis=1), 1)
    own, lags = np.diff(source), range(1, _EARLY_LAGS + 1)
    past = sum(np.roll(mean, lag) / lag for lag in lags)
    lagged = [np.nan_to_num(np.roll(own, lag)) for lag in lags]
    columns = np.column_stack([np.ones(len(own)), seasonal[1:], *lagged, past])
    rows = ~np.isnan(own + np.roll(own, 1)) & (np.arange(len(own)) >= _EARLY_LAGS)
    try:
        fit = ols(own[rows], columns[rows])
    except InputError:
        return False
    return bool(fit.df >= 20 and fit.coefficients[-1] > _CLEAR_FEEDBACK * robust_errors(fit)[-1])


def design_of(
    source: np.ndarray, horizon: int, free: np.ndarray, seasonal: np.ndarray, early: bool
) -> Design:
    """Set out the regressors for a source that may have holes.

    No row is used in which the source has no price. Where a later row needs a move that was not
    seen, it takes the expected one: an even share of the move across the hole, or the mean move
    before the first price. That adds noise to the regression, and no bias.

    With `early` the source's later moves enter too, as in Stock and Watson (1993): a source that
    follows the places would otherwise seem to pass on too little.
    """
    periods, seen = np.arange(len(source)), np.flatnonzero(~np.isnan(source))
    drift = (source[seen[-1]] - source[seen[0]]) / (seen[-1] - seen[0])
    level = np.interp(periods, seen, source[seen] - source[seen[0]] - drift * (seen - seen[0]))
    ramps, leads = ramps_to(horizon, early), -1 - _EARLY_KNOTS[0] if early else 0
    weights, onward = np.diff(ramps, axis=0, prepend=0), np.pad(level, (0, leads), "edge")
    effects = [np.convolve(onward, by_lag)[leads : len(onward)] for by_lag in weights.T]
    columns = np.column_stack([free, seasonal, *effects])
    return Design(
        ramps[leads:], columns, free.shape[1], seasonal.shape[1], np.diff(level[seen]).std()
    )
