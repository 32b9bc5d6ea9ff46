"""Choosing the column that names the markets."""

import numpy as np

from oneprice.data.reader import names, roles
from oneprice.data.reader.labels import Label, combined, distinct, joined, named
from oneprice.data.reader.names import key, mentions, rank
from oneprice.data.reader.options import ReadOptions
from oneprice.data.reader.places import told_apart


def choose_market(
    labels: list[Label],
    texts: list[Label],
    dates: np.ndarray,
    options: ReadOptions,
    notes: list[str],
) -> Label | None:
    """Return the label that names markets: as asked, by its heading, or the most varied text."""
    if options.market:
        return joined([named(name, labels, "market") for name in options.market], " / ")
    found = _find_market(labels, texts, dates)
    return found and told_apart(found, notes)


def _find_market(labels: list[Label], texts: list[Label], dates: np.ndarray) -> Label | None:
    """Prefer names to codes and currencies wherever they tell the rows of one date apart too."""
    worded_columns = {label.column for label in texts}
    numbered_places = [
        one
        for one in labels
        if one.column not in worded_columns and mentions(one.name, names.PLACE)
    ]
    free = [
        label
        for label in texts + numbered_places
        if key(label.name) not in (*names.KIND, *names.DATE)
        and roles.trait(label) not in ("unit", "price_type")
        and label.blank.mean() < 0.5
        and not (label.clock or roles.is_date(label) or roles.names_a_volume(label.name))
    ]
    best = _likeliest(labels, free)
    if best is None or best.variety == 1 or not _is_cipher(best):
        return best
    worded = [one for one in texts if not (_is_cipher(one) or one.clock or roles.is_date(one))]
    places = [
        label
        for label in free
        if not (_is_cipher(label) or roles.is_flag(label)) and label.variety > 1
        # What is headed "Market" gives way only to the names that its codes stand for.
        if key(best.name) not in names.MARKET_ITSELF or best.determines(label)
    ]
    in_words = combined(dates, *(label.codes for label in worded))
    if places and distinct(in_words, best.codes) == distinct(in_words):
        return _likeliest(places, places)
    return best


def one_series(size: int) -> Label:
    """Return the market of a table that names none."""
    return Label("", np.zeros(size, dtype=int), ["price"])


def _is_cipher(label: Label) -> bool:
    return roles.is_code(label) or roles.is_currency(label)


def _likeliest(labels: list[Label], free: list[Label]) -> Label | None:
    known = [label for label in labels if key(label.name) in names.MARKET and not label.blank.all()]
    known.sort(key=lambda label: rank(label.name, names.MARKET))
    if known and (known[0].variety > 1 or key(known[0].name) in names.MARKET_ITSELF):
        return known[0]
    if places := [one for one in free if mentions(one.name, names.PLACE) and one.variety > 1]:
        # Beside "Province name", only what lies within provinces can be the market.
        free = [label for label in free if label.determines(places[0])]
    return max(known + free, key=lambda label: label.variety, default=None)
