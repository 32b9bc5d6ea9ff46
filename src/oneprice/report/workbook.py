"""A report's tables as one Excel workbook, in which text is never a formula."""

import datetime
import io
import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.formats import period_name
from oneprice.report.tables import flattened

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_WIDEST_COLUMN = 60


def workbook(tables: Sequence[tuple[str, str, pd.DataFrame]]) -> bytes:
    """Return a sheet of contents, and one for each table: its number, its caption and its frame."""
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        # A fixed date, so that the same tables are the same file.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True})
        contents = [(number, caption) for number, caption, _ in tables]
        _fill(book.add_worksheet("Contents"), "Tables", ["Sheet", "Caption"], contents, bold)
        for number, caption, frame in tables:
            headings, flat = flattened(frame)
            rows = list(flat.astype(object).itertuples(index=False, name=None))
            _fill(book.add_worksheet(number), caption, headings, rows, bold)
    return file.getvalue()


def _fill(sheet: Any, title: str, headings: list[str], rows: Sequence[Any], bold: Any) -> None:
    sheet.write_string(0, 0, title, bold)
    sheet.freeze_panes(2, 1)
    for column, heading in enumerate(headings):
        sheet.write_string(1, column, heading, bold)
        texts = [heading]
        for row, value in enumerate((cells[column] for cells in rows), start=2):
            if isinstance(value, bool | np.bool_):
                sheet.write_boolean(row, column, bool(value))
            elif isinstance(value, Real) and math.isfinite(value):
                sheet.write_number(row, column, float(f"{value:.10g}"))
            elif pd.isna(value) is not True:
                texts.append(value if isinstance(value, str) else period_name(value))
                # Not `write`, which would take "=..." for a formula and "http..." for a link.
                sheet.write_string(row, column, texts[-1])
        sheet.set_column(column, column, min(max(10, *map(len, texts)) + 1, _WIDEST_COLUMN))
