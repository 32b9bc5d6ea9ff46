"""The rows of a table whose dates run down, before its columns are given their roles."""

from dataclasses import dataclass, replace

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.body import (
    Body,
    NoTableError,
    check_widths,
    has_numbers,
    note_columns,
    note_rows,
    select_rows,
    unmerged,
)
from oneprice.data.reader.cells import GAP, numeric_columns
from oneprice.data.reader.dates import Stamps, read_date_columns
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.headings import Headings, read_headings
from oneprice.data.reader.labels import Label
from oneprice.data.reader.locate import DatesDown
from oneprice.data.reader.names import key
from oneprice.data.reader.options import ReadOptions, Where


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
    where: Where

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
            **parts,
        )


def read_rows(grid: Grid, dates: DatesDown, options: ReadOptions, notes: list[str]) -> DatedRows:
    """Read the headings and dates, sort the columns into figures and labels, apply `where`."""
    headings = read_headings(grid, dates, options.header)
    above = np.arange(len(headings.rows))
    note_rows(grid, above[above != headings.naming], "among the headings", notes)
    below = np.arange(len(headings.rows), len(grid.codes))
    columns = [Label.from_column(headings.names[at], grid, below, at) for at in dates.columns]
    stamps, codes = read_date_columns(columns, grid.rows[below], options, notes)
    dated = np.array([stamp is not None for stamp in stamps])[codes]
    rows = below[dated]
    if len(rows) == 0:
        raise NoTableError("No dates were found. Name their column with date (--date).")
    if headings.naming is not None:
        check_widths(grid, rows, headings.naming, notes)
    figures, texts = _sort_columns(grid, rows, dates, headings, notes)
    coded = _coded_columns(headings, figures, dates, options, len(stamps) < len(rows) / 1.5)
    labels = [
        unmerged(Label.from_column(headings.names[column], grid, rows, column), notes)
        for column in sorted(texts + coded)
    ]
    on_rows, on_columns = _split_where(
        options.where, labels, headings.corners(grid, dates.columns[0])
    )
    keep, labels = select_rows(labels, replace(options, where=on_rows), len(rows), notes)
    return DatedRows(
        grid=grid,
        headings=headings,
        date_column=dates.columns[0],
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


def _coded_columns(
    headings: Headings, figures: list[int], dates: DatesDown, options: ReadOptions, repeated: bool
) -> list[int]:
    """Return the columns of numbers that label rows, such as market codes."""
    keys = [key(name) for name in headings.names]
    labelling = {key(name) for name in (*options.where, *options.market)}
    if repeated or set(keys) & set(names.PRICE):
        labelling |= {*names.MARKET, *names.KIND}
    selected = [column for column in dates.columns if keys[column] in map(key, options.where)]
    return [column for column in figures if keys[column] in labelling] + selected


def _split_where(where: Where, labels: list[Label], corners: list[str]) -> tuple[Where, Where]:
    """Part the conditions on rows from those on the headings of a wide table."""
    columns = {key(label.name) for label in labels}
    headings = set(map(key, corners)) | (
        set() if columns & set(names.MARKET_ITSELF) else {"market"}
    )
    on_rows = {name: one for name, one in where.items() if key(name) not in headings - columns}
    return on_rows, {name: one for name, one in where.items() if name not in on_rows}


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
        if not numeric[column] and key(headings.names[column]) not in names.PRICE:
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
