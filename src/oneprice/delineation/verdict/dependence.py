"""Whether two prices share their surprises, by a test that changing variance does not mislead."""

import math

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.delineation.verdict.gap import local_scales

_MOST_LAGS = 4
_CLIPPED_AT = 4.0
_LEAST_MEMORY, _MEMORIES = 2.0, 80
_ONE_SIDED_5 = 1.645


def surprises(
    price: np.ndarray, times: np.ndarray, seasonals: np.ndarray, factors: np.ndarray
) -> np.ndarray:
    """Return each change of a price that its own past, seasons and factors do not explain.

    They are in units of their local volatility, and are shrunk for the terms that were fitted.
    """
    count, roots = len(price) - 1, np.sqrt(np.diff(times))[:, None]
    series = np.column_stack([price, factors])
    changes = np.diff(series, axis=0) / roots
    lags = int(np.clip(count // 50 + 1, 1, _MOST_LAGS))
    padded = np.pad(changes, ((lags, 0), (0, 0)))
    columns = [roots, roots * (series - series.mean(axis=0))[:-1], changes[:, 1:]]
    columns += [padded[lags - j : -j] for j in range(1, lags + 1)]
    columns += [np.diff(seasonals, axis=0) / roots]
    if times[-1] - times[0] > count and count > 6 * seasonals.shape[1]:
        # Over uneven spans, the seasons' changes no longer stand in for their levels.
        columns += [roots * seasonals[:-1]]
    regressors = np.column_stack(columns)
    # A season that is always missing leaves its dummy empty, so the rank may be short.
    fit, _, rank, _ = np.linalg.lstsq(regressors, changes[:, 0])
    residuals = changes[:, 0] - regressors @ fit
    if rank > count - 3 or residuals @ residuals <= 1e-20 * (changes[:, 0] @ changes[:, 0]):
        return np.full(count, np.nan)
    standard = residuals * local_scales(residuals**2)
    return np.clip(standard / standard.std(), -_CLIPPED_AT, _CLIPPED_AT) * (1 - rank / count)


@compiled(_nrt=False)
def shared_surprises(first: np.ndarray, second: np.ndarray) -> tuple[float, float, float]:
    r"""Return the correlation of two prices' surprises, the p-value of none, and its upper bound.

    One score is of :math:`\sum a_t b_t`, and one of :math:`\sum (a_t B_{t-1} + b_t A_{t-1})`, for
    exponentially weighted past surprises A and B. Each is divided by the root of its terms' own
    squares, the second's summed in blocks. Only positive scores count, so their squares have a
    mixture of χ² distributions. The bound, at 95%, is the higher of the two correlations'.
    """
    count = 0
    for t in range(len(first)):
        count += not np.isnan(first[t] + second[t])
    memory = max(_LEAST_MEMORY, count / _MEMORIES)
    decay, block = 1 - 1 / memory, int(2 * memory) - 2
    now = now_squares = late = late_squares = part = past_first = past_second = 0.0
    first_squares = second_squares = 0.0
    seen = 0
    for t in range(len(first)):
        a, b = first[t], second[t]
        if np.isnan(a + b):
            continue
        seen += 1
        now, now_squares = now + a * b, now_squares + (a * b) ** 2
        first_squares, second_squares = first_squares + a * a, second_squares + b * b
        part += a * past_second + b * past_first
        if seen % block == 0 or seen == count:
            late, late_squares, part = late + part, late_squares + part**2, 0.0
        past_first, past_second = decay * past_first + a, decay * past_second + b
    if now_squares == 0 or late_squares == 0:
        return np.nan, np.nan, np.nan
    sizes = np.sqrt(first_squares * second_squares)
    kept = min(np.sqrt(sizes / count), 1.0)
    statistic = kept * (max(now, 0.0) ** 2 / now_squares + max(late, 0.0) ** 2 / late_squares)
    pvalue = math.erfc(np.sqrt(statistic / 2)) / 2 + np.exp(-statistic / 2) / 4 if statistic else 1
    most_now = (now + _ONE_SIDED_5 * np.sqrt(now_squares / kept)) / sizes
    late_sizes = sizes * np.sqrt(2 / (1 - decay**2))
    most_late = (late + _ONE_SIDED_5 * np.sqrt(late_squares / kept)) / late_sizes
    return now / sizes, pvalue, max(most_now, most_late)


@compiled(_nrt=False)
def lasting_correlation(first: np.ndarray, second: np.ndarray, memory: float) -> float:
    """Return the correlation of two prices' surprises, each cumulated over `memory` periods."""
    decay = np.exp(-1 / memory)
    a = b = products = first_squares = second_squares = 0.0
    for t in range(len(first)):
        a, b = decay * a, decay * b
        if not np.isnan(first[t] + second[t]):
            a, b = a + first[t], b + second[t]
            products += a * b
            first_squares, second_squares = first_squares + a * a, second_squares + b * b
    return products / np.sqrt(first_squares * second_squares)
