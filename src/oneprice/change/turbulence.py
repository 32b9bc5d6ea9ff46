"""Whether gaps changed only as much as the turbulence that all prices share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.change.gaps import ratio
from oneprice.core.seasons import deseasonalised, seasonal_terms

# One-sided 5% and 2.5% points of the normal distribution.
_SHOWN, _RULED_OUT = 1.645, 1.96
_LEAST_PERIODS = 4
_PERIODS_A_TERM = 3
# A spell is over when the spread has come this share of the way back, in logs.
_RETURNED = 2 / 3


class Turbulence(NamedTuple):
    """The common shocks' size after a date over that before, and whether it explains a change."""

    ratio: float
    explains: bool


def common_variance(prices: pd.DataFrame) -> np.ndarray:
    """Return each period's mean product of two places' changes: local shocks add nothing to it."""
    changes = prices.diff()
    changes -= changes.mean()
    terms = list(seasonal_terms(prices.index, "calendar").values())
    if terms and len(prices) > _PERIODS_A_TERM * len(terms):
        level = changes.mean(axis=1).fillna(0).cumsum().to_numpy()
        if np.ptp(level) > 0:
            seasons = level - deseasonalised(level, np.column_stack(terms))
            changes = changes.sub(np.diff(seasons, prepend=np.nan), axis=0)
    changes = changes.to_numpy()
    places, changes = (~np.isnan(changes)).sum(axis=1), np.nan_to_num(changes)
    products = changes.sum(axis=1) ** 2 - (changes**2).sum(axis=1)
    return ratio(products, places * (places - 1.0), np.nan)


def turbulence_across(before: np.ndarray, after: np.ndarray, widening: float) -> Turbulence:
    """Compare `common_variance` on two sides of a date with the ratio of the spreads.

    Turbulence accounts for the change if it is shown to have moved the same way, and is not shown
    to have moved less than the spread.
    """
    sides = [side[~np.isnan(side)] for side in (before, after)]
    if min(map(len, sides)) < _LEAST_PERIODS or not 0 < widening < np.inf:
        return Turbulence(np.nan, False)
    means = np.array([side.mean() for side in sides])
    errors = np.array([side.std(ddof=1) / np.sqrt(len(side)) for side in sides])
    rough = int(widening > 1)
    if not means[rough] > 0:
        return Turbulence(np.nan, False)
    # A calm side may have no common shock that can be told from zero.
    means = np.maximum(means, np.maximum(errors, 1e-12))
    change, error = np.log(means[1] / means[0]) / 2, np.hypot(*(errors / means)) / 2
    along = change if rough else -change
    short = abs(np.log(widening)) - along
    explains = along > _SHOWN * error and short < _RULED_OUT * error
    return Turbulence(float(np.exp(change)), bool(explains))


def whole_spells(spreads: np.ndarray, explained: np.ndarray) -> np.ndarray:
    """Extend the changes that turbulence explains to the other end of a spell that passes.

    Gaps outlast the shocks that made them, so a spell's ends are seldom equally clear.
    """
    logs, marked = np.log(spreads), explained.copy()
    for first in range(len(explained)):
        for last in range(first + 1, min(first + 3, len(explained))):
            heights = logs[first + 1 : last + 1, None] - logs[[first, last + 1]]
            passes = (
                heights.min() > 0 and (heights.min(axis=1) > _RETURNED * heights.max(axis=1)).all()
            )
            if passes and explained[[first, last]].any():
                marked[first : last + 1] = True
    return marked
