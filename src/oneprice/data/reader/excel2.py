"""Worksheets from Excel 2 (BIFF2), which RATS wrote and calamine does not read."""

import struct

from oneprice.core.errors import InputError
from oneprice.data.reader.limits import check_cells

SIGNATURE = b"\x09\x00\x04\x00"
_INTEGER, _NUMBER, _LABEL, _FORMULA, _END = 0x02, 0x03, 0x04, 0x06, 0x0A
# Every cell record starts with its row, its column and three bytes of formatting.
_VALUE = 7


def read_excel2(data: bytes, encoding: str | None) -> list[list[object]]:
    """Return the rows of the one sheet."""
    cells: dict[tuple[int, int], object] = {}
    position, record = 0, None
    while record != _END:
        record, length = struct.unpack_from("<HH", data, position)
        body = data[position + 4 : position + 4 + length]
        position += 4 + length
        if record == _FORMULA:
            raise InputError("The Excel 2 sheet holds formulas. Save it as xlsx or CSV.")
        if record == _LABEL:
            cells[struct.unpack_from("<HH", body)] = body[_VALUE + 1 :].decode(encoding or "cp1252")
        elif record in (_INTEGER, _NUMBER):
            layout = "<H" if record == _INTEGER else "<d"
            cells[struct.unpack_from("<HH", body)] = struct.unpack_from(layout, body, _VALUE)[0]
    height = max((row + 1 for row, _ in cells), default=0)
    width = max((column + 1 for _, column in cells), default=0)
    check_cells(height, width)
    return [[cells.get((row, column), "") for column in range(width)] for row in range(height)]
