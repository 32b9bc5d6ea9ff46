"""Tables with the parts of each row's date across: the months of a year, or the hours of a day."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from oneprice.data.reader import names, roles
from oneprice.data.reader.body import Body, select_columns
from oneprice.data.reader.dated import DatedRows
from oneprice.data.reader.labels import Label, joined
from oneprice.data.reader.markets import one_series
from oneprice.data.reader.names import key
from oneprice.data.reader.stamps import is_month_name, is_part_of_year, parse
from oneprice.data.reader.years import are_years, within_years


def read_parts_across(
    table: DatedRows, prices: list[int], market: Label | None, notes: list[str]
) -> Body | None:
    """Return the prices if their columns are months, quarters or hours."""
    columns = [column for column in prices if key(table.name(column)) not in names.SUMMARY]
    headings = [table.name(column) for column in columns]
    if are_years(table.stamps):
        quarters = len(set(headings)) == 4 and all(map(is_part_of_year, headings))
        if quarters or sum(map(is_month_name, headings)) >= 4:
            months = [column for column in columns if is_part_of_year(table.name(column))]
            return _months_across(table, months, market, notes)
    # Without a column of markets, columns numbered 1 to 24 may be the markets.
    elif len(columns) > 1 and (
        roles.are_times(headings) or (market and roles.counts_a_day(headings))
    ):
        hours = replace(Label.of("hour", np.arange(len(columns)), headings), clock=True)
        market = market or one_series(len(table.rows))
        return table.body("hours across", columns, market, column_labels=[hours])
    return None


def _months_across(
    table: DatedRows, columns: list[int], market: Label | None, notes: list[str]
) -> Body:
    blocks = _block_titles(table, columns)
    if blocks:
        keep, blocks = select_columns(blocks, table.where, len(columns), notes)
        columns = np.array(columns)[keep].tolist()
    side_by_side = [label for label in blocks if label.variety > 1]
    by_column = bool(side_by_side) and (market is None or market.variety == 1)
    if by_column:
        market, blocks = joined(side_by_side, " / "), []
        notes.append("Each block of months was read as a series, named by the heading above it.")
    return table.body(
        "months by years",
        columns,
        market or one_series(len(table.rows)),
        stamps=within_years(table.stamps, [table.name(column) for column in columns]),
        stamp_codes=table.stamp_codes[:, None] * len(columns) + np.arange(len(columns)),
        by_column=by_column,
        column_labels=blocks,
    )


def _block_titles(table: DatedRows, columns: list[int]) -> list[Label]:
    """Return what the headings call each block of months; one ends where a month comes again."""
    block, seen, ends = [], set(), [-1]
    for before, column in pairwise([-1, *columns]):
        if (month := parse(f"2000 {table.name(column)}")) in seen:
            seen = set()
            ends.append(before)
        seen.add(month)
        block.append(len(ends) - 1)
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
