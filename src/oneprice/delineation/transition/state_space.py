"""Gaps as a regression on fixed paths plus unobserved components, in state-space form.

Several gaps share one model up to a covariance matrix, so one pass of the Kalman filter serves them
all, and that matrix and the regression are concentrated out of the likelihood. The search for its
maximum runs a compiled filter.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from oneprice.cointegration.var.reduced_rank import triangle_of
from oneprice.core.compiled import compiled

# A parameter's lower bound, upper bound and trial values.
Range = tuple[float, float, Sequence[float]]

_SEARCHES = 2
# The likelihood is nearly flat in the log of a small variance, where a looser search stops short.
_STOPPING = {"ftol": 1e-13, "gtol": 1e-8}
_STEP = 1e-6
_FLAT, _NO_GAIN = 1e-4, 1e-10
_SCAN = 17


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

    def matrices(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Return the design, the transition, and the covariances of shocks and first states."""
        first, second = (*self.cycle, 0.0, 0.0)[:2]
        cycle = (float(first), float(second), float(self.cycle_variance))
        return _matrices(self.transition, self.variances, *cycle)


@compiled
def _matrices(
    trend: np.ndarray, variances: np.ndarray, first: float, second: float, cycle_variance: float
) -> tuple:
    at = len(variances)
    design, transition = np.zeros(at + 2), np.zeros((at + 2, at + 2))
    shocks = np.zeros((at + 2, at + 2))
    for i in range(at):
        shocks[i, i] = variances[i]
        for j in range(at):
            transition[i, j] = trend[i, j]
    transition[at, at], transition[at, at + 1] = first * (1 - second), second
    design[0] = design[at] = transition[at + 1, at] = 1.0
    shocks[at, at] = cycle_variance
    initial, spread = shocks.copy(), cycle_variance / (1 - first**2) / (1 - second**2)
    initial[at, at] = initial[at + 1, at + 1] = spread
    initial[at, at + 1] = initial[at + 1, at] = spread * first
    return design, transition, shocks, initial


@dataclass(frozen=True, eq=False)
class Fitted:
    """A model with its regression δ, the `covariance` of the gaps, and standardised `errors`."""

    model: Components
    coefficients: np.ndarray
    inverse_gram: np.ndarray
    covariance: np.ndarray
    errors: np.ndarray
    loglik: float


@compiled
def _whiten(columns: np.ndarray, matrices: tuple, noise: float) -> float:
    """Overwrite each column with its standardised one-step errors; return their log variances."""
    design, transition, shocks, spread = matrices
    size, count = len(design), columns.shape[1]
    states, moved = np.zeros((count, size)), np.empty((size, size))
    shared, updated, total = np.empty(size), np.empty(size), 0.0
    for t in range(len(columns)):
        variance = noise
        for i in range(size):
            shared[i] = 0.0
            for j in range(size):
                shared[i] += spread[i, j] * design[j]
            variance += design[i] * shared[i]
        total += np.log(variance)
        for c in range(count):
            error = columns[t, c]
            for i in range(size):
                error -= design[i] * states[c, i]
            columns[t, c] = error / np.sqrt(variance)
            for i in range(size):
                updated[i] = states[c, i] + shared[i] * error / variance
            for i in range(size):
                states[c, i] = 0.0
                for j in range(size):
                    states[c, i] += transition[i, j] * updated[j]
        for i in range(size):
            for j in range(size):
                moved[i, j] = 0.0
                for k in range(size):
                    moved[i, j] += transition[i, k] * (
                        spread[k, j] - shared[k] * shared[j] / variance
                    )
        for i in range(size):
            for j in range(i + 1):
                entry = shocks[i, j]
                for k in range(size):
                    entry += moved[i, k] * transition[j, k]
                spread[i, j] = spread[j, i] = entry
    return total


