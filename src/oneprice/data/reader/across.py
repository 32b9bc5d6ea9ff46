"""Tables with dates across the top."""

import re

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.body import (
    Body,
    NoTableError,
    check_widths,
    choose_market,
    has_numbers,
    note_columns,
    note_rows,
    one_series,
    select_rows,
    unmerged,
)
from oneprice.data.reader.cells import GAP, NUMBER, TEXT, numeric_columns
from oneprice.data.reader.dates import check_inherited_years, read_dates
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label
from oneprice.data.reader.locate import DatesAcross
from oneprice.data.reader.names import fold, key, quoted
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.stamps import is_part_of_year
from oneprice.data.reader.undated import FOOTNOTE

_YEAR = re.compile(r"(?<!\d)(19|20)\d\d")


def read_across(grid: Grid, dates: DatesAcross, options: ReadOptions, notes: list[str]) -> Body:
    """Read a table with a row for each series."""
    if options.price:
        raise InputError(
            "The dates run across the top, so no one column holds the prices. Leave out price "
            "(--price), and choose rows with where (--where)."
        )
    stamps = read_dates(dates.texts, grid.unnamed, options, notes)
    dated = np.array([stamp is not None for stamp in stamps])
    columns = np.flatnonzero(dated)
    check_inherited_years(stamps, dates.inherited, grid.unnamed)
    below = np.arange(dates.rows[-1] + 1, len(grid.codes))
    note_rows(grid, np.arange(dates.rows[0]), "among the headings", notes)
    rows = _series_rows(grid, below, columns, dates, notes)
    check_widths(grid, rows, dates.rows[-1], notes)
    headings = _headings(grid, dates, rows[0])
    described = _label_columns(grid, rows, dated, headings, notes)
    labels = [
        unmerged(label, notes)
        for column in described
        for label in _split(Label.from_column(headings[column], grid, rows, column))
    ]
    keep, labels = select_rows(labels, options, len(rows), notes)
    numeric = numeric_columns(grid.kinds[grid.codes[:, described][rows]])
    worded = {column for column, number in zip(described, numeric, strict=True) if not number}
    texts = [label for label in labels if label.column in worded]
    market = choose_market(labels, texts or labels, options)
    if market is None:
        market = one_series(keep.sum())
    elif len(labels) > 1:
        notes.append(f"Markets are from {quoted(market.name)}.")
    return Body(
        layout="dates across",
        rows=rows[keep],
        columns=columns,
        stamps=stamps,
        stamp_codes=columns[None, :],
        market=market,
        labels=labels,
    )


def _series_rows(
    grid: Grid, below: np.ndarray, columns: np.ndarray, dates: DatesAcross, notes: list[str]
) -> np.ndarray:
    """Return the rows that are series, setting aside subheadings and footnotes."""
    cells = grid.codes[np.ix_(below, columns)]
    kinds = grid.kinds[cells]
    priced, worded = (kinds == NUMBER).any(axis=1), (kinds == TEXT).any(axis=1)
    repeated = np.zeros(len(below), dtype=bool)
    for row in dates.rows:
        repeated |= (cells == grid.codes[row, columns]).all(axis=1)
    priced &= ~repeated
    while priced.any():
        last = np.flatnonzero(priced)[-1]
        if not FOOTNOTE.match(grid.row(below[last])[0]) or 2 * (cells[last] > 0).sum() > len(
            columns
        ):
            break
        priced[last] = False
    if not priced.any():
        raise NoTableError("No prices were found below the dates.")
    # Text among the series is reported with its row; above and below them it is commentary.
    among = np.maximum.accumulate(priced) & np.maximum.accumulate(priced[::-1])[::-1]
    marked = (kinds == GAP).all(axis=1) & cells.any(axis=1)
    series = priced | marked | (worded & among & ~repeated)
    note_rows(grid, below[~series], "with no prices", notes)
    return below[series]


def _headings(grid: Grid, dates: DatesAcross, first: int) -> list[str]:
    """Return each column's heading: its date as written, or the text beside the dates."""
    rows = [grid.row(row) for row in range(dates.rows[0], min(first, dates.rows[-1] + 2))]
    # Eurostat's workbooks put "TIME" beside the dates, and what the rows are just below it.
    if len(rows) > len(dates.rows) and key(rows[-2][0]) not in ("", *names.DATE):
        rows.pop()
    return [
        next((row[column] for row in rows[::-1] if row[column]), "") or grid.unnamed(column)
        for column in range(len(dates.texts))
    ]


def _label_columns(
    grid: Grid, rows: np.ndarray, dated: np.ndarray, headings: list[str], notes: list[str]
) -> list[int]:
    """Return the columns that describe the rows; refuse prices under something not a date."""
    first, last = np.flatnonzero(dated)[[0, -1]]
    others = np.flatnonzero(~dated)
    numbers = has_numbers(grid, rows, others)
    numeric = numeric_columns(grid.kinds[grid.codes[np.ix_(rows, others)]]) & numbers.any(axis=0)
    labels, aside = [], []
    for at, column in enumerate(others.tolist()):
        heading = headings[column]
        unnamed = heading == grid.unnamed(column)
        waived = fold(heading) in map(fold, grid.missing) or "%" in heading
        waived |= any(key(word) in (*names.SUMMARY, "change") for word in heading.split())
        like_date = column > first if unnamed else _YEAR.search(heading) or is_part_of_year(heading)
        if numeric[at] and not waived and (first < column < last or like_date):
            cause = "it has no heading" if unnamed else f"{quoted(heading)} is not a date"
            raise InputError(
                f"Row {grid.rows[rows[numbers[:, at].argmax()]]} has a price in "
                f"{grid.unnamed(column)}, but {cause}. Write the date above it as 2004-01, or set "
                f"the column aside with {hint('missing', [heading])}."
            )
        if column < first or (column > last and not numeric[at] and not unnamed):
            labels.append(column)
        else:
            aside.append(heading)
    note_columns(aside, "not headed by a date", notes)
    return labels


def _split(label: Label) -> list[Label]:
    r"""Unpack Eurostat's first column, which is headed like ``freq,unit,geo\TIME_PERIOD``."""
    packed, slash, _ = label.name.partition("\\")
    if not slash:
        return [label]
    headings = re.split("[,;]", packed)
    parts = [re.split("[,;]", value) for value in label.values]
    if any(len(part) != len(headings) for part in parts):
        return [label]
    return [
        Label.of(name.strip(), label.codes, [part[at].strip() for part in parts], label.column)
        for at, name in enumerate(headings)
    ]
