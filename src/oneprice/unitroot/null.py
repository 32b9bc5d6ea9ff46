"""Series drawn under the null of a unit root: Gaussian walks, or a fitted process resampled."""

from dataclasses import dataclass, field

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.draws import normals
from oneprice.unitroot.lanes import LANES


@dataclass(frozen=True, eq=False)
class NullProcess:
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

    def rows(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return `count` paths, one a row."""
        paths = self.blocks(rng, count).transpose(0, 2, 1).reshape(-1, len(self.forcing))
        return np.ascontiguousarray(paths[:count])


def random_walk(length: int) -> NullProcess:
    """Return the Gaussian random walk of `length` periods."""
    return NullProcess(np.zeros(length))


@compiled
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
