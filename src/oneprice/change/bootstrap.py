"""A regression with given breaks as a process to draw from, and the statistics drawn from it.

Errors follow an autoregression whose persistence may drift, and each of its shocks keeps its size
and date and takes a random sign: a sieve wild bootstrap (Cavaliere and Taylor 2009).
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from oneprice.change.partition import best_partitions, regime_fits
from oneprice.core.compiled import compiled
from oneprice.core.draws import random_signs
from oneprice.core.errors import InputError
from oneprice.core.least_squares import ols

_MOST_LAGS = 4
_PERIODS_A_LAG = 12
_HIGHEST_ROOT = 0.98
# The F statistic of a break searched for where there is none: about its mean, and its 5% point.
_SEARCH, _JUST_SIGNIFICANT = 4.0, 12.0
FIXED, LAST_RESPONSE, SUM_OF_RESPONSES = 0, 1, 2


class Process(NamedTuple):
    """What `series` draws from.

    Attributes
    ----------
    coefficients, roots : ndarray
        A row a period: the constant and slopes, and the coefficients of the errors' own lags.
    kinds : ndarray
        For each regressor, whether it is fixed or is rebuilt from the responses drawn.
    """

    variables: np.ndarray
    weights: np.ndarray
    coefficients: np.ndarray
    roots: np.ndarray
    shocks: np.ndarray
    kinds: np.ndarray


def process_of(
    variables: np.ndarray, weights: np.ndarray, ends: np.ndarray, rival: np.ndarray | None = None
) -> Process:
    """Fit the regimes that stop at `ends`, and an autoregression to what they leave.

    A break that `ends` lacks would pass for persistence, and hide itself. So the persistence is
    at most what it would be, had the further breaks of the `rival` been only just significant.
    """
    coefficients, residuals = regime_fits(variables, weights, ends)
    kinds = np.array([_kind(row, variables[-1]) for row in variables[:-1]], dtype=np.int64)
    # Where the response's own past is a regressor, that takes up the bias.
    corrects = not kinds.any()
    spent, form = _SEARCH * (len(ends) - 1), _best_form(residuals)
    roots, shocks = _sieve(residuals, form, spent, corrects)
    if rival is not None and corrects:
        spent += _JUST_SIGNIFICANT * (len(rival) - len(ends))
        other = _sieve(regime_fits(variables, weights, rival)[1], form, spent, corrects)
        if other[0].sum() < roots.sum():
            roots, shocks = other
    by_period = np.repeat(coefficients, np.diff(ends, prepend=0), axis=0)
    return Process(variables, weights, by_period, roots, shocks, kinds)


def _kind(regressor: np.ndarray, response: np.ndarray) -> int:
    """Recognise the response's own lag, and the lagged level of which it is the change."""
    rounding = 1e-8 * np.abs(response).max()
    if np.abs(regressor[1:] - response[:-1]).max() <= rounding:
        return LAST_RESPONSE
    is_level = np.abs(np.diff(regressor) - response[:-1]).max() <= rounding
    return SUM_OF_RESPONSES if is_level else FIXED


def _lags(residuals: np.ndarray, order: int, drifts: bool) -> np.ndarray:
    """Return the lags, and if the first coefficient drifts, the first lag times the time."""
    lags = [np.append(np.zeros(j), residuals[:-j]) for j in range(1, order + 1)]
    return np.column_stack(lags + [np.linspace(-1, 1, len(residuals)) * lags[0]] * drifts)


def _autoregression(
    residuals: np.ndarray, order: int, drifts: bool
) -> tuple[np.ndarray, np.ndarray]:
    try:
        fit = ols(residuals, _lags(residuals, order, drifts))
    except InputError:  # Nothing is left to explain.
        return np.zeros(order + drifts), residuals
    return fit.coefficients, fit.residuals


