"""What every layout comes down to: price cells, each with a date and a market."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import names, roles
from oneprice.data.reader.cells import GAP, NUMBER, TEXT
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label, marked, matching
from oneprice.data.reader.names import key, numbered, quoted, quoted_list
from oneprice.data.reader.options import ReadOptions, Where
from oneprice.data.reader.years import Stamps


class NoTableError(InputError):
    """The sheet holds no prices by date, though another sheet may."""


@dataclass(frozen=True, kw_only=True)
class Body:
    """The block of price cells.

    Attributes
    ----------
    rows, columns : ndarray
        The block's place in the grid.
    stamp_codes : ndarray
        Positions in `stamps`, in a shape that broadcasts over the block.
    market : Label
        A name for each row, or for each column if `by_column`.
    labels, column_labels : list of Label
        What else is said of each row, and of each column.
    headings, figures : sequence of str
        The name of every column of the grid, and of those that could have been the prices.
    scale : ndarray or None
        What each row's prices are multiplied by, to be in one unit.
    """

    layout: str
    rows: np.ndarray
    columns: np.ndarray
    stamps: Stamps
    stamp_codes: np.ndarray
    market: Label
    labels: list[Label]
    headings: Sequence[str]
    column_labels: Sequence[Label] = ()
    by_column: bool = False
    heading_row: int | None = None
    price_name: str = ""
    figures: Sequence[str] = ()
    scale: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Body":
        """Keep some rows."""
        shared = len(self.stamp_codes) < len(self.rows)
        return replace(
            self,
            rows=self.rows[rows],
            stamp_codes=self.stamp_codes if shared else self.stamp_codes[rows],
            market=self.market if self.by_column else self.market.take(rows),
            labels=[label.take(rows) for label in self.labels],
            scale=None if self.scale is None else self.scale[rows],
        )

    def priced(self, grid: Grid) -> np.ndarray:
        """Return which cells of the block are not gaps."""
        return (grid.kinds != GAP)[grid.codes[np.ix_(self.rows, self.columns)]]

    @property
    def market_codes(self) -> np.ndarray:
        """Positions in ``market.values``, in a shape that broadcasts over the block."""
        return self.market.codes[None, :] if self.by_column else self.market.codes[:, None]

    @property
    def every_label(self) -> list[Label]:
        """The labels of the rows, then those of the columns."""
        return [*self.labels, *self.column_labels]

    def is_on_columns(self, label: Label) -> bool:
        """Say whether a label describes the columns."""
        return any(label is other for other in self.column_labels)

    def spread(self, label: Label) -> np.ndarray:
        """Return a label's codes in a shape that broadcasts over the block."""
        return label.codes[None, :] if self.is_on_columns(label) else label.codes[:, None]


def unmerged(label: Label, notes: list[str]) -> Label:
    """Fill in a market or a kind of price that is written only on the first row of its block."""
    blank = label.blank
    written = label.codes[~blank]
    in_blocks = not blank[0] and blank.mean() >= 0.5 and (np.diff(written) != 0).all()
    known = key(label.name) in (*names.MARKET, *names.KIND) or label.column == 0
    if not (in_blocks and (known or (len(written) > 1 and not roles.is_remark(label)))):
        return label
    notes.append(f"Empty cells in {quoted(label.name)} were taken to repeat the name above.")
    return label.filled()


def sections(grid: Grid, rows: np.ndarray) -> list[Label]:
    """Return the subheading above each of `rows`, if they all come in blocks under several."""
    above = rows[np.diff(rows, prepend=-1) > 1] - 1
    cells = grid.codes[above]
    alone = ((cells > 0).sum(axis=1) == 1) & (grid.kinds[cells.max(axis=1, initial=0)] == TEXT)
    if alone.sum() < 2 or above[alone][0] > rows[0]:
        return []
    titles = grid.texts(cells[alone].max(axis=1))
    return [Label.of("section", np.searchsorted(above[alone], rows) - 1, titles)]


