"""Taking series out of a panel: those that the caller names, and the totals."""

from collections.abc import Sequence

import pandas as pd

from oneprice.core.errors import InputError, nearest
from oneprice.data.reader.names import fold, quoted, quoted_list
from oneprice.data.reader.options import hint
from oneprice.data.totals import Totals


def markets_named(name: str, markets: pd.Index) -> list[str]:
    """Return the markets that `name` names, in full or as a part of "Nairobi / Maize"."""
    whole = [market for market in markets if fold(market) == fold(name)]
    return whole or [market for market in markets if fold(name) in _parts(market)]


def excluded_markets(markets: pd.Index, wanted: Sequence[str], notes: list[str]) -> list[str]:
    """Return the markets that `wanted` names, and refuse a name that is not among them."""
    found: dict[str, None] = {}
    for name in wanted:
        if not (meant := markets_named(name, markets)):
            raise InputError(
                f"exclude (--exclude) names {quoted(name)}, which is not among the markets. Did "
                f"you mean {hint('exclude', nearest(name, markets))}?"
            )
        found |= dict.fromkeys(meant)
    if len(found) == len(markets):
        raise InputError("exclude (--exclude) names every market. Keep at least one.")
    if found:
        notes.append(f"Left out {quoted_list(found, 20)}, as asked.")
    return list(found)


def totals_to_drop(totals: Totals, excluded: Sequence[str], notes: list[str]) -> list[str]:
    """Return the totals that are not excluded anyway, the national one first."""
    names = [name for name in totals.reasons if name not in excluded]
    names.sort(key=lambda name: name != totals.national)
    for reason in dict.fromkeys(totals.reasons[name] for name in names):
        alike = [name for name in names if totals.reasons[name] == reason]
        notes.append(f"Left out as a total, going by {reason}: {quoted_list(alike, 40)}.")
    if names:
        notes.append(f"To treat totals as places, give {hint('totals', 'keep')}.")
    return names


def _parts(market: str) -> list[str]:
    return [fold(half) for part in market.split(" / ") for half in (part, *part.split(":", 1))]
