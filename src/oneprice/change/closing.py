"""The share of a gap that goes in one period, pooled over pairs and like for like.

A gap is measured from its pair's mean in the regime. Its speed is the pair's own plus that of
the span of time, so a slow place that enters does not slow the rest.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from oneprice.change.gaps import Gaps, column_effects, ratio, totals
from oneprice.core.half_lives import half_life

_LEAST_CHANGES = 6
_HIGHEST_ROOT = 0.95


class Moments(NamedTuple):
    """By pair and period: the last gap times its fall, and the last gap squared."""

    products: np.ndarray
    squares: np.ndarray


def moments_of(gaps: Gaps, starts: np.ndarray) -> Moments:
    """Return the moments about each regime's mean, in units of the pair's own shocks.

    Taking out a mean overstates the speed, the more so in a short regime. The expected excess
    (Nickell 1981) is taken off the products.
    """
    products, squares = np.zeros((2, *gaps.values.shape))
    for start, end in zip(starts, [*starts[1:], gaps.values.shape[1]], strict=True):
        values, seen = gaps.values[:, start:end], gaps.seen[:, start:end]
        usable = seen[:, 1:] & seen[:, :-1]
        usable &= usable.sum(axis=1, keepdims=True) >= _LEAST_CHANGES
        counts = np.maximum(usable.sum(axis=1, keepdims=True), 1)
        last, falls = (np.where(usable, x, 0.0) for x in (values[:, :-1], -np.diff(values)))
        last -= usable * (last.sum(axis=1, keepdims=True) / counts)
        falls -= usable * (falls.sum(axis=1, keepdims=True) / counts)
        moves = (falls * falls).sum(axis=1, keepdims=True) / counts
        scale = ratio(np.ones(1), np.where(moves > 1e-16, moves, 0.0))
        product, square = last * falls * scale, last * last * scale
        if not (total := square.sum()) > 0:
            continue
        by_pair, speed = product.sum(axis=1, keepdims=True), product.sum() / total
        variation = square.sum(axis=1, keepdims=True)
        explained = ratio(by_pair**2, variation)
        shocks = (counts - explained) * (scale > 0) / np.maximum(counts - 2, 1)
        for _ in range(5):
            root = np.clip(1 - speed, -_HIGHEST_ROOT, _HIGHEST_ROOT)
            excess = shocks / (1 - root) * (1 - (1 - root**counts) / (counts * (1 - root)))
            speed = (by_pair.sum() - excess.sum()) / total
        products[:, start + 1 : end] = product - square * ratio(excess, variation)
        squares[:, start + 1 : end] = square
    return Moments(products, squares)


def speed_by_period(moments: Moments, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each period's speed, with the pairs' own taken out, and its weight."""
    products, squares = (totals(one, starts) for one in moments)
    spans, weights = column_effects(products, squares), squares.sum(axis=1)
    own = ratio(products.sum(axis=1) - squares @ spans, weights)
    own -= ratio(own @ weights, weights.sum())
    by_period = moments.squares.sum(axis=0)
    return ratio(moments.products.sum(axis=0) - own @ moments.squares, by_period, np.nan), by_period


def speeds_of(moments: Moments, starts: np.ndarray, confidence: float) -> pd.DataFrame:
    """Return each span's speed, its error clustered by period, and its half-life with bounds."""
    speed, weights = speed_by_period(moments, starts)
    speed, sums = np.nan_to_num(speed), totals(weights, starts)
    means, counts = (
        ratio(totals(speed * weights, starts), sums, np.nan),
        totals(weights > 0, starts),
    )
    rest = speed - np.repeat(np.nan_to_num(means), np.diff(starts, append=len(speed)))
    # Each period's residual is scaled up for its leverage, as in the jackknife.
    others = np.repeat(sums, np.diff(starts, append=len(speed))) - weights
    errors = np.sqrt(totals(ratio(weights * rest, others) ** 2, starts))
    means, errors = (np.where(counts > 2, one, np.nan) for one in (means, errors))
    reach = stdtrit(np.maximum(counts - 1, 1), (1 + confidence) / 2) * errors
    lives = {"half_life": means, "half_life_low": means + reach, "half_life_high": means - reach}
    table = {name: [half_life(-one) for one in values] for name, values in lives.items()}
    return pd.DataFrame({"speed": means, "speed_error": errors, "periods": counts, **table})
