"""Periods without a price: which rows of a test regression they cost.

Row r of a regression explains y[r + 1] - y[r]. Nothing is joined across a hole, and no price is
put into one: a row is used only if every price in it was observed.
"""

from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core.checks import as_series
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.core.types import SeriesLike

# Each lag costs a row at every hole. By default the lags leave at least this share of the rows.
_ROWS_KEPT = 2 / 3
_MOST_IF_AUTO = 12

MaxLags = int | Literal["auto"] | None


def with_holes(y: SeriesLike, least: int = 3) -> pd.Series:
    """Return a series from its first price to its last, NaN where one is missing."""
    return as_series(y, least=least, gaps=True, trim=True)


def observed(series: pd.Series) -> np.ndarray:
    """Say for each period whether it has a price."""
    return ~np.isnan(series.to_numpy())


def reach_of(seen: np.ndarray) -> np.ndarray:
    """Return for each row the most lags that it can have, or -1 if its change is missing."""
    periods = np.arange(len(seen))
    last_hole = np.maximum.accumulate(np.where(seen, -1, periods))
    return np.maximum(periods - last_hole - 2, -1)[1:]


def padded(values: np.ndarray) -> np.ndarray:
    """Put a number of the right size in each hole, for kernels that give its rows no weight."""
    if not (missing := np.isnan(values)).any():
        return values
    periods = np.arange(len(values))
    return np.where(missing, np.interp(periods, periods[~missing], values[~missing]), values)


def affordable_lags(lags: Lags, max_lags: MaxLags, seen: np.ndarray) -> LagChoice:
    """Return `lag_choice`, its default cut to what the holes leave room for; "auto", to 12 too."""
    if max_lags == "auto":
        choice = affordable_lags(lags, None, seen)
        return choice._replace(most=min(choice.most, _MOST_IF_AUTO)) if choice.rule else choice
    choice = lag_choice(lags, max_lags, int(seen.sum()))
    if max_lags is not None or not isinstance(lags, str) or seen.all():
        return choice
    reach = np.sort(reach_of(seen))[::-1]
    kept = int(np.ceil(_ROWS_KEPT * np.sum(reach >= 0)))
    return choice._replace(most=min(choice.most, max(int(reach[kept - 1]), 0)))
