"""The spread of prices, like for like: the mean absolute log gap between two places.

A pair's expected gap is its own size times the level of the span of time, fitted so that both
sets of totals are matched (Poisson pseudo-likelihood).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from oneprice.change.gaps import Gaps, column_effects, ratio, solve_contrasts, totals
from oneprice.core.seasons import deseasonalised, seasonal_terms

# Beyond this many places a period's spread is no surer, since it also moves for all at once.
_FULL_WEIGHT = 10
_STEPS = 50
_HIGHEST_ROOT = 0.9
# A place is named if its gaps changed by a third more than the middle place's, and by three
# standard deviations: those among the places, and those that its number of periods would give.
_LEAST_EXCESS = np.log(4 / 3)
_OUTLYING, _CHANCE = 3 * 1.4826, 3 * 0.7


class Levels(NamedTuple):
    """Each pair's size, averaging one; each span's spread; and their products by cell."""

    sizes: np.ndarray
    spreads: np.ndarray
    expected: np.ndarray


def levels_of(gaps: Gaps, starts: np.ndarray) -> Levels:
    """Fit the pairs' sizes and the spread in each of the spans that begin at `starts`."""
    counts = totals(gaps.seen, starts)
    # Identical prices would send a logarithm to minus infinity.
    sums = totals(gaps.sizes, starts) + 1e-9 * counts
    spreads = ratio(sums.sum(axis=0), counts.sum(axis=0), 1.0)
    for _ in range(_STEPS):
        sizes = ratio(sums.sum(axis=1), counts @ spreads)
        expected = counts * sizes[:, None] * spreads
        step = column_effects(sums - expected, expected).clip(-1, 1)
        if np.abs(step).max() < 1e-9:
            break
        spreads = spreads * np.exp(step)
    scale = sizes[sizes > 0].mean()
    return Levels(sizes / scale, spreads * scale, expected)


def spread_by_period(gaps: Gaps, sizes: np.ndarray) -> np.ndarray:
    """Return each period's gaps over the sizes of the pairs then seen; NaN if there are none."""
    return ratio(gaps.sizes.sum(axis=0), sizes @ gaps.seen, np.nan)


def spread_to_test(gaps: Gaps, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the spread of the gaps' square roots, less any seasons, and each period's weight.

    Square roots are nearly normal, so that a few wide gaps neither make a change nor hide one.
    """
    gaps = gaps.roots
    spread = spread_by_period(gaps, levels_of(gaps, starts).sizes)
    seen = ~np.isnan(spread)
    terms = [term[seen] for term in seasonal_terms(gaps.prices.index, "calendar").values()]
    if terms and seen.sum() > 3 * len(terms) and np.ptp(spread[seen]) > 1e-9:
        spread[seen] = deseasonalised(spread[seen], np.column_stack(terms))
    return spread, seen * np.clip(gaps.places_seen - 1.0, 1, _FULL_WEIGHT)


def errors_across_places(gaps: Gaps, starts: np.ndarray, levels: Levels) -> np.ndarray:
    """Return the standard error of each span's log spread, from how places differ over it.

    It is large where only a few places link a span with the rest.
    """
    shares = ratio(levels.expected, levels.expected.sum(axis=1, keepdims=True))
    information = np.diag(levels.expected.sum(axis=0)) - levels.expected.T @ shares
    scores = gaps.by_place(totals(gaps.sizes, starts) - levels.expected)
    return np.sqrt((solve_contrasts(information, scores.T) ** 2).sum(axis=1))


def errors_over_time(gaps: Gaps, starts: np.ndarray, levels: Levels) -> np.ndarray:
    """Return the standard error of each span's log spread, from how it moves within spans.

    The moves are taken for one first-order autoregression, whose root and variance are corrected
    for the means taken out.
    """
    by_period = spread_by_period(gaps, levels.sizes)
    seen, lengths = ~np.isnan(by_period), np.diff(starts, append=len(by_period))
    weights = np.clip(gaps.places_seen - 1.0, 1, _FULL_WEIGHT) * seen
    moves = np.nan_to_num(by_period / np.repeat(levels.spreads, lengths) - 1) * np.sqrt(weights)
    follows = seen[1:] & seen[:-1] & ~np.isin(np.arange(1, len(seen)), starts)
    last, now, counts = moves[:-1][follows], moves[1:][follows], totals(seen, starts)
    root, usual = last @ now / (last @ last + 1e-300), np.median(counts[counts > 0])
    root = np.clip((root * usual + 1) / max(usual - 2, 1), 0, _HIGHEST_ROOT)
    # The variance of a mean of so many periods, over that of one.
    shares = np.array([toeplitz(root ** np.arange(max(n, 1))).mean() for n in counts])
    variance = moves @ moves / max(counts @ (1 - shares), 1)
    return np.sqrt(variance * ratio(shares * counts, totals(weights, starts)))


def places_across(gaps: Gaps, start: int, at: int, end: int) -> pd.DataFrame:
    """Compare each place's mean gap to the others before a date and after, on the same pairs.

    ``stands_out`` is 1 where a place came loose, and -1 where it joined. It goes by the median
    over a place's pairs, which one other place that moves does not shift.
    """
    spans = np.array([0, at - start])
    counts = totals(gaps.seen[:, start:end], spans)
    both = counts.min(axis=1) >= min(3, at - start, end - at)
    means, kept = totals(gaps.sizes[both, start:end], spans) / counts[both], gaps.only(both)
    sides = ratio(kept.by_place(means), kept.by_place(np.ones_like(means)), np.nan)
    table = pd.DataFrame(sides, gaps.prices.columns.rename("place"), ["before", "after"])
    pairs = pd.DataFrame(
        {
            "change": np.diff(np.log(means + 1e-3), axis=1)[:, 0],
            "chance": _CHANCE * np.sqrt((1 / counts[both]).sum(axis=1)),
        }
    )
    own = pd.concat([pairs, pairs]).groupby(np.r_[kept.first, kept.second]).median()
    excess = own["change"] - own["change"].median()
    bar = own["chance"].clip(lower=max(_LEAST_EXCESS, _OUTLYING * excess.abs().median()))
    marks = np.sign(excess) * (
        (excess.abs() > bar) & (np.sign(excess) * own["change"] > _LEAST_EXCESS)
    )
    table = table.iloc[own.index].assign(
        ratio=lambda t: t["after"] / t["before"], stands_out=marks.to_numpy(int)
    )
    return table.sort_values("ratio", ascending=False)
