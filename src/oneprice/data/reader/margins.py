"""The columns without a date, in a table that has dates across the top."""

import re

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.body import (
    has_numbers,
    note_columns,
)
from oneprice.data.reader.cells import numeric_columns
from oneprice.data.reader.date_rows import DatesAcross
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label
from oneprice.data.reader.names import fold, key, quoted
from oneprice.data.reader.options import hint
from oneprice.data.reader.stamps import is_part_of_year
from oneprice.data.reader.years import Stamps

_YEAR = re.compile(r"(?<!\d)(19|20)\d\d")


def column_headings(grid: Grid, dates: DatesAcross, first: int) -> list[str]:
    """Return each column's heading: its date as written, or the text beside the dates."""
    rows = [grid.row(row) for row in range(dates.rows[0], min(first, dates.rows[-1] + 2))]
    # Eurostat's workbooks put "TIME" beside the dates, and what the rows are just below it.
    if len(rows) > len(dates.rows) and key(rows[-2][0]) not in ("", *names.DATE):
        rows.pop()
    return [
        next((row[column] for row in rows[::-1] if row[column]), "") or grid.unnamed(column)
        for column in range(len(dates.texts))
    ]


def block_titles(
    grid: Grid, dates: DatesAcross, stamps: Stamps, columns: np.ndarray
) -> list[Label]:
    """Return the rows that say what each column is, where the same dates come more than once."""
    if 1.5 * len({stamps[column] for column in columns}) > len(columns):
        return []
    titles = []
    for row in range(max(dates.rows[0] - 2, 0), dates.rows[0]):
        label = Label.of(f"row {grid.rows[row]}", np.arange(len(stamps)), grid.row(row))
        titles.append(label.filled().take(columns))
    return [title for title in titles if title.variety > 1]


def label_columns(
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
        waived |= any(
            key(word) in (*names.SUMMARY, *names.ATTRIBUTES, "change") for word in heading.split()
        )
        like_date = column > first if unnamed else _YEAR.search(heading) or is_part_of_year(heading)
        beside = {first - 1: first, last + 1: last}.get(column)
        like_date = like_date or (beside is not None and _alike(grid, rows, column, beside))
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


def _alike(grid: Grid, rows: np.ndarray, column: int, other: int) -> bool:
    """Say whether a column's numbers continue those of another, as prices do and codes do not."""
    one, two = (
        pd.to_numeric(
            [text.replace(",", ".") for text in grid.texts(grid.codes[rows[:50], at])], "coerce"
        )
        for at in (column, other)
    )
    both = (one > 0) & (two > 0)
    return column > 0 and both.any() and np.abs(np.log(one[both] / two[both])).max() < 0.3


def unpack(label: Label) -> list[Label]:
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
