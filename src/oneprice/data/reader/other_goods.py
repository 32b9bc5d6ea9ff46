"""The goods that `where` did not choose, for comparison with those that it did."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.data.reader import limits, names
from oneprice.data.reader.body import Body
from oneprice.data.reader.cells import NUMBER
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label, joined, matching, named
from oneprice.data.reader.names import key
from oneprice.data.reader.numbers import read_numbers
from oneprice.data.reader.options import ReadOptions


def read_other_goods(
    grid: Grid,
    chosen: Body,
    index: pd.PeriodIndex,
    positions: np.ndarray,
    options: ReadOptions,
    read_body: Callable[[ReadOptions], Body],
) -> pd.DataFrame | None:
    """Return the other goods' prices on the calendar `index`, with columns (good, market).

    `positions` has the row of `index` for each of the file's stamps. Each good comes in one unit,
    currency and price type: those asked for if it has them, or else those with the most prices.
    Every other condition of `where` holds as given.
    """
    if chosen.by_column or chosen.column_labels:
        return None
    asked = {name: key(named(name, chosen.labels, "where").name) for name in options.where}
    on_goods = [name for name, heading in asked.items() if heading in names.COMMODITY]
    wishes = [
        name for name, heading in asked.items() if heading in (*names.UNIT, *names.PRICE_TYPE)
    ]
    if not on_goods:
        return None
    firm = {name: one for name, one in options.where.items() if name not in on_goods + wishes}
    body = read_body(replace(options, where=firm))
    if len(body.stamps) != len(positions):
        return None
    size = len(body.rows)

    def meets(name: str) -> np.ndarray:
        return matching(body.labels, {name: options.where[name]}, size)

    good = max(
        (named(name, body.labels, "where") for name in on_goods), key=lambda one: one.variety
    )
    periods = positions[body.stamp_codes]
    priced = (grid.kinds == NUMBER)[grid.codes[np.ix_(body.rows, body.columns)]] & (periods >= 0)
    other = ~np.all([meets(name) for name in on_goods], axis=0) & ~body.market.blank & ~good.blank
    counts = priced.sum(axis=1) * other
    granted = sum((meets(name) for name in wishes), np.zeros(size, dtype=int))
    rows = _one_kind_of_each(body, good, granted, counts)
    if len(rows) == 0:
        return None
    values = read_numbers(grid, body.rows[rows], body.columns, options.decimal).values
    row, column = np.nonzero(priced[rows] & (values > 0))
    cells = pd.DataFrame(
        {
            "period": np.broadcast_to(periods, priced.shape)[rows[row], column],
            "good": good.codes[rows[row]],
            "market": body.market.codes[rows[row]],
            "price": values[row, column],
        }
    )
    hourly = any(one.clock for one in body.labels) or any(one and one.time for one in body.stamps)
    rule = options.duplicates or ("mean" if hourly and options.frequency else None)
    return _table(cells, index, good, body.market, rule)


def _one_kind_of_each(
    body: Body, good: Label, granted: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """Return the rows of each good's best kind: by the wishes granted, then by its prices."""
    kind = joined([label for label in body.labels if key(label.name) in names.KIND], "\n").codes
    rows = pd.DataFrame({"good": good.codes, "kind": kind, "granted": granted, "prices": counts})
    kinds = rows[counts > 0].groupby(["good", "kind"]).agg({"granted": "max", "prices": "sum"})
    best = kinds.sort_values(["granted", "prices"]).reset_index().groupby("good")["kind"].last()
    return np.flatnonzero(np.isin(kind, best) & (counts > 0))


def _table(
    cells: pd.DataFrame, index: pd.PeriodIndex, good: Label, market: Label, duplicates: str | None
) -> pd.DataFrame:
    limits.check_cells(len(index), len(cells[["good", "market"]].drop_duplicates()))
    slots = cells.groupby(["period", "good", "market"])["price"]
    # With no rule for them, prices that disagree leave a gap.
    prices = slots.agg(duplicates) if duplicates else slots.min().where(slots.min() == slots.max())
    table = prices.unstack(["good", "market"]).sort_index(axis=1).dropna(axis=1, how="all")
    columns = pd.MultiIndex.from_tuples(
        [(good.values[one], market.values[other]) for one, other in table.columns],
        names=["good", "market"],
    )
    return table.reindex(range(len(index))).set_axis(index).set_axis(columns, axis=1)
