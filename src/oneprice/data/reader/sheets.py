"""Finding the table of prices in a file, and its layout."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeAlias, TypeVar

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.tables import from_other_library
from oneprice.data.reader.across import read_across
from oneprice.data.reader.body import Body, NoTableError
from oneprice.data.reader.date_rows import DatesAcross
from oneprice.data.reader.dated import DatedRows, read_rows
from oneprice.data.reader.down import read_down
from oneprice.data.reader.formats import naming, open_ends, open_grids
from oneprice.data.reader.frames import from_frame
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.limits import TooLargeError
from oneprice.data.reader.locate import locate_dates
from oneprice.data.reader.names import quoted
from oneprice.data.reader.options import ReadOptions, Where, hint
from oneprice.data.reader.resaved import as_first_saved


class _Convertible(Protocol):
    """A table of another library, such as polars."""

    def to_pandas(self) -> pd.DataFrame: ...


Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame | pd.Series | _Convertible
Read = TypeVar("Read")


class Sheet:
    """A grid whose dates have been found, from which selections can be read."""

    def __init__(self, name: str, grid: Grid, options: ReadOptions) -> None:
        dates = locate_dates(grid, options)
        if dates is None:
            raise NoTableError(
                "No dates were found, down a column or across a row; the table begins "
                f"{quoted(' '.join(grid.row(0)[:20]))}. Write them as 2004, 2004Q1, 2004-01 or "
                f"2004-01-31, or name their column, as in {hint('date', 'month')}."
            )
        self.name, self.grid, self._dates = name, grid, dates
        self._last: tuple[Where, DatedRows, list[str]] | None = None

    def body(self, options: ReadOptions, notes: list[str]) -> Body:
        """Return the price cells that `where` and `price` select."""
        if isinstance(self._dates, DatesAcross):
            return read_across(self.grid, self._dates, options, notes)
        # Another column of prices has the same rows.
        if self._last is None or self._last[0] != options.where:
            said: list[str] = []
            self._last = options.where, read_rows(self.grid, self._dates, options, said), said
        notes += self._last[2]
        return read_down(self._last[1], options, notes)


def read_first_sheet(
    source: Source,
    options: ReadOptions,
    read: Callable[[Sheet, ReadOptions], Read],
    longest: Callable[[Read], int],
    check: Callable[[Sheet, ReadOptions], object] | None = None,
) -> Read:
    """Apply `read` to the first table in which the `longest` series has more than one price.

    A large file's two ends are tried against the limits first, with `check` or else `read`.
    """
    if not isinstance(source, str | os.PathLike):
        grid = replace(from_frame(_as_frame(source), "DataFrame"), missing=options.missing)
        return read(Sheet("DataFrame", as_first_saved(grid), options), options)
    file = Path(source).expanduser()
    with naming(file):
        _refuse_early(file, options, check or read)
        failures, sparse = [], []
        for grid in open_grids(file, options):
            try:
                found = read(Sheet(file.name, grid, options), options)
            except NoTableError as error:
                failures.append(error)
                continue
            # A cover sheet can pass for a table with one price for each series.
            if longest(found) > 1:
                return found
            sparse.append(found)
        if sparse:
            return sparse[0]
        raise failures[0]


def _as_frame(source: object) -> pd.DataFrame:
    table = from_other_library(source)
    if isinstance(table, pd.Series):
        table = table.to_frame("price" if table.name is None else table.name)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"Expected a path or a DataFrame of prices; got {type(table).__name__}.")
    if table.empty:
        raise InputError("The DataFrame is empty.")
    return table


def _refuse_early(
    path: Path, options: ReadOptions, read: Callable[[Sheet, ReadOptions], object]
) -> None:
    """Refuse at once a large file whose two ends are already past a limit."""
    try:
        if (ends := open_ends(path, options)) is not None and ends.codes.size:
            read(Sheet(path.name, ends, options), replace(options, totals=None))
    except TooLargeError:
        raise
    except (InputError, OSError):
        # Any other fault is for the whole file to confirm, with the right row numbers.
        return
