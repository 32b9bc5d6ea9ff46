"""Recognising the totals among places: a country, a region, the euro area."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import pandas as pd

from oneprice.data.averages import Average, averages_among
from oneprice.data.reader.names import vocabulary, words_of

_TOTAL = vocabulary(
    "total totals average avg mean national nationwide overall all whole entire promedio media "
    "moyenne nacional nationale ensemble durchschnitt insgesamt gesamt totale всего итого среднем "
    "全国 全國 平均 全国平均 합계 전국 평균"
)
# These may go with the words above, and nothing else may: "National Capital Region" is a place.
_WITH_TOTAL = vocabulary(
    "country countries markets market regions areas provinces states cities city price prices of "
    "the weighted grand us u s в по стране"
)
_BLOC = re.compile(
    r"(?i)(\w+:)?((eu|ea)[ _-]?\d*(_\d{4})?$|euro ?(area|zone)|european (union|economic)|oecd)"
)
# Among fewer series than this, a bloc may well be compared with countries outside it.
_LEAST_FOR_A_BLOC = 6
# What an average may leave unexplained, over what a hub of the same places would.
_UNNAMED, _IN_DOUBT, _NAMED = 0.1, 0.5, 1.0


@dataclass(frozen=True)
class Totals:
    """The series that are totals, each with the evidence for it, and the one over all places."""

    reasons: dict[str, str]
    national: str | None = None


def find_totals(
    prices: pd.DataFrame, indents: Mapping[str, int], identified: Collection[str] = ()
) -> Totals:
    """Find totals by their indentation, by their names, or by being averages of other series.

    A market may be called Total, so one word does not make a total of a series that is `identified`
    as a place: its prices must bear that out. Nothing is a total if
    fewer than two places would remain.
    """
    if prices.shape[1] < 3:
        return Totals({})
    names = list(prices.columns)
    blocs = [name for name in names if _BLOC.match(name)]
    worded = [name for name in names if _is_called_a_total(name)]
    doubtful = [name for name in worded if name in identified and name.isalpha() and name.isascii()]
    bars = dict.fromkeys(doubtful, _IN_DOUBT) | dict.fromkeys(blocs, _NAMED)
    averages = {
        name: average
        for name, average in averages_among(prices, also=list(bars)).items()
        if average.unexplained < bars.get(name, _UNNAMED)
    }
    parents = _parents(prices, indents)
    worded = [name for name in worded if name not in doubtful or name in averages]
    reasons = dict.fromkeys(averages, "its being an average of others")
    reasons |= dict.fromkeys(
        worded + (blocs if len(names) >= _LEAST_FOR_A_BLOC else []), "its name"
    )
    reasons |= dict.fromkeys(parents, "the series indented under it")
    places = [name for name in names if name not in reasons]
    if len(places) < 2:
        return Totals({})
    reasons = {name: reasons[name] for name in names if name in reasons}
    return Totals(reasons, _national(prices, places, parents, averages, worded))


def _is_called_a_total(name: str) -> bool:
    # Each province's "Total" has been given the province's name.
    words = words_of(re.sub(r"(?i)^(total|average|mean|all) \(.+\)$", r"\1", name).casefold())
    return any(word in _TOTAL for word in words) and all(
        word in (*_TOTAL, *_WITH_TOTAL) for word in words
    )


def _parents(prices: pd.DataFrame, indents: Mapping[str, int]) -> dict[str, list[str]]:
    """Return the series that have others indented under them, and those others."""
    under: dict[str, list[str]] = {}
    above: list[str] = []
    for name in prices.columns:
        above = [other for other in above if indents[other] < indents[name]]
        for other in above:
            under.setdefault(other, []).append(name)
        above.append(name)
    return {
        name: parts for name, parts in under.items() if _lies_among(prices[name], prices[parts])
    }


def _lies_among(series: pd.Series, parts: pd.DataFrame) -> bool:
    """Tell a total from a place that is followed by a stray space, or by its own chief town."""
    both = series.notna() & parts.notna().any(axis=1)
    slack = 0.001 * series.abs()
    inside = (series >= parts.min(axis=1) - slack) & (series <= parts.max(axis=1) + slack)
    return inside[both].mean() >= 0.5 if both.any() else parts.shape[1] > 1


def _national(
    prices: pd.DataFrame,
    places: list[str],
    parents: dict[str, list[str]],
    averages: dict[str, Average],
    worded: list[str],
) -> str | None:
    """Return the total that stands over nearly all the places."""
    for name, parts in parents.items():
        if len(set(parts) & set(places)) >= 0.9 * len(places):
            return name
    if len(worded) == 1:
        return worded[0]

    def reach(name: str) -> set[str]:
        found: set[str] = set()
        open_ = [name]
        while open_:
            one = open_.pop()
            parts = {*parents.get(one, ()), *(averages[one].parts if one in averages else ())}
            open_ += parts - found
            found |= parts
        return found & set(places)

    reached = {name: reach(name) for name in dict.fromkeys([*worded, *averages])}
    if not reached:
        return None
    widest = max(reached, key=lambda name: (len(reached[name]), prices[name].count()))
    # A fit passes over the smallest places, so half will do if it takes in every other total.
    over_all = len(reached) > 1 and all(
        2 * len(some & reached[widest]) > len(some) for some in reached.values()
    )
    return widest if len(reached[widest]) >= (0.5 if over_all else 0.8) * len(places) else None
