"""Reading a file of prices as it was saved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader.body import Body
from oneprice.data.reader.crop_years import roll_years
from oneprice.data.reader.currencies import in_local_currencies
from oneprice.data.reader.exclusion import excluded_markets, totals_to_drop
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.kinds import main_kind, split_by_kind
from oneprice.data.reader.labels import first_rows
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.other_goods import read_other_goods
from oneprice.data.reader.panel import build_panel
from oneprice.data.reader.places import identified, read_coordinates
from oneprice.data.reader.sheets import Sheet, Source, read_first_sheet
from oneprice.data.totals import Totals, find_totals

Names = str | Sequence[str] | None


@dataclass(frozen=True, kw_only=True, eq=False)
class PriceFile:
    """A file's prices, and what was understood of it.

    Attributes
    ----------
    prices : DataFrame
        As `read_prices` returns them.
    format : {"text", "workbook", "Parquet", "Stata", "DataFrame"}
    layout : {"wide", "long", "dates across", "months by years", "hours across"}
    frequency : str
        One of those that `read_prices` takes.
    notes : tuple of str
        A sentence on each guess, and on whatever was set aside and why.
    indents : mapping
        How many dots (or, in a workbook, spaces) stand before each market's name: its level.
    coordinates : DataFrame
        The ``latitude`` and ``longitude`` of each market for which the file gives them.
    other_goods : DataFrame or None
        If asked for, the prices of the goods that `where` did not choose, on the same calendar,
        with columns (good, market).
    excluded, totals : DataFrame
        The series that `exclude` and ``totals="drop"`` took out of `prices`.
    national : str or None
        Which of `totals` stands over all the places.
    local_currencies : bool
        The file says that each country's prices are in its own currency.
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
    excluded: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    totals: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    national: str | None = None
    local_currencies: bool = False


def read_prices(
    path: Source,
    *,
    where: Mapping[str, object] | None = None,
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
    year_begins: str | int | None = None,
    year_ends: str | int | None = None,
    exclude: Names = None,
    totals: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, Excel, Parquet or Stata file of prices, or a DataFrame, in any layout.

    Options are needed only to select, or to settle what the file leaves open; an `InputError`
    then says which. `read_price_file` also tells what was understood and what was set aside.

    Parameters
    ----------
    path : path-like or DataFrame
        The file, which may be zipped or gzipped; or a pandas or polars frame, long or wide.
    where : mapping, optional
        Keeps the rows in which each column has the value, or one of the values, given:
        ``{"commodity": "Maize"}``. Letter case is ignored. Listed units that convert exactly are
        converted to the first.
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
    frequency : str, optional
        The periods to put the dates in: "annual", "half-yearly", "quarterly", "monthly",
        "half-monthly", "fortnightly", "weekly", "business-daily" or "daily". Hourly prices are
        averaged over them.
    duplicates : {"first", "last", "mean"}, optional
        What to keep of differing prices for one market and period. By default they are refused.
    missing : list, optional
        More marks that stand for a gap, such as ``["closed", 0]``.
    year_begins, year_ends : str or int, optional
        For crop or fiscal years, one of these: the month in which the year written as 2008
        begins in 2008, or that in which it ends in 2008.
    exclude : str or list of str, optional
        Markets to leave out.
    totals : {"keep", "drop"}, optional
        Whether totals, such as a country among its provinces, stay. By default they do.

    Returns
    -------
    DataFrame
        Floats, a column for each market, on a PeriodIndex from the first price to the last.
        Gaps are NaN. Business days are daily periods without the weekends.
    """
    return read_price_file(**locals()).prices


def read_price_file(path: Source, *, other_goods: bool = False, **options: Any) -> PriceFile:
    """Read a file as `read_prices` does, with the same options, and say what was understood.

    With `other_goods`, the goods that `where` did not choose are read as well.
    """

    def read(sheet: Sheet, options: ReadOptions) -> PriceFile:
        notes = list(sheet.grid.notes)
        body = sheet.body(options, notes)
        if (completed := main_kind(sheet.grid, body, options, notes)) is not options:
            body = sheet.body(completed, [])
        return price_file(sheet, body, completed, notes, other_goods)

    return read_first_sheet(
        path, ReadOptions.of(**options), read, lambda file: file.prices.count().max()
    )


def price_file(
    sheet: Sheet, body: Body, options: ReadOptions, notes: list[str], other_goods: bool = False
) -> PriceFile:
    """Put the price cells of one selection on a calendar."""
    grid = sheet.grid
    body = split_by_kind(grid, body, options, notes)
    body = roll_years(grid, body, options, notes)
    prices, frequency, positions = build_panel(grid, body, options, notes)
    local_currencies = in_local_currencies(body, notes)
    indents = _indents(grid, body, prices.columns)
    coordinates = read_coordinates(grid, body, prices.columns)
    totals = Totals({})
    if options.totals == "drop":
        totals = find_totals(prices, indents, identified(body, coordinates))
    excluded = excluded_markets(prices.columns, options.exclude, notes)
    dropped = totals_to_drop(totals, excluded, notes)
    others = None
    if other_goods:
        try:
            others = read_other_goods(
                grid, body, prices.index, positions, options, partial(sheet.body, notes=[])
            )
        except InputError as error:
            notes.append(f"The other goods could not be read for comparison. {error}")
    return PriceFile(
        prices=prices.drop(columns=excluded + dropped) if excluded or dropped else prices,
        name=sheet.name,
        format=grid.format,
        encoding=grid.encoding,
        sheet=grid.sheet,
        layout=body.layout,
        frequency=frequency,
        notes=tuple(notes),
        indents=indents,
        coordinates=coordinates,
        other_goods=others,
        excluded=prices[excluded],
        totals=prices[dropped],
        national=totals.national if totals.national in dropped else None,
        local_currencies=local_currencies,
    )


def _indents(grid: Grid, body: Body, markets: pd.Index) -> dict[str, int]:
    first = first_rows(body.market.codes)
    if body.layout == "wide" and body.heading_row is not None:
        cells = grid.codes[body.heading_row, body.columns[first]]
    elif body.market.column >= 0:
        cells = grid.codes[body.rows[first], body.market.column]
    else:
        return dict.fromkeys(markets, 0)
    saved = dict(zip(body.market.values, grid.raw.take(cells).to_pylist(), strict=False))
    return {name: len(saved[name]) - len(saved[name].lstrip(". \xa0\u3000")) for name in markets}
