"""Forecasts of each place's next change, out of sample: from its own past, and with another's.

Every coefficient is estimated on the periods before the one that it forecasts.
"""

from dataclasses import dataclass

import numpy as np

from oneprice.core.compiled import compiled

# Coefficients start at zero, as firmly as if so many periods had shown no effect.
_PRIOR_PERIODS = 30.0
# A usual level is a mean that forgets this share each period.
_FORGETTING = 0.08
# A place's first changes are only learnt from.
_WARM_UP = 8
_LARGEST_GAP = 4.0


@dataclass(frozen=True, eq=False)
class Forecasts:
    """Arrays of (places, periods), in units of each place's changes; NaN where there is no value.

    Attributes
    ----------
    levels, changes : ndarray
    errors : ndarray
        Of the forecasts from a place's own past.
    scored : ndarray
        Whether a forecast counts.
    sd : ndarray, (places,)
        The units.
    """

    levels: np.ndarray
    changes: np.ndarray
    errors: np.ndarray
    scored: np.ndarray
    sd: np.ndarray

    def helped_by(self, watched: int) -> np.ndarray:
        """Return the errors when one place's price is known too; NaN where it is not, or no use."""
        errors = _with_another(self.levels, self.changes, self.errors, self.sd, watched)
        return np.where(self.scored, errors, np.nan)


def own_forecasts(
    levels: np.ndarray, changes: np.ndarray, sd: np.ndarray, seasons: np.ndarray
) -> Forecasts:
    """Forecast from a place's drift, last change, distance from its usual level, and season."""
    errors = _from_own_past(levels, changes, seasons)
    seen = ~np.isnan(errors)
    return Forecasts(levels, changes, errors, seen & (seen.cumsum(axis=1) > _WARM_UP), sd)


@compiled(_nrt=False, fastmath={"contract"}, forceinline=True)
def _learn(state: np.ndarray, x: np.ndarray, outcome: float) -> float:
    """Return a forecast's error, and then learn from it, by recursive least squares.

    The rows of `state` are the inverse of X'X, the coefficients, and room to work.
    """
    size = len(x)
    error, weight = outcome, 1.0
    for a in range(size):
        error -= state[size, a] * x[a]
        total = 0.0
        for b in range(size):
            total += state[a, b] * x[b]
        state[size + 1, a] = total
        weight += total * x[a]
    for a in range(size):
        gain = state[size + 1, a] / weight
        state[size, a] += gain * error
        for b in range(size):
            state[a, b] -= gain * state[size + 1, b]
    return error


@compiled(_nrt=False)
def _forget(state: np.ndarray) -> None:
    for a in range(state.shape[0]):
        for b in range(state.shape[1]):
            state[a, b] = 1 / _PRIOR_PERIODS if a == b else 0.0


@compiled(_nrt=False, forceinline=True)
def _known(value: float) -> float:
    return 0.0 if np.isnan(value) else value


@compiled(_nrt=False, forceinline=True)
def _capped(distance: float) -> float:
    """Put a distance, which is several changes wide, on the scale of one."""
    return min(max(distance / 2, -_LARGEST_GAP), _LARGEST_GAP)


@compiled
def _from_own_past(levels: np.ndarray, changes: np.ndarray, seasons: np.ndarray) -> np.ndarray:
    errors, state, x = np.full(changes.shape, np.nan), np.empty((6, 4)), np.ones(4)
    for i in range(len(levels)):
        _forget(state)
        sums, counts = np.zeros(seasons.max() + 1), np.ones(seasons.max() + 1)
        usual, prices = 0.0, 0
        for t in range(1, levels.shape[1]):
            last = levels[i, t - 1]
            if np.isnan(last):
                continue
            prices += 1
            usual += max(1 / prices, _FORGETTING) * (last - usual)
            if not np.isnan(changes[i, t]):
                x[1], x[2] = _known(changes[i, t - 1]), _capped(last - usual)
                x[3] = sums[seasons[t]] / counts[seasons[t]]
                errors[i, t] = _learn(state, x, changes[i, t])
                sums[seasons[t]] += changes[i, t]
                counts[seasons[t]] += 1
    return errors


@compiled
def _with_another(
    levels: np.ndarray, changes: np.ndarray, errors: np.ndarray, sd: np.ndarray, watched: int
) -> np.ndarray:
    """Correct each place's own forecast by the watched place's last change and the gap to it."""
    left, state, x = np.full(errors.shape, np.nan), np.empty((5, 3)), np.empty(3)
    for i in range(len(levels)):
        if i == watched:
            continue
        _forget(state)
        usual, prices, ratio = 0.0, 0, sd[watched] / sd[i]
        for t in range(1, levels.shape[1]):
            gap = ratio * levels[watched, t - 1] - levels[i, t - 1]
            if np.isnan(gap):
                continue
            prices += 1
            usual += max(1 / prices, _FORGETTING) * (gap - usual)
            if not np.isnan(errors[i, t]):
                x[0], x[1] = _known(changes[watched, t - 1]), _known(changes[i, t - 1])
                x[2] = _capped(gap - usual)
                left[i, t] = _learn(state, x, errors[i, t])
    return left
