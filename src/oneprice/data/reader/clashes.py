"""Why two prices claim one market and period, and the advice that parts them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import roles
from oneprice.data.reader.body import Body
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.kinds import several_kinds
from oneprice.data.reader.labels import Label, combined, distinct
from oneprice.data.reader.names import quoted, quoted_list
from oneprice.data.reader.options import ReadOptions, hint


@dataclass(frozen=True)
class Cells:
    """Every price in reading order, with its period and its market; `priced` marks their cells."""

    grid: Grid
    body: Body
    priced: np.ndarray
    index: pd.PeriodIndex
    names: list[str]
    periods: np.ndarray
    markets: np.ndarray
    values: np.ndarray

    @cached_property
    def days(self) -> np.ndarray:
        """A code for each price's date, without its time."""
        dates = pd.factorize(pd.Series([stamp and stamp[:4] for stamp in self.body.stamps]))[0]
        return dates[self.of(self.body.stamp_codes)]

    @cached_property
    def moments(self) -> np.ndarray:
        """A code for each price's date and time of day."""
        body = self.body
        times = pd.factorize(pd.Series([stamp and stamp.time for stamp in body.stamps]))[0]
        clocks = [self.of(body.spread(label)) for label in body.every_label if label.clock]
        return combined(self.days, times[self.of(body.stamp_codes)], *clocks)

    def of(self, codes: np.ndarray) -> np.ndarray:
        """Return each price's code, from codes that broadcast over the block."""
        return np.broadcast_to(codes, self.priced.shape)[self.priced]


def disagreement(cells: Cells, slots: np.ndarray, options: ReadOptions) -> InputError:
    """Explain prices that differ within `slots`, with the likeliest remedy first."""
    body = cells.body
    dated = combined(cells.markets, cells.moments)
    if distinct(dated, cells.values) == distinct(dated):
        return InputError(
            f"{_example(cells, slots)} Their dates differ within one period. To average them, "
            f"give {hint('duplicates', 'mean')}, or 'first' or 'last'; or see frequency "
            "(--frequency)."
        )
    opening = _example(cells, dated)
    parting = _parting_labels(cells, dated)
    usually_several = len(dated) >= 1.5 * distinct(dated)
    if parting:
        first = parting[0]
        opening += f" They differ in {quoted_list(label.name for label in parting)}"
        apart = [*(options.market or filter(None, [body.market.name])), *(p.name for p in parting)]
        can_join = not body.by_column and not any(map(body.is_on_columns, parting))
        if roles.is_date(first):
            if first.variety > distinct(cells.days):
                return InputError(
                    f"{opening}. If that is the prices' date, give {hint('date', first.name)}."
                )
        elif can_join and (not body.market.name or _lies_within_markets(first, body)):
            return InputError(f"{opening}. Keep them apart with {hint('market', apart)}.")
        else:
            error = several_kinds(body, cells.priced, parting, options)
            if usually_several or error.choices[0].prices >= 0.9 * distinct(dated):
                also = f" Or keep them apart with {hint('market', apart)}." if can_join else ""
                error.args = (f"{error}{also}",)
                return error
        opening += "."
    elif usually_several:
        opening += (
            " Most prices have such a twin, and no column tells them apart. If they are different "
            "goods or markets, name each in the file; go on only if they are quotes for one."
        )
    rule = "mean" if usually_several and not parting else "last"
    others = " or ".join(repr(other) for other in ("first", "last", "mean") if other != rule)
    return InputError(f"{opening} To keep one, give {hint('duplicates', rule)}, or {others}.")


def _lies_within_markets(label: Label, body: Body) -> bool:
    return body.market.variety > 1 and label.determines(body.market)


def _example(cells: Cells, slots: np.ndarray) -> str:
    body, grid, values = cells.body, cells.grid, cells.values
    clashes = np.flatnonzero(pd.Series(values).groupby(slots).transform("first") != values)
    pair = [int(np.argmax(slots == slots[clashes[0]])), clashes[0]]
    rows, columns = np.unravel_index(np.flatnonzero(cells.priced)[pair], cells.priced.shape)
    places = [
        f"{value:.12g} in row {grid.rows[body.rows[row]]}"
        + (f", {grid.unnamed(body.columns[column])}" if columns[0] != columns[1] else "")
        for value, row, column in zip(values[pair], rows, columns, strict=True)
    ]
    return (
        f"Duplicate prices disagree: {quoted(cells.names[cells.markets[pair[0]]])} at "
        f"{cells.index[cells.periods[pair[0]]]} has {places[0]} and {places[1]} "
        f"({count(len(pd.unique(slots[clashes])), 'such case')})."
    )


def _parting_labels(cells: Cells, slots: np.ndarray) -> list[Label]:
    """Return the fewest labels that tell the prices of a slot apart: names, codes, then flags."""
    body = cells.body
    labels = [label for label in body.every_label if not label.clock and label.variety > 1]
    codes = [cells.of(body.spread(label)) for label in labels]
    alone = [distinct(slots, one) for one in codes]

    def merit(at: int) -> tuple[bool, bool, int, int]:
        label = labels[at]
        remark = roles.is_flag(label) or roles.is_date(label)
        return remark, roles.is_code(label), -alone[at], label.variety

    def parted(chosen: list[int]) -> int:
        return distinct(slots, *(codes[at] for at in chosen))

    none = distinct(slots)
    chosen = sorted((at for at in range(len(labels)) if alone[at] > none), key=merit)
    most = parted(chosen)
    for at in chosen[::-1]:
        if parted(fewer := [other for other in chosen if other != at]) == most:
            chosen = fewer
    if 2 * (most - none) < distinct(slots, cells.values) - none:
        return []
    on_columns = [body.is_on_columns(labels[at]) for at in chosen]
    return [
        labels[at] for at, side in zip(chosen, on_columns, strict=True) if side == on_columns[0]
    ]
