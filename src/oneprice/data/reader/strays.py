"""Columns of a wide table that would be misread if they were merely set aside."""

from dataclasses import replace

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names, roles
from oneprice.data.reader.body import has_numbers
from oneprice.data.reader.date_rows import is_calendar
from oneprice.data.reader.dated import DatedRows
from oneprice.data.reader.labels import Label
from oneprice.data.reader.names import key
from oneprice.data.reader.stamps import is_number, parse


def with_spoilt_prices(table: DatedRows) -> tuple[DatedRows, list[int]]:
    """Count as prices the columns of text that look meant as such, so that the text is reported."""
    spoilt = [label.column for label in table.texts if _is_spoilt(table, label)]
    labels = [label for label in table.labels if label.column not in spoilt]
    return replace(table, labels=labels), spoilt


def check_one_date_column(table: DatedRows, prices: np.ndarray) -> None:
    """Refuse tables set side by side, unless their dates agree."""
    grid = table.grid
    dates = grid.codes[table.rows, table.date_column]
    for column in set(range(prices.min(), prices.max())) - {*prices.tolist(), table.date_column}:
        cells = grid.codes[table.rows, column]
        differs = (cells != dates) & (cells > 0)
        if differs.any() and _holds_dates(table, column, grid.texts(cells[differs][:50])):
            raise InputError(
                f"There are other dates in {grid.unnamed(column)} (see row "
                f"{grid.rows[table.rows[differs.argmax()]]}), as if tables stood side by side. "
                "Put all the prices beside one column of dates."
            )


def _holds_dates(table: DatedRows, column: int, texts: list[str]) -> bool:
    """Say whether `texts` are dates, and not prices that could pass for Excel's or for years."""
    if not parse(texts[0]):
        return False
    return not is_number(texts[0]) or key(table.name(column)) in names.DATE or is_calendar(texts)


def _is_spoilt(table: DatedRows, label: Label) -> bool:
    if roles.names_a_volume(label.name):
        return False
    described = (*names.REMARKS, *names.KIND, *names.MARKET, *names.DATE, *names.ATTRIBUTES)
    if label.chosen or label.clock or key(label.name) in described:
        return False
    if table.headings.is_blank(label.column):
        return False
    values = [value for value in label.present()[:50] if value]
    figures = sum(any(map(str.isdecimal, value[:5])) and not parse(value) for value in values)
    numbers = has_numbers(table.grid, table.rows, np.array([label.column])).any()
    return bool(numbers) or (len(values) > 1 and 2 * figures > len(values))
