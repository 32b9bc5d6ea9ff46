"""Reading a table that is not a time series, such as the places of markets."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader.cells import NUMBER, TEXT, matches
from oneprice.data.reader.formats import naming, open_grids
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.headings import header_row
from oneprice.data.reader.names import quoted_list
from oneprice.data.reader.numbers import read_numbers
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.undated import FOOTNOTE


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a plain table from any file that `read_prices` opens, with the same options.

    Titles above the headings, a row of HXL tags and footnotes are left out. A column of nothing
    but numbers and gaps is returned as floats; any other as text, tidied as market names are.
    Codes with leading zeros stay text. Empty cells are NaN.
    """
    options = ReadOptions.of(sheet=sheet, header=header, decimal=decimal, encoding=encoding)
    file = Path(path).expanduser()
    with naming(file):
        grid = next(open_grids(file, options))
        filled = (grid.codes > 0).sum(axis=1)
        if header is None:
            top = int(np.argmax(filled >= min(max(2, 0.6 * filled.max()), filled.max())))
        else:
            top = header_row(grid, header, len(filled))
        names = pd.Index([name or grid.unnamed(at) for at, name in enumerate(grid.row(top))])
        if names.has_duplicates:
            twice = quoted_list(names[names.duplicated()])
            raise InputError(f"More than one column is called {twice}. Rename them.")
        return _columns(grid, _data_rows(grid, top, filled), decimal).set_axis(names, axis=1)


def _data_rows(grid: Grid, top: int, filled: np.ndarray) -> np.ndarray:
    start, stop = top + 1, len(filled)
    if start < stop and all(text.startswith("#") for text in grid.row(start) if text):
        start += 1
    while stop > start and filled[stop - 1] < filled[top] and FOOTNOTE.match(grid.row(stop - 1)[0]):
        stop -= 1
    return np.arange(start, stop)


def _columns(grid: Grid, rows: np.ndarray, decimal: str | None) -> pd.DataFrame:
    cells = grid.codes[rows]
    worded = (grid.kinds == TEXT) | matches(grid.words, r"^0\d|^[A-Za-z]") & (grid.kinds == NUMBER)
    numeric = np.flatnonzero(~worded[cells].any(axis=0) & (grid.kinds == NUMBER)[cells].any(axis=0))
    columns: dict[int, object] = {}
    if len(numeric):
        numbers = read_numbers(grid, rows, numeric, decimal)
        readable = ~numbers.unreadable.any(axis=0)
        columns = dict(zip(numeric[readable].tolist(), numbers.values.T[readable], strict=True))
    for column in set(range(cells.shape[1])) - set(columns):
        codes, words = pd.factorize(cells[:, column])
        columns[column] = np.array([text or np.nan for text in grid.texts(words)], object)[codes]
    return pd.DataFrame(dict(sorted(columns.items())))
