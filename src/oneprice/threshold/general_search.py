"""The exact search for every other variant, cell by cell, from running cross products."""

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.threshold.cell_fit import ABOVE, BELOW, INSIDE, Cell, fit_cell, new_cell
from oneprice.threshold.sorted_margins import (
    DISTANCE,
    FIRST_LAG,
    LOWER,
    ONE,
    RHO,
    SIDE,
    TIE,
    UPPER,
    arrange,
    first_outside,
    least_count,
)
from oneprice.threshold.specification import LEAST_IN_REGIME, Model

Best = tuple[float, float, float, float]
Range = tuple[float, float]

_OUT, _IN = range(2)
_COARSE = 6
_GOLDEN = (3 - 5**0.5) / 2


@compiled
def search_cells(
    paths: np.ndarray,
    order: np.ndarray,
    costs: np.ndarray,
    lags: int,
    floor: float,
    model: Model,
    held: np.ndarray,
    values: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill ``found[path, query]``; see `search.search`."""
    nobs, count = order.shape[1], FIRST_LAG + lags
    variables, sums = np.ones((count, nobs)), np.zeros((2, 2, nobs + 1, count, count))
    cell, ranges = new_cell(count), np.empty((2, nobs + 1, 3))
    for r in range(len(paths)):
        origin = arrange(paths[r], costs, order[r], model.linear, variables)
        _accumulate(variables, sums)
        for q in range(len(held)):
            value = values[q] - origin if held[q] < RHO else values[q]
            best = _search(variables, sums, cell, ranges, model, floor - origin, held[q], value)
            for column in range(len(best)):
                found[r, q, column] = best[column] + (origin if UPPER <= column <= LOWER else 0.0)


@compiled(_nrt=False)
def _accumulate(variables: np.ndarray, sums: np.ndarray) -> None:
    """Sum each side's cross products from each position up (_OUT), and below it (_IN)."""
    count, nobs = variables.shape
    for i in range(nobs):
        top = nobs - 1 - i
        for side in range(2):
            rising = (variables[SIDE, i] < 0) == (side == BELOW)
            falling = (variables[SIDE, top] < 0) == (side == BELOW)
            for u in range(count):
                low, high = rising * variables[u, i], falling * variables[u, top]
                for v in range(count):
                    sums[_IN, side, i + 1, u, v] = sums[_IN, side, i, u, v] + low * variables[v, i]
                    sums[_OUT, side, top, u, v] = (
                        sums[_OUT, side, top + 1, u, v] + high * variables[v, top]
                    )


@compiled(_nrt=False)
def _list_ranges(
    variables: np.ndarray, sign: float, floor: float, held: float, ranges: np.ndarray
) -> int:
    """List (first row outside, low, high) between one side's margins, or all for sign 0."""
    distance = variables[DISTANCE]
    if not np.isnan(held):
        ranges[0, 0], ranges[0, 1], ranges[0, 2] = first_outside(distance, held), held, held
        return 1
    tie = TIE * (distance[-1] - distance[0])
    count, low = 0, floor
    for i in range(len(distance)):
        if variables[SIDE, i] * sign >= 0:
            # A margin on the threshold is inside, so a range stops just short of the next one.
            if distance[i] - low > 2 * tie:
                ranges[count, 0], ranges[count, 1], ranges[count, 2] = i, low, distance[i] - tie
                count += 1
            low = max(distance[i], low)
    return count


@compiled(_nrt=False)
def _search(
    variables: np.ndarray,
    sums: np.ndarray,
    cell: Cell,
    ranges: np.ndarray,
    model: Model,
    floor: float,
    held: int,
    value: float,
) -> Best:
    nobs, sign = variables.shape[1], 1.0 if model.two_thresholds else 0.0
    uppers = _list_ranges(variables, sign, floor, value if held == UPPER else np.nan, ranges[0])
    lowers = _list_ranges(variables, -sign, floor, value if held == LOWER else np.nan, ranges[1])
    least, least_side = least_count(model.trim, nobs), least_count(model.trim / 2, nobs)
    # A threshold that is held may lie beyond the trimming.
    least_above = LEAST_IN_REGIME if held == UPPER else least_side
    least_below = LEAST_IN_REGIME if held == LOWER else least_side
    if held == UPPER and not model.two_thresholds:
        least = least_below = LEAST_IN_REGIME
    best = (np.inf, np.nan, np.nan, np.nan)
    # A coarse pass first, so that most cells can be dismissed by their bound alone.
    for stride in (_COARSE, 1):
        for j in range(stride - 1, uppers, stride):
            for k in range(0, lowers if model.two_thresholds else 1, stride):
                upper = ranges[0, j]
                lower = ranges[1, k] if model.two_thresholds else upper
                up, down = int(upper[0]), int(lower[0])
                above, below = sums[_OUT, ABOVE, up, ONE, ONE], sums[_OUT, BELOW, down, ONE, ONE]
                thin_side = above < least_above or below < least_below
                if model.two_thresholds or model.two_speeds:
                    too_few = thin_side or nobs - above - below < least
                else:
                    too_few = min(above + below, nobs - above - below) < least
                if not too_few:
                    _enter(cell.moments, sums, up, down)
                    bounds = (upper[1], upper[2]), (lower[1], lower[2])
                    best = _best_in_cell(cell, model, bounds[0], bounds[1], held - RHO, value, best)
    return best


@compiled(_nrt=False)
def _enter(moments: np.ndarray, sums: np.ndarray, up: int, down: int) -> None:
    for u in range(moments.shape[1]):
        for v in range(moments.shape[1]):
            moments[ABOVE, u, v] = sums[_OUT, ABOVE, up, u, v]
            moments[BELOW, u, v] = sums[_OUT, BELOW, down, u, v]
            moments[INSIDE, u, v] = sums[_IN, ABOVE, up, u, v] + sums[_IN, BELOW, down, u, v]


@compiled(_nrt=False)
def _best_in_cell(
    cell: Cell, model: Model, upper: Range, lower: Range, speed: int, rho: float, best: Best
) -> Best:
    """Try each threshold free and at both ends. The fit with all free bounds the others."""
    first_upper, first_lower = int(upper[0] == upper[1]), int(lower[0] == lower[1])
    tied = model.two_speeds and not model.two_thresholds
    for j in range(first_upper, 3 - first_upper):
        for k in range(first_lower, 3 - first_lower):
            if j != k and not model.two_thresholds:
                continue
            at = np.nan if j == 0 else upper[j - 1], np.nan if k == 0 else lower[k - 1]
            fit = fit_cell(cell, model, at[0], at[1], speed, rho)
            loosest = j == first_upper and k == first_lower
            if loosest and fit[0] >= best[0]:
                return best
            if tied and j == 0:
                fit, loosest = _dip(cell, model, upper, speed, rho), False
            if (
                fit[0] < best[0]
                and upper[0] <= fit[1] <= upper[1]
                and lower[0] <= fit[2] <= lower[1]
            ):
                best = fit
                if loosest:
                    return best
    return best


@compiled(_nrt=False)
def _dip(cell: Cell, model: Model, bounds: Range, speed: int, rho: float) -> Best:
    """Find a minimum between the ends by golden section: two speeds leave no closed form."""
    low, high = bounds
    step = 1e-4 * (high - low)
    for end, near in ((low, low + step), (high, high - step)):
        fit = fit_cell(cell, model, end, end, speed, rho)
        if not fit_cell(cell, model, near, near, speed, rho)[0] < fit[0]:
            return fit
    for _ in range(30):
        left, right = low + _GOLDEN * (high - low), high - _GOLDEN * (high - low)
        fit = fit_cell(cell, model, left, left, speed, rho)
        if fit[0] < fit_cell(cell, model, right, right, speed, rho)[0]:
            high = right
        else:
            low = left
    return fit
