"""Putting each price in its place, and what happens when two claim the same one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader.body import Body
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.names import quoted, quoted_list
from oneprice.data.reader.options import ReadOptions, hint


@dataclass(frozen=True)
class Cells:
    """Every price in reading order, with its period (-1 if set aside) and its market."""

    grid: Grid
    body: Body
    priced: np.ndarray
    index: pd.PeriodIndex
    names: list[str]
    periods: np.ndarray
    markets: np.ndarray
    values: np.ndarray


def merge(cells: Cells, options: ReadOptions, notes: list[str]) -> np.ndarray:
    """Return the table of periods by markets."""
    shape = len(cells.index), len(cells.names)
    kept = cells.periods >= 0
    slots = (cells.periods * np.int32(shape[1]) + cells.markets)[kept]
    values = cells.values if kept.all() else cells.values[kept]
    table = np.full(shape[0] * shape[1], np.nan)
    order = slice(None, None, -1 if options.duplicates == "first" else 1)
    table[slots[order]] = values[order]
    extra = len(values) - int(np.count_nonzero(~np.isnan(table)))
    if extra == 0:
        return table.reshape(shape)
    clashes = np.flatnonzero(table[slots] != values)
    if len(clashes) == 0:
        notes.append(f"Counted once {count(extra, 'price')} that the file repeats exactly.")
        return table.reshape(shape)
    disputed = len(pd.unique(slots[clashes]))
    if options.duplicates is None:
        one = clashes[0]
        other = np.flatnonzero((slots == slots[one]) & (values != values[one]))[0]
        raise _disagreement(cells, np.flatnonzero(kept)[sorted((one, other))], disputed)
    chosen = pd.Series(values).groupby(slots, sort=False).agg(options.duplicates)
    table[chosen.index] = chosen.to_numpy()
    notes.append(
        f"Took the {options.duplicates} of the prices given for one market and period, in "
        f"{count(disputed, 'case')} where they differ."
    )
    return table.reshape(shape)


def _disagreement(cells: Cells, pair: np.ndarray, disputed: int) -> InputError:
    body, grid = cells.body, cells.grid
    rows, columns = np.unravel_index(np.flatnonzero(cells.priced)[pair], cells.priced.shape)
    places = [
        f"{value:.12g} in row {grid.rows[body.rows[row]]}"
        + (f", {grid.unnamed(body.columns[column])}" if columns[0] != columns[1] else "")
        for value, row, column in zip(cells.values[pair], rows, columns, strict=True)
    ]
    message = (
        f"Duplicate prices disagree: {quoted(cells.names[cells.markets[pair[0]]])} at "
        f"{cells.index[cells.periods[pair[0]]]} has {places[0]} and {places[1]} "
        f"({count(disputed, 'such case')}). "
    )
    stamps = np.broadcast_to(body.stamp_codes, cells.priced.shape)[rows, columns]
    if differing := [one for one in body.labels if one.codes[rows[0]] != one.codes[rows[1]]]:
        label = min(differing, key=lambda one: len(one.present()))
        value = label.values[label.codes[rows[0]]]
        message += (
            f"The rows differ in {quoted_list(one.name for one in differing)}: choose, as in "
            f"{hint('where', {label.name: value})}"
        )
        if body.layout != "wide" and body.market.name:
            message += f", or keep them apart with {hint('market', [body.market.name, label.name])}"
        message += ". "
    elif body.stamps[stamps[0]] != body.stamps[stamps[1]]:
        message += "Their dates differ within one period: see frequency (--frequency). "
    elif len(cells.names) == 1:
        message += "No column tells the rows apart: is the market's name missing? "
    return InputError(
        f"{message}To keep one, give {hint('duplicates', 'last')}, or 'first' or 'mean'."
    )
