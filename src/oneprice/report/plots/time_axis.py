"""A horizontal axis for any index that an estimator takes: periods, dates, numbers or labels."""

import numpy as np
import pandas as pd
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from oneprice.report import style

_LEAST_YEARS = 1 / 4


def places(index: pd.Index) -> np.ndarray:
    """Return where each row goes. Give the whole index, since mere labels go by position."""
    if _in_years(index):
        return np.asarray(style.years(index))
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex):
        return np.asarray(dates.date2num(index.tz_localize(None).to_numpy()))
    return index.to_numpy(float) if _in_numbers(index) else np.arange(float(len(index)))


def label_time(axes: Axes, index: pd.Index, ticks: int = 6) -> None:
    """Label the axis, once all is drawn at the `places` of `index`."""
    if _in_years(index):
        style.year_axis(axes, ticks)
    elif isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        axes.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=2, maxticks=ticks))
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    else:
        whole = not _in_numbers(index) or pd.api.types.is_integer_dtype(index)
        axes.xaxis.set_major_locator(ticker.MaxNLocator(ticks, integer=whole, steps=[1, 2, 5]))
        if not _in_numbers(index):
            axes.xaxis.set_major_formatter(
                lambda x, _: style.label(index[int(x)], 14) if 0 <= x < len(index) else ""
            )


def _in_years(index: pd.Index) -> bool:
    """Periods go by fractional years, unless they are hours or span only a few weeks."""
    if not isinstance(index, pd.PeriodIndex):
        return False
    steps = np.diff(style.years(index))
    return bool(steps.sum() > _LEAST_YEARS and steps.all())


def _in_numbers(index: pd.Index) -> bool:
    return pd.api.types.is_numeric_dtype(index) and index.is_monotonic_increasing
