"""Crop, marketing and fiscal years: putting each of their months in its calendar year."""

from calendar import month_name
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader.body import Body
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.numbers import read_numbers
from oneprice.data.reader.options import ReadOptions, hint
from oneprice.data.reader.stamps import FISCAL, PLAIN, SPLIT, Stamp, day_stamp

_PARTS = {"H": 2, "Q": 4, "M": 12, "D": 12, "W": 53}


@dataclass(frozen=True)
class _Steps:
    """Each move from one part of a year to the next, within one market and one written year."""

    before: np.ndarray
    after: np.ndarray
    openings: np.ndarray
    parts: int

    def lengths(self, first: int) -> np.ndarray:
        """Return how far each step goes if the year begins with `first`; forward is positive."""
        moves = (self.after - first) % self.parts - (self.before - first) % self.parts
        return moves if 2 * (moves > 0).sum() >= len(moves) else -moves

    def orderly(self, first: int, share: float) -> bool:
        """Say whether that share of the steps, at least, are short and forward."""
        moves = self.lengths(first)
        short = (moves > 0) & (moves <= self.parts / 4)
        return len(moves) > 0 and bool(short.mean() >= share)

    def first_part(self) -> int:
        """Return the part with which the years must begin for the steps to go one way."""
        back = {first: (self.lengths(first) < 0).sum() for first in range(1, self.parts + 1)}
        best = min(back, key=lambda first: (back[first], -(self.openings == first).sum()))
        return best if 4 * back[best] < back[1] and self.orderly(best, 0.6) else 1


def roll_years(grid: Grid, body: Body, options: ReadOptions, notes: list[str]) -> Body:
    """Move the months after December into the next year, where the written year spans two."""
    stamps = [one if one and one.span and one.unit in _PARTS else None for one in body.stamps]
    if not any(stamps):
        if options.year_begins or options.year_ends:
            raise InputError(
                "The dates do not give the year apart from the month. Leave out year_begins "
                "(--year-begins) and year_ends (--year-ends)."
            )
        return body
    units = pd.Series([stamp.unit for stamp in stamps if stamp])
    unit = units.mode()[0]
    stamps = [stamp if stamp and stamp.unit == unit else None for stamp in stamps]
    spans = {stamp.span for stamp in stamps if stamp}
    span = SPLIT if SPLIT in spans else FISCAL if FISCAL in spans else PLAIN
    steps = _steps(body, stamps, _PARTS[unit])
    month = options.first_month or _month_by_order(grid, body, steps, unit, span, options)
    if month == 1:
        return body
    # A year that is named for its end began in the year before.
    shift = -1 if options.year_ends and span != SPLIT else 0
    own_quarters = unit in "HQ" and steps.first_part() == 1
    moved = [stamp and _moved(stamp, month, shift, own_quarters) for stamp in stamps]
    label = next(stamp.year for stamp in stamps if stamp)
    written = f"{label}/{(label + 1) % 100:02}" if span == SPLIT else label
    note = (
        f"The years begin in {month_name[month]}: {written} was read as {month_name[month]} "
        f"{label + shift} to {month_name[month - 1]} {label + shift + 1}."
    )
    if span == PLAIN and not options.first_month:
        note += (
            f" If a year is named for its end, give {hint('year_ends', month_name[month - 1])}; "
            f"if these are calendar years, {hint('year_begins', 'January')}."
        )
    notes.append(note)
    return replace(body, stamps=[new or old for new, old in zip(moved, body.stamps, strict=True)])


def _steps(body: Body, stamps: list[Stamp | None], parts: int) -> _Steps:
    year, part = np.array([(one.year, one.part) if one else (0, 0) for one in stamps]).T
    shared = body.by_column or len(body.stamp_codes) < len(body.rows)
    codes, markets = np.broadcast_arrays(body.stamp_codes, 0 if shared else body.market_codes)
    cells = pd.DataFrame(
        {"market": markets.ravel(), "year": year[codes.ravel()], "part": part[codes.ravel()]}
    )
    cells = cells[cells["part"] > 0].drop_duplicates()
    before = cells.groupby(["market", "year"])["part"].shift().to_numpy()
    inner, after = ~np.isnan(before), cells["part"].to_numpy()
    return _Steps(before[inner].astype(int), after[inner], after[~inner], parts)


def _month_by_order(
    grid: Grid, body: Body, steps: _Steps, unit: str, span: str, options: ReadOptions
) -> int:
    """Return the month in which the years begin, as the order of their parts shows, or refuse."""
    first = steps.first_part()
    month = 1 + -(-(first - 1) * 12 // steps.parts)
    if unit == "W" and (first > 1 or span == SPLIT):
        raise InputError(
            "The weeks are counted in years that do not begin in January. Give each row its date."
        )
    if span == FISCAL and (first > 1 or unit in "HQ"):
        month = month if first > 1 else _month_by_prices(grid, body, options)
        raise InputError(
            "The years are fiscal, and it is unclear which months each one covers. If 2008 is the "
            f"year that ends in {month_name[month - 1]} 2008, give "
            f"{hint('year_ends', month_name[month - 1])}; if it begins in 2008, "
            f"{hint('year_begins', month_name[month])}. Name another month if need be."
        )
    if span == SPLIT and first == 1:
        month = _month_by_prices(grid, body, options)
        raise InputError(
            "Each year spans two, as 2007/08 does, and the order of the rows or columns does not "
            "show in which month it begins. Name it, as in "
            f"{hint('year_begins', month_name[month])}."
        )
    turns = (steps.before - steps.after == steps.parts - 1).any() and steps.parts > 2
    if first == 1 and turns and (steps.after > steps.before).mean() > 0.5 and steps.orderly(1, 0.8):
        raise InputError(
            "Under some years the months run on past December, and under others they do not. "
            "Write the calendar year beside every month; if it is there already, give "
            f"{hint('year_begins', 'January')}."
        )
    return month


def _month_by_prices(grid: Grid, body: Body, options: ReadOptions) -> int:
    """Guess the first month: within a written year, prices jump most on entering it."""
    months = [one if one and one.unit in "MD" else None for one in body.stamps]
    year, month = np.array([(one.year, one.part) if one else (0, 0) for one in months]).T
    prices = read_numbers(grid, body.rows, body.columns, options.decimal).values
    codes, markets, prices = map(
        np.ravel, np.broadcast_arrays(body.stamp_codes, body.market_codes, prices)
    )
    means = pd.Series(prices).groupby([markets, year[codes], month[codes]]).mean().unstack()
    jumps = means.reindex(columns=range(1, 13)).diff(axis=1).abs().mean().dropna()
    return int(jumps.idxmax()) if len(jumps) else 7


def _moved(stamp: Stamp, month: int, shift: int, own_quarters: bool) -> Stamp:
    """Return the calendar date of a part of a year that begins in `month`."""
    length = 12 // _PARTS[stamp.unit]
    if stamp.unit == "W" or (month - 1) % length:
        raise InputError(
            f"The periods of a year that begins in {month_name[month]} are not those of the "
            "calendar. Date each by its first month, as 2004-06."
        )
    # Quarters that run from 1 to 4 are counted from the year's own beginning.
    start = (stamp.part - 1) * length + (month - 1 if own_quarters else 0)
    year = stamp.year + shift + (start >= 12 or start < month - 1)
    if stamp.unit == "D" and day_stamp(year, stamp.part, stamp.day) is None:
        raise InputError(f"There is no 29 February in {year}. Check the years.")
    return stamp._replace(year=year, part=start % 12 // length + 1, span="")