def select_rows(
    labels: list[Label], options: ReadOptions, size: int, notes: list[str]
) -> tuple[np.ndarray, list[Label]]:
    """Apply `where` and leave out forecasts; return which rows are kept, and their labels."""
    keep = matching(labels, options.where, size)
    if not keep.all():
        notes.append(f"The selection (where) kept {keep.sum():,} of {size:,} rows.")
    labels = marked(marked(labels, options.where, "where"), options.market, "market")
    for label in labels:
        if not label.chosen:
            keep &= ~_forecasts(label, keep, notes)
    return keep, [label.take(keep) for label in labels]


def _forecasts(label: Label, selected: np.ndarray, notes: list[str]) -> np.ndarray:
    """Return the `selected` rows that a column marks as forecasts, which are not prices."""
    marks = [code for code, value in enumerate(label.values) if key(value) in names.FORECAST]
    found = selected & np.isin(label.codes, marks)
    if found.any():
        mark = label.values[label.codes[found.argmax()]]
        marked_so = f"marked {quoted(mark)} in {quoted(label.name)}"
        if found.sum() == selected.sum():
            raise InputError(
                f"Every row is {marked_so}, and forecasts are not prices. Choose other rows, or "
                "name that column in where (--where) to read the forecasts."
            )
        notes.append(f"Left out {count(int(found.sum()), 'row')} {marked_so}: not prices.")
    return found


def select_columns(
    labels: list[Label], where: Where, size: int, notes: list[str]
) -> tuple[np.ndarray, list[Label]]:
    """Apply `where` to the headings; return which of `size` columns are kept, and their labels."""
    keep = matching(labels, where, size)
    if not keep.all():
        notes.append(f"The selection kept {keep.sum():,} of {size:,} columns.")
    return keep, [label.take(keep) for label in marked(labels, where, "where")]


def split_where(where: Where, labels: list[Label], corners: list[str]) -> tuple[Where, Where]:
    """Part the conditions on rows from those on the rows of headings called `corners`."""
    headings = set(map(key, corners)) - {key(label.name) for label in labels}
    on_rows = {name: one for name, one in where.items() if key(name) not in headings}
    return on_rows, {name: one for name, one in where.items() if name not in on_rows}


def note_rows(grid: Grid, rows: np.ndarray, reason: str, notes: list[str]) -> None:
    """Record that rows were set aside, and how the first begins."""
    if len(rows):
        start = quoted(" ".join(filter(None, grid.row(rows[0])[:20])))
        notes.append(f"Set aside {numbered('row', grid.rows[rows].tolist())} {reason}: {start}.")


def note_columns(headings: Sequence[str], reason: str, notes: list[str]) -> None:
    """Record that columns were set aside."""
    if headings:
        noun = "column" if len(headings) == 1 else "columns"
        notes.append(f"Set aside the {noun} {quoted_list(headings, 20)}: {reason}.")


def check_widths(grid: Grid, rows: np.ndarray, heading: int, notes: list[str]) -> None:
    """Refuse a row with more cells than its fellows and the headings: its cells have slid."""
    usual = max(grid.widths[heading], int(np.quantile(grid.widths[rows], 0.1)))
    beyond = np.flatnonzero(grid.columns > usual)
    if (long := grid.codes[np.ix_(rows, beyond)].any(axis=1)).any():
        row = rows[long.argmax()]
        raise InputError(
            f"Row {grid.rows[row]} has {grid.widths[row]} cells, and the headings have {usual}. "
            f"If a {quoted(grid.delimiter)} has split a price or a name in two, put that cell in "
            "quotation marks."
        )
    named = grid.columns[grid.codes[heading] > 0].max()
    if short := grid.rows[rows[grid.widths[rows] < named]].tolist():
        notes.append(f"Read the cells missing at the end of {numbered('row', short)} as gaps.")


def has_numbers(grid: Grid, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return which cells of a block hold a number."""
    return (grid.kinds == NUMBER)[grid.codes[np.ix_(rows, columns)]]
