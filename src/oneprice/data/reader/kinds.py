"""Refusing to mix commodities, units, currencies or price types."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import names, roles, units
from oneprice.data.reader.body import Body
from oneprice.data.reader.cells import GAP
from oneprice.data.reader.grid import Grid
from oneprice.data.reader.labels import Label, combined, distinct, first_rows, joined, named
from oneprice.data.reader.names import fold, key, quoted, quoted_list
from oneprice.data.reader.options import ReadOptions, hint

# A kind of price stands for its good if it has this many times the prices of all its other kinds.
_MAIN_KIND = 2


@dataclass(frozen=True)
class Choice:
    """One kind of price in a file: the `where` that selects it, and how much there is of it."""

    where: dict[str, str]
    markets: int
    prices: int


class SeveralKindsError(InputError):
    """The file holds several kinds of price; `choices` has them, the fullest first."""

    choices: tuple[Choice, ...] = ()


def split_by_kind(grid: Grid, body: Body, options: ReadOptions, notes: list[str]) -> Body:
    """Give each market a series for each kind that `where` lists, if they share its dates.

    Kinds that follow one another, as when a good is renamed, stay one series; so do those that
    `duplicates` alone is to blend.
    """
    listed = [one for one in body.labels if one.chosen and not one.clock and one.variety > 1]
    if len(listed) == 1 and (converted := _in_one_unit(grid, body, listed[0], options, notes)):
        return converted
    if body.by_column or not listed or (options.duplicates and not options.frequency):
        return body
    cells = grid.codes[np.ix_(body.rows, body.columns)]
    priced = grid.kinds[cells] != GAP
    rows = np.nonzero(priced)[0]
    dates = np.broadcast_to(body.stamp_codes, priced.shape)[priced]
    for label in listed:
        slots = combined(body.market.codes[rows], dates)
        if min(distinct(slots, label.codes[rows]), distinct(slots, cells[priced])) > distinct(
            slots
        ):
            notes.append(f"Each market has a series for each {quoted(label.name)} that was listed.")
            market = joined([body.market, label], " / ") if body.market.name else label
            body = replace(body, market=market, labels=_with_own_units(body.labels, label, notes))
    return body


def _in_one_unit(
    grid: Grid, body: Body, unit: Label, options: ReadOptions, notes: list[str]
) -> Body | None:
    """Convert prices to the first of the units that `where` lists, if all convert exactly."""
    asked = [
        one for name, one in options.where.items() if named(name, body.every_label, "where") is unit
    ]
    if not asked or roles.trait(unit) != "unit" or len(set(map(units.family, unit.present()))) > 1:
        return None
    if not sets_apart(replace(unit, chosen=False), body, options):
        return None
    order = [fold(text) for text in asked[0]]
    ranks = np.array(
        [order.index(fold(one)) if fold(one) in order else len(order) for one in unit.values]
    )
    first, *others = sorted(pd.unique(unit.codes), key=lambda code: ranks[code])
    sizes = np.array(units.sizes(unit.values))
    note = (
        f"Converted the prices per {quoted_list(unit.values[code] for code in others)} to prices "
        f"per {quoted(unit.values[first])}."
    )
    keep = np.ones(len(body.rows), dtype=bool)
    if body.layout == "long":
        priced = body.priced(grid)[:, 0]
        rank = pd.Series(np.where(priced, ranks[unit.codes], np.inf))
        best = rank.groupby([body.market.codes, body.stamp_codes[:, 0]]).transform("min")
        keep = (rank == best).to_numpy()
        if twice := int((priced & ~keep).sum()):
            note += f" Left out {count(twice, 'price')} whose market has one in both on that date."
    notes.append(note)
    return replace(body, scale=sizes[first] / sizes[unit.codes]).take(keep)


def _with_own_units(labels: list[Label], good: Label, notes: list[str]) -> list[Label]:
    """Accept a unit for each of several goods."""
    accepted = []
    for label in labels:
        own = roles.trait(label) == "unit" and label is not good and good.determines(label)
        if own and label.variety > 1:
            notes.append(f"The series are in several units: {quoted_list(label.present())}.")
        accepted.append(replace(label, chosen=True) if own else label)
    return accepted


def main_kind(grid: Grid, body: Body, options: ReadOptions, notes: list[str]) -> ReadOptions:
    """Complete a `where` that names a good, if one kind of its prices far outweighs the rest."""
    goods = [one for one in body.labels if one.chosen and roles.trait(one) == "good"]
    if not goods or any(one.variety > 1 for one in goods):
        return options
    priced = body.priced(grid)
    mixed = _mixed(body.labels, np.flatnonzero(priced.any(axis=1)), body, options)
    if not mixed or any(roles.trait(one) == "good" for one in mixed):
        return options
    main, *others = several_kinds(body, priced, mixed, options).choices
    rest = sum(one.prices for one in others)
    if main.prices < _MAIN_KIND * rest or any(one.markets > main.markets for one in others):
        return options
    taken, *left = (", ".join(one.where.values()) for one in (main, *others))
    notes.append(
        f"Took the commonest kind of price, {quoted(taken)}, and left out "
        f"{count(rest, 'price')} of the kind {quoted_list(left)}. "
        f"To read those, add {hint('where', others[0].where)}."
    )
    return options.narrowed(main.where)


def _mixed(
    labels: Sequence[Label], priced: np.ndarray, body: Body, options: ReadOptions
) -> list[Label]:
    """Return the labels that must have one value wherever there is a price, and do not."""
    return [
        one for one in labels if sets_apart(one, body, options) and one.take(priced).variety > 1
    ]


def check_one_kind(body: Body, priced: np.ndarray, options: ReadOptions) -> None:
    """Refuse prices of several kinds, unless the caller listed them or made them the markets."""
    for axis, labels in ((1, body.labels), (0, body.column_labels)):
        if not (mixed := _mixed(labels, np.flatnonzero(priced.any(axis=axis)), body, options)):
            continue
        error = several_kinds(body, priced, mixed, options)
        converted = roles.converted_prices(body.figures)
        if converted and all(map(roles.is_currency, mixed)):
            raise InputError(
                f"The prices in {quoted(body.price_name)} are in several currencies: "
                f"{quoted_list(sorted(mixed[0].present()))}. Take the converted ones, with "
                f"{hint('price', converted[0])}, or one currency, as in "
                f"{hint('where', _with_earlier(error.choices[0], options))}."
            )
        if axis == 1 and body.market.variety == 1:
            also = f"To compare them as series, give {hint('market', mixed[0].name)}."
            error.args = (f"{error} {also}",)
        raise error


def several_kinds(
    body: Body, priced: np.ndarray, labels: list[Label], options: ReadOptions
) -> SeveralKindsError:
    """Return the refusal that lists the kinds that `labels`, all on one side, tell apart."""
    on_columns = body.is_on_columns(labels[0])
    counts = priced.sum(axis=0 if on_columns else 1)
    rows = np.flatnonzero(counts)
    flags = [one for one in body.labels if not on_columns and roles.is_flag(one)]
    labels = [label.take(rows) for label in labels]
    codes = combined(*(label.codes for label in labels))
    prices = np.bincount(codes, weights=counts[rows])
    if body.by_column == on_columns:
        markets = pd.Series(body.market.codes[rows]).groupby(codes).nunique().to_numpy()
    else:
        markets = np.full(len(prices), body.market.variety)
    # Of kinds that are equally full, one that is not flagged, as discontinued say, comes first.
    flagged = np.bincount(codes, sum((~one.blank[rows] for one in flags), np.zeros(len(rows))))
    first = first_rows(codes)
    choices = tuple(
        Choice(
            {label.name: label.values[label.codes[first[code]]] for label in labels},
            int(markets[code]),
            int(prices[code]),
        )
        for code in np.lexsort((flagged, -prices))
    )
    found = "; ".join(
        f"{quoted(label.name)} has {quoted_list(sorted(label.present()), 12)}" for label in labels
    )
    error = SeveralKindsError(
        f"There are several kinds of price, which cannot be mixed: {found}. Choose one, as in "
        f"{hint('where', _with_earlier(choices[0], options))}."
    )
    error.choices = choices
    return error


def _with_earlier(choice: Choice, options: ReadOptions) -> dict[str, object]:
    return options.narrowed(choice.where).given()["where"]


def sets_apart(label: Label, body: Body, options: ReadOptions) -> bool:
    """Say whether prices that differ in a label cannot be compared, unless the caller says so."""
    if label.chosen or (label.name == body.market.name and not body.by_column):
        return False
    if label.column < 0 and (
        key(label.name) not in names.KIND or (body.by_column and options.price)
    ):
        return False
    trait = roles.trait(label)
    # A price that the publisher has converted no longer depends on the original's currency or unit.
    if trait == "currency":
        return not roles.is_converted(body.price_name)
    return trait is not None and not (trait == "unit" and "commonunit" in key(body.price_name))
