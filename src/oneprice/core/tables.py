"""From any table that people have to a pandas frame with dates down and plain names across."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.date_labels import names_years, read_dates
from oneprice.core.errors import InputError, listing

_PARTS_OF_A_YEAR = ("half", "semester", "quarter", "month", "week", "day")
_DATE_NAMES = {"date", "dates", "period", "time", "month", "yearmonth", "yyyymm", "day"}
LEVEL_SEPARATOR = " / "


def to_frame(values: Any) -> pd.DataFrame:
    """Return the rows as given, a date column as the index, and columns of numbers as floats.

    A column that holds anything but numbers stays as it is, for `core.checks` to name.
    """
    frame = _in_pandas(values)
    if frame.columns.nlevels > 1:
        frame = frame.set_axis(_flat_names(frame.columns), axis=1)
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()].unique()
        raise InputError(f"More than one column is called {listing(twice)}. Rename them.")
    frame = _dates_as_index(_one_date_level(frame))
    if all(dtype == np.dtype(float) for dtype in frame.dtypes):
        return frame
    columns = {}
    for position, (_, column) in enumerate(frame.items()):
        numbers = as_numbers(column)
        whole = numbers.count() == column.count()
        columns[position] = (numbers if whole else column.astype(object)).to_numpy()
    return pd.DataFrame(columns, index=frame.index).set_axis(frame.columns, axis=1)


def as_numbers(column: pd.Series) -> pd.Series:
    """Return a column as floats, with NaN for whatever is not a real number."""
    if column.dtype.kind in "Mmc":
        values = np.full(len(column), np.nan)
    elif column.dtype.kind in "fiub":
        values = column.to_numpy(dtype=float, na_value=np.nan)
    else:
        numbers = pd.to_numeric(column.astype(object), errors="coerce")
        values = numbers.to_numpy(dtype=float, na_value=np.nan)
    return pd.Series(values, index=column.index, name=column.name)


def is_one_series(values: Any) -> bool:
    """Say whether `values` is a series, as opposed to a table, even of one column."""
    if isinstance(values, list | tuple):
        return all(np.ndim(value) == 0 for value in values[:1])
    return len(getattr(values, "shape", ())) == 1 or isinstance(values, range)


def from_other_library(values: Any) -> Any:
    """Return a polars or Arrow table in pandas, and anything else as it is."""
    if hasattr(type(values), "collect"):
        values = values.collect()
    return values.to_pandas() if hasattr(type(values), "to_pandas") else values


def _in_pandas(values: Any) -> pd.DataFrame:
    values = from_other_library(values)
    if isinstance(values, pd.DataFrame):
        return values
    if isinstance(values, list | tuple) and values and hasattr(values[0], "name"):
        columns = [to_frame(series) for series in values]
        named = all(series.name for series in values)
        return pd.concat(columns, axis=1, ignore_index=not named, sort=True)
    try:
        if isinstance(values, dict | pd.Series) or np.ndim(values) in (1, 2):
            return pd.DataFrame(values)
    except ValueError as error:
        raise InputError(f"The series do not form a table: {error}") from error
    raise InputError("Expected a table with periods down and markets across.")


def _flat_names(columns: pd.MultiIndex) -> pd.Index:
    """Name each column by the levels that tell the series apart."""
    # A column with blank lower levels, as reset_index leaves the dates, is named by its first.
    rows = [[part for part in name if part != ""] for name in columns]
    full = [row for row in rows if len(row) == columns.nlevels]
    levels = [k for k in range(columns.nlevels) if len({row[k] for row in full}) > 1] or [-1]
    kept = [[row[k] for k in levels] if len(row) == columns.nlevels else row for row in rows]
    return pd.Index(
        [parts[0] if len(parts) == 1 else LEVEL_SEPARATOR.join(map(str, parts)) for parts in kept]
    )


def _one_date_level(frame: pd.DataFrame) -> pd.DataFrame:
    """Of several levels of row labels, keep the dates."""
    index = frame.index
    if index.nlevels == 1 or read_dates(index) is not None:
        return frame
    for level in range(index.nlevels):
        labels = index.get_level_values(level)
        if read_dates(labels) is None:
            continue
        if labels.has_duplicates:
            raise InputError(
                f"Dates appear more than once: {listing(labels[labels.duplicated()].unique())}. "
                "Give each market a column of its own, with .unstack() or read_prices."
            )
        return frame.set_axis(labels)
    return frame


def _dates_as_index(frame: pd.DataFrame) -> pd.DataFrame:
    found = _date_columns(frame)
    if not found:
        return frame
    if len(found) == frame.shape[1]:
        raise InputError(f"Column '{found[0]}' holds dates, not prices. Pass the prices too.")
    dated, present = frame.set_index(found), read_dates(frame.index)
    if (moved := read_dates(dated.index)) is None:
        raise InputError(
            f"Columns {listing(found)} hold dates, not prices. Keep one, and drop the others."
        )
    if present is None:
        return dated
    if len(moved.dates) > 1 and (moved.dates.year != present.dates.year).all():
        # The index may be row numbers that only look like years.
        return dated if frame.index.dtype.kind == "i" else frame.drop(columns=found)
    return frame.drop(columns=found)


def _date_columns(frame: pd.DataFrame) -> list[Hashable]:
    """Return the column of dates, or the year and its parts. Numbers need a name that says so."""
    words = {str(name).strip().casefold(): name for name in frame.columns}
    years = [name for name in frame.columns if names_years(name)][:1]
    parts = [words[word] for word in _PARTS_OF_A_YEAR if word in words]
    found = []
    for name, dtype in frame.dtypes.items():
        numeric = dtype.kind in "fiub"
        if numeric and name not in years and str(name).strip().casefold() not in _DATE_NAMES:
            continue
        column = frame[name]
        if not numeric and name not in years and as_numbers(column).count():
            continue
        if read_dates(pd.Index(column)) is not None:
            found.append(name)
    return found + parts if years and found == years else found
