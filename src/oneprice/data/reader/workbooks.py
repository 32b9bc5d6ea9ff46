"""Spreadsheets."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from oneprice.core.errors import InputError, nearest
from oneprice.data.reader.grid import TYPED, Grid, from_cells
from oneprice.data.reader.limits import TooLargeError, check_cells
from oneprice.data.reader.names import fold, quoted, quoted_list
from oneprice.data.reader.options import hint


def read_workbook(data: bytes, sheet: str | int | None) -> Iterator[Grid]:
    """Yield the sheet asked for, or else each sheet in turn, the hidden ones last."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [one for one in book.sheets_metadata if one.typ == SheetTypeEnum.WorkSheet]
    names = [one.name for one in sheets]
    shown = [one.name for one in sheets if one.visible == SheetVisibleEnum.Visible]
    order = sorted(names, key=lambda name: name not in shown)
    for name in order if sheet is None else [_find_sheet(sheet, names)]:
        grid = from_rows(book.get_sheet_by_name(name).to_python(skip_empty_area=False), name)
        if sheet is None and (others := [other for other in shown if other != name]):
            note = (
                f"The sheet {quoted(name)} was read, and not {quoted_list(others, 10)}. "
                f"To read another, give {hint('sheet', others[-1])}."
            )
            grid = replace(grid, notes=(note,))
        yield grid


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
