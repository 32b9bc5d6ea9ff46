"""Series drawn under the null of a unit root: its own changes flipped, resampled, or Gaussian."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.draws import normals
from oneprice.core.least_squares import ols
from oneprice.core.seasons import Terms
from oneprice.unitroot.lanes import LANES


class Null(ABC):
    """A source of series with a unit root."""

    @abstractmethod
    def blocks(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return at least `count` paths, in the shape (blocks, periods, lanes)."""

    def rows(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return `count` paths, one a row."""
        blocks = self.blocks(rng, count)
        return np.ascontiguousarray(blocks.transpose(0, 2, 1).reshape(-1, blocks.shape[1])[:count])

    @property
    def uncorrelated(self) -> bool:
        """Whether the changes are serially uncorrelated, so that a test needs no lags."""
        return True

    def chunk(self, wanted: int) -> int:
        """Return the replications in a task of the simulation."""
        return wanted


@dataclass(frozen=True, eq=False)
class WildNull(Null):
    """The wild bootstrap of Cavaliere and Taylor (2008): each change keeps its size and its date.

    Only its sign is drawn, so every path has the series' own turbulent spells and large shocks.

    Attributes
    ----------
    changes : ndarray
        One for each period. The first is the level from which paths leave, and is not flipped.
    """

    changes: np.ndarray

    def blocks(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return at least `count` paths, in the shape (blocks, periods, lanes)."""
        return self.flipped(draw_flips(rng, count, len(self.changes)))

    def flipped(self, flips: np.ndarray) -> np.ndarray:
        """Return the paths for given `draw_flips`, which several series can share."""
        paths = np.empty((len(flips), len(self.changes), LANES))
        _flip(self.changes, flips, paths)
        return paths

    def chunk(self, wanted: int) -> int:
        """Return a size that only the length decides, so that all tests draw the same signs."""
        return LANES * int(np.clip(2000 // len(self.changes), 1, 8))


def draw_flips(rng: np.random.Generator, count: int, length: int) -> np.ndarray:
    """Draw a word for each block and period, whose bits are the signs of its 64 lanes."""
    return rng.integers(2**LANES, size=(-(-count // LANES), length), dtype=np.uint64)


def wild_null(values: np.ndarray, terms: Terms) -> WildNull:
    """Return the wild bootstrap of a series, for a test with these deterministic terms.

    The change across a hole counts as one. What the terms explain of the changes (drift, seasons)
    is taken out, as flipping it would turn it into noise. Without a constant, paths leave from
    the series' own first value.
    """
    periods = np.flatnonzero(~np.isnan(values))
    moves, scale = np.diff(values[periods]), np.sqrt(np.diff(periods))
    explained = [np.diff(x[periods]) for name, x in terms.items() if name != "constant"]
    if explained:
        moves = scale * ols(moves / scale, np.column_stack(explained) / scale[:, None]).residuals
    changes = np.zeros(len(values))
    changes[periods[1:]] = moves
    changes[0] = 0.0 if "constant" in terms else values[periods[0]]
    return WildNull(changes)


@dataclass(frozen=True, eq=False)
class NullProcess(Null):
    """The process dy[t] = forcing[t] + sum(slopes[j] dy[t - 1 - j]) + shock[t].

    Attributes
    ----------
    forcing : ndarray
        The deterministic part of each period's change; its length is that of a path.
    start : ndarray
        The first levels, which every path shares. With none, paths leave from zero.
    slopes : ndarray
        Coefficients on the lagged differences.
    residuals : ndarray
        Shocks are drawn from these with replacement. With none, they are standard normal.
    """

    forcing: np.ndarray
    start: np.ndarray = field(default_factory=lambda: np.empty(0))
    slopes: np.ndarray = field(default_factory=lambda: np.empty(0))
    residuals: np.ndarray = field(default_factory=lambda: np.empty(0))

    def blocks(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return at least `count` paths, in the shape (blocks, periods, lanes)."""
        shape = (-(-count // LANES), len(self.forcing), LANES)
        if len(self.residuals):
            paths = self.residuals[rng.integers(len(self.residuals), size=shape)]
        else:
            paths = normals(rng, shape)
        _integrate(paths, self.forcing, self.start, self.slopes)
        return paths

    @property
    def uncorrelated(self) -> bool:
        """Whether the changes are serially uncorrelated, so that a test needs no lags."""
        return len(self.slopes) == 0


def random_walk(length: int) -> NullProcess:
    """Return the Gaussian random walk of `length` periods."""
    return NullProcess(np.zeros(length))


@compiled(_nrt=False)
def _flip(changes: np.ndarray, flips: np.ndarray, paths: np.ndarray) -> None:
    for block in range(len(flips)):
        for s in range(LANES):
            paths[block, 0, s] = changes[0]
        for t in range(1, len(changes)):
            word, change = flips[block, t], changes[t]
            for s in range(LANES):
                up = (word >> np.uint64(s)) & np.uint64(1)
                paths[block, t, s] = paths[block, t - 1, s] + (change if up else -change)


@compiled(_nrt=False)
def _integrate(
    paths: np.ndarray, forcing: np.ndarray, start: np.ndarray, slopes: np.ndarray
) -> None:
    """Turn shocks into levels, in place."""
    for path in paths:
        for t in range(len(start)):
            for s in range(path.shape[1]):
                path[t, s] = start[t]
        for t in range(max(len(start), 1), len(path)):
            push = forcing[t]
            for s in range(path.shape[1]):
                path[t, s] += path[t - 1, s] + push
            for j in range(len(slopes)):
                slope = slopes[j]
                for s in range(path.shape[1]):
                    path[t, s] += slope * (path[t - 1 - j, s] - path[t - 2 - j, s])
