"""Tables whose columns have types: data frames, and Parquet and Stata files."""

import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oneprice.data.reader.date_rows import is_calendar
from oneprice.data.reader.grid import TYPED, Grid, from_columns
from oneprice.data.reader.limits import check_bytes, check_cells
from oneprice.data.reader.names import DATE, key, quoted, quoted_list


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
    head, end, rest = data.partition(b"</formats>")
    if end:
        # pandas does not know a left-aligned format, %-td, for a date's.
        data = re.sub(rb"%-(t[^\0]*)\0", rb"%\1\0\0", head) + end + rest
    with pd.read_stata(io.BytesIO(data), iterator=True, convert_categoricals=False) as file:
        frame, labels = file.read(), file.value_labels()
        # pandas would apply the labels itself, but refuses the whole file if one is repeated.
        used = getattr(file, "_lbllist", frame.columns)
    notes = []
    for at, (name, labelled) in enumerate(zip(frame.columns, used, strict=True)):
        if labelled in labels and frame[name].dtype.kind in "iuf":
            frame[name] = _labelled(frame[name], labels[labelled])
        elif _are_stata_days(frame[name], first=at == 0):
            frame[name] = pd.to_datetime(frame[name].astype(float), unit="D", origin="1960-01-01")
            notes.append(f"The numbers in {quoted(name)} were read as Stata's days, from 1960.")
    return replace(from_frame(frame, "Stata"), notes=tuple(notes))


def _labelled(codes: pd.Series, labels: dict[int, str]) -> pd.Series:
    times = Counter(labels.values())
    words = {code: f"{one} ({code})" if times[one] > 1 else one for code, one in labels.items()}
    return codes.astype(object).mask(codes.isin(words), codes.map(words))


def _are_stata_days(column: pd.Series, first: bool) -> bool:
    """Say whether a column has day numbers with no format. Excel's, after 1982, are larger."""
    if column.dtype.kind not in "iuf" or not 2_400 < column.min() <= column.max() < 30_000:
        return False
    name = str(column.name)
    if "date" in key(name) or key(name) in DATE:
        return True
    return first and column.min() >= 10_000 and is_calendar([f"{day:g}" for day in column[:200]])


def from_frame(frame: pd.DataFrame, format: str) -> Grid:
    """Lay out a frame as a sheet: its index at the left, a row for each level of its headings."""
    check_cells(*frame.shape)
    nested = np.array([_is_nested(column) for _, column in frame.items()], dtype=bool)
    notes = [f"Set aside {quoted_list(frame.columns[nested])}: lists, not prices."] * int(
        nested.any()
    )
    frame = frame.loc[:, ~nested] if notes else frame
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
    return from_columns(cells, len(frame) + levels, format=format, notes=tuple(notes))


def _is_nested(column: pd.Series) -> bool:
    values = column.dropna() if column.dtype.kind == "O" else column[:0]
    return len(values) > 0 and isinstance(values.iloc[0], list | dict | set | np.ndarray)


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
