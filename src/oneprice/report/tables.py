"""One table as formatted cells, as HTML and as CSV. In each, text stays text."""

import re
from collections.abc import Hashable
from html import escape
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps

from oneprice.core import formats
from oneprice.report.exhibits import Format, Table
from oneprice.report.style import SHADES

_NUMERIC_TEXT = re.compile(r"[\s<>≤≥±(\[+−–-]*([\d∞–]|$)[\d\s.,;%*†‡×()\[\]+−–∞⁰¹²³⁴⁵⁶⁷⁸⁹to-]*")
_LONG_TEXT = 36
_SORTS_FROM_ROWS = 8


def to_html(table: Table) -> str:
    """Return the formatted table as a ``<table>``."""
    headings, rows, stubs = layout(table)
    kinds = column_kinds(rows, stubs, len(headings[-1]))
    # A command is to be copied, so it stays on one line.
    commands = [
        all(cell.startswith("oneprice ") for cell in one) for one in zip(*rows, strict=True)
    ]
    kinds = ["command" if rows and commands[at] else kind for at, kind in enumerate(kinds)]
    # A row without a label, such as one of standard errors, belongs under the one above.
    has_labels = stubs != 1 or all(row[0] for row in rows)
    sorts = len(rows) >= _SORTS_FROM_ROWS and has_labels
    lines = [f'<table class="sorts" data-stubs="{stubs}"><thead>' if sorts else "<table><thead>"]
    if table.shades:
        lines[0] = lines[0].replace("<table", "<table data-shaded")
    for upper in headings[:-1]:
        cells = (
            f'<th colspan="{span}" class="{"spanner" if text else ""}">{escape(text)}</th>'
            for text, span in spans(upper)
        )
        lines.append(f"<tr>{''.join(cells)}</tr>")
    cells = (
        f'<th scope="col" class="{kind}">{escape(text)}</th>'
        for text, kind in zip(headings[-1], kinds, strict=True)
    )
    lines.append(f"<tr>{''.join(cells)}</tr></thead><tbody>")
    for row, fills in zip(rows, _fills(table), strict=True):
        cells = (
            f'<td class="{kind}"{fill}>{escape(text)}</td>'
            for text, kind, fill in zip(row, kinds, fills, strict=True)
        )
        opens_group = ' class="group"' if stubs > 1 and row[0] else ""
        lines.append(f"<tr{opens_group}>{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody></table>"])


def _fills(table: Table) -> np.ndarray:
    """Return the attribute that colours each cell, pale enough for black text."""
    flat, _ = _with_stubs(table.frame)
    fills = np.full(flat.shape, "", dtype=object)
    for position, (column, values) in enumerate(flat.items()):
        if column in table.shades and pd.api.types.is_numeric_dtype(values):
            low, high = table.shades[column]
            shares = (values.to_numpy(float) - low) / (high - low)
            colours = colormaps[SHADES](np.nan_to_num(shares), bytes=True)[:, :3]
            styles = [f' style="background:#{bytes(colour).hex()}88"' for colour in colours]
            fills[:, position] = np.where(np.isnan(shares), "", styles)
    return fills


def to_csv(frame: pd.DataFrame) -> str:
    """Return a frame as CSV, to ten digits, with no cell that a spreadsheet would run."""
    names, flat = flattened(frame)
    cells = flat.astype(object).map(_csv_cell)
    return cells.to_csv(index=False, header=list(map(_defused, names)), lineterminator="\n")


def flattened(frame: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """Return one heading for each column, and the frame with its row labels as columns."""
    flat, _ = _with_stubs(frame)
    return [": ".join(filter(None, _levels(column))) for column in flat.columns], flat


def _csv_cell(value: Any) -> str:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return f"{value:z.10g}"
    return str(value) if isinstance(value, Integral) else _defused(str(value))


def _defused(text: str) -> str:
    text = text.replace("\r", " ")
    runs = text.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(r"-[\d.]+", text)
    return f"'{text}" if runs else text


def _with_stubs(frame: pd.DataFrame) -> tuple[pd.DataFrame, int]:
    """Turn a named index into leading columns, and say how many."""
    if not any(frame.index.names):
        return frame, 0
    return frame.reset_index(col_level=-1, allow_duplicates=True), frame.index.nlevels


def _levels(column: Hashable) -> list[str]:
    return [str(part) for part in (column if isinstance(column, tuple) else (column,))]


def layout(table: Table) -> tuple[list[list[str]], list[list[str]], int]:
    """Return the rows of headings, the rows of formatted cells, and the number of stubs."""
    flat, stubs = _with_stubs(table.frame)
    headings = [list(row) for row in zip(*map(_levels, flat.columns), strict=True)]
    columns = []
    for position, (column, values) in enumerate(flat.items()):
        keys = [column, *reversed(column)] if isinstance(column, tuple) else [column]
        plain: Format | None = str if position < stubs else None
        chosen = next((table.formats[key] for key in keys if key in table.formats), plain)
        columns.append([_cell(value, chosen, table.decimals) for value in values])
    cells = [list(row) for row in zip(*columns, strict=True)]
    rows = [row.copy() for row in cells]
    for row, above in zip(rows[1:], cells, strict=False):
        for level in range(stubs - 1):
            if row[level] != above[level]:
                break
            row[level] = ""
    return headings, rows, stubs


def _cell(value: Any, chosen: Format | None, decimals: int) -> str:
    if pd.isna(value) is True:
        return formats.MISSING
    if callable(chosen):
        return chosen(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if chosen == "p":
        return formats.pvalue(float(value))
    if isinstance(chosen, str):
        return formats.percent(float(value), int(chosen.strip(".%") or 0))
    if chosen is None:
        chosen = 0 if isinstance(value, Integral) else decimals
    return formats.number(float(value), chosen)


def column_kinds(rows: list[list[str]], stubs: int, width: int) -> list[str]:
    """Say of each column whether it holds a "number", "text" or "prose"."""
    kinds = []
    for position in range(width):
        cells = [row[position] for row in rows]
        numeric = sum(bool(_NUMERIC_TEXT.fullmatch(cell)) for cell in cells)
        if max(map(len, cells), default=0) > _LONG_TEXT:
            kinds.append("prose")
        else:
            kinds.append("number" if position >= stubs and numeric > 0.7 * len(cells) else "text")
    return kinds


def spans(row: list[str]) -> list[tuple[str, int]]:
    """Return each heading of an upper row, and how many columns it covers."""
    return [(text, len(list(run))) for text, run in groupby(row)]
