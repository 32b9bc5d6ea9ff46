"""Files whose columns have types: Parquet and Stata."""

import io
from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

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
    frame = parquet.read_table(pa.BufferReader(data)).to_pandas()
    if frame.index.names != [None] or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    elif len(frame) and frame.index[0] > 1000:
        frame = frame.reset_index(names="year", allow_duplicates=True)
    return _from_frame(frame, "Parquet")


def read_stata(data: bytes) -> Grid:
    """Read a Stata file, with value labels for their codes."""
    return _from_frame(pd.read_stata(io.BytesIO(data)), "Stata")


def _from_frame(frame: pd.DataFrame, format: str) -> Grid:
    levels = frame.columns.nlevels
    columns = (
        pa.concat_arrays([_strings(name if levels > 1 else [name]), _texts(column)])
        for name, column in frame.items()
    )
    return from_columns(columns, len(frame) + levels, format=format)


def _strings(values: Iterable[object]) -> pa.Array:
    return pa.array([str(value) for value in values], pa.large_string())


def _texts(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "iuf":
        digits = pc.cast(pa.array(column, from_pandas=True), pa.large_string())
        mark, nothing = _strings([TYPED, ""])
        return pc.binary_join_element_wise(mark, digits, nothing).fill_null("")
    codes, values = pd.factorize(column)
    return _strings([*values, ""]).take(np.where(codes < 0, len(values), codes))
