"""Putting each price in its place, and what happens when two claim the same one."""

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader.clashes import Cells, disagreement
from oneprice.data.reader.labels import distinct
from oneprice.data.reader.options import ReadOptions, hint

# The hour that a change of the clocks repeats is no duplicate.
_MOST_REPEATED_TIMES = 0.01


def merge(cells: Cells, frequency: str, options: ReadOptions, notes: list[str]) -> np.ndarray:
    """Return the table of periods by markets."""
    shape = len(cells.index), len(cells.names)
    slots, values = cells.periods * np.int32(shape[1]) + cells.markets, cells.values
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
    by_slot = pd.Series(values).groupby(slots, sort=False)
    if _differ_by_time(cells):
        if not (options.frequency or options.duplicates):
            raise InputError(
                f"The prices are {_within_day(cells)}. For {frequency} means, give "
                f"{hint('frequency', frequency)}."
            )
        notes.append(_averaging_note(by_slot.size(), options.duplicates or "mean"))
    elif options.duplicates is None:
        raise disagreement(cells, slots, options)
    else:
        notes.append(
            f"Took the {options.duplicates} of the prices given for one market and period, in "
            f"{count(len(pd.unique(slots[clashes])), 'case')} where they differ."
        )
    chosen = by_slot.agg(options.duplicates or "mean")
    table[chosen.index] = chosen.to_numpy()
    return table.reshape(shape)


def _differ_by_time(cells: Cells) -> bool:
    """Say whether the time of day, and nothing else, tells apart the prices of one day."""
    moments = distinct(cells.markets, cells.moments)
    if moments == distinct(cells.markets, cells.days):
        return False
    repeats = distinct(cells.markets, cells.moments, cells.values) - moments
    return repeats <= max(_MOST_REPEATED_TIMES * moments, len(cells.names) * (moments > 20))


def _within_day(cells: Cells) -> str:
    usual = int(pd.Series(cells.values).groupby([cells.markets, cells.days]).size().mode().max())
    known = {24: "hourly", 48: "half-hourly", 96: "quarter-hourly"}
    return known.get(usual, "given for several times of the day, as hourly prices are")


def _averaging_note(sizes: pd.Series, rule: str) -> str:
    usual = int(sizes.mode().max())
    note = f"Took the {rule} of the prices at each time of the day, usually {usual:,} in a period."
    if thin := int((2 * sizes < usual).sum()):
        note += f" In {count(thin, 'case')} there are fewer than half as many."
    return note
