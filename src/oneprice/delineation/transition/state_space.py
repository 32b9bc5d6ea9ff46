"""Gaps as a regression on fixed paths plus unobserved components, on statsmodels' Kalman filter.

Several gaps share one model up to a covariance matrix, so one pass of the filter serves them all,
and that matrix and the regression are concentrated out of the likelihood.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from oneprice.core.compiled import compiled

# A parameter's lower bound, upper bound and trial values.
Range = tuple[float, float, Sequence[float]]

CYCLE_ROOTS: Range = (-0.98, 0.98, (0.0,))
_SEARCHES = 2


@dataclass(frozen=True, eq=False)
class Components:
    """The model d[t] = paths[t] δ + trend[t] + cycle[t] + noise[t], up to its scale.

    Attributes
    ----------
    paths : ndarray, (periods, terms)
        They carry the trend's initial values, so its states leave from zero.
    transition, variances : ndarray
        Of the trend's states, of which the first is observed.
    cycle : sequence of float
        Partial autocorrelations of the cycle, an autoregression of that order (none to two).
    cycle_variance, noise : float
        Of the cycle's shocks, and of the irregular.
    """

    paths: np.ndarray
    transition: np.ndarray
    variances: np.ndarray
    cycle: Sequence[float]
    cycle_variance: float
    noise: float

    def configure(self, kalman: Any) -> tuple[np.ndarray, np.ndarray]:
        """Hand the matrices to a statsmodels filter, and return the transition and the design."""
        at = len(self.variances)
        first, second = (*self.cycle, 0.0, 0.0)[:2]
        transition, design = np.zeros((at + 2, at + 2)), np.zeros(at + 2)
        transition[:at, :at] = self.transition
        transition[at:, at:] = [[first * (1 - second), second], [1, 0]]
        design[[0, at]] = 1
        shocks = np.diag([*self.variances, self.cycle_variance, 0])
        initial, spread = shocks.copy(), self.cycle_variance / (1 - first**2) / (1 - second**2)
        initial[at:, at:] = spread * np.array([[1, first], [first, 1]])
        kalman["transition"], kalman["design"], kalman["state_cov"] = (
            transition,
            design[None],
            shocks,
        )
        kalman["obs_cov"] = np.array([[self.noise]])
        kalman.initialize_known(np.zeros(at + 2), initial)
        return transition, design


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model with its regression δ, the `covariance` of the gaps, and standardised `errors`."""

    model: Components
    coefficients: np.ndarray
    inverse_gram: np.ndarray
    covariance: np.ndarray
    errors: np.ndarray
    loglik: float


def _kalman(model: Components, values: np.ndarray) -> Any:
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    states = len(model.variances) + 2
    # No switch to the steady state: a trend with a tiny variance only seems to have reached it.
    kalman = KalmanSmoother(1, states, tolerance=0, selection=np.eye(states))
    kalman.bind(np.ascontiguousarray(values, dtype=float))
    return kalman


@compiled
def _innovations(
    columns: np.ndarray, transition: np.ndarray, design: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    """Return the one-step errors of each column, given the filter's gains."""
    out, size = columns.copy(), len(design)
    for column in range(columns.shape[1]):
        state, following = np.zeros(size), np.zeros(size)
        for t in range(len(columns)):
            for i in range(size):
                out[t, column] -= design[i] * state[i]
            for i in range(size):
                following[i] = gains[t, i] * out[t, column]
                for j in range(size):
                    following[i] += transition[i, j] * state[j]
            state, following = following, state
    return out


def evaluate(model: Components, gaps: np.ndarray, diffuse: bool, kalman: Any = None) -> Fitted:
    """Return the concentrated likelihood; `diffuse` integrates δ out, instead of fixing it."""
    (length, series), terms = gaps.shape, model.paths.shape[1]
    kalman = kalman or _kalman(model, gaps[:, 0])
    matrices, filtered = model.configure(kalman), kalman.filter()
    variances, gains = filtered.forecasts_error_cov[0, 0], filtered.kalman_gain[:, 0].T.copy()
    columns = np.ascontiguousarray(np.column_stack([model.paths[:length], gaps]))
    white = _innovations(columns, *matrices, gains) / np.sqrt(variances)[:, None]
    triangle = np.linalg.qr(white, mode="r")
    logs, count = np.log(np.abs(np.diag(triangle))), length - terms * diffuse
    inverse, rest = np.linalg.pinv(triangle[:terms, :terms]), triangle[terms:, terms:]
    coefficients = inverse @ triangle[:terms, terms:]
    each = count * np.log(2 * np.pi * np.e / count) + np.log(variances).sum()
    loglik = -series * (each / 2 + diffuse * logs[:terms].sum()) - count * logs[terms:].sum()
    errors = white[:, terms:] - white[:, :terms] @ coefficients
    return Fitted(model, coefficients, inverse @ inverse.T, rest.T @ rest / count, errors, loglik)


def estimate(
    build: Callable[[np.ndarray], Components], ranges: list[Range], gaps: np.ndarray, diffuse: bool
) -> tuple[Fitted, np.ndarray, bool]:
    """Return the best fit from the two best trial points, its parameters, and if it converged."""
    from scipy.optimize import minimize

    trials = [np.array(point) for point in product(*(values for _, _, values in ranges))]
    kalman = _kalman(build(trials[0]), gaps[:, 0])

    def cost(point: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            value = -evaluate(build(point), gaps, diffuse, kalman).loglik
        return value / gaps.size if np.isfinite(value) else 1e6

    options = {"bounds": [limits[:2] for limits in ranges], "tol": 1e-7, "options": {"eps": 1e-6}}
    searches = [minimize(cost, start, **options) for start in sorted(trials, key=cost)[:_SEARCHES]]
    best = min(searches, key=lambda search: search.fun)
    settled = any(search.success and search.fun < best.fun + 1e-5 for search in searches)
    return evaluate(build(best.x), gaps, diffuse, kalman), best.x, settled and best.fun < 1e6


def smoothed_trend(fit: Fitted, gaps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the trend of each gap over all of `paths`, and its mean square error up to scale."""
    paths, (length, series) = fit.model.paths, gaps.shape
    columns = np.full((len(paths), series + paths.shape[1]), np.nan)
    columns[:length] = np.column_stack([gaps, paths[:length]])
    trends = []
    for column in columns.T:
        fit.model.configure(kalman := _kalman(fit.model, column))
        smoothed = kalman.smooth()
        trends.append(smoothed.smoothed_state[0])
    missed = paths - np.array(trends[series:]).T
    error = smoothed.smoothed_state_cov[0, 0] + ((missed @ fit.inverse_gram) * missed).sum(axis=1)
    return np.array(trends[:series]).T + missed @ fit.coefficients, error.clip(0)
