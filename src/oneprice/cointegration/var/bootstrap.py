"""Johansen's regression on bootstrap samples, in one compiled pass."""

from dataclasses import dataclass

import numpy as np

from oneprice.cointegration.var.model import Model
from oneprice.cointegration.var.process import Process, process_given, recurse
from oneprice.core.compiled import compiled
from oneprice.core.draws import random_signs
from oneprice.core.least_squares import cholesky, cross_products

# Replications that share the recursion's inner loop, so that it becomes vector instructions.
LANES = 32


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """A process in a model's working coordinates, with the model's terms to fit its samples by."""

    process: Process
    drift: np.ndarray
    free: np.ndarray
    restricted: np.ndarray

    @property
    def nobs(self) -> int:
        """The rows of a regression."""
        return len(self.free)

    @property
    def chunk(self) -> int:
        """The replications in one task of a simulation."""
        work = self.nobs * (self.process.start.size + len(self.drift) + self.free.shape[1]) ** 2
        return LANES * int(np.clip(1e6 // work, 1, 16))

    def triangles(self, signs: np.ndarray) -> np.ndarray:
        """Return `Model.triangle` for signs of shape (blocks, nobs, lanes); NaN if it fails."""
        return _triangles(signs, self.process.recursion, self.drift, self.free, self.restricted)

    def _signs(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return random_signs(rng, (-(-count // LANES), self.nobs, LANES), packed=True)

    def paths(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return `count` samples of the working levels."""
        return self.process.flipped(np.hstack(list(self._signs(rng, count)))[:, :count])

    def draw(self, rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the triangles of the samples that could be fitted, and which those are."""
        triangles = self.triangles(self._signs(rng, count))[:count]
        fitted = ~np.isnan(triangles[:, 0, 0])
        return triangles[fitted], fitted


def process_of(model: Model, pi: np.ndarray) -> Process:
    """Return the process whose long-run matrix is `pi`, with the short run at its best."""
    order, series = model.order, model.series
    offset = np.pad(model.restricted, ((order - 1, 1), (0, 0))) @ pi[:, series:].T
    fixed = np.pad(model.free, ((order, 0), (0, 0)))
    return process_given(
        model.sample, model.levels, np.eye(series), pi[:, :series].T, offset, fixed
    )


def bootstrap_of(model: Model, process: Process) -> Bootstrap:
    """Return what draws from a process and fits `model` to each sample."""
    return Bootstrap(process, model.drift, model.free, model.restricted)


@compiled(_nrt=False)
def _difference(level: np.ndarray, drift: float, row: np.ndarray) -> None:
    for t in range(len(row)):
        row[t] = level[t + 1] - level[t] - drift


@compiled
def _triangles(
    signs: np.ndarray, recursion: tuple, drift: np.ndarray, free: np.ndarray, restricted: np.ndarray
) -> np.ndarray:
    (blocks, nobs, lanes), (order, series) = signs.shape, recursion[0].shape
    terms, kept = free.shape[1], 2 * series + restricted.shape[1]
    short = terms + (order - 1) * series
    size = short + kept
    # The regressors of `Model.blocks`, one a row.
    rows, gram = np.empty((size, nobs)), np.empty((size, size))
    for t in range(nobs):
        for j in range(terms):
            rows[j, t] = free[t, j]
        for j in range(restricted.shape[1]):
            rows[short + series + j, t] = restricted[t, j]
    paths, level = np.empty((order + nobs, series, lanes)), np.empty(order + nobs)
    out = np.zeros((blocks * lanes, kept, kept))
    for block in range(blocks):
        recurse(signs[block], recursion, paths)
        for s in range(lanes):
            for i in range(series):
                for t in range(order + nobs):
                    level[t] = paths[t, i, s]
                lagged, row = level[order - 1 :], rows[short + i]
                for t in range(nobs):
                    row[t] = lagged[t]
                for j in range(order):
                    position = terms + (j - 1) * series if j else size - series
                    _difference(level[order - 1 - j :], drift[i], rows[position + i])
            cross_products(rows, 0, nobs, gram)
            fitted = cholesky(gram, size)
            for i in range(kept):
                for j in range(i, kept):
                    out[block * lanes + s, i, j] = gram[short + j, short + i] if fitted else np.nan
    return out
