"""The rows of a table whose dates run down, before its columns are given their roles."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader import names, roles
from oneprice.data.reader.body import (
    Body,
    NoTableError,
    check_widths,
    has_numbers,
    note_columns,
    note_rows,
    sections,
    select_rows,
    split_where,
    unmerged,
)
from oneprice.data.reader.cells import GAP, NUMBER, TEXT, matches, numeric_columns
from oneprice.data.reader.dates import read_date_columns
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.headings import Headings, read_headings
from oneprice.data.reader.labels import Label
from oneprice.data.reader.locate import DatesDown
from oneprice.data.reader.names import key, mentions
from oneprice.data.reader.options import ReadOptions, Where
from oneprice.data.reader.places import with_namesakes
from oneprice.data.reader.years import Stamps

_TOP = 200


@dataclass(frozen=True, kw_only=True)
class DatedRows:
    """The selected rows that have a date.

    Attributes
    ----------
    figures : list of int
        The columns that may hold prices.
    labels, texts : list of Label
        The columns that describe a row, and those of them that hold text.
    where : dict
        The conditions that name no column, and so must be meant for the headings.
    """

    grid: Grid
    headings: Headings
    date_columns: tuple[int, ...]
    rows: np.ndarray
    undated: np.ndarray
    last: int
    stamps: Stamps
    stamp_codes: np.ndarray
    figures: list[int]
    labels: list[Label]
    texts: list[Label]
    where: Where

    @property
    def date_column(self) -> int:
        """The column of dates, or of their years."""
        return self.date_columns[0]

    def name(self, column: int) -> str:
        """Return a column's name."""
        return self.headings.names[column]

    def body(self, layout: str, columns: list[int], market: Label, **rest: object) -> Body:
        """Return these rows with the roles given."""
        parts: dict = {"stamps": self.stamps, "stamp_codes": self.stamp_codes[:, None]} | rest
        return Body(
            layout=layout,
            rows=self.rows,
            columns=np.array(columns, dtype=int),
            market=market,
            labels=self.labels,
            headings=self.headings.names,
            heading_row=self.headings.naming,
            **parts,
        )


def read_rows(grid: Grid, dates: DatesDown, options: ReadOptions, notes: list[str]) -> DatedRows:
    """Read the headings and dates, sort the columns into figures and labels, apply `where`."""
    headings = read_headings(grid, dates, options.header)
    above = np.arange(len(headings.rows))
    note_rows(grid, above[above != headings.naming], "among the headings", notes)
    below = np.arange(len(headings.rows), len(grid.codes))
    columns = [Label.from_column(headings.names[at], grid, below, at) for at in dates.columns]
    columns = _dates_carried_down(grid, columns, below, notes)
    titles = grid.text_above(len(above))
    stamps, codes = read_date_columns(columns, grid.rows[below], titles, options, notes)
    dated = np.array([stamp is not None for stamp in stamps])[codes]
    rows = below[dated]
    if len(rows) == 0:
        raise NoTableError("No dates were found. Name their column with date (--date).")
    if headings.naming is not None:
        check_widths(grid, rows, headings.naming, notes)
    years = np.array([stamp.year if stamp else 0 for stamp in stamps])[codes[dated]]
    figures, texts = _sort_columns(grid, rows, dates, headings, years, notes)
    repeated = len(pd.unique(codes[dated])) < len(rows) / 1.5
    coded = _coded_columns(grid, rows, headings, figures, dates, options, repeated)
    coded += [at for at in _columns_of_years(grid, rows, figures, years) if at not in coded]
    labels = [
        Label.from_column(headings.names[column], grid, rows, column)
        for column in sorted(texts + coded)
    ]
    labels = with_namesakes(grid, rows, headings.names, [unmerged(one, notes) for one in labels])
    if repeated:
        labels = [replace(one, clock=_is_clock(one, one.column in coded)) for one in labels]
    labels += sections(grid, rows)
    corners = [
        *headings.corners(grid, dates.columns[0]),
        *(f"row {number}" for number in grid.rows[above]),
        "block",
        *([] if any(key(one.name) in names.MARKET_ITSELF for one in labels) else ["market"]),
    ]
    on_rows, on_columns = split_where(options.where, labels, corners)
    keep, labels = select_rows(labels, replace(options, where=on_rows), len(rows), notes)
    return DatedRows(
        grid=grid,
        headings=headings,
        date_columns=dates.columns,
        rows=rows[keep],
        undated=below[~dated],
        last=rows[-1],
        stamps=stamps,
        stamp_codes=codes[dated][keep],
        figures=[column for column in figures if column not in coded],
        labels=[label for label in labels if label.column not in dates.columns],
        texts=[label for label in labels if label.column in texts],
        where=on_columns,
    )


