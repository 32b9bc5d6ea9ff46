"""Finding prices that look like typing errors."""

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame

_LEAST_RATIO = 4 / 3
_LEAST_MULTIPLE = 6
_NEIGHBOURS_WITHIN = 0.25
_WINDOW = 12
_REACH = 3


def find_spikes(prices: pd.DataFrame | pd.Series) -> pd.DataFrame:
    """List isolated spikes that look like errors in the data.

    In logs, a spike lies above both its neighbours or below both. Its size is the smaller of the
    two jumps, and it is listed when

    - the size is a factor of 4/3 or more;
    - the neighbours differ by at most a quarter of the size, so the price came straight back;
    - the size is at least six times the ninth decile of the twelve absolute changes on each side,
      and three times that of all the series' changes.

    A neighbour is the nearest positive price within three periods.

    Returns
    -------
    DataFrame
        A row for each spike: ``market``, ``period``, ``value``, and its neighbours ``before``
        and ``after``.
    """
    frame = as_frame(prices)
    rows = []
    for market, series in frame.items():
        values = series.to_numpy(dtype=float)
        at = np.flatnonzero(np.isfinite(values) & (values > 0))
        for spike in _spikes(np.log(values[at]), at):
            before, value, after = values[at[spike - 1 : spike + 2]]
            rows.append((market, frame.index[at[spike]], value, before, after))
    return pd.DataFrame(rows, columns=["market", "period", "value", "before", "after"])


def mask_spikes(prices: pd.DataFrame, spikes: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of `prices` with a gap at each of `spikes` that lies inside it."""
    masked = prices.astype(float)
    for market, period in zip(spikes["market"], spikes["period"], strict=True):
        if market in masked.columns and period in masked.index:
            masked.loc[period, market] = np.nan
    return masked


def _spikes(logs: np.ndarray, at: np.ndarray) -> list[int]:
    """Return the positions of the spikes among log prices observed in the periods `at`."""
    if len(logs) < 8:
        return []
    changes = np.diff(logs)
    moves = np.abs(changes)
    size = np.minimum(moves[:-1], moves[1:])
    near = np.diff(at) <= _REACH
    candidates = (
        (size >= np.log(_LEAST_RATIO))
        & (np.abs(changes[:-1] + changes[1:]) <= _NEIGHBOURS_WITHIN * size)
        & near[:-1]
        & near[1:]
    )
    if len(moves) > 2 * _WINDOW:
        candidates &= size >= _LEAST_MULTIPLE / 2 * np.quantile(moves, 0.9, method="lower")
    found = []
    for jump in np.flatnonzero(candidates):
        around = np.r_[moves[max(jump - _WINDOW, 0) : jump], moves[jump + 2 : jump + 2 + _WINDOW]]
        if size[jump] >= _LEAST_MULTIPLE * np.quantile(around, 0.9, method="lower"):
            found.append(int(jump) + 1)
    return found
