"""The wild bootstrap of a fitted VAR: each period's residuals keep their size and flip sign."""

from dataclasses import dataclass

import numpy as np

from oneprice.cointegration.var.model import Model
from oneprice.core.compiled import compiled
from oneprice.core.least_squares import cholesky, cross_products

# Replications that share the recursion's inner loop, so that it becomes vector instructions.
LANES = 32


@dataclass(frozen=True, eq=False)
class Process:
    """The VAR y[t] = forcing[t] + sum(slopes[j] y[t - 1 - j]) + sign[t] residuals[t].

    It is in the model's working coordinates, and leaves from the sample's own `start`. The last
    three fields are the model's.
    """

    start: np.ndarray
    slopes: np.ndarray
    forcing: np.ndarray
    residuals: np.ndarray
    drift: np.ndarray
    free: np.ndarray
    restricted: np.ndarray

    @property
    def chunk(self) -> int:
        """The replications in one task of a simulation."""
        work = len(self.forcing) * (self.start.size + len(self.drift) + self.free.shape[1]) ** 2
        return LANES * int(np.clip(1e6 // work, 1, 16))

    @property
    def _recursion(self) -> tuple[np.ndarray, ...]:
        return self.start, self.slopes, self.forcing, self.residuals

    def triangles(self, signs: np.ndarray) -> np.ndarray:
        """Return `Model.triangle` for signs of shape (blocks, nobs, lanes); NaN if it fails."""
        return _triangles(signs, self._recursion, self.drift, self.free, self.restricted)

    def _signs(self, rng: np.random.Generator, count: int) -> np.ndarray:
        shape = (-(-count // LANES), len(self.forcing), LANES // 8)
        bits = np.unpackbits(rng.integers(256, size=shape, dtype=np.uint8), axis=2)
        return 2 * bits.view(np.int8) - 1

    def paths(self, rng: np.random.Generator, count: int) -> list[np.ndarray]:
        """Return `count` samples of the working levels."""
        signs, (order, series) = self._signs(rng, count), self.start.shape
        blocks = np.empty((len(signs), order + len(self.forcing), series, LANES))
        for flips, block in zip(signs, blocks, strict=True):
            _recurse(flips, self._recursion, block)
        return [block[:, :, lane] for block in blocks for lane in range(LANES)][:count]

    def draw(self, rng: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the triangles of the samples that could be fitted, and which those are."""
        triangles = self.triangles(self._signs(rng, count))[:count]
        fitted = ~np.isnan(triangles[:, 0, 0])
        return triangles[fitted], fitted


def fitted_process(model: Model, pi: np.ndarray) -> Process:
    """Return the process whose long-run matrix is `pi`, with the short run at its best."""
    short, lagged, changes = model.blocks
    order, series, levels = model.order, model.series, model.levels
    target = changes - lagged @ pi.T
    basis, factor = np.linalg.qr(short)
    residuals = target - basis @ (basis.T @ target)
    coefficients = np.linalg.solve(factor, basis.T @ target)[model.free.shape[1] :]
    gammas = coefficients.reshape(order - 1, series, series).mT
    first, last = -np.eye(series) - pi[:, :series], np.zeros((series, series))
    slopes = np.ascontiguousarray(np.diff([first, *gammas, last], axis=0))
    carried = sum(levels[order - 1 - j : -1 - j] @ slopes[j].T for j in range(order))
    forcing = levels[order:] - carried - residuals
    start = levels[:order].copy()
    return Process(start, slopes, forcing, residuals, model.drift, model.free, model.restricted)


@compiled(fastmath={"contract"})
def _recurse(signs: np.ndarray, recursion: tuple, paths: np.ndarray) -> None:
    """Fill `paths`, of shape (periods, series, lanes)."""
    start, slopes, forcing, residuals = recursion
    order, series = start.shape
    lanes = signs.shape[1]
    for t in range(order):
        for i in range(series):
            for s in range(lanes):
                paths[t, i, s] = start[t, i]
    total = np.empty(lanes)
    for t in range(len(forcing)):
        for i in range(series):
            push, shock = forcing[t, i], residuals[t, i]
            for s in range(lanes):
                total[s] = push + shock * signs[t, s]
            for j in range(order):
                for k in range(series):
                    slope = slopes[j, i, k]
                    for s in range(lanes):
                        total[s] += slope * paths[order + t - 1 - j, k, s]
            for s in range(lanes):
                paths[order + t, i, s] = total[s]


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
        _recurse(signs[block], recursion, paths)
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
