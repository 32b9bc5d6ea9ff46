"""Checks on what callers pass to an estimator."""

from collections.abc import Collection, Hashable
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError, listing

_ROUNDING = 4 * np.finfo(float).eps


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Refuse an argument that is not one of `choices`."""
    if not isinstance(value, Hashable) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")


def check_count(name: str, value: object, least: int = 0) -> int:
    """Return a whole-number argument, refusing one below `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number, {least} or more; got {value!r}.")
    return int(value)


def check_between(name: str, value: object, low: float, high: float) -> float:
    """Return a numeric argument, refusing one outside the closed range."""
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must lie between {low:g} and {high:g}; got {value!r}.")
    return float(value)


def describe(series: pd.Series) -> str:
    """Name a series at the start of an error message."""
    return "The series" if series.name is None else f"Series '{series.name}'"


def as_series(values: Any, *, least: int = 3, gaps: bool = False) -> pd.Series:
    """Return one time series as floats, or say why it cannot be used.

    Parameters
    ----------
    values : Series or array_like
        Periods in order. Dates that the index skips count as gaps.
    least : int
        The fewest observations that the caller can work with.
    gaps : bool
        Let missing values through, as NaN on an unbroken index.
    """
    if np.ndim(values) == 2 and np.shape(values)[1] == 1:
        values = pd.DataFrame(values).iloc[:, 0]
    if np.ndim(values) != 1:
        raise InputError(f"Expected one series, got shape {np.shape(values)}. Pass one column.")
    series = _unbroken(pd.Series(values))
    who = describe(series)
    numbers = pd.to_numeric(series, errors="coerce").astype(float)
    if (text := numbers.isna() & series.notna()).any():
        raise InputError(f"{who} has text at {listing(series.index[text])}. Give numbers only.")
    if (infinite := np.isinf(numbers)).any():
        raise InputError(
            f"{who} is infinite at {listing(series.index[infinite])}. "
            "Look for a price of zero before the log."
        )
    if not gaps and (missing := numbers.isna()).any():
        raise InputError(
            f"{who} has missing values (gaps) at {listing(series.index[missing])}. "
            "Choose a stretch without gaps, or fill them yourself."
        )
    if numbers.count() < least:
        raise InputError(
            f"{who} is too short: {numbers.count()} observations, and at least {least} are "
            "needed. Use a longer sample or a smaller model."
        )
    if numbers.max() - numbers.min() <= _ROUNDING * numbers.abs().max():
        raise InputError(f"{who} is constant, so there is nothing to test. Leave it out.")
    return numbers


def as_frame(values: Any, *, least_series: int = 1) -> pd.DataFrame:
    """Return a panel (periods down, markets across) on an unbroken index, columns unchecked."""
    if not isinstance(values, dict) and np.ndim(values) not in (1, 2):
        raise InputError("Expected a table with periods down and markets across.")
    frame = pd.DataFrame(values)
    if frame.shape[1] < least_series:
        raise InputError(
            f"At least {least_series} series are needed, one a column; got {frame.shape[1]}."
        )
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()].unique()
        raise InputError(f"More than one column is called {listing(twice)}. Rename them.")
    return _unbroken(frame)


def as_panel(
    values: Any, *, least: int = 3, least_series: int = 2, gaps: bool = False
) -> pd.DataFrame:
    """Return a panel whose every column has passed `as_series`."""
    frame = as_frame(values, least_series=least_series)
    if all(dtype.kind == "f" for dtype in frame.dtypes):
        # Screened all at once, since checking each column in turn can outlast the estimator.
        numbers = frame.to_numpy(dtype=float, na_value=np.nan)
        counts = np.isfinite(numbers).sum(axis=0)
        whole = counts == ((~np.isnan(numbers)).sum(axis=0) if gaps else len(frame))
        varied = frame.max() - frame.min() > _ROUNDING * frame.abs().max()
        if (whole & (counts >= least) & varied).all():
            return pd.DataFrame(numbers, index=frame.index, columns=frame.columns)
    columns = [as_series(column, least=least, gaps=gaps) for _, column in frame.items()]
    return pd.DataFrame(np.column_stack(columns), index=frame.index, columns=frame.columns)


def locate(index: pd.Index, label: object, name: str) -> int:
    """Return the position of the period `label` (1973, "1973" or a Period) in `index`."""
    try:
        if isinstance(index, pd.PeriodIndex) and index.freqstr[0] == "W":
            # pandas looks up no string among weeks. Any of its days names a week.
            span = pd.Period(str(label).rpartition("/")[2])
            inside = (index.end_time >= span.start_time) & (index.start_time <= span.end_time)
            found = np.flatnonzero(inside)
        elif isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            wanted = label if isinstance(label, pd.Period | pd.Timestamp) else str(label)
            found = np.atleast_1d(np.arange(len(index))[index.get_loc(wanted)])
        else:
            found = np.flatnonzero((index == label) | (index.astype(str) == str(label)))
    except (KeyError, ValueError, TypeError):
        found = np.array([], dtype=int)
    if len(found) == 0:
        raise InputError(
            f"{name}={label!r} is not a period of the sample, which runs from {index[0]} to "
            f"{index[-1]}. Choose a period inside it."
        )
    if len(found) > 1:
        raise InputError(
            f"{name}={label!r} covers {len(found)} periods. Name one, such as '{index[found[-1]]}'."
        )
    return int(found[0])


def _unbroken(data: Any) -> Any:
    """Put back, as NaN, the dates that a calendar index skips."""
    index = data.index
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or len(index) < 3:
        return data
    if index.has_duplicates:
        twice = index[index.duplicated()].unique()
        raise InputError(f"Dates appear more than once: {listing(twice)}. Keep one row a date.")
    if not index.is_monotonic_increasing:
        raise InputError("The dates are not in order, oldest first. Call .sort_index() first.")
    if isinstance(index, pd.PeriodIndex):
        return data.reindex(_whole_calendar(index))
    months = index.to_period("M") if index.tz is None else None
    if months is not None and months.is_unique and len(_whole_calendar(months)) > len(index):
        skipped = _whole_calendar(months).difference(months).to_timestamp()
        return data.reindex(index.union(skipped))
    days = np.diff(index).astype("timedelta64[D]").astype(int)
    if days.min() == 7 and not (days % 7).any():
        return data.reindex(pd.date_range(index[0], index[-1], freq="7D"))
    return data


def _whole_calendar(index: pd.PeriodIndex) -> pd.PeriodIndex:
    """Every period from first to last, at the index's own step (two months, if bimonthly)."""
    ordinals = index.asi8
    step = int(np.gcd.reduce(np.diff(ordinals)))
    whole = np.arange(ordinals[0], ordinals[-1] + 1, step)
    if len(whole) == len(index):
        return index
    if index.freqstr == "D" and (index.day_of_week < 5).all():
        days = pd.period_range(index[0], index[-1], name=index.name)
        return days[days.day_of_week < 5] if step == 1 else days[::step]
    return pd.PeriodIndex.from_ordinals(whole, freq=index.freq, name=index.name)
