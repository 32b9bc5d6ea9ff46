"""Tables with dates across the top."""

from dataclasses import replace

import numpy as np

from oneprice.core.errors import InputError
from oneprice.data.reader.body import (
    Body,
    NoTableError,
    check_widths,
    note_rows,
    sections,
    select_columns,
    select_rows,
    split_where,
    unmerged,
)
from oneprice.data.reader.cells import GAP, NUMBER, TEXT, numeric_columns
from oneprice.data.reader.date_rows import DatesAcross
from oneprice.data.reader.dates import read_dates
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label
from oneprice.data.reader.margins import block_titles, column_headings, label_columns, unpack
from oneprice.data.reader.markets import choose_market, one_series
from oneprice.data.reader.names import quoted
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.places import with_namesakes
from oneprice.data.reader.stamps import is_month_name, is_part_of_year, parse
from oneprice.data.reader.undated import FOOTNOTE
from oneprice.data.reader.years import are_years, under_heading, within_years


def read_across(grid: Grid, dates: DatesAcross, options: ReadOptions, notes: list[str]) -> Body:
    """Read a table with a row for each series."""
    if options.price:
        raise InputError(
            "The dates run across the top, so no one column holds the prices. Leave out price "
            "(--price), and choose rows with where (--where)."
        )
    stamps = dates.stamps or read_dates(dates.texts, grid.unnamed, options, notes)
    dated = np.array([stamp is not None for stamp in stamps])
    columns = np.flatnonzero(dated)
    below = np.arange(dates.rows[-1] + 1, len(grid.codes))
    note_rows(grid, np.arange(dates.rows[0]), "among the headings", notes)
    rows = _series_rows(grid, below, columns, dates, notes)
    check_widths(grid, rows, dates.rows[-1], notes)
    headings = column_headings(grid, dates, rows[0])
    described = label_columns(grid, rows, dated, headings, notes)
    labels = [
        unmerged(label, notes)
        for column in described
        for label in unpack(Label.from_column(headings[column], grid, rows, column))
    ]
    labels = with_namesakes(grid, rows, headings, labels) + sections(grid, rows)
    titles = block_titles(grid, dates, stamps, columns)
    on_rows, on_columns = split_where(options.where, labels, [title.name for title in titles])
    keep, labels = select_rows(labels, replace(options, where=on_rows), len(rows), notes)
    chosen, titles = select_columns(titles, on_columns, len(columns), notes)
    columns = columns[chosen]
    numeric = numeric_columns(grid.kinds[grid.codes[:, described][rows]])
    worded = {column for column, number in zip(described, numeric, strict=True) if not number}
    texts = [label for label in labels if label.column in worded]
    codes = columns[None, :]
    if are_years(stamps) and (months := _months_down(texts)):
        stamps = under_heading(stamps, "", grid.text_above(dates.rows[0] + 1))
        stamps = within_years(stamps, months.values)
        codes = codes * len(months.values) + months.codes[:, None]
        labels, texts = ([one for one in some if one is not months] for some in (labels, texts))
    first_dates = np.broadcast_to(codes[:, 0], keep.sum())
    market = choose_market(labels, texts or labels, first_dates, options, notes)
    if market is None:
        market = one_series(keep.sum())
    elif len(labels) > 1:
        notes.append(f"Markets are from {quoted(market.name)}.")
    return Body(
        layout="dates across" if len(codes) == 1 else "months by years",
        rows=rows[keep],
        columns=columns,
        stamps=stamps,
        stamp_codes=codes,
        market=market,
        labels=labels,
        headings=headings,
        column_labels=titles,
    )


def _months_down(texts: list[Label]) -> Label | None:
    """Return the column of months, in a table that has years across."""
    for label in texts:
        values = label.present()
        quarters = len(values) == 4 and all(
            is_part_of_year(one) and one[0] == "Q" for one in values
        )
        if quarters or 2 * sum(map(is_month_name, values)) > max(len(values), 4):
            if odd := [value for value in values if parse(f"2000 {value}") is None]:
                raise InputError(f"{quoted(odd[0])} in {quoted(label.name)} is not a month.")
            return label
    return None


def _series_rows(
    grid: Grid, below: np.ndarray, columns: np.ndarray, dates: DatesAcross, notes: list[str]
) -> np.ndarray:
    """Return the rows that are series, setting aside subheadings and footnotes."""
    cells = grid.codes[np.ix_(below, columns)]
    kinds = grid.kinds[cells]
    priced, worded = (kinds == NUMBER).any(axis=1), (kinds == TEXT).any(axis=1)
    repeated = np.zeros(len(below), dtype=bool)
    for row in dates.rows:
        repeated |= (cells == grid.codes[row, columns]).all(axis=1)
    priced &= ~repeated
    corner = grid.codes[dates.rows[-1], 0]
    if corner and (again := priced & (grid.codes[below, 0] == corner)).any():
        raise InputError(
            f"Row {grid.rows[below[again.argmax()]]} starts another table, with other dates. "
            "Keep one table in the sheet."
        )
    while priced.any():
        last = np.flatnonzero(priced)[-1]
        if not FOOTNOTE.match(grid.row(below[last])[0]) or 2 * (cells[last] > 0).sum() > len(
            columns
        ):
            break
        priced[last] = False
    if not priced.any():
        raise NoTableError("No prices were found below the dates.")
    # Text among the series is reported with its row; above and below them it is commentary.
    among = np.maximum.accumulate(priced) & np.maximum.accumulate(priced[::-1])[::-1]
    marked = (kinds == GAP).all(axis=1) & cells.any(axis=1)
    series = priced | marked | (worded & among & ~repeated)
    note_rows(grid, below[~series], "with no prices", notes)
    return below[series]
