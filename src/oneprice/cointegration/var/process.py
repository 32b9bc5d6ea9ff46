"""The wild bootstrap of a fitted VAR, on a sample that may have holes.

Each period's shocks keep their size and flip sign.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oneprice.cointegration.var.sample import Sample
from oneprice.cointegration.var.stacks import unshrunk
from oneprice.core.compiled import compiled
from oneprice.core.draws import random_signs
from oneprice.core.least_squares import ols
from oneprice.core.regressors import as_matrix
from oneprice.core.seasons import Terms

# Some adjustment must remain, or the process would have a lower rank than the fit's.
_LEAST_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Process:
    """The VAR y[t] = forcing[t] + sum(slopes[j] y[t - 1 - j]) + sign[spell[t]] shocks[t].

    Attributes
    ----------
    start : ndarray, (order, series)
        The sample's first prices, from which every path leaves.
    spell : ndarray
        Each row of the regression has a sign of its own. A hole and the periods that it deprives
        of their lags share one, so a path leaves them as far from its forecast as the data did.
    alpha : ndarray, (series, relations)
        The speeds of adjustment, which `slopes` include.
    """

    start: np.ndarray
    slopes: np.ndarray
    forcing: np.ndarray
    shocks: np.ndarray
    spell: np.ndarray
    alpha: np.ndarray

    @property
    def recursion(self) -> tuple[np.ndarray, ...]:
        """What `recurse` takes."""
        return self.start, self.slopes, self.forcing, self.shocks

    def paths(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw samples, in the shape (count, periods, series)."""
        signs = random_signs(rng, (self.spell[-1] + 1, count))
        return self.flipped(signs[self.spell[len(self.start) :]])

    def flipped(self, signs: np.ndarray) -> np.ndarray:
        """Return the samples for signs of shape (periods after the start, count)."""
        paths = np.empty((*self.shocks.shape, signs.shape[1]))
        recurse(np.ascontiguousarray(signs, dtype=np.int8), self.recursion, paths)
        return np.ascontiguousarray(paths.transpose(2, 1, 0)).mT


@compiled(fastmath={"contract"})
def recurse(signs: np.ndarray, recursion: tuple, paths: np.ndarray) -> None:
    """Fill `paths`, (periods, series, samples). Samples run innermost, as vector instructions."""
    start, slopes, forcing, shocks = recursion
    order, series = start.shape
    samples = signs.shape[1]
    for t in range(order):
        for i in range(series):
            for s in range(samples):
                paths[t, i, s] = start[t, i]
    total = np.empty(samples)
    for t in range(order, len(forcing)):
        for i in range(series):
            push, shock = forcing[t, i], shocks[t, i]
            for s in range(samples):
                total[s] = push + shock * signs[t - order, s]
            for j in range(order):
                for k in range(series):
                    slope = slopes[j, i, k]
                    for s in range(samples):
                        total[s] += slope * paths[t - 1 - j, k, s]
            for s in range(samples):
                paths[t, i, s] = total[s]


def level_slopes(pi: np.ndarray, gammas: np.ndarray) -> np.ndarray:
    """Turn Π, (..., q, q), and Γ, (..., order − 1, q, q), into the slopes of the VAR in levels."""
    first = -(np.eye(pi.shape[-1]) + pi)[..., None, :, :]
    return np.diff(np.concatenate([first, gammas, np.zeros_like(first)], axis=-3), axis=-3)


def fitted_process(
    sample: Sample,
    values: np.ndarray,
    beta: np.ndarray,
    offset: np.ndarray,
    terms: Terms,
    share: float = 1.0,
) -> Process:
    r"""Fit :math:`\Delta y_t = \alpha z_{t-1} + \sum \Gamma_j \Delta y_{t-j} + \Phi d_t + e_t`.

    Parameters
    ----------
    values : ndarray, (periods, series)
        The prices to be drawn: the sample's, or some of them.
    beta, offset : ndarray
        The relations, ``z = values @ beta + offset``. There may be none.
    terms : dict of ndarray
        The regressors d, which keep their values in every draw.
    share : float
        Of the estimated α that the process keeps; the rest is fitted again.
    """
    regressors = np.column_stack(
        [
            sample.levels(values @ beta + offset),
            sample.lagged_changes(values),
            as_matrix(terms, len(values))[sample.rows],
        ]
    )
    alpha = np.empty((values.shape[1], 0))
    if regressors.shape[1]:
        fits = [ols(change, regressors) for change in sample.changes(values).T]
        alpha = share * np.array([fit.coefficients[: beta.shape[1]] for fit in fits])
    process = process_given(sample, values, alpha, beta, offset, as_matrix(terms, len(values)))
    process.shocks[sample.rows] = unshrunk(process.shocks[sample.rows], regressors)
    return process


