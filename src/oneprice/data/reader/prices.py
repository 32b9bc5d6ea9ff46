"""Reading a file of prices as it was saved."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader.across import read_across
from oneprice.data.reader.body import Body, NoTableError
from oneprice.data.reader.coordinates import read_coordinates
from oneprice.data.reader.down import read_down
from oneprice.data.reader.formats import naming, open_ends, open_grids
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.kinds import split_by_kind
from oneprice.data.reader.labels import first_rows
from oneprice.data.reader.limits import TooLargeError
from oneprice.data.reader.locate import DatesAcross, locate_dates
from oneprice.data.reader.names import quoted
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.other_goods import read_other_goods
from oneprice.data.reader.panel import build_panel

Names = str | Sequence[str] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceFile:
    """A file's prices, and what was understood of it.

    Attributes
    ----------
    prices : DataFrame
        As `read_prices` returns them.
    format : {"text", "workbook", "Parquet", "Stata"}
    layout : {"wide", "long", "dates across", "months by years"}
    frequency : {"annual", "quarterly", "monthly", "weekly", "business-daily", "daily"}
    notes : tuple of str
        A sentence on each guess, and on whatever was set aside and why.
    indents : mapping
        How many dots (or, in a workbook, spaces) stand before each market's name: its level.
    coordinates : DataFrame
        The ``latitude`` and ``longitude`` of each market for which the file gives them.
    other_goods : DataFrame or None
        If asked for, the prices of the goods that `where` did not choose, on the same calendar,
        with columns (good, market).
    """

    prices: pd.DataFrame = field(repr=False)
    name: str
    format: str
    encoding: str | None
    sheet: str | None
    layout: str
    frequency: str
    notes: tuple[str, ...]
    indents: Mapping[str, int] = field(repr=False)
    coordinates: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    other_goods: pd.DataFrame | None = field(default=None, repr=False)


def read_prices(
    path: str | os.PathLike[str],
    *,
    where: Mapping[str, Any] | None = None,
    date: Names = None,
    market: Names = None,
    price: Names = None,
    sheet: str | int | None = None,
    header: int | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    frequency: str | None = None,
    duplicates: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet or Stata file of prices, in any common layout.

    Options are needed only to select, or to settle what the file leaves open; an `InputError`
    then says which. `read_price_file` also tells what was understood and what was set aside.

    Parameters
    ----------
    path : path-like
        The file, which may be zipped or gzipped.
    where : mapping, optional
        Keeps the rows in which each column has the value, or one of the values, given:
        ``{"commodity": "Maize"}``. Letter case is ignored.
    date : str or list of str, optional
        The column of dates, or those of the year, month and day.
    market : str or list of str, optional
        The column that names the markets. Several are joined: "Nairobi / Retail".
    price : str or list of str, optional
        The column of prices; in a wide table, the columns to keep.
    sheet : str or int, optional
        A workbook's sheet, by name or counted from 1. By default, the first with prices.
    header : int, optional
        Which of several rows of headings names the columns, counted from 1 in the file.
    dayfirst : bool, optional
        Whether 01/02/2004 is 1 February.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        Such as "cp1250", for a text file that is not Unicode.
    frequency : {"annual", "quarterly", "monthly", "weekly", "business-daily", "daily"}, optional
        The periods to put the dates in.
    duplicates : {"first", "last", "mean"}, optional
        What to keep of differing prices for one market and period. By default they are refused.
    missing : list, optional
        More marks that stand for a gap, such as ``["closed", 0]``.

    Returns
    -------
    DataFrame
        Floats, a column for each market, on a PeriodIndex from the first price to the last.
        Gaps are NaN. Business days are daily periods without the weekends.
    """
    return read_price_file(**locals()).prices


def read_price_file(
    path: str | os.PathLike[str], *, other_goods: bool = False, **options: Any
) -> PriceFile:
    """Read a file as `read_prices` does, with the same options, and say what was understood.

    With `other_goods`, the goods that `where` did not choose are read as well.
    """
    checked = ReadOptions.of(**options)
    file = Path(path).expanduser()
    with naming(file):
        _refuse_early(file, checked)
        failures = []
        for grid in open_grids(file, checked):
            try:
                return _read_grid(file.name, grid, checked, other_goods)
            except NoTableError as error:
                failures.append(error)
        raise failures[0]


def _refuse_early(path: Path, options: ReadOptions) -> None:
    """Refuse at once a large file whose two ends already have too many series or periods."""
    try:
        if (ends := open_ends(path, options)) is not None and ends.codes.size:
            _read_grid(path.name, ends, options)
    except TooLargeError:
        raise
    except (InputError, OSError):
        # Any other fault is for the whole file to confirm, with the right row numbers.
        return


def _read_grid(name: str, grid: Grid, options: ReadOptions, other_goods: bool = False) -> PriceFile:
    notes = list(grid.notes)
    dates = locate_dates(grid, options)
    if dates is None:
        raise NoTableError(
            "No dates were found, down a column or across a row; the table begins "
            f"{quoted(' '.join(grid.row(0)[:20]))}. Write them as 2004, 2004Q1, 2004-01 or "
            f"2004-01-31, or name their column, as in {hint('date', 'month')}."
        )

    def read_body(options: ReadOptions, notes: list[str]) -> Body:
        if isinstance(dates, DatesAcross):
            return read_across(grid, dates, options, notes)
        return read_down(grid, dates, options, notes)

    body = split_by_kind(read_body(options, notes), options, notes)
    prices, frequency = build_panel(grid, body, options, notes)
    others = None
    if other_goods:
        try:
            others = read_other_goods(
                grid, body, prices.index, options, partial(read_body, notes=[])
            )
        except InputError as error:
            notes.append(f"The other goods could not be read for comparison. {error}")
    return PriceFile(
        prices=prices,
        name=name,
        format=grid.format,
        encoding=grid.encoding,
        sheet=grid.sheet,
        layout=body.layout,
        frequency=frequency,
        notes=tuple(notes),
        indents=dict.fromkeys(prices.columns, 0) | _indents(grid, body, prices.columns),
        coordinates=read_coordinates(grid, body, prices.columns),
        other_goods=others,
    )


def _indents(grid: Grid, body: Body, markets: pd.Index) -> dict[str, int]:
    if body.market.column < 0:
        return {}
    rows = body.rows[first_rows(body.market.codes)]
    saved = grid.raw.take(grid.codes[rows, body.market.column]).to_pylist()
    return {
        name: len(text) - len(text.lstrip(". \xa0"))
        for name, text in zip(body.market.values, saved, strict=False)
        if name in markets
    }
