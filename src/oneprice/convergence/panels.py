"""Panels: their mean price, a common base, and filling gaps by a related index."""

import numpy as np
import pandas as pd

from oneprice.core.checks import as_panel
from oneprice.core.errors import InputError, listing
from oneprice.core.matching import matched
from oneprice.core.types import PanelLike

# How near zero the mean gap of a base period, or of a base year, is: indices are rounded.
_BASE_PERIODS = {1: 1e-9, 4: 1e-3, 12: 1e-3, 52: 1e-3}
_COINCIDENCE, _RARE = 1e-3, 0.15
_MOST_ROUNDS = 300

COMMON_BASE = (
    "These look like index numbers with a common base, whose spread is zero there by construction. "
    "The result says nothing about price levels."
)


def mean_log_price(logs: pd.DataFrame) -> pd.Series:
    """Return the mean of the log prices, free of the jumps that a missing market would cause.

    An absent market counts at the gap that it has in the periods nearest. A period with one price
    has no mean.
    """
    mean = logs.mean(axis=1).where(logs.count(axis=1) > 1)
    values, level, time = logs.to_numpy(), mean.to_numpy(copy=True), np.arange(len(logs))
    seen = ~np.isnan(values - level[:, None])
    for _ in range(_MOST_ROUNDS):
        gaps = [
            np.interp(time, time[has], (column - level)[has])
            for column, has in zip(values.T, seen.T, strict=True)
            if has.any()
        ]
        if not gaps or np.abs(shift := np.mean(gaps, axis=0))[seen.any(axis=1)].max() < 1e-9:
            break
        level += shift
    return pd.Series(level, logs.index)


def share_a_base(log_gaps: pd.DataFrame) -> bool:
    """Say whether all gaps vanish together in one period or year, as chance would not have it."""
    gaps = log_gaps.select_dtypes(float).to_numpy()
    gaps = gaps[:, np.nan_to_num(gaps).any(axis=0)]
    known = np.isfinite(gaps)
    sums, counts = (
        np.pad(values, ((1, 0), (0, 0))).cumsum(axis=0)
        for values in (np.where(known, gaps, 0), known)
    )
    for periods, slack in _BASE_PERIODS.items():
        seen = counts[periods:] - counts[:-periods] == periods
        zero = seen & (np.abs(sums[periods:] - sums[:-periods]) <= slack * periods)
        shares = zero.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
        for row in np.flatnonzero((zero == seen).all(axis=1) & zero.any(axis=1)):
            chances = shares[seen[row]]
            if np.median(chances) < _RARE and len(gaps) * chances.prod() < _COINCIDENCE:
                return True
    return False


def fill_gaps(prices: PanelLike, related: PanelLike) -> pd.DataFrame:
    r"""Fill gaps in prices by a related price index (Gluschenko, section 2.3).

    .. math:: p_t = \frac{1}{2} \left(p_a \frac{I_t}{I_a} + p_b \frac{I_t}{I_b}\right)

    Here :math:`a` and :math:`b` are the nearest periods before and after :math:`t` that have both
    a price and the index. Nothing is filled before a series' first price, after its last, or where
    the index is missing.

    Parameters
    ----------
    prices : DataFrame
        Levels, not logs; periods down.
    related : Series or DataFrame
        The index in levels: one for all markets, or a column for each.
    """
    frame = _numbers(prices)
    index = _numbers(matched(related, frame.index, "the related index", gaps=True, given=prices))
    if index.shape[1] == 1:
        index = pd.concat([index.iloc[:, 0]] * frame.shape[1], axis=1, keys=frame.columns)
    if len(absent := frame.columns[frame.isna().any()].difference(index.columns, sort=False)):
        raise InputError(
            f"The related index has several columns, but none for {listing(absent)}. "
            "Give one index, or one for each market."
        )
    index = index.reindex(columns=frame.columns)
    if (bad := (index <= 0).any(axis=1)).any():
        raise InputError(
            f"The related index is zero or less at {listing(index.index[bad])}. "
            "Give a price index, not a rate of change."
        )
    relative = frame / index
    return frame.fillna(index * (relative.ffill() + relative.bfill()) / 2)


def _numbers(values: PanelLike) -> pd.DataFrame:
    return as_panel(values, least=0, least_series=1, gaps=True, constant=True)
