"""From the price cells to a panel."""

from itertools import compress

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import limits, roles
from oneprice.data.reader.body import Body, NoTableError, note_columns
from oneprice.data.reader.cells import NUMBER
from oneprice.data.reader.clashes import Cells
from oneprice.data.reader.duplicates import merge
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.kinds import check_one_kind
from oneprice.data.reader.names import key, quoted, quoted_list
from oneprice.data.reader.numbers import read_numbers
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.periods import place_on_calendar
from oneprice.data.reader.stamps import SPLIT


def build_panel(
    grid: Grid, body: Body, options: ReadOptions, notes: list[str]
) -> tuple[pd.DataFrame, str, np.ndarray]:
    """Return the prices, the name of their frequency, and the row of each stamp (-1 if none)."""
    priced = body.priced(grid)
    if not priced.any():
        raise NoTableError("Every price is missing.")
    check_one_kind(body, priced, options)
    markets, order = _markets(grid, body, priced, notes)
    values = _values(grid, body, options, notes)[priced]
    dates = np.broadcast_to(body.stamp_codes.astype(np.int32), priced.shape)[priced]
    columns = np.broadcast_to(order[body.market_codes], priced.shape)[priced]
    index, positions, frequency = place_on_calendar(
        body.stamps, dates, columns, options.frequency, notes
    )
    limits.check_cells(len(index), len(markets))
    periods, placed = positions[dates], priced
    if not (kept := periods >= 0).all():
        placed = priced & (positions >= 0)[body.stamp_codes]
        periods, columns, values = periods[kept], columns[kept], values[kept]
    cells = Cells(grid, body, placed, index, markets, periods, columns, values)
    table = merge(cells, frequency, options, notes)
    if frequency == "annual" and any(stamp and stamp.span == SPLIT for stamp in body.stamps):
        notes.append("Years such as 2004/05 are labelled by the year in which they start.")
    _note_labels(body, priced, notes)
    _note_unpriced_dates(body, priced, notes)
    _note_long_gap(table, index, notes)
    prices = pd.DataFrame(table, index=index, columns=markets, copy=False)
    if (empty := np.isnan(table).all(axis=0)).any():
        notes.append(f"Set aside {quoted_list(prices.columns[empty])}: no {frequency} prices.")
        prices = prices.loc[:, ~empty]
    return prices, frequency, positions


def _markets(
    grid: Grid, body: Body, priced: np.ndarray, notes: list[str]
) -> tuple[list[str], np.ndarray]:
    """Return the markets that have prices, in the file's order, and each code's place in them."""
    has_prices = priced.any(axis=0 if body.by_column else 1)
    market = body.market
    if (nameless := market.blank & has_prices).any():
        raise InputError(
            f"Row {grid.rows[body.rows[nameless.argmax()]]} has a price but no market in "
            f"{quoted(market.name)}. Fill it in, or name another column with market (--market)."
        )
    live = np.zeros(len(market.values), dtype=bool)
    live[market.codes[has_prices]] = True
    codes = pd.unique(market.codes)
    if empty := [market.values[code] for code in codes if not live[code] and market.values[code]]:
        notes.append(f"Set aside {quoted_list(empty, 10)}: no prices.")
    codes = codes[live[codes]]
    if len(codes) > limits.MAX_SERIES:
        raise limits.TooLargeError(
            f"There are at least {len(codes):,} series, and the limit is {limits.MAX_SERIES:,}. "
            "Choose some with where (--where), or split the file."
        )
    if body.layout in ("wide", "dates across"):
        twice = np.flatnonzero(np.bincount(market.codes[has_prices]) > 1)
        if len(twice):
            repeated = quoted_list(market.values[code] for code in twice)
            notes.append(f"Joined the series that share a name: {repeated}.")
    if market.respelt:
        notes.append(f"Took {quoted_list(market.respelt)} for the same name in other capitals.")
    spelt = [market.values[code] for code in codes]
    if (alike := pd.Index(map(key, spelt)).duplicated(keep=False)).any():
        notes.append(f"Kept apart names that look alike: {quoted_list(compress(spelt, alike), 6)}.")
    order = np.zeros(len(market.values), dtype=np.int32)
    order[codes] = np.arange(len(codes))
    return spelt, order


