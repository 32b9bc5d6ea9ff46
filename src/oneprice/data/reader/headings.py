"""The rows above a table whose dates run down."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.cells import NUMBER, TEXT
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label
from oneprice.data.reader.locate import DatesDown
from oneprice.data.reader.names import key
from oneprice.data.reader.stamps import is_number, is_part_of_year

UNIT = re.compile(r"^[(\[]|/|\bper\b|=|^[$€£]$", re.IGNORECASE)


@dataclass(frozen=True)
class Headings:
    """The text of the rows above the data, and which of them names the columns."""

    rows: list[list[str]]
    naming: int | None
    names: list[str]

    def is_blank(self, column: int) -> bool:
        """Say whether a column has no name of its own."""
        return self.naming is None or not self.rows[self.naming][column]

    def corners(self, grid: Grid, column: int) -> list[str]:
        """Return what each heading row is called: its text above the dates, or its number."""
        return [row[column] or f"row {grid.rows[at]}" for at, row in enumerate(self.rows)]

    def others(self, grid: Grid, date_column: int, columns: np.ndarray) -> list[Label]:
        """Return what the other heading rows say of `columns`, merged cells filled in."""
        labels = []
        for at, (row, name) in enumerate(
            zip(self.rows, self.corners(grid, date_column), strict=True)
        ):
            if at != self.naming and any(row[column] for column in columns):
                label = Label.of(name, np.arange(len(columns)), [row[c] for c in columns])
                labels.append(label.filled())
        return labels


def read_headings(grid: Grid, dates: DatesDown, header: int | None) -> Headings:
    """Choose the row that names the most columns apart; of several, the one beside "Date"."""
    used = np.flatnonzero(grid.codes[dates.first :].any(axis=0))
    used = np.setdiff1d(used, dates.columns)
    rows = [grid.row(row) for row in range(_first_data_row(grid, dates, used, header))]
    _spread_over_blocks(rows, used.tolist())

    def merit(at: int) -> tuple[bool, int, bool, bool, int]:
        cells = [rows[at][column] for column in used if rows[at][column]]
        corner = key(rows[at][dates.columns[0]])
        tags = all(cell.startswith("#") for cell in cells)
        units = corner in names.KIND or all(map(UNIT.search, cells))
        return not tags, len(set(cells)), corner in (*names.MARKET, *names.DATE), not units, at

    naming: int | None
    if header is not None:
        naming = header_row(grid, header, len(rows))
    else:
        filled = [at for at, row in enumerate(rows) if any(row[column] for column in used)]
        naming = max(filled, key=merit, default=None)
    given = [""] * grid.codes.shape[1] if naming is None else rows[naming]
    if naming is not None:
        # A column without a name in that row may have one in a row of its own, higher or lower.
        near = [row for row in rows[max(naming - 1, 0) :] if sum(map(bool, row)) > 1]
        rows[naming] = given = [
            name or next((row[column] for row in near if row[column]), "")
            for column, name in enumerate(given)
        ]
    return Headings(rows, naming, [name or grid.unnamed(at) for at, name in enumerate(given)])


def _spread_over_blocks(rows: list[list[str]], used: list[int]) -> None:
    """Repeat a heading over the columns that it was merged across: Alder over Retail, Wholesale."""
    for row, below in pairwise(rows):
        times = Counter(below[column] for column in used)
        if sum(bool(row[column]) for column in used) < 2 or len(times) < 2:
            continue
        block: set[str] = set()
        for before, column in pairwise([used[0], *used]):
            if row[column]:
                block = set()
            elif (
                block and below[column] and times[below[column]] > 1 and below[column] not in block
            ):
                row[column] = row[before]
            block.add(below[column])


def header_row(grid: Grid, header: int, above: int) -> int:
    """Return the grid's row for the option `header`, which must be among the first `above`."""
    found = np.flatnonzero(grid.rows[:above] == header)
    if len(found) == 0:
        raise InputError(f"header={header} (--header) is not a row of headings above the data.")
    return int(found[0])


def _first_data_row(grid: Grid, dates: DatesDown, used: np.ndarray, header: int | None) -> int:
    """Count rows of figures just above the first date as data, lest a mistyped date hide them."""
    kinds = grid.kinds[grid.codes[: dates.first + 1, :][:, used]]
    figures = ((kinds == NUMBER) & (kinds[-1] != TEXT)).sum(axis=1)
    words = ((kinds == TEXT) & (kinds[-1] != TEXT)).sum(axis=1)
    first = dates.first
    # A month that comes before the first written year is data even if it has no prices.
    parts = grid.texts(grid.codes[:first, dates.columns[:2][-1]])
    months = [
        is_part_of_year(text) or (len(dates.columns) > 1 and is_number(text)) for text in parts
    ]
    while first > 1 and (figures[first - 1] > words[first - 1] or months[first - 1]):
        if not words[: first - 1].any():
            break
        corner = key(grid.texts(grid.codes[first - 1, dates.columns[0]])[0])
        if corner in (*names.DATE, *names.MARKET) or grid.rows[first - 1] == header:
            break
        first -= 1
    return first