def process_given(
    sample: Sample,
    values: np.ndarray,
    alpha: np.ndarray,
    beta: np.ndarray,
    offset: np.ndarray,
    fixed: np.ndarray,
) -> Process:
    """Return the process of `fitted_process` at a given α, with the short run at its best.

    `fixed` holds the terms d as columns, which must not be collinear with the lagged changes.
    """
    (length, series), order = values.shape, sample.order
    short = np.column_stack([sample.lagged_changes(values), fixed[sample.rows]])
    target = sample.changes(values) - sample.levels(values @ beta + offset) @ alpha.T
    basis, factor = np.linalg.qr(short)
    rest, lags = np.linalg.solve(factor, basis.T @ target).T, (order - 1) * series
    gammas = rest[:, :lags].reshape(series, order - 1, series).transpose(1, 0, 2)
    slopes = np.ascontiguousarray(level_slopes(alpha @ beta.T, gammas))
    forcing = fixed @ rest[:, lags:].T
    forcing[1:] += offset[:-1] @ alpha.T
    shocks = np.ascontiguousarray(_innovations(values, sample.seen, slopes, forcing))
    used = np.zeros(length, dtype=bool)
    used[sample.rows] = True
    spell = np.cumsum(used | np.roll(used, 1))
    return Process(values[:order].copy(), slopes, forcing, shocks, spell, alpha)


def without_bias(
    at_share: Callable[[float], Process], speed: float, pilot: Callable[[Process], np.ndarray]
) -> Process:
    r"""Return a fitted process, slowed by the bias in its speed of adjustment.

    A short sample overstates how fast the relations adjust, :math:`s = -\operatorname{tr}\Pi`, and
    a bootstrap from the fit is then too near the limit distribution. As in Kilian (1998), a pilot
    bootstrap measures the bias: α is multiplied by :math:`2 - \bar s^* / s`.

    Parameters
    ----------
    at_share : callable
        Returns the process that keeps a share of the estimated α.
    speed : float
        The estimate of s.
    pilot : callable
        Returns the estimates of s in some samples of a process, NaN where there is none.
    """
    fitted = at_share(1.0)
    if speed <= 0 or np.isnan(speeds := pilot(fitted)).all():
        return fitted
    return at_share(float(np.clip(2 - np.nanmean(speeds) / speed, _LEAST_SHARE, 1)))


def _innovations(
    values: np.ndarray, seen: np.ndarray, slopes: np.ndarray, forcing: np.ndarray
) -> np.ndarray:
    """Return the shocks that lead the process through every observed price; none in a hole."""
    order, path, shocks = len(slopes), values.copy(), np.zeros_like(values)
    for t in order + np.flatnonzero(~seen[order:]):
        path[t] = forcing[t] + np.einsum("jik,jk->i", slopes[::-1], path[t - order : t])
    carried = sum(path[order - 1 - j : -1 - j] @ slopes[j].T for j in range(order))
    shocks[order:] = path[order:] - forcing[order:] - carried
    return shocks


def place_process(sample: Sample, long_run: np.ndarray, terms: Terms) -> Process:
    """Fit the first price's symmetric adjustment to `long_run`, given the source's whole path."""
    source = sample.values[:, 1]
    moves = np.diff(source, prepend=source[0])
    given = terms | {f"source lag {j}": np.roll(moves, j) for j in range(sample.order)}
    return fitted_process(sample, sample.values[:, :1], np.ones((1, 1)), -long_run[:, None], given)


def beside_source(sample: Sample, paths: np.ndarray) -> np.ndarray:
    """Put the observed source beside each path of a `place_process`."""
    return np.concatenate([paths, np.broadcast_to(sample.values[:, 1:], paths.shape)], axis=-1)
