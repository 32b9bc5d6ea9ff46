"""Tables whose columns have types: data frames, and Parquet and Stata files."""

import io
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oneprice.core.errors import InputError
from oneprice.data.reader.grid import TYPED, Grid, from_columns
from oneprice.data.reader.limits import check_bytes, check_cells


def read_parquet(data: bytes) -> Grid:
    """Read a Parquet file, with the index that pandas may have stored in it."""
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(data))
    about = file.metadata
    groups = (about.row_group(group) for group in range(about.num_row_groups))
    unpacked = sum(group.total_byte_size for group in groups)
    # Run-length coding can hide any number of cells in a few bytes; each needs one at least.
    check_bytes(max(unpacked, about.num_rows * about.num_columns), " once unpacked")
    check_cells(about.num_rows, about.num_columns)
    # Registers the extension type that a PeriodIndex is stored as.
    pa.array(pd.period_range("2000", periods=1).array)
    return from_frame(parquet.read_table(pa.BufferReader(data)).to_pandas(), "Parquet")


def read_stata(data: bytes) -> Grid:
    """Read a Stata file, with value labels for their codes."""
    return from_frame(pd.read_stata(io.BytesIO(data)), "Stata")


def as_pandas(table: Any) -> pd.DataFrame:
    """Return a pandas, polars or Arrow table, or a pandas series, as a pandas frame."""
    if hasattr(type(table), "collect"):
        table = table.collect()
    if hasattr(type(table), "to_pandas"):
        table = table.to_pandas()
    if isinstance(table, pd.Series):
        return table.to_frame("price" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Expected a path or a DataFrame of prices; got {type(table).__name__}.")
    return table


def from_frame(frame: pd.DataFrame, format: str) -> Grid:
    """Lay out a frame as a sheet: its index at the left, a row for each level of its headings."""
    check_cells(*frame.shape)
    levels, index = frame.columns.nlevels, frame.index
    columns = [(name if levels > 1 else [name], column) for name, column in frame.items()]
    above = ["" if name is None else name for name in frame.columns.names[:-1]]
    if index.names != [None] or not pd.api.types.is_integer_dtype(index):
        columns[:0] = [
            ([*above, "" if name is None else name], index.get_level_values(at).to_series())
            for at, name in enumerate(index.names)
        ]
    elif len(index) and index.min() > 1000 and index.max() < 2400:
        # Last, since what is left of the row numbers after a selection can look like years.
        columns.append(([*above, "year"], index.to_series()))
    cells = (pa.concat_arrays([_strings(name), _texts(column)]) for name, column in columns)
    return from_columns(cells, len(frame) + levels, format=format)


def _strings(values: Iterable[object]) -> pa.Array:
    return pa.array([str(value) for value in values], pa.large_string())


def _marked(value: object) -> object:
    return f"{TYPED}{value}" if isinstance(value, float | Decimal) else value


def _texts(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iuf":
        digits = pc.cast(pa.array(column, from_pandas=True), pa.large_string())
        mark, nothing = _strings([TYPED, ""])
        return pc.binary_join_element_wise(mark, digits, nothing).fill_null("")
    codes, values = pd.factorize(column)
    return _strings([*map(_marked, values), ""]).take(np.where(codes < 0, len(values), codes))
