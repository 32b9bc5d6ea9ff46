"""The rows of a table whose dates run down, before its columns are given their roles."""

from dataclasses import dataclass

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.body import (
    Body,
    NoTableError,
    has_numbers,
    note_columns,
    note_rows,
    select_rows,
    unmerged,
)
from oneprice.data.reader.cells import GAP, numeric_columns
from oneprice.data.reader.dates import Stamps, read_dates
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.headings import Headings, read_headings
from oneprice.data.reader.labels import Label, joined
from oneprice.data.reader.locate import DatesDown
from oneprice.data.reader.names import key
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.stamps import is_number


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
    date_column: int
    rows: np.ndarray
    undated: np.ndarray
    last: int
    stamps: Stamps
    stamp_codes: np.ndarray
    figures: list[int]
    labels: list[Label]
    texts: list[Label]
    where: dict[str, tuple[str, ...]]

    def name(self, column: int) -> str:
        """Return a column's name."""
        return self.headings.names[column]

    def body(self, layout: str, columns: list[int], market: Label, **rest: object) -> Body:
        """Return these rows with the roles given."""
        parts: dict = {"stamps": self.stamps, "stamp_codes": self.stamp_codes[:, None]} | rest
        return Body(
            layout=layout,
            rows=self.rows,
            columns=np.array(columns),
            market=market,
            labels=self.labels,
            **parts,
        )


def read_rows(grid: Grid, dates: DatesDown, options: ReadOptions, notes: list[str]) -> DatedRows:
    """Read the headings and dates, sort the columns into figures and labels, apply `where`."""
    headings = read_headings(grid, dates, options.header)
    above = np.arange(len(headings.rows))
    note_rows(grid, above[above != headings.naming], "above the data, as titles", notes)
    below = np.arange(len(headings.rows), len(grid.codes))
    date = _date_label(grid, below, dates, headings)
    stamps = read_dates(
        date.values,
        lambda at: f"row {grid.rows[below[(date.codes == at).argmax()]]}",
        options,
        notes,
    )
    dated = np.array([stamp is not None for stamp in stamps])[date.codes]
    rows = below[dated]
    if len(rows) == 0:
        raise NoTableError("No dates were found. Name their column with date (--date).")
    figures, texts = _sort_columns(grid, rows, dates, headings, notes)
    asked = {key(name) for name in (*options.where, *options.market)}
    coded = [
        column
        for column in (*figures, *dates.columns)
        if key(headings.names[column]) in asked
        or (
            key(headings.names[column]) in (*names.MARKET, *names.KIND)
            and len(date.values) < len(below) / 1.5
        )
    ]
    labels = [
        unmerged(Label.from_column(headings.names[column], grid, rows, column), notes)
        for column in sorted(texts + coded)
    ]
    corners = {
        key(row[dates.columns[0]] or f"row {grid.rows[at]}") for at, row in enumerate(headings.rows)
    }
    elsewhere = ({"market"} | corners) - {key(label.name) for label in labels}
    where = {name: values for name, values in options.where.items() if key(name) not in elsewhere}
    keep, labels = select_rows(labels, where, len(rows), notes)
    return DatedRows(
        grid=grid,
        headings=headings,
        date_column=dates.columns[0],
        rows=rows[keep],
        undated=below[~dated],
        last=rows[-1],
        stamps=stamps,
        stamp_codes=date.codes[dated][keep],
        figures=[column for column in figures if column not in coded],
        labels=[label for label in labels if label.column not in dates.columns],
        texts=[label for label in labels if label.column in texts],
        where={name: values for name, values in options.where.items() if name not in where},
    )


def _date_label(grid: Grid, rows: np.ndarray, dates: DatesDown, headings: Headings) -> Label:
    """Return the text of each row's date, put together from its columns."""
    year, *parts = (Label.from_column(headings.names[c], grid, rows, c) for c in dates.columns)
    if not parts:
        return year
    part = parts[0]
    unit = "q" if key(part.name) in names.QUARTER else "w" if key(part.name) in names.WEEK else ""
    values = [unit + text if is_number(text) else text for text in part.values]
    pieces = [year.filled(), Label(part.name, part.codes, values), *parts[1:]]
    pieces = [
        Label(piece.name, piece.codes, [text.removesuffix(".0") for text in piece.values])
        for piece in pieces
    ]
    date = joined(pieces, " ")
    # A row with neither a year nor a month has no date, whatever the year above it.
    return Label(
        date.name,
        np.where(year.blank & part.blank, len(date.values), date.codes),
        [*date.values, ""],
    )


def _sort_columns(
    grid: Grid, rows: np.ndarray, dates: DatesDown, headings: Headings, notes: list[str]
) -> tuple[list[int], list[int]]:
    """Return the columns of figures and those of text."""
    kinds = grid.kinds[grid.codes[rows]]
    numeric, empty = numeric_columns(kinds), (kinds == GAP).all(axis=0)
    figures, texts = [], []
    for column in np.setdiff1d(np.arange(kinds.shape[1]), dates.columns).tolist():
        blank = headings.is_blank(column)
        if blank and empty[column]:
            continue
        if not numeric[column]:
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


def _counts_rows(grid: Grid, rows: np.ndarray, nameless: bool) -> bool:
    """Say whether the first column is the row numbers that R and pandas write."""
    texts = grid.texts(grid.codes[rows[:50], 0])
    return nameless and all(map(str.isdecimal, texts)) and len(set(texts)) == len(texts)
