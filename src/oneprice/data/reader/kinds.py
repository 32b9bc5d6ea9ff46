"""Refusing to mix commodities, units, currencies or price types."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.data.reader import names
from oneprice.data.reader.body import Body
from oneprice.data.reader.labels import Label, first_rows, joined, named
from oneprice.data.reader.names import key, quoted, quoted_list
from oneprice.data.reader.options import ReadOptions, hint


@dataclass(frozen=True)
class Choice:
    """One kind of price in a file: the `where` that selects it, and how much there is of it."""

    where: dict[str, str]
    markets: int
    prices: int


class SeveralKindsError(InputError):
    """The file holds several kinds of price; `choices` has them, the fullest first."""

    choices: tuple[Choice, ...] = ()


def split_by_kind(body: Body, options: ReadOptions, notes: list[str]) -> Body:
    """Give each market a series for each kind that `where` lists, if they share its dates.

    Kinds that follow one another, as when a good is renamed, stay one series.
    """
    if body.layout == "wide":
        return body
    listed = [named(name, body.labels, "where") for name in options.where]
    market = body.market
    for label in (label for label in listed if len(label.present()) > 1):
        slots = market.codes.astype(np.int64) * len(body.stamps) + body.stamp_codes[:, 0]
        if len(pd.unique(slots * len(label.values) + label.codes)) > len(pd.unique(slots)):
            notes.append(f"Each market has a series for each {quoted(label.name)} that was listed.")
            market = joined([market, label], " / ") if market.name else label
    return replace(body, market=market)


def check_one_kind(body: Body, priced: np.ndarray, options: ReadOptions) -> None:
    """Refuse prices of several kinds, unless the caller listed them or made them the markets."""
    wide = body.layout == "wide"
    for axis, labels in ((1, body.labels), (0, body.column_labels)):
        counts = priced.sum(axis=axis)
        rows = np.flatnonzero(counts)
        mixed = [label.take(rows) for label in labels if _must_be_one(label, body, options)]
        if not (mixed := [label for label in mixed if len(label.present()) > 1]):
            continue
        markets = body.market.codes[rows] if wide == (axis == 0) else None
        choices = _choices(mixed, markets, counts[rows], priced.shape[1])
        found = "; ".join(
            f"{quoted(label.name)} has {quoted_list(sorted(label.present()), 12)}"
            for label in mixed
        )
        message = (
            f"There are several kinds of price, which cannot be mixed: {found}. Choose one, as in "
            f"{hint('where', _with_earlier(choices[0], options))}."
        )
        if axis == 1 and len(body.market.present()) == 1:
            message += f" To compare them as series, give {hint('market', mixed[0].name)}."
        error = SeveralKindsError(message)
        error.choices = choices
        raise error


def _with_earlier(choice: Choice, options: ReadOptions) -> dict[str, object]:
    earlier = {name: one[0] if len(one) == 1 else list(one) for name, one in options.where.items()}
    return {**earlier, **choice.where}


def _must_be_one(label: Label, body: Body, options: ReadOptions) -> bool:
    name, price = key(label.name), key(body.price_name)
    if label.chosen:
        return False
    if body.layout == "wide" and options.price and label.column < 0:
        return False
    # A price that the publisher has converted no longer depends on the original's currency or unit.
    if name in names.CURRENCY and ("usd" in price or "commoncurrency" in price):
        return False
    return name in names.KIND and not (name in names.UNIT and "commonunit" in price)


def _choices(
    labels: list[Label], markets: np.ndarray | None, counts: np.ndarray, width: int
) -> tuple[Choice, ...]:
    codes = pd.factorize(joined(labels, "\n").codes)[0]
    prices = np.bincount(codes, weights=counts)
    spread = (
        np.full(len(prices), width)
        if markets is None
        else pd.Series(markets).groupby(codes).nunique().to_numpy()
    )
    first = first_rows(codes)
    return tuple(
        Choice(
            {label.name: label.values[label.codes[first[code]]] for label in labels},
            int(spread[code]),
            int(prices[code]),
        )
        for code in np.argsort(-prices, kind="stable")
    )
