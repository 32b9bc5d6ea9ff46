"""The one door to the estimators: checks on the data and the arguments that callers pass."""

from collections.abc import Collection, Hashable
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.calendars import unbroken
from oneprice.core.errors import InputError, listing
from oneprice.core.matching import rows_named
from oneprice.core.tables import as_numbers, is_one_series, to_frame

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


def as_series(values: Any, *, least: int = 3, gaps: bool = False, trim: bool = False) -> pd.Series:
    """Return one time series as floats under its own labels, or say why it cannot be used.

    Parameters
    ----------
    values : Series or array_like
        Periods in order. Dates that the index skips count as gaps.
    least : int
        The fewest observations that the caller can work with.
    gaps : bool
        Let missing values through, as NaN on an unbroken index. Otherwise those at the ends are
        trimmed, and any other is refused.
    trim : bool
        Trim the ends even though `gaps` is set.
    """
    frame = as_frame(values)
    if frame.shape[1] != 1:
        raise InputError(f"Expected one series, got shape {frame.shape}. Pass one column.")
    series = frame.iloc[:, 0]
    if is_one_series(values):
        series = series.rename(None if getattr(values, "name", None) in (None, "") else series.name)
    numbers = check_numbers(series)
    if trim or not gaps:
        numbers = numbers.iloc[_span(numbers.notna().to_numpy())]
    _check_usable(numbers, least, gaps=gaps, constant=False)
    return numbers


def as_frame(values: Any, *, least_series: int = 1, trim: bool = False) -> pd.DataFrame:
    """Return a panel (periods down, markets across) on an unbroken index, columns unchecked.

    A column of numbers, of whatever type, comes back as floats. `trim` drops the periods at either
    end in which no series has a value.
    """
    frame = to_frame(values)
    if frame.shape[1] < least_series:
        raise InputError(
            f"At least {least_series} series are needed, one a column; got {frame.shape[1]}."
        )
    frame = unbroken(frame)
    return frame.iloc[_span(frame.notna().any(axis=1).to_numpy())] if trim else frame


def as_panel(
    values: Any,
    *,
    least: int = 3,
    least_series: int = 2,
    gaps: bool = False,
    trim: bool = False,
    constant: bool = False,
) -> pd.DataFrame:
    """Return a panel whose every column passes the checks of `as_series`.

    Trimming keeps the span from the first period in which every series has a value to the last.
    `constant` lets a column through that never changes, such as a benchmark's gap to itself.
    """
    frame = as_frame(values, least_series=least_series)
    if any(dtype.kind != "f" for dtype in frame.dtypes) or np.isinf(frame.to_numpy()).any():
        for _, column in frame.items():
            check_numbers(column)
    if trim or not gaps:
        frame = _common_span(frame, least)
    # Screened all at once, since checking each column in turn can outlast the estimator.
    numbers = frame.to_numpy(dtype=float)
    counts = np.isfinite(numbers).sum(axis=0)
    high, low = (end.reduce(numbers, axis=0, initial=np.nan) for end in (np.fmax, np.fmin))
    varied = high - low > _ROUNDING * np.maximum(np.abs(high), np.abs(low))
    for position in np.flatnonzero((counts < max(least, 0 if gaps else len(frame))) | ~varied):
        _check_usable(frame.iloc[:, position], least, gaps=gaps, constant=constant)
    return pd.DataFrame(numbers, index=frame.index, columns=frame.columns)


def locate(index: pd.Index, label: object, name: str) -> int:
    """Return the position of the period `label` (1973, "1973-06", a date, a Period) in `index`."""
    if len(index) == 0:
        raise InputError(f"There are no prices, so {name}={label!r} cannot be found among them.")
    found = rows_named(index, label)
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


def check_numbers(series: pd.Series) -> pd.Series:
    """Return a column as floats, refusing text and infinities."""
    numbers = series
    if series.dtype.kind != "f":
        numbers = as_numbers(series)
        if (text := numbers.isna() & series.notna()).any():
            raise InputError(
                f"{describe(series)} has text at {listing(series.index[text])}. Give numbers only."
            )
    if (infinite := np.isinf(numbers.to_numpy())).any():
        raise InputError(
            f"{describe(series)} is infinite at {listing(series.index[infinite])}. "
            "Look for a price of zero before the log."
        )
    return numbers


def _span(seen: np.ndarray) -> slice:
    rows = np.flatnonzero(seen)
    return slice(rows[0], rows[-1] + 1) if len(rows) else slice(0, 0)


def _common_span(frame: pd.DataFrame, least: int) -> pd.DataFrame:
    seen = frame.notna().to_numpy()
    if seen.all():
        return frame
    if (counts := seen.sum(axis=0)).min() < max(least, 1):
        _check_usable(frame.iloc[:, counts.argmin()], max(least, 1), gaps=True, constant=True)
    span = _span(seen.all(axis=1))
    if span.stop - span.start < least:
        latest, earliest = seen.argmax(axis=0).argmax(), seen[::-1].argmax(axis=0).argmax()
        starts, ends = frame.iloc[:, latest], frame.iloc[:, earliest]
        raise InputError(
            f"The series share {seen.all(axis=1).sum()} periods, and at least {least} are needed: "
            f"'{starts.name}' starts at {starts.first_valid_index()} and '{ends.name}' ends at "
            f"{ends.last_valid_index()}. Leave out the series with most missing values."
        )
    return frame.iloc[span]


def _check_usable(series: pd.Series, least: int, *, gaps: bool, constant: bool) -> None:
    who, missing = describe(series), np.isnan(series.to_numpy())
    if not gaps and missing.any():
        raise InputError(
            f"{who} has missing values (gaps) at {listing(series.index[missing])}. "
            "Choose a stretch without gaps, or fill them yourself."
        )
    values = series.to_numpy()[~missing]
    if len(values) < least:
        raise InputError(
            f"{who} is too short: {len(values)} observations, and at least {least} are "
            "needed. Use a longer sample or a smaller model."
        )
    if not constant and len(values) and np.ptp(values) <= _ROUNDING * np.abs(values).max():
        raise InputError(f"{who} is constant, so there is nothing to test. Leave it out.")
