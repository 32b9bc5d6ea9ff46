"""What every layout comes down to: price cells, each with a date and a market."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.cells import NUMBER
from oneprice.data.reader.dates import Stamps
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label, joined, marked, matching, named
from oneprice.data.reader.names import key, numbered, quoted, quoted_list, rank
from oneprice.data.reader.options import ReadOptions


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
        A name for each row, or for each column if `layout` is "wide".
    labels, column_labels : list of Label
        What else is said of each row, and of each column.
    headings : sequence of str
        The name of every column of the grid.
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
    price_name: str = ""

    @property
    def market_codes(self) -> np.ndarray:
        """Positions in ``market.values``, in a shape that broadcasts over the block."""
        return self.market.codes[None, :] if self.layout == "wide" else self.market.codes[:, None]


def unmerged(label: Label, notes: list[str]) -> Label:
    """Fill in a market or commodity that is written only on the first row of its block."""
    blank = label.blank
    written = label.codes[~blank]
    in_blocks = not blank[0] and blank.mean() >= 0.5 and (np.diff(written) != 0).all()
    known = key(label.name) in (*names.MARKET, *names.KIND) or label.column == 0
    if not (in_blocks and known):
        return label
    notes.append(f"Empty cells in {quoted(label.name)} were taken to repeat the name above.")
    return label.filled()


def select_rows(
    labels: list[Label], options: ReadOptions, size: int, notes: list[str]
) -> tuple[np.ndarray, list[Label]]:
    """Apply `where`; return which of `size` rows are kept, and their labels."""
    keep = matching(labels, options.where, size)
    if not keep.all():
        notes.append(f"The selection (where) kept {keep.sum():,} of {size:,} rows.")
    labels = marked(marked(labels, options.where, "where"), options.market, "market")
    return keep, [label.take(keep) for label in labels]


def choose_market(labels: list[Label], texts: list[Label], options: ReadOptions) -> Label | None:
    """Return the label that names markets: as asked, by its heading, or the most varied text."""
    if options.market:
        return joined([named(name, labels, "market") for name in options.market], " / ")
    known = [label for label in labels if key(label.name) in names.MARKET and not label.blank.all()]
    known.sort(key=lambda label: rank(label.name, names.MARKET))
    if known and (len(known[0].present()) > 1 or key(known[0].name) in names.MARKET_ITSELF):
        return known[0]
    free = [label for label in texts if key(label.name) not in (*names.KIND, *names.DATE)]
    free = [label for label in free if label.blank.mean() < 0.5]
    return max(known + free, key=lambda label: len(label.present()), default=None)


def one_series(size: int) -> Label:
    """Return the market of a table that names none."""
    return Label("", np.zeros(size, dtype=int), ["price"])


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
