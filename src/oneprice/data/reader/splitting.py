"""Parting a table into its kinds of price."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oneprice.data.reader import limits, names, roles, units
from oneprice.data.reader.body import Body
from oneprice.data.reader.down import SeveralColumnsError
from oneprice.data.reader.kinds import sets_apart
from oneprice.data.reader.labels import Label, combined, distinct, first_rows, marked, named
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.sheets import Sheet


@dataclass(frozen=True)
class Trait:
    """One thing that sets a kind of price apart, and the column that says so.

    The `role` is one of `roles.trait`, or "other". Only units have several `values`, the commonest
    first. If the prices have a column of their own, its heading is the value and `column` is None.
    """

    role: str
    column: str | None
    values: tuple[str, ...]


@dataclass(frozen=True)
class Part:
    """The cells of one kind of price, and the options that select them."""

    body: Body
    options: ReadOptions
    traits: tuple[Trait, ...] = ()


def parts_of(
    sheet: Sheet, options: ReadOptions, also: Collection[str], notes: list[str]
) -> Iterator[Part]:
    """Yield each kind of price. `also` names further columns that tell kinds apart."""
    for whole in _by_price_column(sheet, options, notes):
        for block in _by_headings(sheet, whole, also):
            yield from _by_rows(sheet, block, also)


def check_kinds(number: int) -> None:
    """Refuse more kinds of price than the limit."""
    if number > limits.MAX_KINDS:
        raise limits.TooLargeError(
            f"There are at least {number:,} kinds of price, and the limit is "
            f"{limits.MAX_KINDS:,}. Choose some with where (--where), or split the file."
        )


def _by_price_column(sheet: Sheet, options: ReadOptions, notes: list[str]) -> Iterator[Part]:
    """Yield the table, or each of its columns if a long table has one for each good."""
    try:
        body = sheet.body(options, notes)
    except SeveralColumnsError as error:
        headings = error.headings
    else:
        yield Part(body, options)
        return
    notes.append(f"Each of these columns is a kind of price: {names.quoted_list(headings, 20)}.")
    for heading in headings:
        one = replace(options, price=(heading,))
        body = sheet.body(one, [])
        role = "other" if "good" in map(roles.trait, body.labels) else "good"
        role = "price_type" if roles.names_a_stage(heading) else role
        yield Part(body, one, (Trait(role, None, (heading,)),))


def _by_headings(sheet: Sheet, part: Part, also: Collection[str]) -> Iterator[Part]:
    """Yield the blocks of columns whose headings give different goods, units and so on."""
    labels = [one for one in part.body.column_labels if roles.trait(one) or one.name in also]
    if not (labels := [one for one in labels if one.variety > 1 or roles.trait(one) == "good"]):
        yield part
        return
    for at in first_rows(combined(*(label.codes for label in labels))):
        traits = [_trait(label, label.codes[[at]]) for label in labels]
        options = part.options.narrowed({str(one.column): one.values for one in traits})
        yield Part(sheet.body(options, []), options, (*part.traits, *traits))


def _by_rows(sheet: Sheet, part: Part, also: Collection[str]) -> Iterator[Part]:
    body, options = part.body, part.options
    rows = np.flatnonzero(body.priced(sheet.grid).any(axis=1))
    places = [named(name, body.labels, "market").name for name in options.market]
    labels = [
        label
        for label in body.labels
        if label.name in also
        or (label.name not in places and sets_apart(replace(label, chosen=False), body, options))
    ]
    if not labels or len(rows) == 0:
        yield part
        return
    codes = combined(*(_families(label)[label.codes[rows]] for label in labels))
    check_kinds(codes.max() + 1)
    body = replace(body, labels=marked(body.labels, [one.name for one in labels], "where"))
    labels = _without_codes(labels, rows[first_rows(codes)])
    for at in pd.Series(codes).groupby(codes).indices.values():
        traits = [_trait(label, label.codes[rows[at]]) for label in labels]
        narrowed = options.narrowed({str(one.column): one.values for one in traits})
        yield Part(body.take(rows[at]), narrowed, (*part.traits, *traits))


def _families(label: Label) -> np.ndarray:
    """Return a code for each value, which units that convert exactly share."""
    if roles.trait(label) != "unit":
        return np.arange(len(label.values))
    return pd.factorize(np.array([units.family(one) for one in label.values], dtype=object))[0]


def _without_codes(labels: list[Label], rows: np.ndarray) -> list[Label]:
    """Put the likeliest names first, and drop a column that only says the same again."""
    kept: list[Label] = []
    for label in sorted(labels, key=lambda one: names.rank(one.name, names.KIND)):
        alike = [one.codes[rows] for one in kept if roles.trait(one) == roles.trait(label)]
        if not alike or distinct(*alike, label.codes[rows]) > distinct(*alike):
            kept.append(label)
    return kept


def _trait(label: Label, codes: np.ndarray) -> Trait:
    counts = np.bincount(codes)
    commonest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    values = tuple(label.values[code] for code in commonest)
    return Trait(roles.trait(label) or "other", label.name, values)
