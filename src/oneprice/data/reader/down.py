"""Tables whose dates run down: wide, long, or years down with months across."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader import names, roles
from oneprice.data.reader.body import Body, NoTableError, has_numbers, note_columns
from oneprice.data.reader.dated import DatedRows
from oneprice.data.reader.headings import UNIT
from oneprice.data.reader.labels import Label, distinct, joined, marked, matching, named
from oneprice.data.reader.markets import choose_market
from oneprice.data.reader.names import key, quoted, quoted_list
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.parts_across import read_parts_across
from oneprice.data.reader.strays import check_one_date_column, with_spoilt_prices
from oneprice.data.reader.undated import set_aside_undated

# A figure that is the same on this many dates in every market, as an altitude is, is no price.
_LEAST_TO_BE_FIXED = 12


class SeveralColumnsError(InputError):
    """Several columns of a long table could hold the prices; `headings` has the likely ones."""

    headings: tuple[str, ...] = ()


def read_down(table: DatedRows, options: ReadOptions, notes: list[str]) -> Body:
    """Decide which columns hold prices, and where the markets are named."""
    grid = table.grid
    prices = [column for column in table.figures if not _is_bookkeeping(table.name(column))]
    traded = roles.volumes([table.name(column) for column in prices])
    prices = [column for column, volume in zip(prices, traded, strict=True) if not volume] or prices
    asked = _asked_columns(table, options.price)
    if not (prices or asked):
        raise NoTableError(
            "No column of prices was found beside the dates. Name it with price (--price)."
        )
    market = choose_market(table.labels, table.texts, table.stamp_codes, options, notes)
    if parts := read_parts_across(table, prices, market, options.price, notes):
        body = parts
    elif market and _is_long(table, asked or prices, market, options):
        if len(asked) > 1:
            raise InputError("The table is long, so price (--price) must name one column.")
        body = _long(table, asked or prices, market, notes)
        body = replace(body, figures=[table.name(column) for column in prices])
    else:
        table, spoilt = with_spoilt_prices(table) if not asked else (table, [])
        prices = sorted(prices + spoilt)
        body = _wide(table, prices, asked, notes)
    check_one_date_column(table, body.columns)
    if table.where and not (body.by_column or body.column_labels):
        named(next(iter(table.where)), table.labels, "where")
    used = {*body.columns.tolist(), *(prices if body.layout == "wide" else ())}
    unused = [table.name(column) for column in table.figures if column not in used]
    note_columns(unused, "figures, but not the prices", notes)
    set_aside_undated(
        grid, table.undated, table.date_columns, body.columns, table.headings, table.last, notes
    )
    return body


def _is_bookkeeping(name: str) -> bool:
    # Two capitals are more likely a code: NO for Norway, ID for Idaho.
    return key(name) in names.BOOKKEEPING and not (len(name) <= 3 and name.isupper())


def _asked_columns(table: DatedRows, wanted: tuple[str, ...]) -> list[int]:
    """Find the columns that `price` names, in any row of the headings."""
    if not wanted:
        return []
    columns = [*table.figures, *(label.column for label in table.texts)]
    spelt: dict[str, list[int]] = {}
    for row in (table.headings.names, *table.headings.rows):
        for column in columns:
            if row[column] and column not in spelt.setdefault(row[column], []):
                spelt[row[column]].append(column)
    found = (
        name if name in spelt else [*spelt][names.find(name, [*spelt], "price")] for name in wanted
    )
    return list(dict.fromkeys(column for name in found for column in spelt[name]))


def _is_long(table: DatedRows, prices: list[int], market: Label, options: ReadOptions) -> bool:
    """Say whether `market` names the series, and is not a remark beside a wide table."""
    one_price = len(prices) == 1 or any(key(table.name(at)) in names.PRICE for at in prices)
    varies = len(market.present()) > 1
    if options.market or (key(market.name) in names.MARKET and (one_price or varies)):
        return True
    return varies and len(pd.unique(table.stamp_codes)) < len(table.rows) / 1.2


def _long(table: DatedRows, prices: list[int], market: Label, notes: list[str]) -> Body:
    price = _one_price(table, prices, market)
    if any(map(roles.is_date, table.texts)):
        notes.append(f"Dates are from {quoted(table.name(table.date_column))}.")
    notes.append(
        f"Markets are from {quoted(market.name)}, prices from {quoted(table.name(price))}."
    )
    return table.body("long", [price], market, price_name=table.name(price))


def _one_price(table: DatedRows, prices: list[int], market: Label) -> int:
    headed = sorted(prices, key=lambda column: names.rank(table.name(column), names.PRICE))
    keys = [key(table.name(column)) for column in headed]
    if len(prices) == 1 or (keys[0] in names.PRICE and keys[0] != keys[1]):
        return headed[0]
    if keys[0] == keys[1]:
        raise InputError(f"Two columns are called {quoted(table.name(headed[0]))}. Rename one.")
    likely = _likely_prices(table, prices, market) or prices
    worded = [at for at in likely if roles.names_a_price(table.name(at))]
    if len(worded) == 1:
        return worded[0]
    choices = [table.name(column) for column in worded or likely]
    if any(roles.is_currency(label) and label.variety > 1 for label in table.labels):
        choices = list(dict.fromkeys(roles.converted_prices(choices) + choices))
    offered = choices if len(choices) > 1 else dict.fromkeys([*choices, *map(table.name, prices)])
    error = SeveralColumnsError(
        f"Several columns could hold the prices: {quoted_list(offered, 20)}. Name one, as in "
        f"{hint('price', choices[0])}. If those columns are the markets, choose one "
        f"{quoted(market.name)}, as in {hint('where', {market.name: market.present()[0]})}."
    )
    # One price in two currencies is not two goods.
    twice = len(worded) == 2 and len(roles.converted_prices(choices)) == 1
    error.headings = tuple(choices[:1] if twice else choices)
    raise error


def _likely_prices(table: DatedRows, columns: list[int], market: Label) -> list[int]:
    """Leave out indices and bounds, empty columns, and what is fixed for each market."""

    def moves(column: int) -> bool:
        priced = has_numbers(table.grid, table.rows, np.array([column]))[:, 0]
        markets, cells = market.codes[priced], table.grid.codes[table.rows[priced], column]
        few = 0 < len(cells) < _LEAST_TO_BE_FIXED * distinct(markets)
        return few or distinct(markets, cells) > distinct(markets)

    derived = roles.derived([table.name(column) for column in columns])
    return [at for at, other in zip(columns, derived, strict=True) if not other and moves(at)]


def _wide(table: DatedRows, prices: list[int], asked: list[int], notes: list[str]) -> Body:
    columns = np.array(sorted({*prices, *asked}))
    codes, values = pd.factorize(np.array([table.name(at) for at in columns], dtype=object))
    market = Label("market", codes, list(values))
    others = table.headings.others(table.grid, table.date_column, columns)
    labels = [market, replace(market, name=table.name(table.date_column)), *others]
    meets = matching(labels, table.where, len(columns))
    keep = np.searchsorted(columns, asked or prices)
    keep = keep[meets[keep]]
    if len(keep) == 0:
        raise InputError("No column meets both price (--price) and where (--where).")
    if len(keep) < len(columns):
        notes.append(f"The selection kept {len(keep):,} of {len(columns):,} columns.")
    market = market.take(keep)
    others = [label.take(keep) for label in marked(labels, table.where, "where")[2:]]
    if len(market.present()) < len(keep):
        market = joined([*(other for other in others if len(other.present()) > 1), market], " / ")
    for units in (label.present() for label in others):
        if len(units) > 1 and all(map(UNIT.search, filter(None, units))):
            notes.append(f"The headings give several units: {quoted_list(units)}.")
    if table.headings.naming is None:
        notes.append("The columns have no headings, so they are named by their places.")
    return table.body("wide", columns[keep].tolist(), market, column_labels=others, by_column=True)
