"""Panels: checking for gaps and for a common base, and filling by a related index."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame, as_series
from oneprice.core.errors import InputError, listing

# How near zero the mean gap of a base period, or of a base year, is: indices are rounded.
_BASE_PERIODS = {1: 1e-9, 4: 1e-3, 12: 1e-3, 52: 1e-3}
_COINCIDENCE, _RARE = 1e-3, 0.15


def complete_panel(values: Any, least_series: int, least: int = 2) -> pd.DataFrame:
    """Check a panel as `as_panel` does, but allow a constant column: a benchmark's own gap."""
    frame = as_frame(values, least_series=least_series)
    try:
        numbers = frame.astype(float)
    except (TypeError, ValueError):
        numbers = frame.apply(pd.to_numeric, errors="coerce").astype(float)
    for name in frame.columns[~np.isfinite(numbers.to_numpy()).all(axis=0) | (len(frame) < least)]:
        as_series(frame[name], least=least)
    return numbers


def share_a_base(log_gaps: pd.DataFrame) -> bool:
    """Say whether all gaps vanish together in one period or year, as chance would not have it."""
    gaps = log_gaps.apply(pd.to_numeric, errors="coerce").astype(float)
    gaps = gaps.loc[:, gaps.std() > 0]
    for periods, slack in _BASE_PERIODS.items():
        means = gaps.rolling(periods).mean().to_numpy()
        zero, seen = np.abs(means) <= slack, ~np.isnan(means)
        shares = zero.sum(axis=0) / np.maximum(seen.sum(axis=0), 1)
        for row in np.flatnonzero((zero == seen).all(axis=1) & zero.any(axis=1)):
            chances = shares[seen[row]]
            if np.median(chances) < _RARE and len(gaps) * chances.prod() < _COINCIDENCE:
                return True
    return False


def fill_gaps(prices: Any, related: Any) -> pd.DataFrame:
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
    frame, index = as_frame(prices).astype(float), as_frame(related).astype(float)
    if index.shape[1] == 1:
        index = pd.concat([index.iloc[:, 0]] * frame.shape[1], axis=1, keys=frame.columns)
    if len(absent := frame.columns[frame.isna().any()].difference(index.columns, sort=False)):
        raise InputError(
            f"The related index has several columns, but none for {listing(absent)}. "
            "Give one index, or one for each market."
        )
    if not frame.index.isin(index.index).any():
        raise InputError(
            f"The related index ({index.index[0]} to {index.index[-1]}) shares no period with the "
            f"prices ({frame.index[0]} to {frame.index[-1]}). Give one of the same frequency."
        )
    index = index.reindex(index=frame.index, columns=frame.columns)
    if (bad := (index <= 0).any(axis=1)).any():
        raise InputError(
            f"The related index is zero or less at {listing(index.index[bad])}. "
            "Give a price index, not a rate of change."
        )
    relative = frame / index
    return frame.fillna(index * (relative.ffill() + relative.bfill()) / 2)
