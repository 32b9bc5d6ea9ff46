"""Tables with the parts of each row's date across: the months of a year, or the hours of a day."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader import names, roles
from oneprice.data.reader.body import Body, select_columns
from oneprice.data.reader.dated import DatedRows
from oneprice.data.reader.labels import Label, joined
from oneprice.data.reader.markets import one_series
from oneprice.data.reader.names import key, quoted
from oneprice.data.reader.stamps import is_month_name, is_part_of_year, parse
from oneprice.data.reader.years import are_years, within_years


def read_parts_across(
    table: DatedRows,
    prices: list[int],
    market: Label | None,
    asked: Sequence[str],
    notes: list[str],
) -> Body | None:
    """Return the prices if their columns are months, quarters or hours.

    `asked` may choose among blocks of months; any other columns that it names are series.
    """
    columns = [column for column in prices if key(table.name(column)) not in names.SUMMARY]
    headings = [table.name(column) for column in columns]
    if are_years(table.stamps):
        parts = _parts_of_a_year(headings)
        found = {column: part for column, part in zip(columns, parts, strict=False) if part}
        if not found or {*map(key, asked)} & {*map(key, headings)}:
            return None
        return _months_across(table, found, market, asked, notes)
    # Without a column of markets, columns numbered 1 to 24 may be the markets.
    counted = market is not None and roles.counts_a_day(headings)
    hours = [column for column in columns if counted or roles.is_hour(table.name(column))]
    times = [table.name(column) for column in hours]
    if asked or len(hours) < max(2, len(columns) / 2) or not (counted or roles.are_times(times)):
        return None
    clock = replace(Label.of("hour", np.arange(len(hours)), times), clock=True)
    market = market or one_series(len(table.rows))
    return table.body("hours across", hours, market, column_labels=[clock])


def _parts_of_a_year(headings: list[str]) -> list[str]:
    """Return the month or quarter in each heading, or nothing if the columns are not such."""
    quarters = len(set(headings)) == 4 and all(map(is_part_of_year, headings))
    if quarters or sum(map(is_month_name, headings)) >= 4:
        return [text if is_part_of_year(text) else "" for text in headings]
    if {text.lstrip("0") for text in headings} == {str(month) for month in range(1, 13)}:
        return headings
    months = [[word for word in _words(text) if is_month_name(word)] for text in headings]
    if len(headings) > 1 and all(len(some) == 2 for some in months):
        raise InputError(
            f"Columns such as {quoted(headings[0])} are runs of months that are not the calendar's "
            "quarters. Head each with its middle month."
        )
    # "Wheat Jan", "Wheat Feb": a month in most headings, and few other words.
    single = [some[0] if len(some) == 1 else "" for some in months]
    titles = {_without(text, month) for text, month in zip(headings, single, strict=True) if month}
    return single if sum(map(bool, single)) >= max(4 * len(titles), 4) else []


def _words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading)


def _without(heading: str, month: str) -> str:
    return " ".join(word for word in _words(heading) if word not in _words(month))


def _months_across(
    table: DatedRows,
    parts: dict[int, str],
    market: Label | None,
    asked: Sequence[str],
    notes: list[str],
) -> Body | None:
    columns = list(parts)
    if blocks := _block_titles(table, parts):
        # A block can be chosen as a market or a price is, whatever its row of titles is called.
        where = {
            blocks[-1].name if key(name) == "market" else name: one
            for name, one in table.where.items()
        }
        where |= {blocks[-1].name: tuple(asked)} if asked else {}
        keep, blocks = select_columns(blocks, where, len(columns), notes)
        columns = np.array(columns)[keep].tolist()
    elif asked:
        return None
    side_by_side = [label for label in blocks if label.variety > 1] or blocks[-1:]
    by_column = bool(side_by_side) and (market is None or market.variety == 1)
    if by_column:
        market, blocks = joined(side_by_side, " / "), []
        notes.append("Each block of months was read as a series, named by the heading above it.")
    return table.body(
        "months by years",
        columns,
        market or one_series(len(table.rows)),
        stamps=within_years(table.stamps, [parts[column] for column in columns]),
        stamp_codes=table.stamp_codes[:, None] * len(columns) + np.arange(len(columns)),
        by_column=by_column,
        column_labels=blocks,
    )


def _block_titles(table: DatedRows, parts: dict[int, str]) -> list[Label]:
    """Return what the headings call each block of months; one ends where a month comes again."""
    columns = list(parts)
    block, ends = [], [-1]
    seen: set[object] = set()
    for before, column in pairwise([-1, *columns]):
        if (month := parse(f"2000 {parts[column]}")) in seen:
            seen = set()
            ends.append(before)
        seen.add(month)
        block.append(len(ends) - 1)
    own = [_without(table.name(column), part) for column, part in parts.items()]
    if len(set(own)) > 1:
        return [Label.of("block", np.arange(len(columns)), own)]
    if len(ends) == 1:
        return []
    spans = list(pairwise([*ends, columns[-1]]))
    headings = table.headings
    corners = headings.corners(table.grid, table.date_column)
    labels = []
    for at, (row, corner) in enumerate(zip(headings.rows, corners, strict=True)):
        # A title may stand anywhere over its block, or over a column of years before it.
        titles = [next(filter(None, row[end + 1 : last + 1][::-1]), "") for end, last in spans]
        if at != headings.naming and sum(map(bool, titles)) > 1:
            name = f"row {table.grid.rows[at]}" if corner in titles else corner
            labels.append(Label.of(name, np.array(block), titles).filled())
    numbered = [f"block {number + 1}" for number in range(len(spans))]
    return labels or [Label.of("block", np.array(block), numbered)]
