"""Finding the dates of a table: down a column, or across a row."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader import names, roles
from oneprice.data.reader.cells import NUMBER, TEXT
from oneprice.data.reader.date_rows import (
    DatesAcross,
    are_dates,
    find_across,
    is_calendar,
    mostly_parts,
)
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.names import key, mentions, quoted, rank
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.stamps import is_month_name, is_number, parse
from oneprice.data.reader.years import names_years, read_years

# Titles and headings are looked for in this many rows, and dates in this many columns.
_TOP, _LEFT = 120, 80
_NOT_THE_DATE = re.compile("updat|modif|creat|releas|publi|realtime|vintage|download")
_PARTS = (*names.MONTH, *names.QUARTER, *names.WEEK)


@dataclass(frozen=True)
class DatesDown:
    """The date column (or year, month and day columns), and the first row with a date."""

    columns: tuple[int, ...]
    first: int
    certain: bool = True
    headed: bool = True


@dataclass(frozen=True, eq=False)
class _Column:
    """The top of one column, and the row of its first date."""

    grid: Grid
    at: int
    texts: list[str]
    first: int | None

    def headed(self, words: tuple[str, ...], above: int | None = None) -> bool:
        return any(
            key(text) in words for text in self.texts[: self.first if above is None else above]
        )

    @cached_property
    def sample(self) -> list[str]:
        """Some of its distinct texts, from the first date to the foot of the table."""
        codes = pd.unique(self.grid.codes[self.first :, self.at])
        return self.grid.texts(codes[:: 1 + len(codes) // _TOP])

    @property
    def variety(self) -> int:
        """How many different dates the sample has, whatever their times."""
        return len({stamp[:4] for stamp in map(parse, self.sample) if stamp})

    @property
    def heading(self) -> str:
        """The text just above the first date."""
        return self.texts[max((self.first or 0) - 1, 0)]

    @property
    def is_download(self) -> bool:
        """Whether its heading says that these are the dates on which the file was made."""
        return mentions(self.heading, roles.DOWNLOAD)

    @property
    def holds_years(self) -> bool:
        """Whether it has years, perhaps with their months between them."""
        named = self.written or self.headed(names.DATE) or names_years(self.heading)
        regular = named or self.variety == 1 or is_calendar(self.sample)
        return regular and read_years(self.sample) is not None

    @property
    def written(self) -> bool:
        """Whether the dates are written as dates, and not as bare numbers."""
        cells = list(filter(None, self.texts[self.first :]))
        return self.first is not None and 2 * sum(map(is_number, cells)) < len(cells)


def locate_dates(grid: Grid, options: ReadOptions) -> DatesDown | DatesAcross | None:
    """Return where the dates are, if anywhere."""
    if options.date:
        return _named_columns(grid, options.date)
    down = _find_down(grid)
    across = find_across(grid, _TOP if down is None else down.first + 1)
    if down is None or across is None:
        return across or down
    plain = across.certain and are_dates(across.texts).sum() >= 3
    if across.rows[-1] < down.first:
        return across if plain or not down.certain else down
    # The first date heads both a row and a column, in which prices may merely look like dates.
    figures = any(is_number(text) and not parse(text) for text in across.texts)
    return across if plain and not figures and not down.headed else down


def _column(grid: Grid, at: int) -> _Column:
    texts = grid.texts(grid.codes[:_TOP, at])
    dated = are_dates(texts)
    for row in np.flatnonzero(dated):
        # A date in a title has no figures beside it and no date below it.
        figures = (grid.kinds[np.delete(grid.codes[row], at)] == NUMBER).any()
        # A year may open a block of months whose first has no prices.
        opens = any(map(is_month_name, grid.texts(grid.codes[row, at + 1 : at + 2])))
        if (
            figures
            or opens
            or row + 1 == len(texts)
            or dated[row + 1]
            or is_month_name(texts[row + 1])
        ):
            beside = (grid.kinds[grid.codes[row:_TOP]] == NUMBER).any(axis=1)
            expected = (beside & (grid.codes[row:_TOP, at] > 0)) | dated[row:]
            several = dated[row:].sum() > 1 or 0 < row == len(texts) - 1
            mostly = several and 2 * dated[row:].sum() > expected.sum()
            above = texts[row - 1] if row else ""
            headed = key(above) in names.DATE or names_years(above)
            found = mostly or headed or (opens and dated[row:].sum() == expected.sum())
            return _Column(grid, at, texts, int(row) if found else None)
    return _Column(grid, at, texts, None)


def _named_columns(grid: Grid, wanted: tuple[str, ...]) -> DatesDown:
    cells = grid.codes[:_TOP]
    rows, columns = np.nonzero(grid.kinds[cells] == TEXT)
    headings = grid.texts(cells[rows, columns])
    headings += [grid.unnamed(column) for column in range(cells.shape[1])]
    columns = np.r_[columns, np.arange(cells.shape[1])]
    found = tuple(int(columns[names.find(name, headings, "date")]) for name in wanted)
    for column in found:
        if (first := _column(grid, column).first) is not None:
            return DatesDown((column, *(other for other in found if other != column)), first)
    raise InputError(
        f"The column {quoted(wanted[0])}, given as date (--date), holds no dates that can be "
        "read. Write them as 2004, 2004Q1, 2004-01 or 2004-01-31."
    )


def _find_down(grid: Grid) -> DatesDown | None:
    width = grid.codes.shape[1]
    columns = [_column(grid, at) for at in range(width) if at < _LEFT or at >= width - 3]
    dated = [
        column
        for column in columns
        if column.first is not None and not _NOT_THE_DATE.search(key(column.heading))
    ]
    headed = sorted(
        (column for column in dated if column.headed(names.DATE)),
        key=lambda column: min(rank(text, names.DATE) for text in column.texts[: column.first]),
    )
    # A download's date is the same on every row, or says what it is.
    written = [column for column in dated if column.written]
    most = max((column.variety for column in written if not column.is_download), default=0)
    written.sort(key=lambda column: (column.is_download, 2 * column.variety <= most))
    for column in headed:
        stuck = column.variety == 1 and most > 1
        if not (stuck or column.holds_years) and (column.written or not column.headed(names.YEAR)):
            return DatesDown((column.at,), column.first or 0)
    for year in (column for column in headed + dated if column.holds_years):
        if parts := _parts_beside(year, columns):
            return DatesDown((year.at, *parts), year.first or 0)
    for column in written + headed:
        return DatesDown((column.at,), column.first or 0, headed=column in headed)
    for column in sorted(dated, key=lambda column: (column.is_download, -column.variety)):
        serials = mentions(column.heading, ("date",)) and is_calendar(column.sample)
        if serials or (column.holds_years and names_years(column.heading)):
            return DatesDown((column.at,), column.first or 0)
    for column in dated:
        if column.at == 0 and is_calendar(column.texts[column.first :]):
            return DatesDown((0,), column.first or 0, certain=False, headed=False)
    return None


def _parts_beside(year: _Column, columns: list[_Column]) -> tuple[int, ...]:
    """Return the columns of months (or quarters, or weeks) and of days that go with a year."""
    first = year.first or 0

    def headed(words: tuple[str, ...]) -> list[int]:
        return [
            column.at for column in columns if column.first is None and column.headed(words, first)
        ]

    if months := headed(names.MONTH):
        return (months[0], *headed(names.DAY)[:1])
    worded = [
        column.at
        for column in columns
        if not column.headed(names.MARKET, first) and mostly_parts(column.texts[first:][:13])
    ]
    return tuple((headed(_PARTS) + worded)[:1])
