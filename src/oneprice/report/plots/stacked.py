"""Several series over time, in a panel each."""

import pandas as pd
from matplotlib.axes import Axes

from oneprice.core.errors import InputError
from oneprice.report.drawing import set_height, split


def stacked(axes: Axes, count: int) -> list[Axes]:
    """Return `count` panels, one above another, that share their horizontal axis."""
    if count == 1:
        return [axes]
    set_height(axes, 0.8 + 1.15 * count)
    return list(split(axes, count, 1, sharex=True).flat)


def dates_of(frame: pd.DataFrame, dates: pd.Index | None) -> pd.Index:
    """Return a frame's index, or the `dates` of rows that were numbered to close up their holes."""
    if dates is not None and len(dates) != len(frame):
        raise InputError(f"dates has {len(dates)} labels, and the sample has {len(frame)} periods.")
    return frame.index if dates is None else pd.Index(dates)
