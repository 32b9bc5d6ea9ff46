"""The wild bootstrap of an error-correction model, on a sample that may have holes."""

from dataclasses import dataclass

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.draws import random_signs
from oneprice.core.least_squares import ols
from oneprice.core.regressors import as_matrix
from oneprice.core.seasons import Terms
from oneprice.transmission.sample import Sample
from oneprice.transmission.stacks import unshrunk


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

    def paths(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Draw samples, in the shape (count, periods, series)."""
        signs = random_signs(rng, (self.spell[-1] + 1, 1, count))[self.spell]
        paths = np.multiply(self.shocks[..., None], signs, order="C")
        paths += self.forcing[..., None]
        order = len(self.start)
        paths[:order] = self.start[..., None]
        _carry(np.ascontiguousarray(self.slopes), paths)
        return np.ascontiguousarray(paths.transpose(2, 1, 0)).mT


@compiled(_nrt=False)
def _carry(slopes: np.ndarray, paths: np.ndarray) -> None:
    """Turn pushes, (periods, series, samples), into levels, in place."""
    for t in range(len(slopes), len(paths)):
        for j in range(len(slopes)):
            for i in range(paths.shape[1]):
                for k in range(paths.shape[1]):
                    slope = slopes[j, i, k]
                    for s in range(paths.shape[2]):
                        paths[t, i, s] += slope * paths[t - 1 - j, k, s]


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
    (length, series), rank, order = values.shape, beta.shape[1], sample.order
    fixed, relations = as_matrix(terms, length), sample.levels(values @ beta + offset)
    short = np.column_stack([sample.lagged_changes(values), fixed[sample.rows]])
    regressors, changes = np.column_stack([relations, short]), sample.changes(values)
    alpha = share * _coefficients(changes, regressors)[:, :rank]
    rest = _coefficients(changes - relations @ alpha.T, short)
    lags = (order - 1) * series
    gammas = rest[:, :lags].reshape(series, order - 1, series).transpose(1, 0, 2)
    slopes = level_slopes(alpha @ beta.T, gammas)
    forcing = fixed @ rest[:, lags:].T
    forcing[1:] += offset[:-1] @ alpha.T
    shocks = _innovations(values, sample.seen, slopes, forcing)
    shocks[sample.rows] = unshrunk(shocks[sample.rows], regressors)
    used = np.isin(np.arange(length), sample.rows)
    spell = np.cumsum(used | np.roll(used, 1))
    return Process(values[:order], slopes, forcing, shocks, spell, alpha)


def _coefficients(responses: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    if not regressors.shape[1]:
        return np.empty((responses.shape[1], 0))
    return np.array([ols(response, regressors).coefficients for response in responses.T])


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
