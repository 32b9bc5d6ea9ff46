"""The arranged autoregression: observations in order of the size of the lagged margin.

Every variable is multiplied by the sign of the lagged margin. That leaves sums of squares alone
and folds the two outer regimes into one.
"""

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.threshold.specification import LEAST_IN_REGIME, Sample

# Rows of the arranged variables. The further lags follow.
ONE, DISTANCE, CHANGE, SIDE, SIZE, FIRST_LAG = range(6)

# What a search may hold fixed, and the columns of what it finds.
NOTHING, UPPER, LOWER, RHO, LOWER_RHO = range(5)
CRITERION, INNER_T = 0, 3
FOUND = 4

# Margins closer than this share of their range differ by rounding alone: no threshold parts them.
TIE = 1e-10


def order_of(paths: np.ndarray, sample: Sample) -> np.ndarray:
    """Return each path's periods by rising distance, in the bits that `period_mask` keeps.

    NumPy sorts integers several times faster than it finds an order, so each period rides in the
    last bits of its own distance.
    """
    keys = np.empty((len(paths), len(sample.rows)))
    _fill_keys(paths, sample.costs, sample.rows, keys, keys.view(np.int64))
    order = keys.view(np.int64)
    order.sort(axis=1)
    return order


@compiled
def period_mask(length: int) -> int:
    """Return the fewest low bits that can hold any period of a path."""
    mask = 1
    while mask < length:
        mask = 2 * mask + 1
    return mask


@compiled(_nrt=False)
def _fill_keys(
    paths: np.ndarray, costs: np.ndarray, rows: np.ndarray, keys: np.ndarray, bits: np.ndarray
) -> None:
    mask = period_mask(paths.shape[1])
    for r in range(len(paths)):
        origin = abs(paths[r, rows[0] - 1]) - costs[rows[0] - 1]
        for i in range(len(rows)):
            before = np.uint64(rows[i] - 1)
            keys[r, i] = abs(paths[r, before]) - costs[before] - origin
    for r in range(len(paths)):
        for i in range(len(rows)):
            # Negative floats sort backwards as integers, unless all but the sign is flipped.
            ordered = bits[r, i] ^ ((bits[r, i] >> 63) & 0x7FFFFFFFFFFFFFFF)
            bits[r, i] = (ordered & ~mask) | (rows[i] - 1)


@compiled(_nrt=False)
def arrange(
    path: np.ndarray, costs: np.ndarray, order: np.ndarray, net: bool, variables: np.ndarray
) -> float:
    """Fill `variables` in order, and return the median distance, from which it is measured.

    Measuring from the median keeps the digits of a margin that barely moves about a high level.
    SIZE is the size of the lagged margin, net of costs if `net`.
    """
    mask, one = period_mask(len(path)), np.uint64(1)
    middle = order[len(order) // 2] & mask
    origin = abs(path[middle]) - costs[middle]
    for i in range(len(order)):
        t = np.uint64(order[i] & mask)
        size, cost = abs(path[t]), costs[t]
        side = -1.0 if path[t] < 0 else 1.0
        variables[DISTANCE, i] = size - cost - origin
        variables[CHANGE, i] = side * (path[t + one] - path[t]) - (costs[t + one] - cost)
        variables[SIDE, i] = side
        variables[SIZE, i] = size - cost if net else size
    for j in range(len(variables) - FIRST_LAG):
        for i in range(len(order)):
            lag = (order[i] & mask) - j
            variables[FIRST_LAG + j, i] = variables[SIDE, i] * (path[lag] - path[lag - 1])
    return origin


@compiled
def least_count(trim: float, nobs: int) -> int:
    """Return the fewest observations on either side of a threshold between the trim quantiles."""
    return max(int(trim * (nobs - 1) + 1e-9) + 1, LEAST_IN_REGIME)


@compiled(_nrt=False)
def first_outside(distance: np.ndarray, threshold: float) -> int:
    """Return the position of the first of the rising distances that exceeds a threshold."""
    inside = 0
    for i in range(len(distance)):
        inside += distance[i] <= threshold
    return inside
