"""The recursive wild bootstrap: new margins from a fitted model, with the same gaps and costs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.threshold.specification import Model, Sample

# Paths are made in blocks of about this many values, which stay in the processor's cache.
_BLOCK = 40_000


class Process(NamedTuple):
    """A Band-TAR. With no band, a `constant` and no `scale`, it is a linear autoregression.

    Attributes
    ----------
    residuals : ndarray
        One for each row of the sample, at the scale of the outer regimes. Each keeps its date and
        takes a random sign, so that calm and turbulent spells stay where they were.
    slopes : ndarray
        Coefficients on the lagged changes.
    scale : float
        The standard deviation of shocks inside the band, over that outside.
    """

    residuals: np.ndarray
    slopes: np.ndarray
    rho: float
    lower_rho: float
    upper: float = 0.0
    lower: float = 0.0
    inner: float = 0.0
    constant: float = 0.0
    scale: float = 1.0
    banded: bool = True


def stable(speed: float) -> float:
    """Return the nearest speed at which simulated margins do not explode."""
    return min(max(float(speed), -2.0), 0.0)


def chunk_size(sample: Sample, model: Model) -> int:
    """Return the replications that make a task worth handing to a worker."""
    nobs = len(sample.rows)
    work = nobs * (1 if model.simple else 8) * (nobs // 16 if model.two_thresholds else 1)
    return max(400_000 // work, 1)


def draw_paths(
    rng: np.random.Generator, count: int, sample: Sample, process: Process
) -> Iterator[np.ndarray]:
    """Yield `count` paths in blocks, one a row. Each block overwrites the one before.

    After a gap a path restarts from the data.
    """
    length, nobs = len(sample.margin), len(sample.rows)
    # An odd multiple of 8: whole vectors, and rows that do not collide in the cache.
    lanes = min(16 * (_BLOCK // (16 * length)) + 8, count)
    across, down = np.empty((lanes, length)), np.empty((length, lanes))
    for start in range(0, count, max(lanes, 1)):
        flips = draw_flips(rng, nobs, lanes)
        _recurse(down, flips, sample.margin, sample.costs, sample.rows, process)
        across[:] = down.T
        yield across[: count - start]


def draw_flips(rng: np.random.Generator, nobs: int, lanes: int) -> np.ndarray:
    """Toss a coin for each residual of each path, at one random bit a toss."""
    words = rng.bit_generator.random_raw(-(-nobs * lanes // 64)).astype("<u8", copy=False)
    return np.unpackbits(words.view(np.uint8), count=nobs * lanes).reshape(nobs, lanes)


@compiled
def _recurse(
    paths: np.ndarray,
    flips: np.ndarray,
    margin: np.ndarray,
    costs: np.ndarray,
    rows: np.ndarray,
    process: Process,
) -> None:
    residuals, slopes, rho, lower_rho, upper, lower, inner, constant, scale, banded = process
    row, edge = 0, 0.0 if banded else -np.inf
    # The loops are vectorised only if they do not read and write different rows of one array.
    now = np.empty(paths.shape[1])
    for t in range(len(paths)):
        if row == len(rows) or rows[row] != t:
            for s in range(len(now)):
                now[s] = margin[t]
        else:
            residual, cost, dearer = residuals[row], costs[t - 1], costs[t] - costs[t - 1]
            for s in range(len(now)):
                m, shock = now[s], residual * (1.0 - 2.0 * flips[row, s])
                side, speed = (-1.0, lower_rho) if m < 0 else (1.0, rho)
                excess = abs(m) - cost - (lower if m < 0 else upper)
                step = (
                    inner * m + scale * shock if excess <= edge else side * speed * excess + shock
                )
                now[s] = m + (constant + side * dearer + step)
            for j in range(len(slopes)):
                slope = slopes[j]
                for s in range(len(now)):
                    now[s] += slope * (paths[t - 1 - j, s] - paths[t - 2 - j, s])
            row += 1
        for s in range(len(now)):
            paths[t, s] = now[s]
