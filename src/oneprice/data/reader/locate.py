"""Finding the dates of a table: down a column, or across a row."""

import re
from dataclasses import dataclass

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.cells import GAP, NUMBER, TEXT
from oneprice.data.reader.dates import season_start
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.names import key, quoted, rank
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.stamps import is_month_name, is_number, is_part_of_year, parse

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


@dataclass(frozen=True)
class DatesAcross:
    """The row of dates (or the rows of years and of months), and a date's text for each column."""

    rows: tuple[int, ...]
    texts: list[str]
    certain: bool = True
    inherited: tuple[bool, ...] = ()


@dataclass(frozen=True)
class _Column:
    """The top of one column, and the row of its first date."""

    at: int
    texts: list[str]
    first: int | None

    def headed(self, words: tuple[str, ...], above: int | None = None) -> bool:
        return any(
            key(text) in words for text in self.texts[: self.first if above is None else above]
        )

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
    across = _find_across(grid, _TOP if down is None else down.first + 1)
    if down is None or across is None:
        return across or down
    plain = across.certain and _dated(across.texts).sum() >= 3
    if across.rows[-1] < down.first:
        return across if plain or not down.certain else down
    # The first date heads both a row and a column, in which prices may merely look like dates.
    figures = any(is_number(text) and not _is_date(text) for text in across.texts)
    return across if plain and not figures and not down.headed else down


def _is_date(text: str) -> bool:
    return bool(text) and bool(parse(text) or season_start(text))


def _dated(texts: list[str]) -> np.ndarray:
    return np.array([_is_date(text) for text in texts], dtype=bool)


def _column(grid: Grid, at: int) -> _Column:
    texts = grid.texts(grid.codes[:_TOP, at])
    dated = _dated(texts)
    for row in np.flatnonzero(dated):
        # A date in a title has no figures beside it and no date below it.
        figures = (grid.kinds[np.delete(grid.codes[row], at)] == NUMBER).any()
        if figures or row + 1 == len(texts) or dated[row + 1] or is_month_name(texts[row + 1]):
            beside = (grid.kinds[grid.codes[row:_TOP]] == NUMBER).any(axis=1)
            expected = (beside & (grid.codes[row:_TOP, at] > 0)) | dated[row:]
            several = dated[row:].sum() > 1 or 0 < row == len(texts) - 1
            mostly = several and 2 * dated[row:].sum() > expected.sum()
            headed = row > 0 and key(texts[row - 1]) in names.DATE
            return _Column(at, texts, int(row) if mostly or headed else None)
    return _Column(at, texts, None)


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
        if column.first is not None
        and not _NOT_THE_DATE.search(key(column.texts[max(column.first - 1, 0)]))
    ]
    headed = sorted(
        (column for column in dated if column.headed(names.DATE)),
        key=lambda column: min(rank(text, names.DATE) for text in column.texts[: column.first]),
    )
    for column in headed:
        if column.written or not (column.headed(names.YEAR) or _holds_years(column)):
            return DatesDown((column.at,), column.first or 0)
    for year in filter(_holds_years, headed + dated):
        if parts := _parts_beside(year, columns):
            return DatesDown((year.at, *parts), year.first or 0)
    for column in [column for column in dated if column.written] + headed:
        return DatesDown((column.at,), column.first or 0, headed=column in headed)
    for column in dated:
        if column.at == 0 and _is_calendar(column.texts[column.first :]):
            return DatesDown((0,), column.first or 0, certain=False, headed=False)
    return None


def _holds_years(column: _Column) -> bool:
    stamp = parse(column.texts[column.first or 0])
    return stamp is not None and stamp.unit == "Y"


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
        if not column.headed(names.MARKET, first) and _mostly_parts(column.texts[first:][:13])
    ]
    return tuple((headed(_PARTS) + worded)[:1])


def _mostly_parts(texts: list[str]) -> bool:
    parts = [text for text in texts if is_part_of_year(text)]
    return len(set(parts)) > 1 and 3 * len(parts) > 2 * len(texts)


def _is_calendar(texts: list[str]) -> bool:
    """Say whether bare numbers step like dates, which prices in the same range do not."""
    numbers = [float(text) for text in texts if is_number(text) and parse(text)]
    steps = np.diff(list(dict.fromkeys(numbers)))
    if len(steps) == 0:
        return False
    usual = np.abs(steps).min() if numbers[0] < 10_000 else 0
    if usual:
        return bool(usual <= 10 and np.mean(np.abs(steps) == usual) >= 0.6)
    return bool(max(np.mean(steps > 0), np.mean(steps < 0)) >= 0.9)


def _find_across(grid: Grid, above: int) -> DatesAcross | None:
    for row in range(min(above, len(grid.codes) - 1)):
        # A row of dates has them in most of its cells, so a sample shows whether to read it all.
        filled = grid.codes[row][grid.kinds[grid.codes[row]] != GAP]
        if not _dated(grid.texts(filled[:: 1 + len(filled) // 50])).any():
            continue
        texts = grid.row(row)
        if split := _years_over_months(grid, row, texts):
            return split
        dated = _dated(texts)
        dates = [text for text, is_date in zip(texts, dated, strict=True) if is_date]
        others = sum(map(bool, texts[dated.argmax() :])) - len(dates)
        written = 3 * sum(map(is_number, dates)) < 2 * len(dates)
        if len(set(dates)) > 1 and len(dates) >= 2 * others and (written or _is_calendar(dates)):
            return DatesAcross((row,), texts, certain=written)
    return None


def _years_over_months(grid: Grid, row: int, years: list[str]) -> DatesAcross | None:
    """Join a row of years, each perhaps written once, to the row of months below or above."""
    is_year = [(stamp := parse(text)) is not None and stamp.unit == "Y" for text in years]
    if not any(is_year):
        return None
    start = is_year.index(True)
    for other in (row + 1, row - 1) if row else (row + 1,):
        parts = grid.row(other)
        cells = [text for text in parts[start:] if text]
        counted = {text.lstrip("0") for text in cells} == {str(n) for n in range(1, 13)}
        if len(cells) > 1 and (counted or _mostly_parts(cells)):
            texts, year = [""] * start, ""
            for own, part in zip(years[start:], parts[start:], strict=True):
                year = own or year
                texts.append(f"{year} {part}" if part else own)
            inherited = tuple(not own for own in years)
            return DatesAcross(tuple(sorted((row, other))), texts, inherited=inherited)
    return None