def _values(grid: Grid, body: Body, options: ReadOptions, notes: list[str]) -> np.ndarray:
    numbers = read_numbers(grid, body.rows, body.columns, options.decimal)
    if numbers.unreadable.any():
        row, column = np.unravel_index(numbers.unreadable.argmax(), numbers.values.shape)
        code = grid.codes[body.rows[row], body.columns[column]]
        text = grid.texts(code)[0]
        market = body.market.values[body.market.codes[column if body.by_column else row]]
        place = f"Row {grid.rows[body.rows[row]]}, {grid.unnamed(body.columns[column])}"
        others = int(numbers.unreadable.sum()) - 1
        more = f" ({count(others, 'more cell')} cannot be read)" if others else ""
        if grid.kinds[code] == NUMBER:
            cause = f"is not a number with '{numbers.decimal}' as the decimal mark"
            remedy = "give the right mark with decimal (--decimal)"
        else:
            cause, remedy = (
                "is not a price",
                f"read it as a gap with {hint('missing', [text[:60]])}",
            )
        raise InputError(
            f"{place} ({quoted(market)}): {quoted(text)} {cause}{more}. Correct it, or {remedy}."
        )
    if len(numbers.currencies) > 1:
        found = f"The prices are in several currencies: {quoted_list(numbers.currencies)}."
        if not (len(options.price) > 1 or any(len(one) > 1 for one in options.where.values())):
            raise InputError(
                f"{found} Convert them, or list the series that you want, with price (--price) "
                "or where (--where)."
            )
        notes.append(found)
    notes += numbers.notes
    return numbers.values if body.scale is None else numbers.values * body.scale[:, None]


def _note_labels(body: Body, priced: np.ndarray, notes: list[str]) -> None:
    """List the descriptive columns that went unused, and those that change within a series."""
    used = [] if body.by_column else [body.market.name, *body.market.name.split(" and ")]
    rows = np.flatnonzero(priced.any(axis=1))
    labels = [label.take(rows) for label in body.labels if label.name not in used]
    unused = [one for one in labels if one.column >= 0 and not (one.chosen or one.clock)]
    note_columns([label.name for label in unused], "not prices", notes)
    if body.by_column:
        return
    markets = body.market.codes[rows].astype(np.int64)
    series = len(pd.unique(markets))
    converted = roles.is_converted(body.price_name)
    for label in labels:
        if label.clock or roles.is_date(label) or (converted and roles.is_currency(label)):
            continue
        values = label.present()
        if (
            1 < len(values) <= 10
            and len(pd.unique(markets * len(label.values) + label.codes)) > series
        ):
            notes.append(
                f"Some series join rows that differ in {quoted(label.name)} "
                f"({quoted_list(values)}). To keep one kind, use where (--where)."
            )


def _note_long_gap(table: np.ndarray, index: pd.PeriodIndex, notes: list[str]) -> None:
    priced = np.flatnonzero(~np.isnan(table).all(axis=1))
    steps = np.diff(priced)
    if steps.max(initial=0) > max(12, len(index) / 4):
        before, after = index[priced[steps.argmax() :][:2]]
        notes.append(f"No market has a price between {before} and {after}: is a year mistyped?")


def _note_unpriced_dates(body: Body, priced: np.ndarray, notes: list[str]) -> None:
    if body.layout == "long" and (unpriced := int((~priced).sum())):
        notes.append(f"Found no price in {count(unpriced, 'row')}.")
    elif body.layout in ("wide", "dates across"):
        wide = body.layout == "wide"
        if unpriced := int((~priced.any(axis=int(wide))).sum()):
            notes.append(
                f"Found no price in {count(unpriced, 'dated row' if wide else 'dated column')}; "
                "the panel runs from the first price to the last."
            )
