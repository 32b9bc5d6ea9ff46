"""Finding prices that look like typing errors."""

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame
from oneprice.core.spikes import spike_positions
from oneprice.core.types import PanelLike, SeriesLike


def find_spikes(prices: PanelLike | SeriesLike) -> pd.DataFrame:
    """List isolated spikes that look like errors in the data.

    In logs, a spike lies above both its neighbours or below both. Its size is the smaller of the
    two jumps, and it is listed when

    - the size is a factor of 4/3 or more;
    - the neighbours differ by at most a quarter of the size, so the price came straight back;
    - the size is at least six times the ninth decile of the twelve absolute changes on each side,
      and three times that of all the series' changes.

    A neighbour is the nearest positive price within three periods. A slipped decimal point is
    also found at an end, beside a long hole, or twice in a row: it lies a factor of five, and six
    times that decile, from the median of the five prices around it.

    Returns
    -------
    DataFrame
        A row for each spike: ``market``, ``period``, ``value``, and its neighbours ``before``
        and ``after`` (NaN at an end).
    """
    frame = as_frame(prices)
    rows = []
    for market, series in frame.items():
        values = series.to_numpy(dtype=float)
        at = np.flatnonzero(np.isfinite(values) & (values > 0))
        padded = np.r_[np.nan, values[at], np.nan]
        for spike in spike_positions(np.log(values[at]), at):
            before, value, after = padded[spike : spike + 3]
            rows.append((market, frame.index[at[spike]], value, before, after))
    return pd.DataFrame(rows, columns=["market", "period", "value", "before", "after"])


def mask_spikes(prices: pd.DataFrame, spikes: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of `prices` with a gap at each of `spikes` that lies inside it."""
    masked = prices.astype(float)
    for market, period in zip(spikes["market"], spikes["period"], strict=True):
        if market in masked.columns and period in masked.index:
            masked.loc[period, market] = np.nan
    return masked