def _dates_carried_down(
    grid: Grid, columns: list[Label], rows: np.ndarray, notes: list[str]
) -> list[Label]:
    """Date the rows of a long table that writes each date once, for a block of markets."""
    blank = np.all([column.blank for column in columns], axis=0)
    if blank.mean() < 0.25:
        return columns
    kinds = grid.kinds[grid.codes[rows]]
    priced = (kinds == NUMBER).any(axis=1)
    in_block = blank & priced & (kinds == TEXT).any(axis=1)
    if 3 * in_block.sum() < priced.sum() or (~blank).sum() < 2:
        return columns
    notes.append("Rows without a date were given the date above them.")
    own = np.arange(len(rows))
    source = np.where(in_block, np.maximum.accumulate(own * ~blank), own)
    return [column.take(source) for column in columns]


def _coded_columns(
    grid: Grid,
    rows: np.ndarray,
    headings: Headings,
    figures: list[int],
    dates: DatesDown,
    options: ReadOptions,
    repeated: bool,
) -> list[int]:
    """Return the columns of numbers that label rows, such as market codes and hours."""
    keys = [key(name) for name in headings.names]
    labelling = {key(name) for name in (*options.where, *options.market)}
    if repeated or set(keys) & set(names.PRICE):
        labelling |= {*names.MARKET, *names.KIND}

    def describes(column: int) -> bool:
        name = headings.names[column]
        counter = repeated and column == figures[0] and len(figures) > 2
        if not (counter or mentions(name, (*roles.CODE, *roles.HOUR, *roles.DOWNLOAD, "date"))):
            return False
        label = Label.from_column(name, grid, rows, column)
        if not all(roles.is_whole(value) for value in label.values if value):
            return False
        coded = repeated and (mentions(name, roles.CODE) or _is_clock(label, True))
        return coded or roles.is_date(label)

    selected = [column for column in dates.columns if keys[column] in map(key, options.where)]
    return [at for at in figures if keys[at] in labelling or describes(at)] + selected


def _is_clock(label: Label, numeric: bool) -> bool:
    counter = numeric and not mentions(label.name, (*roles.CODE, *names.MARKET, *names.KIND))
    return roles.is_time_of_day(label) or (counter and roles.counts_a_day(label.values))


def _sort_columns(
    grid: Grid,
    rows: np.ndarray,
    dates: DatesDown,
    headings: Headings,
    years: np.ndarray,
    notes: list[str],
) -> tuple[list[int], list[int]]:
    """Return the columns of figures and those of text."""
    kinds = grid.kinds[grid.codes[rows]]
    numeric, empty = numeric_columns(kinds), (kinds == GAP).all(axis=0)
    figures, texts = [], []
    for column in np.setdiff1d(np.arange(kinds.shape[1]), dates.columns).tolist():
        blank = headings.is_blank(column)
        if blank and empty[column]:
            continue
        if blank and _repeats_the_date(grid, rows, column, dates, years):
            note_columns([headings.names[column]], "it repeats the dates", notes)
        elif not numeric[column] and key(headings.names[column]) not in names.PRICE:
            texts.append(column)
        elif column == 0 and _counts_rows(grid, rows, blank or key(headings.names[0]) == "index"):
            note_columns([headings.names[0]], "it numbers the rows", notes)
        elif blank and headings.naming is not None and column > 0:
            row = rows[has_numbers(grid, rows, np.array([column])).argmax()]
            raise InputError(
                f"Row {grid.rows[row]} has a number in {grid.unnamed(column)}, which has no "
                "heading. Name the column; or, if a comma inside a price or a name has split it "
                "in two, put that cell in quotation marks."
            )
        else:
            figures.append(column)
    return figures, texts


def _repeats_the_date(
    grid: Grid, rows: np.ndarray, column: int, dates: DatesDown, years: np.ndarray
) -> bool:
    """Say whether a column has nothing but each row's date or year again, as wide sheets do."""
    cells = grid.codes[rows, column]
    if any(((cells == 0) | (cells == grid.codes[rows, at])).all() for at in dates.columns):
        return True
    return bool(_columns_of_years(grid, rows, [column], years))


def _columns_of_years(
    grid: Grid, rows: np.ndarray, columns: list[int], years: np.ndarray
) -> list[int]:
    """Return the columns that have each row's year, or that on either side, as a crop year is."""
    cells = grid.codes[np.ix_(rows[:_TOP], np.array(columns, dtype=int))]
    codes, words = pd.factorize(cells.ravel())
    texts = grid.words.take(words)
    numbers = np.zeros(len(words))
    four_digits = matches(texts, r"^\d{4}$")
    numbers[four_digits] = texts.filter(four_digits).to_pylist()
    near = np.abs(numbers[codes].reshape(cells.shape) - years[:_TOP, None]) <= 1
    found = (near | (cells == 0)).all(axis=0) & (near.sum(axis=0) > 1)
    return list(compress(columns, found))


def _counts_rows(grid: Grid, rows: np.ndarray, nameless: bool) -> bool:
    """Say whether the first column is the row numbers that R and pandas write."""
    texts = grid.texts(grid.codes[rows[:50], 0])
    return nameless and all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts)
