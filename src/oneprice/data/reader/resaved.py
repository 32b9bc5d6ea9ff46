"""Taking off what pandas, R and spreadsheets add to a file that they save again."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.data.reader.cells import TEXT, matches
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.stamps import parse

_STAND_IN = re.compile(r"Unnamed: \d+(_level_\d+)?(\.\d+)*|\.\.\.\d+")
_ROW_NUMBERS = re.compile(r"|index|level_0|X(\.\d+)?")
_COLUMN_NUMBER = re.compile(r"(?:Column ?|V|X)?(\d+)")
_TOP = 6


def as_first_saved(grid: Grid) -> Grid:
    """Remove stand-ins for empty headings, and the numbers of the rows and of the columns."""
    for row in range(min(_TOP, len(grid.codes))):
        _restore_headings(grid, row)
    columns = 0
    while _numbers_the_rows(grid, columns):
        columns += 1
    kept = np.count_nonzero(grid.codes[:_TOP, columns:], axis=1) > 0
    kept[0] &= not _numbers_the_columns(grid, columns)
    if kept.all() and not columns:
        return grid
    rows = np.flatnonzero(np.r_[kept, grid.codes[_TOP:, columns:].any(axis=1)])
    note = "Set aside the numbers that another program gave the rows or the columns."
    return replace(
        grid,
        codes=grid.codes[rows, columns:],
        rows=grid.rows[rows],
        columns=grid.columns[columns:],
        widths=grid.widths[rows],
        notes=(*grid.notes, note),
    )


def _restore_headings(grid: Grid, row: int) -> None:
    """Empty "Unnamed: 3", and make "Retail.1" the second "Retail" that it was."""
    codes = grid.codes[row]
    worded = np.flatnonzero(grid.kinds[codes] == TEXT)
    words = grid.words.take(codes[worded]).to_pylist()
    seen: dict[str, list[int]] = {}
    for column, word in zip(worded, words, strict=True):
        stem, _, number = word.rpartition(".")
        if _STAND_IN.fullmatch(word):
            codes[column] = 0
        elif stem in seen and number == str(len(seen[stem])):
            codes[column] = seen[stem][0]
            word = stem
        seen.setdefault(word, []).append(codes[column])


def _numbers_the_rows(grid: Grid, column: int) -> bool:
    """Say whether a column with no name counts the rows, and so cannot be their years or codes."""
    if len(grid.codes) < 3 or grid.codes.shape[1] < column + 3:
        return False
    heading, first = grid.texts(grid.codes[:2, column])
    if not (_ROW_NUMBERS.fullmatch(heading) and first.isdecimal() and len(first) < 4):
        return False
    cells = pd.unique(grid.codes[1:, column])
    # Frames that were stacked each count from zero.
    counts = first == "0" or len(cells) == len(grid.codes) - 1
    # With dates across the top and no other names, the numbers name the markets.
    named = (grid.kinds[grid.codes[1:200, column + 1 :]] == TEXT).any()
    named |= not any(map(parse, grid.texts(grid.codes[0, column + 1 : column + 4])))
    return bool(counts and named and matches(grid.words.take(cells), r"^\d+$").all())


def _numbers_the_columns(grid: Grid, first: int) -> bool:
    """Say whether the top row is 0, 1, 2 or Column1, Column2, with the real headings below it."""
    if len(grid.codes) < 3:
        return False
    found = [_COLUMN_NUMBER.fullmatch(text) for text in grid.texts(grid.codes[0, first:])]
    numbers = [int(one[1]) if one else -9 for one in found]
    counted = len(numbers) > 1 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()
    return bool(counted and not parse(grid.row(1)[first]))
