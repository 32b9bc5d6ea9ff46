"""The smoothed trend of a fitted gap, and its forecast.

statsmodels' smoother gives the same, but takes longer to import than a whole study's gaps to fit.
"""

import numpy as np

from oneprice.delineation.transition.state_space import Components, Fitted, evaluate


def _first_state(model: Components, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each column's smoothed trend over all the model's periods, and their one variance.

    These are Kalman's filter and de Jong's (1989) backward pass. Past the sample nothing is seen.
    """
    design, transition, shocks, spread = model.matrices()
    state, steps = np.zeros((len(design), columns.shape[1])), []
    for t in range(len(model.paths)):
        shared, precision, error = spread @ design, 0.0, np.zeros(columns.shape[1])
        if t < len(columns):
            precision, error = 1 / (design @ shared + model.noise), columns[t] - design @ state
        gain = (transition @ shared * precision)[:, None]
        carried = transition - gain * design
        steps.append((state[0], spread[0], error * precision, precision, carried))
        state = transition @ state + gain * error
        spread = transition @ spread @ carried.T + shocks
    later, information, seen = (
        np.zeros(state.shape),
        np.zeros(spread.shape),
        np.outer(design, design),
    )
    trends, variances = [], []
    for predicted, row, surprise, precision, carried in reversed(steps):
        later = design[:, None] * surprise + carried.T @ later
        information = seen * precision + carried.T @ information @ carried
        trends.append(predicted + row @ later)
        variances.append(row[0] - row @ information @ row)
    return np.array(trends[::-1]), np.array(variances[::-1])


def smoothed_trend(fit: Fitted, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the trend of each gap over all of `paths`, and its mean square error up to scale."""
    paths, (length, series) = fit.model.paths, gaps.shape
    trends, variance = _first_state(fit.model, np.column_stack([gaps, paths[:length]]))
    missed = paths - trends[:, series:]
    error = variance + ((missed @ fit.inverse_gram) * missed).sum(axis=1)
    return trends[:, :series] + missed @ fit.coefficients, error.clip(0)


def last_weights(model: Components, length: int) -> np.ndarray:
    """Return how much each period weighs in the trend at the last one.

    The smoother is nearly symmetric, so this is the trend of a single unit in the last period.
    """
    unit = np.eye(length, 1, 1 - length)
    return smoothed_trend(evaluate(model, unit, diffuse=True), unit)[0][:length, 0]
