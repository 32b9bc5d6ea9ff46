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
    """Yield `count` paths in blocks, one a row. After a gap a path restarts from the data."""
    length, nobs = len(sample.margin), len(sample.rows)
    # An odd multiple of eight: whole vectors, and rows that do not collide in the cache.
    block = 16 * (_BLOCK // (16 * length)) + 8
    for start in range(0, count, block):
        lanes = min(block, count - start)
        words = rng.bit_generator.random_raw(-(-nobs * lanes // 64)).astype("<u8", copy=False)
        flips = np.unpackbits(words.view(np.uint8), count=nobs * lanes).reshape(nobs, lanes)
        paths = np.empty((length, lanes))
        _recurse(paths, flips, sample.margin, sample.costs, sample.rows, process)
        yield np.ascontiguousarray(paths.T)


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
    row = 0
    for t in range(len(paths)):
        now = paths[t]
        if row == len(rows) or rows[row] != t:
            for s in range(len(now)):
                now[s] = margin[t]
            continue
        before, flip = paths[t - 1], flips[row]
        residual, cost, dearer = residuals[row], costs[t - 1], costs[t] - costs[t - 1]
        for s in range(len(now)):
            m, shock = before[s], -residual if flip[s] else residual
            excess = abs(m) - cost - (lower if m < 0 else upper)
            outside = (excess > 0) | (not banded)
            push = dearer + ((lower_rho if m < 0 else rho) * excess if outside else 0.0)
            shock = shock if outside else inner * m + scale * shock
            now[s] = m + constant + (-push if m < 0 else push) + shock
        for j in range(len(slopes)):
            newer, older, slope = paths[t - 1 - j], paths[t - 2 - j], slopes[j]
            for s in range(len(now)):
                now[s] += slope * (newer[s] - older[s])
        row += 1
