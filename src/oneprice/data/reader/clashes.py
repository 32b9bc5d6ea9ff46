"""Why two prices claim one market and period, and the advice that parts them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import names, roles
from oneprice.data.reader.body import Body
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.kinds import several_kinds
from oneprice.data.reader.labels import Label, combined, distinct
from oneprice.data.reader.names import key, quoted, quoted_list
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
    """Explain prices that differ within `slots`, with the likeliest remedy first.

    Keeping one price, or their mean, is advised only if nothing but a remark tells them apart.
    """
    body = cells.body
    dated = combined(cells.markets, cells.moments)
    same_day = distinct(dated, cells.values) > distinct(dated)
    slots = dated if same_day else slots
    opening, parting = _example(cells, slots), _parting_labels(cells, slots)
    several = len(slots) >= 1.5 * distinct(slots)
    if telling := [label for label in parting if not _is_remark(label)]:
        return _choose_or_part(cells, telling, opening, options)
    if not same_day:
        return InputError(
            f"{opening} Their dates differ within one period. To average them, give "
            f"{hint('duplicates', 'mean')}, or 'first' or 'last'; or see frequency (--frequency)."
        )
    if parting and not roles.is_date(parting[0]):
        error = several_kinds(body, cells.priced, parting, options)
        if several or error.choices[0].prices >= 0.9 * distinct(slots):
            return error
    if parting:
        opening += f" They differ in {quoted_list(label.name for label in parting)}."
        if roles.is_date(parting[0]) and parting[0].variety > distinct(cells.days):
            return InputError(
                f"{opening} If that is the prices' date, give {hint('date', parting[0].name)}."
            )
    elif several:
        opening += (
            " Most prices have such a twin, and no column tells them apart. If they are different "
            "goods or markets, name each in the file; go on only if they are quotes for one."
        )
    rule = "mean" if several and not parting else "last"
    others = " or ".join(repr(other) for other in ("first", "last", "mean") if other != rule)
    return InputError(f"{opening} To keep one, give {hint('duplicates', rule)}, or {others}.")


def _choose_or_part(
    cells: Cells, parting: list[Label], opening: str, options: ReadOptions
) -> InputError:
    """Advise choosing one kind of price, or making a series of each."""
    body = cells.body
    apart = [*(options.market or filter(None, [body.market.name])), *(p.name for p in parting)]
    can_join = not body.by_column and not any(map(body.is_on_columns, parting))
    if can_join and (not body.market.name or _lies_within_markets(parting[0], body)):
        return InputError(
            f"{opening} They differ in {quoted_list(label.name for label in parting)}. Keep them "
            f"apart with {hint('market', apart)}."
        )
    error = several_kinds(body, cells.priced, parting, options)
    if can_join:
        error.args = (f"{error} Or keep them apart with {hint('market', apart)}.",)
    return error


def _is_remark(label: Label) -> bool:
    """Say whether a column is known to say nothing of what the price is for."""
    return roles.is_remark(label) or roles.is_date(label) or key(label.name) in names.DATE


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
    labels = [one for one in (*body.every_label, *_figures(cells)) if not one.clock]
    # A column that has another value on nearly every row is only a serial number.
    labels = [
        one for one in labels if 1 < one.variety <= max(12, 0.9 * len(one.codes)) or _is_remark(one)
    ]
    codes = [cells.of(body.spread(label)) for label in labels]
    alone = [distinct(slots, one) for one in codes]

    def merit(at: int) -> tuple[bool, bool, bool, int, int]:
        label = labels[at]
        return (
            _is_remark(label),
            roles.is_flag(label),
            roles.is_code(label),
            -alone[at],
            label.variety,
        )

    def parted(chosen: list[int]) -> int:
        return distinct(slots, *(codes[at] for at in chosen))

    none = distinct(slots)
    chosen = sorted((at for at in range(len(labels)) if alone[at] > none), key=merit)
    most = parted(chosen)
    for at in chosen[::-1]:
        if parted(fewer := [other for other in chosen if other != at]) == most:
            chosen = fewer
    if 2 * (most - none) < distinct(slots, cells.values) - none:
        chosen = [at for at in chosen if not _is_remark(labels[at])]
    on_columns = [body.is_on_columns(labels[at]) for at in chosen]
    return [
        labels[at] for at, side in zip(chosen, on_columns, strict=True) if side == on_columns[0]
    ]


def _figures(cells: Cells) -> list[Label]:
    """Return the unused columns whose numbers may describe a row: a grade, a size, a position."""
    body = cells.body
    used = {*body.columns.tolist(), *(label.column for label in body.labels)}
    found = []
    for at, (name, derived) in enumerate(
        zip(body.headings, roles.derived(body.headings), strict=True)
    ):
        amount = derived or roles.names_a_volume(name) or roles.names_a_price(name)
        attribute = key(name) in names.ATTRIBUTES
        if at not in used and (attribute or (name in body.figures and not amount)):
            label = Label.from_column(name, cells.grid, body.rows, at)
            if attribute or label.variety <= max(2, min(20, len(body.rows) / 4)):
                found.append(label)
    return found
