r"""The likelihood of a series that is seen at uneven dates, for many shapes of its dynamics.

The series is a regression on some columns plus two parts, :math:`s_t = \rho s_{t-1} + \eta_t` and
:math:`f_t = \phi f_{t-1} + \epsilon_t`. The first is slow, and may be a random walk. The second is
fast, and with :math:`\phi = 0` is an error of measurement. The Kalman filter whitens each column,
and the coefficients and the scale are integrated out (Harvey 1989; de Jong 1991).
"""

from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.least_squares import cross_products
from oneprice.delineation.verdict.gap import local_scales

_OUTLYING, _LEAST_SQUARE = 3.0, 1e-6


class Shape(NamedTuple):
    """Dynamics of a series. An array of shapes has these columns.

    Attributes
    ----------
    root, fast_root : float
        Of the slow part and of the fast one.
    noise : float
        The variance of the fast part, over that of the slow part's shocks.
    start, end : float
        The shares of the prices between which `root` holds. Outside them the slow part is a walk.
    """

    root: float
    noise: float
    fast_root: float = 0.0
    start: float = 0.0
    end: float = 1.0


def local_variances(series: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Return the variance at each price over its mean: that of the changes near it, or its own.

    So neither a turbulent spell nor one wild price outweighs the rest.
    """
    squares = (series[1:] - series[:-1]) ** 2 / np.sqrt(times[1:] - times[:-1])
    squares = squares + _LEAST_SQUARE * squares.mean()
    near = local_scales(squares) ** -2
    near = local_scales(np.minimum(squares, _OUTLYING**2 * near / 2)) ** -2
    variances = np.maximum(near, squares / _OUTLYING**2)
    return np.concatenate([variances[:1], variances]) / near.mean()


@compiled
def whitened(
    columns: np.ndarray, times: np.ndarray, variances: np.ndarray, shapes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return for each shape half the log determinant of the covariance, and the columns' products.

    `columns` has a row for each. Only the lower triangle of the products is filled.
    """
    width, count = columns.shape
    halves, grams = np.zeros(len(shapes)), np.zeros((len(shapes), width, width))
    white, slow = np.empty((width, count)), np.empty(width)
    for k in range(len(shapes)):
        root, noise, fast_root = shapes[k, 0], shapes[k, 1], shapes[k, 2]
        start, end = shapes[k, 3] * count, shapes[k, 4] * count
        doubt, product = 0.0, 1.0
        for j in range(width):
            slow[j] = 0.0
        for i in range(count):
            span = times[i] - times[i - 1] if i else 0
            a, b, q = root if start <= i <= end else 1.0, fast_root, 1.0
            if i == 0:
                a, b, q = 0.0, 0.0, start + 1 / max(1 - root * root, 1e-3)
            elif span > 1:
                q = span if a == 1 else (1 - a ** (2.0 * span)) / (1 - a * a)
                a, b = a ** float(span), b ** float(span)
            q, r = q * variances[i], noise * (1 - b * b) * variances[i]
            total = (a - b) ** 2 * doubt + q + r
            gain, scale = (a * (a - b) * doubt + q) / total, 1 / np.sqrt(total)
            doubt = a * a * doubt + q - gain * gain * total
            for j in range(width):
                surprise = columns[j, i] - (a - b) * slow[j] - b * columns[j, i - 1]
                slow[j], white[j, i] = a * slow[j] + gain * surprise, surprise * scale
            product *= scale
            if i % 16 == 15 or i == count - 1:
                halves[k], product = halves[k] - np.log(product), 1.0
        cross_products(white, 0, count, grams[k])
    return halves, grams


@compiled
def integrated(grams: np.ndarray, known: int) -> tuple[np.ndarray, np.ndarray]:
    """Integrate out the coefficients of the first `known` columns.

    Returns half the log determinant of their products, and the other columns' products net of them.
    """
    count, width = len(grams), grams.shape[1]
    halves, net = np.zeros(count), np.empty((count, width - known, width - known))
    for k in range(count):
        gram = grams[k].copy()
        for j in range(known):
            halves[k] += np.log(gram[j, j]) / 2
            for row in range(j + 1, width):
                for column in range(j + 1, row + 1):
                    gram[row, column] -= gram[row, j] * gram[column, j] / gram[j, j]
        for row in range(width - known):
            for column in range(row + 1):
                net[k, row, column] = net[k, column, row] = gram[known + row, known + column]
    return halves, net


def log_sum(logs: np.ndarray) -> float:
    """Return the log of the sum of the exponentials."""
    top = logs.max()
    return float(top + np.log(np.exp(logs - top).sum()))
