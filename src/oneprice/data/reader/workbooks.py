"""Spreadsheets."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from oneprice.core.errors import InputError, nearest
from oneprice.data.reader.cells import NUMBER, TEXT
from oneprice.data.reader.grid import TYPED, Grid, from_cells
from oneprice.data.reader.limits import TooLargeError, check_cells
from oneprice.data.reader.names import fold, key, quoted, quoted_list, vocabulary
from oneprice.data.reader.options import hint

_CONTENTS = vocabulary("contents table_of_contents readme sommaire inhalt índice содержание")


def read_workbook(data: bytes, sheet: str | int | None) -> Iterator[Grid]:
    """Yield the sheet asked for, or else each in turn: last the hidden ones and the contents."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
    names = [one.name for one in sheets]
    shown = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]
    order = sorted(names, key=lambda name: name not in shown)
    contents = []
    for name in order if sheet is None else [_find_sheet(sheet, names)]:
        cells = book.get_sheet_by_name(name)
        rows = cells.to_python(skip_empty_area=False)
        grid = from_rows(_unmerged(rows, cells.merged_cell_ranges or []), name)
        if sheet is None and (others := [other for other in shown if other != name]):
            note = (
                f"The sheet {quoted(name)} was read, and not {quoted_list(others, 10)}. "
                f"To read another, give {hint('sheet', others[-1])}."
            )
            grid = replace(grid, notes=(note,))
        if sheet is None and _lists_sheets(grid, set(names) - {name}):
            contents.append(grid)
        else:
            yield grid
    yield from contents


def _unmerged(rows: list[list[Any]], merged: Sequence[Any]) -> list[list[Any]]:
    """Give a cell that is merged down over rows of figures to each of those rows."""
    for (top, left), (bottom, _) in merged:
        below = rows[top + 1 : bottom + 1]
        if any(type(cell) in (float, int) for row in below for cell in row):
            for row in below:
                row[left : left + 1] = rows[top][left : left + 1]
    return rows


def _lists_sheets(grid: Grid, others: set[str]) -> bool:
    """Say whether a sheet is the contents: mostly words, with other sheets' names once each."""
    if not 0 < len(grid.codes) <= 100 + 2 * len(others):
        return False
    kinds = grid.kinds[grid.codes]
    if (kinds == TEXT).sum() <= (kinds == NUMBER).sum():
        return False
    columns = ([text for text in grid.texts(column) if text in others] for column in grid.codes.T)
    return key(grid.sheet or "") in _CONTENTS or any(
        0 < len(set(one)) == len(one) for one in columns
    )


def from_rows(rows: Sequence[Sequence[object]], sheet: str | None = None) -> Grid:
    """Build a grid from rows of text, numbers and dates."""
    step = 1 + 200_000 // max(len(rows[0]) if rows else 0, 1)
    chunks = (
        pa.array([_text(cell) for row in rows[at : at + step] for cell in row], pa.large_string())
        for at in range(0, len(rows), step)
    )
    widths = np.array([len(row) for row in rows], dtype=int)
    return from_cells(chunks, widths, format="workbook", sheet=sheet)


def check_extent(archive: zipfile.ZipFile) -> None:
    """Refuse a sheet whose stray far cell would have it laid out as billions of empty ones."""
    for name in archive.namelist():
        if not name.startswith("xl/worksheets/"):
            continue
        with archive.open(name) as part:
            stated = re.findall(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', part.read(4096))
        try:
            _check_corner(stated)
        except TooLargeError:
            # Formatting alone can stretch the stated extent, so look for cells with values.
            _check_corner(re.findall(rb'<c r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name)))


def _check_corner(cells: list[tuple[bytes, bytes]]) -> None:
    letters = max((column for column, _ in cells), key=lambda text: (len(text), text), default=b"")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    check_cells(max((int(row) for _, row in cells), default=0), width)


def _text(cell: object) -> str:
    if type(cell) in (float, int):
        return TYPED + repr(cell).removesuffix(".0")
    return str(cell)


def _find_sheet(sheet: str | int, names: list[str]) -> str:
    for name in names:
        if fold(name) == fold(str(sheet)):
            return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise InputError(
        f"There is no sheet {quoted(sheet)}. Did you mean {quoted(nearest(sheet, names))}? Give "
        f"sheet (--sheet) a number from 1, or one of {quoted_list(names, 20)}."
    )