@compiled
def _log_likelihood(white: np.ndarray, terms: int, log_variances: float, diffuse: bool) -> float:
    """Concentrate the regression on the first `terms` columns, and the covariance, out."""
    (length, width), rest = white.shape, white.copy()
    series, count = width - terms, length - terms * diffuse
    total = -series * (count * (1 + np.log(2 * np.pi / count)) + log_variances) / 2
    for i in range(width):
        squares = 0.0
        for t in range(length):
            squares += rest[t, i] ** 2
        total -= (series * diffuse if i < terms else count) * np.log(squares) / 2
        for j in range(i + 1, width):
            shared = 0.0
            for t in range(length):
                shared += rest[t, i] * rest[t, j]
            for t in range(length):
                rest[t, j] -= shared / squares * rest[t, i]
    return total


def _likelihood(model: Components, gaps: np.ndarray, diffuse: bool) -> tuple[float, np.ndarray]:
    """Return the concentrated log likelihood, and the whitened paths and gaps.

    `diffuse` integrates δ out, instead of fixing it.
    """
    white = np.ascontiguousarray(np.concatenate([model.paths[: len(gaps)], gaps], axis=1))
    log_variances = _whiten(white, model.matrices(), float(model.noise))
    return _log_likelihood(white, model.paths.shape[1], log_variances, diffuse), white


def evaluate(model: Components, gaps: np.ndarray, diffuse: bool) -> Fitted:
    """Return the regression and the covariance that go with a model."""
    loglik, white = _likelihood(model, gaps, diffuse)
    triangle = triangle_of(white)
    terms = model.paths.shape[1]
    inverse, rest = np.linalg.inv(triangle[:terms, :terms]), triangle[terms:, terms:]
    coefficients = inverse @ triangle[:terms, terms:]
    errors = white[:, terms:] - white[:, :terms] @ coefficients
    covariance = rest.T @ rest / (len(gaps) - terms * diffuse)
    return Fitted(model, coefficients, inverse @ inverse.T, covariance, errors, loglik)


def estimate(
    build: Callable[[np.ndarray], Components], ranges: list[Range], gaps: np.ndarray, diffuse: bool
) -> tuple[Fitted, np.ndarray, bool]:
    """Return the best fit from the two best trial points, its parameters, and if it converged."""
    from scipy.optimize import minimize

    trials = [np.array(point) for point in product(*(values for _, _, values in ranges))]

    def cost(point: np.ndarray) -> float:
        value = -_likelihood(build(point), gaps, diffuse)[0]
        return value / gaps.size if math.isfinite(value) else 1e6

    def cost_and_slope(point: np.ndarray) -> tuple[float, np.ndarray]:
        # SciPy's own differences cost more than the filter does.
        value, steps = cost(point), np.where(point + _STEP > bounds[:, 1], -_STEP, _STEP)
        return value, np.array([cost(point + step) - value for step in np.diag(steps)]) / steps

    def search_from(start: np.ndarray) -> Any:
        return minimize(cost_and_slope, start, jac=True, bounds=bounds, options=_STOPPING)

    bounds = np.array([limits[:2] for limits in ranges])
    searches = [search_from(start) for start in sorted(trials, key=cost)[:_SEARCHES]]
    best = min(searches, key=lambda search: search.fun)
    for _ in bounds:
        # A search that strays to a variance near zero finds no slope to bring it back.
        start = min(_along_each_axis(best.x, bounds), key=cost)
        if cost(start) > best.fun - _NO_GAIN:
            break
        searches.append(best := search_from(start))
    # A line search that fails at the limit of precision has still arrived, if the slope is gone.
    slope = np.clip(best.x - best.jac, *bounds.T) - best.x
    agreed = any(search.success and search.fun < best.fun + 1e-5 for search in searches)
    settled = agreed or np.abs(slope).max() < _FLAT
    return evaluate(build(best.x), gaps, diffuse), best.x, settled and best.fun < 1e6


def _along_each_axis(point: np.ndarray, bounds: np.ndarray) -> Iterator[np.ndarray]:
    for axis, (low, high) in enumerate(bounds):
        for value in np.linspace(low, high, _SCAN):
            yield np.where(np.arange(len(point)) == axis, value, point)
