"""Rows among the data that have no date."""

import re

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.body import has_numbers, note_rows
from oneprice.data.reader.cells import GAP, TEXT
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.headings import Headings
from oneprice.data.reader.names import fold, key, quoted
from oneprice.data.reader.options import hint
from oneprice.data.reader.years import read_year

FOOTNOTE = re.compile(
    r"(sources?|notes?|footnotes?|data (from|extracted)|(last )?updated?|copyright|fuente|quelle"
    r"|источник|примечани[ея])\b|[*#©†]|\(?\w\)\s",
    re.IGNORECASE,
)


def set_aside_undated(
    grid: Grid,
    rows: np.ndarray,
    date_columns: tuple[int, ...],
    columns: np.ndarray,
    headings: Headings,
    last: int,
    notes: list[str],
) -> None:
    """Note the undated `rows`, but refuse one that holds prices; `last` is the last dated row."""
    priced = has_numbers(grid, rows, columns).any(axis=1)
    for row in rows[priced]:
        # Beside a sound year, or none, it is the month that is at fault.
        cells = grid.codes[row, list(date_columns)]
        code = cells[
            int(len(cells) > 1 and (cells[0] == 0 or bool(read_year(grid.texts(cells)[0]))))
        ]
        text, first = grid.texts([code, grid.codes[row][grid.codes[row] > 0][0]])
        summary = any(key(word) in (*names.SUMMARY, *names.ATTRIBUTES) for word in first.split())
        waived = fold(text) in map(fold, grid.missing)
        if summary or waived or (row > last and FOOTNOTE.match(first)):
            continue
        cause = f"{quoted(text)} is not a date" if grid.kinds[code] != GAP else "no date"
        leave = f", or set such rows aside with {hint('missing', [text])}" if text else ""
        raise InputError(
            f"Row {grid.rows[row]} has prices, but {cause}. Write the date as 2004, 2004Q1, "
            f"2004-01 or 2004-01-31{leave}."
        )
    note_rows(grid, rows[priced], "with figures that belong to no period", notes)
    note_rows(grid, rows[~priced], "with no date and no prices", notes)
    _refuse_second_table(grid, rows[~priced & (rows < last)], columns, headings)


def _refuse_second_table(
    grid: Grid, rows: np.ndarray, columns: np.ndarray, headings: Headings
) -> None:
    """Headings may be repeated on each page, but new ones would put prices under wrong names."""
    known = [[row[column].casefold() for column in columns] for row in headings.rows]
    worded = (grid.kinds[grid.codes[np.ix_(rows, columns)]] == TEXT).mean(axis=1) > 0.5
    for row in rows[worded]:
        cells = [text.casefold() for text in grid.texts(grid.codes[row, columns])]
        if cells not in known and not cells[0].startswith("#"):
            raise InputError(
                f"Row {grid.rows[row]} starts another table, with other headings, such as "
                f"{quoted(grid.texts(grid.codes[row, columns])[0])}. Keep one table in the sheet."
            )
