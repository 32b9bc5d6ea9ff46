"""Text files with a delimiter."""

import csv
import io
import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np
import pyarrow as pa

from oneprice.core.errors import InputError
from oneprice.data.reader.cells import matches
from oneprice.data.reader.decoding import find_encoding
from oneprice.data.reader.grid import Grid, from_cells, from_columns
from oneprice.data.reader.limits import check_cells

# In order of preference: a comma is the likeliest to occur inside a cell.
_DELIMITERS = "\t;|,"
_FIGURE = re.compile(r"[^\t;|,]{0,5}\d[\d.,:/ -]*[^\t;|,]{0,5}")
_CHUNK, _LARGE = 200_000, 1_000_000


def read_delimited(data: bytes, encoding: str | None) -> Grid:
    """Split a text file into cells, finding its encoding and its delimiter."""
    encoding, notes = find_encoding(data, encoding)
    text = io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline="")
    head = text.read(200_000).lstrip("\ufeff")
    if re.match(r'\s*(<[!?a-zA-Z].*<|\{\s*"|\[\s*[\[{])', head[:2000], re.DOTALL) and not re.search(
        r"^[^<>{}:\n]*\d[,;\t]\d[^<>{}\]\n]*$", head, re.MULTILINE
    ):
        raise InputError(
            "The file is a web page, XML or JSON, not a table. Download the data as CSV, or open "
            "the file in a spreadsheet and save it as CSV or xlsx."
        )
    declared = re.match(r'"?sep=(.)"?\s*$', head.partition("\n")[0], re.IGNORECASE)
    delimiter = declared[1] if declared else _find_delimiter(head.splitlines()[:200])
    about = {"format": "text", "encoding": encoding, "delimiter": delimiter, "notes": notes}
    plain = encoding.startswith("utf-8") and not declared and delimiter != " "
    if plain and len(data) > _LARGE and (grid := _read_regular(data, about)):
        return grid
    text.seek(0)
    lines: Iterable[str] = map(str.strip, text) if delimiter == " " else text
    if b"\0" in data:
        lines = (line.replace("\0", "") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    widths, rows = array("i"), array("i")
    chunks = list(_chunks(reader, widths, rows, skip=bool(declared)))
    return from_cells(chunks, np.asarray(widths), np.asarray(rows), **about)


def _read_regular(data: bytes, about: dict[str, Any]) -> Grid | None:
    """Read a long table whose lines are all alike, several times faster; None for any other."""
    from pyarrow import csv as arrow

    first = data[:20_000].decode("utf-8-sig", "replace").splitlines()[0]
    names = [
        str(at) for at, _ in enumerate(next(csv.reader([first], delimiter=about["delimiter"])))
    ]
    if not 1 < len(names) <= 100 or b"\0" in data:
        return None
    try:
        table = arrow.read_csv(
            pa.BufferReader(data),
            arrow.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            arrow.ParseOptions(delimiter=about["delimiter"], ignore_empty_lines=False),
            arrow.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.large_string()))
            ),
        )
    except pa.ArrowInvalid:
        return None
    check_cells(*table.shape)
    chunks = [chunk for column in table.columns for chunk in column.chunks]
    if any(matches(chunk.dictionary, r"^ |[\r\n]").any() for chunk in chunks):
        return None
    return from_columns(chunks, len(table), **about)


def _find_delimiter(lines: list[str]) -> str:
    """Return the delimiter that splits most lines, and into the most figures."""
    lines = [line for line in lines if line.strip()]

    def score(delimiter: str) -> tuple[int, int]:
        figures = split = 0
        for line in lines:
            cells = next(csv.reader([line[:20_000]], delimiter=delimiter, skipinitialspace=True))
            if len(cells) > 1:
                split += 1
                figures += sum(bool(_FIGURE.fullmatch(cell.strip())) for cell in cells)
        return (figures, split) if 4 * split >= len(lines) or figures else (0, 0)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    most = max(split for _, split in scores.values())
    if most == 0:
        return " " if score(" ")[0] else ","
    widespread = [mark for mark in _DELIMITERS if 2 * scores[mark][1] >= most]
    # Splitting "1,5;2,5" at the comma also yields figures, but never twice as many.
    return max(
        widespread, key=lambda mark: (scores[mark][0] * (1 if mark == "," else 2), scores[mark][1])
    )


def _chunks(reader: Any, widths: array, rows: array, skip: bool) -> Iterator[pa.Array]:
    """Yield the cells in reading order, recording the width and number of each row."""
    cells: list[str] = []
    line = int(skip)
    try:
        for row in islice(reader, line, None):
            if reader.line_num > line + 1:
                _check_quotes(row, line + 1, reader.dialect.delimiter, widths[-1] if widths else 2)
            if row:
                widths.append(len(row))
                rows.append(line + 1)
                cells += row
            line = reader.line_num
            if len(cells) >= _CHUNK:
                check_cells(len(widths), widths[-1])
                yield _array(cells)
                cells = []
    except csv.Error:
        raise _open_quote(line + 1) from None
    yield _array(cells)


def _array(cells: list[str]) -> pa.Array:
    return pa.array(cells, pa.large_string()).dictionary_encode()


def _check_quotes(row: list[str], line: int, delimiter: str, width: int) -> None:
    """Refuse a cell of several lines that has swallowed rows of data, `width` cells wide."""
    for inner in (inner for cell in row for inner in cell.splitlines()[1:]):
        parts = inner.split(delimiter)
        if len(parts) >= max(width, 2) and any(_FIGURE.fullmatch(part) for part in parts[1:]):
            raise _open_quote(line)


def _open_quote(line: int) -> InputError:
    return InputError(
        f"Row {line} opens a quotation mark that is not closed, or has a cell of enormous "
        "length. Correct that row."
    )
