"""Matching by date: further inputs to the prices, and a named period to its row."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.calendars import Calendar, calendar_of
from oneprice.core.date_labels import month_numbers, read_dates
from oneprice.core.errors import InputError, listing
from oneprice.core.tables import to_frame

# From Thursday to Easter Monday.
_LONG_WEEKEND = 4


def matched(
    values: Any, index: pd.Index, name: str, *, gaps: bool = False, given: Any = None
) -> pd.DataFrame:
    """Return a further input (regressors, rates, costs) as a frame on the prices' `index`.

    Dates are matched whatever their form and order: the end of a month finds its start, and a
    week dated on a holiday finds the last daily value before it. An array has no dates and goes by
    position, which `core.samples.sample_notes` tells the user.

    Parameters
    ----------
    values : Series, DataFrame or array_like
    index : Index
        Of the prices, after the door.
    name : str
        Such as "the costs", for messages.
    gaps : bool
        Leave NaN in the periods that `values` does not cover, in place of refusing.
    given : array_like, optional
        The prices as the caller passed them, so that an array of their length still fits after
        their ends are trimmed or their skipped dates put back.
    """
    frame = to_frame(values)
    ours, dated = calendar_of(index), read_dates(frame.index)
    labelled = isinstance(values, pd.Series | pd.DataFrame)
    if ours is not None and dated is not None:
        frame = frame.iloc[np.argsort(dated.dates.to_numpy(), kind="stable")]
        rows = _rows_by_date(frame, index, ours, name)
    elif ours is not None and labelled:
        raise InputError(
            f"The prices have dates, and {name} have none to be matched by. Index them by date, "
            "or pass .to_numpy() to match them row by row."
        )
    elif labelled and dated is None and frame.index.is_unique and index.isin(frame.index).any():
        rows = frame.index.get_indexer(index)
    else:
        rows = _rows_by_position(len(frame), index, name, given)
    result = frame.reset_index(drop=True).reindex(rows).set_axis(index)
    if not gaps and (absent := result.isna().any(axis=1).to_numpy()).any():
        raise InputError(
            f"There are missing values in {name} at {listing(index[absent])}, where the prices "
            "have values. Shorten the sample, or cover those dates."
        )
    return result


def by_position(values: Any, index: pd.Index) -> bool:
    """Say whether just one of a further input and the prices has dates."""
    return (read_dates(to_frame(values).index) is None) != (read_dates(index) is None)


def rows_named(index: pd.Index, label: object) -> np.ndarray:
    """Return the rows that a label names: its own, those within it, or the one that holds it."""
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        own = [row for row, its in enumerate(index) if str(its) == str(label) or its == label]
        if own:
            return np.array(own)
    calendar, span = calendar_of(index), span_of(label)
    if calendar is None or span is None:
        return np.array([], dtype=int)
    dates, (start, end) = calendar.dates[calendar.positions], span
    if isinstance(index, pd.DatetimeIndex):
        dates = index.tz_localize(None)
    if len(within := np.flatnonzero((dates >= start) & (dates <= end))):
        return within
    if calendar.months:
        months = month_numbers(pd.DatetimeIndex([start]))[0] - first_months(calendar, index)
        return np.flatnonzero((months >= 0) & (months < calendar.months))
    if _is_weeks(index):
        return np.flatnonzero((dates >= start) & (dates - pd.Timedelta(days=6) <= end))
    if isinstance(label, pd.Timestamp) and calendar.days >= 1:
        return np.flatnonzero(dates.normalize() == start.normalize())
    return within


def span_of(label: object) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """Return the first and last moment of the period that a label names, if it names one."""
    if isinstance(label, datetime.datetime | np.datetime64):
        moment = pd.Timestamp(label).tz_localize(None)
        return moment, moment
    text = "-".join(f"{part:02}" for part in label) if isinstance(label, tuple) else str(label)
    try:
        period = label if isinstance(label, pd.Period) else pd.Period(text.rpartition("/")[2])
        return None if period is pd.NaT else (period.start_time, period.end_time)
    except (ValueError, TypeError):
        return None


def _rows_by_position(length: int, index: pd.Index, name: str, given: Any) -> np.ndarray:
    if given is not None and len(rows := to_frame(given).index) == length and rows.is_unique:
        return np.asarray(rows.get_indexer(index))
    if length != len(index):
        raise InputError(
            f"The prices have {len(index)} periods and {name} {length}. Give them the same dates."
        )
    return np.arange(length)


def _rows_by_date(frame: pd.DataFrame, index: pd.Index, ours: Calendar, name: str) -> np.ndarray:
    other = frame.index
    try:
        theirs = calendar_of(other)
    except InputError as error:
        raise InputError(f"In {name}: {error}") from error
    assert theirs is not None
    mine, its = (c.dates[c.positions].to_numpy() for c in (ours, theirs))
    if ours.months and ours.months == theirs.months:
        wanted = pd.Index(first_months(theirs, other))
        rows = wanted.get_indexer(first_months(ours, index))
    elif min(ours.days, theirs.days) < 1:
        rows = pd.Index(its).get_indexer(mine)
    elif ours.days > 5 and abs(ours.days / theirs.days - 1) < 0.05:
        snap = ours.unit == "week" and not (_is_weeks(index) or _is_weeks(other))
        mine, its = _middle_days(mine, index, snap), _middle_days(its, other, snap)
        rows = _nearest(its, mine, (ours.days - 0.5) / 2)
    elif theirs.days < 5 or type(other) is type(index) is pd.DatetimeIndex:
        its, mine = (days.astype("datetime64[D]").astype(int) for days in (its, mine))
        rows = _nearest(its, mine, 0)
        if theirs.days < 5 < ours.days and not ours.months:
            rows = _last_trading_day(frame, its, mine, rows)
    else:
        rows = other.get_indexer(index) if other.dtype == index.dtype else np.full(len(index), -1)
    if (rows < 0).all():
        raise InputError(
            f"The dates of {name} ({other[0]} to {other[-1]}, by {theirs.unit}) match none of the "
            f"prices' ({index[0]} to {index[-1]}, by {ours.unit}). Give them the same dates."
        )
    return np.asarray(rows)


def _last_trading_day(
    frame: pd.DataFrame, days: np.ndarray, wanted: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """Where a week's date is a holiday or a weekend, take the daily row that was then in force."""
    traded = np.flatnonzero(frame.notna().all(axis=1))
    if len(traded) == 0:
        return rows
    last = traded[(np.searchsorted(days[traded], wanted, side="right") - 1).clip(min=0)]
    closed = (rows < 0) | frame.isna().all(axis=1).to_numpy()[rows]
    age = wanted - days[last]
    return np.where(closed & (age >= 0) & (age <= _LONG_WEEKEND), last, rows)


def first_months(calendar: Calendar, index: pd.Index) -> np.ndarray:
    """Return the month in which each row's quarter, half-year or year begins."""
    months = calendar.month_numbers[calendar.positions]
    if isinstance(index, pd.PeriodIndex) and index.freqstr[0] in "YQ":
        return months
    return months - months % calendar.months


def _is_weeks(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex) and index.freq.base.freqstr[0] == "W"


def _middle_days(dates: np.ndarray, index: pd.Index, to_thursday: bool) -> np.ndarray:
    days = dates.astype("datetime64[D]").astype(int)
    if to_thursday:
        # Day zero was a Thursday, and a week runs from Monday to Sunday.
        return (days + 3) // 7 * 7
    return days - 3 if _is_weeks(index) else days


def _nearest(days: np.ndarray, wanted: np.ndarray, tolerance: float) -> np.ndarray:
    after = np.searchsorted(days, wanted).clip(max=len(days) - 1)
    before = (after - 1).clip(min=0)
    rows = np.where(np.abs(days[after] - wanted) <= np.abs(days[before] - wanted), after, before)
    return np.where(np.abs(days[rows] - wanted) <= tolerance, rows, -1)