def _best_form(residuals: np.ndarray) -> tuple[int, bool]:
    """Choose by AIC the order, and whether the first coefficient drifts in a straight line.

    Two lags are the least, since noise on top of a persistent series hides it from one.
    """
    length = len(residuals)
    most = int(np.clip(length // _PERIODS_A_LAG, 1, _MOST_LAGS))

    def criterion(form: tuple[int, bool]) -> float:
        shocks = _autoregression(residuals, *form)[1]
        return shocks @ shocks * np.exp(2 * sum(form) / length)

    return min(
        product(range(min(most, 2), most + 1), [False, True] if most > 2 else [False]),
        key=criterion,
    )


def _sieve(
    residuals: np.ndarray, form: tuple[int, bool], spent: float, corrects: bool
) -> tuple[np.ndarray, np.ndarray]:
    (order, drifts), length = form, len(residuals)
    coefficients, shocks = _autoregression(residuals, order, drifts)
    roots = np.tile(coefficients[:order], (length, 1))
    roots[:, 0] += drifts * coefficients[-1] * np.linspace(-1, 1, length)
    total, bias = roots.sum(axis=1), 0.0
    if corrects:
        bias = understated(total.mean(), spent, length, order)
    roots[:, 0] += np.clip(total + bias, -_HIGHEST_ROOT, _HIGHEST_ROOT) - total
    return roots, shocks


@compiled
def understated(root: float, spent: float, length: int, order: int) -> float:
    """Return by how much least squares understates a root (Kendall 1954), after fitting breaks.

    `spent` is the sum of squares that the breaks took up, in units of the long-run variance.
    """
    return (1 + 3 * root + spent * (1 + root + (order - 1) * (1 - root))) / length


@compiled
def series(process: Process, signs: np.ndarray) -> np.ndarray:
    """Return the variables of one replication."""
    variables, errors = process.variables.copy(), np.empty(len(signs))
    last = len(process.kinds)
    for t in range(len(signs)):
        errors[t] = signs[t] * process.shocks[t]
        for lag in range(min(t, process.roots.shape[1])):
            errors[t] += process.roots[t, lag] * errors[t - 1 - lag]
        response = process.coefficients[t, 0] + errors[t] / np.sqrt(process.weights[t])
        for j in range(last):
            if t > 0 and process.kinds[j] != FIXED:
                kept = variables[j, t - 1] if process.kinds[j] == SUM_OF_RESPONSES else 0.0
                variables[j, t] = kept + variables[last, t - 1]
            response += process.coefficients[t, j + 1] * variables[j, t]
        variables[last, t] = response
    return variables


@compiled
def noise_variance(variables: np.ndarray, weights: np.ndarray, ends: np.ndarray) -> float:
    """Return the long-run variance of the residuals, taken for a first-order autoregression."""
    residuals = regime_fits(variables, weights, ends)[1]
    squares, products = residuals[0] ** 2 + 1e-300, 0.0
    for t in range(1, len(residuals)):
        squares += residuals[t] ** 2
        products += residuals[t] * residuals[t - 1]
    root = products / squares
    root += understated(root, _SEARCH * (len(ends) - 1.0), len(residuals), 1)
    root = min(max(root, -_HIGHEST_ROOT), _HIGHEST_ROOT)
    return squares / len(residuals) * (1 + root) / (1 - root)


@compiled
def more_breaks(
    variables: np.ndarray, weights: np.ndarray, least: int, most: int, breaks: int
) -> tuple[float, np.ndarray, np.ndarray]:
    """Return the evidence for more than `breaks` breaks, and the ends without and with them.

    The evidence is the largest fall in the SSR per added break, over the long-run variance.
    """
    ssr, ends = best_partitions(variables, weights, least, most)
    evidence, best = 0.0, breaks
    for more in range(breaks + 1, most + 1):
        variance = noise_variance(variables, weights, ends[more, : more + 1])
        ratio = (ssr[breaks] - ssr[more]) / (more - breaks) / variance
        if ratio > evidence:
            evidence, best = ratio, more
    return evidence, ends[breaks, : breaks + 1], ends[best, : best + 1]


def draw_more_breaks(
    rng: np.random.Generator, count: int, process: Process, least: int, most: int, breaks: int
) -> np.ndarray:
    """Return for each replication the evidence for more breaks, and then the dates of `breaks`."""
    draws = np.empty((count, breaks + 1))
    for row, signs in zip(draws, random_signs(rng, (count, len(process.shocks))), strict=True):
        row[0], ends, _ = more_breaks(series(process, signs), process.weights, least, most, breaks)
        row[1:] = ends[:-1]
    return draws


@compiled
def shift(variables: np.ndarray, weights: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Return the evidence that two regimes' means differ, and then those means."""
    means = regime_fits(variables, weights, ends)[0]
    found = np.empty(3)
    found[0] = (means[1, 0] - means[0, 0]) ** 2 / noise_variance(variables, weights, ends)
    found[1], found[2] = means[0, 0], means[1, 0]
    return found


def draw_shifts(
    rng: np.random.Generator, count: int, process: Process, ends: np.ndarray
) -> np.ndarray:
    """Return `shift` of `count` replications."""
    all_signs = random_signs(rng, (count, len(process.shocks)))
    return np.array([shift(series(process, signs), process.weights, ends) for signs in all_signs])
