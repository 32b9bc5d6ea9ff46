"""Reading numbers in either decimal convention."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader.cells import DRESSED, GAP, NUMBER, PLAIN, matches
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.names import quoted, quoted_list
from oneprice.data.reader.options import hint

_GROUPING = r"[ '’\x{a0}\x{2009}\x{202f}]"


@dataclass(frozen=True)
class Numbers:
    """A block of cells as floats, NaN for gaps and for the cells marked in `unreadable`."""

    values: np.ndarray
    unreadable: np.ndarray
    decimal: str
    currencies: list[str]
    notes: list[str]


def read_numbers(grid: Grid, rows: np.ndarray, columns: np.ndarray, decimal: str | None) -> Numbers:
    """Read a block of cells, working out the decimal mark if none is given."""
    block = grid.codes[np.ix_(rows, columns)]
    used = np.zeros(len(grid.words), dtype=bool)
    used[block] = True
    value = np.full(len(used), np.nan)
    numeric = used & (grid.kinds == NUMBER)
    value[numeric & grid.typed] = _floats(grid.words.filter(numeric & grid.typed))
    codes = np.flatnonzero(numeric & ~grid.typed)
    digits, negative, currencies, flagged = _undress(grid.words.take(codes))

    def cells(marked: np.ndarray) -> np.ndarray:
        lookup = np.zeros(len(used), dtype=bool)
        lookup[codes[marked]] = True
        return lookup[block]

    def example(marked: np.ndarray) -> str:
        row, column = np.unravel_index(cells(marked).argmax(), block.shape)
        return f"{quoted(grid.texts(block[row, column])[0])} in row {grid.rows[rows[row]]}"

    decimal = decimal or _certain_mark(digits, cells)
    if decimal is None and matches(digits, "[.,]").any():
        # The rows that were not selected may settle it.
        others = pd.unique(grid.codes[:, columns].ravel())
        others = others[((grid.kinds == NUMBER) & ~grid.typed)[others]]
        decimal = _certain_mark(_undress(grid.words.take(others))[0], lambda marked: marked)
    decimal = decimal or _likely_mark(digits, grid.delimiter, cells, example)
    valid = matches(digits, _pattern(decimal))
    bare = _bare(digits.filter(valid), decimal)
    value[codes[valid]] = np.where(negative[valid], -1, 1) * _floats(bare)
    value[np.isinf(value)] = np.nan
    notes = []
    if decimal == "," and len(codes):
        notes.append("Numbers were read with a decimal comma.")
    if flagged.any():
        flags = count(int(cells(flagged).sum()), "price")
        notes.append(f"The flag or footnote mark was ignored on {flags}, as in {example(flagged)}.")
    if marks := grid.texts(1 + np.flatnonzero((used & (grid.kinds == GAP))[1:])):
        notes.append(f"Cells with {quoted_list(dict.fromkeys(marks))} were read as gaps.")
    unreadable = (np.isnan(value) & (grid.kinds != GAP))[block]
    return Numbers(value[block], unreadable, decimal, currencies, notes)


def _floats(words: pa.Array) -> np.ndarray:
    return pc.cast(words, pa.float64()).to_numpy()


def _undress(words: pa.Array) -> tuple[pa.Array, np.ndarray, list[str], np.ndarray]:
    """Return the digits, which are negative, the currencies met, and which carry a flag."""
    # Capturing groups is slow, so the common forms go round it.
    dressed = ~matches(words, r"^[\d.,]+$")
    parts = pc.extract_regex(words.filter(dressed), DRESSED)
    negative, flagged = np.zeros((2, len(words)), dtype=bool)
    negative[dressed] = matches(parts.field("sign"), "[-−–]") | matches(parts.field("inner"), ".")
    flagged[dressed] = matches(parts.field("flag"), ".")
    signs = {sign for side in ("before", "after") for sign in parts.field(side).unique().tolist()}
    currencies = sorted({sign.upper().rstrip(".") for sign in signs} - {""})
    digits = pc.replace_with_mask(words, pa.array(dressed), parts.field("digits"))
    return digits, negative, currencies, flagged


def _pattern(decimal: str) -> str:
    """Return the pattern of a well-formed number, with Western or Indian grouping."""
    group = f"(?:{_GROUPING}|[{',' if decimal == '.' else '.'}])"
    indian = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    whole = rf"\d+|[1-9]\d{{0,2}}(?:{group}\d{{3}})+{indian}"
    return rf"^(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?$"


def _bare(digits: pa.Array, decimal: str) -> pa.Array:
    digits = pc.replace_substring(digits, "," if decimal == "." else ".", "")
    digits = pc.replace_substring(digits, ",", ".")
    return (
        digits
        if matches(digits, PLAIN).all()
        else pc.replace_substring_regex(digits, _GROUPING, "")
    )


def _certain_mark(digits: pa.Array, cells: Callable[[np.ndarray], np.ndarray]) -> str | None:
    """Decide by the numbers that can be read one way only, if there are any."""
    point, comma = matches(digits, _pattern(".")), matches(digits, _pattern(","))
    if (point == comma).all():
        return None
    return "," if cells(comma & ~point).sum() > cells(point & ~comma).sum() else "."


def _likely_mark(
    digits: pa.Array,
    delimiter: str | None,
    cells: Callable[[np.ndarray], np.ndarray],
    example: Callable[[np.ndarray], str],
) -> str:
    """Decide on numbers such as 1,234 by their company, or refuse."""
    point = matches(digits, _pattern("."))
    hundreds = cells(matches(digits, r"^\d{3}$")).any(axis=0)
    grouped = not matches(digits, r"^\d{4}").any()
    for mark, other in ((",", "."), (".", ",")):
        if not (doubtful := point & matches(digits, f"[{mark}]")).any():
            continue
        # A series that runs 987 and then 1,012 has crossed a thousand.
        crosses = (cells(doubtful).any(axis=0) & hundreds).any()
        usual = "," if delimiter == ";" else "."
        if crosses and other == usual and grouped:
            return other
        if (hundreds.any() and grouped) or mark == "," or delimiter == ";":
            readings = [
                f"{hint('decimal', mark)} for decimals",
                f"{hint('decimal', other)} for thousands",
            ]
            if mark != usual or (hundreds.any() and grouped):
                readings.reverse()
            raise InputError(
                f"In {example(doubtful)}, '{mark}' could mark decimals or thousands, and no other "
                f"number settles it. Give {readings[0]}, or {readings[1]}."
            )
    return "."
