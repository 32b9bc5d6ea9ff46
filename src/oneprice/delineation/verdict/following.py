"""Whether one price follows another, or is as well explained as a path of its own."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.delineation.verdict.likelihood import (
    Shape,
    integrated,
    local_variances,
    log_sum,
    whitened,
)
from oneprice.delineation.verdict.reversion import root_of
from oneprice.delineation.verdict.sample import LEAST_PERIODS, Sample

# The pass-through that is expected of a price that follows another, and its standard deviation.
_PASS_THROUGH, _PASS_THROUGH_SD = 0.9, 0.4
_MEMORY = 1 / 6


class Following(NamedTuple):
    """The log Bayes factor for following, and the partial correlation in the likeliest model."""

    evidence: float
    correlation: float


@lru_cache(maxsize=16)
def _shapes(horizon: float) -> np.ndarray:
    roots = [*root_of(np.array([0.6, np.sqrt(0.3 * horizon), horizon / 2])), 1.0]
    return np.array([Shape(*shape) for shape in product(roots, (0.0, 0.7, 4.0))])


@compiled
def _recent_means(values: np.ndarray, decay: float) -> np.ndarray:
    """Return a price, its weighted mean up to each period and from it on, and the mean of those."""
    count = len(values)
    means = np.empty((4, count))
    for side in range(2):
        total = weight = 0.0
        for step in range(count):
            t = count - 1 - step if side else step
            total, weight = decay * total, decay * weight
            if not np.isnan(values[t]):
                total, weight = total + values[t], weight + 1
            means[1 + side, t] = total / weight
    for t in range(count):
        means[0, t], means[3, t] = values[t], (means[1, t] + means[2, t]) / 2
    return means


def following(sample: Sample, price: np.ndarray, other: np.ndarray, horizon: float) -> Following:
    """Weigh a price's following another, at once, late or early, against its going its own way.

    Either way it has its own trend, seasons and response to the factors, so these are no evidence.
    """
    rows = sample.rows_of(price + other)
    if len(rows) < LEAST_PERIODS:
        return Following(-np.inf, np.nan)
    times, values = sample.times(rows), price[rows]
    terms = np.column_stack([np.ones(len(rows)), times / times[-1], sample.common_terms(rows)])
    basis, triangle = np.linalg.qr(terms)
    if np.abs(np.diag(triangle)).min() < 1e-7:
        basis, sizes, _ = np.linalg.svd(terms, full_matrices=False)
        basis = basis[:, sizes > 1e-7]
    known, spare = basis.shape[1], len(rows) - basis.shape[1]
    guides = _recent_means(other, float(root_of(_MEMORY * horizon)))[:, rows]
    columns = np.concatenate([basis.T, guides - guides[0, 0], values[None] - values[0]])
    if np.ptp(values) == 0:
        return Following(-np.inf, np.nan)
    halves, grams = whitened(columns, times, local_variances(values, times), _shapes(horizon))
    term_halves, net = integrated(grams, known)
    left, products, squares = net[:, -1, -1:], net[:, -1, :-1], np.einsum("kii->ki", net)[:, :-1]
    if spare < 5 or min(left.min(), squares.min()) < 1e-14:
        return Following(-np.inf, np.nan)
    own = -(halves + term_halves)[:, None] - spare / 2 * np.log(left)
    slopes = products.clip(0) / squares
    explained = np.minimum(slopes * products / left, 1 - 1e-12)
    errors = left * (1 - explained) / squares / spare
    doubts = errors + _PASS_THROUGH_SD**2
    follows = own - (spare - 1) / 2 * np.log1p(-explained) + np.log(errors / doubts) / 2
    follows -= (slopes - _PASS_THROUGH) ** 2 / doubts / 2
    evidence = log_sum(follows) - np.log(len(guides)) - log_sum(own)
    return Following(evidence, float(np.sqrt(explained.flat[follows.argmax()])))
