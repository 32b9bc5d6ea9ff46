"""The exact search for one threshold and one speed, from sorted running sums.

Between two neighbouring margins the regimes do not change. With a the distance and z the change,
both net of the other regressors, the band then takes (Saz - C S1z)^2 / (Saa - 2C Sa1 + C^2 S11)
off the sum of squares. That ratio has a single peak, so the best C is the peak or an end.
"""

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.least_squares import GRAM_TOLERANCE, QR_TOLERANCE
from oneprice.threshold.sorted_margins import (
    CHANGE,
    CRITERION,
    DISTANCE,
    FIRST_LAG,
    LOWER,
    NOTHING,
    SIDE,
    UPPER,
    arrange,
    first_outside,
    least_count,
)
from oneprice.threshold.specification import Model

# Rows of the running sums, each over the observations from that position up.
S11, SA1, SAA, S1Z, SAZ = range(5)
_REORDER = {"reassoc", "contract"}


@compiled
def scan(
    paths: np.ndarray,
    order: np.ndarray,
    costs: np.ndarray,
    lags: int,
    model: Model,
    held: np.ndarray,
    values: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill ``found[path, query]`` for a simple model; see `search.search`."""
    nobs = order.shape[1]
    variables, sums = np.empty((FIRST_LAG + lags, nobs)), np.zeros((5, nobs + 1))
    gains, places = np.empty(nobs), np.empty(nobs)
    distance, least = variables[DISTANCE], least_count(model.trim, nobs)
    common = SIDE if model.linear else FIRST_LAG
    for r in range(len(paths)):
        origin = arrange(paths[r], costs, order[r], model.linear, variables)
        _orthonormalise(variables, common)
        total = _running_sums(variables, common, sums)
        for q in range(len(held)):
            if held[q] == UPPER:
                place = values[q] - origin
                gain = _gain(sums, first_outside(distance, place), place, False)
            else:
                if held[q] == NOTHING:
                    _best_places(sums, distance, least, model.linear, gains, places)
                else:
                    _best_places_at(sums, distance, least, values[q], gains, places)
                best = _peak(gains, least, nobs - least + 1)
                gain, place = gains[best], places[best]
            found[r, q, CRITERION] = nobs * np.log(max(total - gain, 1e-15 * total) / nobs)
            found[r, q, UPPER] = found[r, q, LOWER] = place + origin


@compiled(_nrt=False, fastmath=_REORDER)
def _dot(variables: np.ndarray, left: int, right: int) -> float:
    total = 0.0
    for i in range(variables.shape[1]):
        total += variables[left, i] * variables[right, i]
    return total


@compiled(_nrt=False)
def _orthonormalise(variables: np.ndarray, common: int) -> None:
    """Make the rows from `common` orthonormal, and take them out of the change."""
    for j in range(common, len(variables)):
        before = _dot(variables, j, j)
        # Twice, since once loses orthogonality on a margin that is almost constant.
        for _ in range(2):
            for k in range(common, j):
                _project_out(variables, j, k)
        after = _dot(variables, j, j)
        scale = 1 / np.sqrt(after) if after > QR_TOLERANCE**3 * before else 0.0
        for i in range(variables.shape[1]):
            variables[j, i] *= scale
        _project_out(variables, CHANGE, j)


@compiled(_nrt=False)
def _project_out(variables: np.ndarray, row: int, unit: int) -> None:
    slope = _dot(variables, row, unit)
    for i in range(variables.shape[1]):
        variables[row, i] -= slope * variables[unit, i]


@compiled(_nrt=False, fastmath={"contract"})
def _running_sums(variables: np.ndarray, common: int, sums: np.ndarray) -> float:
    """Fill `sums`, net of the common regressors, and return the SSR without a band."""
    nobs = variables.shape[1]
    count = a1 = aa = z1 = az = 0.0
    for back in range(nobs):
        i = np.uint64(nobs - 1 - back)
        a, z = variables[DISTANCE, i], variables[CHANGE, i]
        count, a1, aa, z1, az = count + 1, a1 + a, aa + a * a, z1 + z, az + a * z
        sums[S11, i], sums[SA1, i], sums[SAA, i], sums[S1Z, i], sums[SAZ, i] = count, a1, aa, z1, az
    for j in range(common, len(variables)):
        with_one = with_a = 0.0
        for back in range(nobs):
            i = np.uint64(nobs - 1 - back)
            with_one += variables[j, i]
            with_a += variables[j, i] * variables[DISTANCE, i]
            sums[S11, i] -= with_one * with_one
            sums[SA1, i] -= with_one * with_a
            sums[SAA, i] -= with_a * with_a
    return _dot(variables, CHANGE, CHANGE)


@compiled(_nrt=False, fastmath={"contract"}, forceinline=True)
def _gain(sums: np.ndarray, i: int, c: float, negative: bool) -> float:
    """Return what the band takes off the SSR, with threshold `c` and rows from `i` outside."""
    cross = sums[SAZ, i] - c * sums[S1Z, i]
    square = sums[SAA, i] - c * (2 * sums[SA1, i] - c * sums[S11, i])
    counts = (square > GRAM_TOLERANCE * sums[SAA, 0]) & ((cross < 0) | (not negative))
    return cross * cross / square if counts else 0.0


@compiled(_nrt=False, fastmath={"contract"})
def _best_places(
    sums: np.ndarray,
    distance: np.ndarray,
    least: int,
    negative: bool,
    gains: np.ndarray,
    places: np.ndarray,
) -> None:
    """Find the best threshold between each pair of neighbours."""
    for step in range(len(distance) - 2 * least + 1):
        i = np.uint64(least + step)
        low, high = distance[i - np.uint64(1)], distance[i]
        peak = (sums[SAA, i] * sums[S1Z, i] - sums[SA1, i] * sums[SAZ, i]) / (
            sums[SA1, i] * sums[S1Z, i] - sums[S11, i] * sums[SAZ, i]
        )
        at_low, at_high = _gain(sums, i, low, negative), _gain(sums, i, high, negative)
        at_peak = _gain(sums, i, peak, negative)
        gain, place = (at_low, low) if at_low >= at_high else (at_high, high)
        better = (low < peak) & (peak < high) & (at_peak > gain)
        gains[i], places[i] = (at_peak, peak) if better else (gain, place)


@compiled(_nrt=False, fastmath={"contract"})
def _best_places_at(
    sums: np.ndarray,
    distance: np.ndarray,
    least: int,
    rho: float,
    gains: np.ndarray,
    places: np.ndarray,
) -> None:
    """Do the same with the speed held at `rho`, which makes the SSR a parabola in C."""
    for step in range(len(distance) - 2 * least + 1):
        i = np.uint64(least + step)
        low, high = distance[i - np.uint64(1)], distance[i]
        c = (rho * sums[SA1, i] - sums[S1Z, i]) / (rho * sums[S11, i])
        c = c if c > low else low
        c = c if c < high else high
        square = sums[SAA, i] - c * (2 * sums[SA1, i] - c * sums[S11, i])
        gains[i], places[i] = rho * (2 * (sums[SAZ, i] - c * sums[S1Z, i]) - rho * square), c


@compiled(_nrt=False)
def _peak(gains: np.ndarray, first: int, last: int) -> int:
    best, most = first, gains[first]
    for i in range(first, last):
        gain = gains[np.uint64(i)]
        best, most = (i, gain) if gain > most else (best, most)
    return best
