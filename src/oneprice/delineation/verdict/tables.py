"""The result's tables of joins, places and pairs, under the user's own names and dates."""

import numpy as np
import pandas as pd

from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.evidence import order_of_integration
from oneprice.delineation.verdict.forest import Sides
from oneprice.delineation.verdict.grouping import membership, together
from oneprice.delineation.verdict.links import WEAK_CORRELATION, Link, half_life_interval
from oneprice.delineation.verdict.pairs import LINKED, LOOSE, LOOSE_INSIDE, THROUGH_OTHERS
from oneprice.delineation.verdict.ties import (
    CUT_OFF,
    IN_A_MARKET,
    LOOSELY_TIED,
    PARTLY_TIED,
    UNCLEAR_TIE,
    WEAK_TIE,
    tie_table,
)
from oneprice.delineation.verdict.tree import Join, Tree
from oneprice.delineation.verdict.wording import band_words, shift_words, size_words, when

_ORDER_COLUMNS = ["order", "nobs", "adf", "adf_pvalue", "kpss", "kpss_pvalue", "changes_pvalue"]
_JOIN_COLUMNS = [
    *("first", "second", "spread", "half_life", "pvalue", "linked", "half_life_low"),
    *(
        "half_life_high",
        "slow_pvalue",
        "correlation",
        "lasting_correlation",
        "nobs",
        "shift",
        "shift_at",
        "loose",
    ),
]


def _periods(rows: pd.Series, index: pd.Index) -> pd.Series:
    used = rows.dropna().unique().astype(int)
    return rows.map(dict(zip(used, index[used], strict=True)))


def _named(sides: Sides, labels: pd.DataFrame) -> dict[str, list]:
    return {side: labels.columns[list(group)].tolist() for side, group in sides._asdict().items()}


def change_table(tree: Tree, labels: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each split and each late join, those of the most places first."""
    rows = [
        _named(change.sides, labels)
        | {"direction": change.direction, "at": labels.index[change.at]}
        for change in sorted(tree.changes, key=lambda change: -len(change.sides.first))
    ]
    return pd.DataFrame(rows, columns=["first", "second", "direction", "at"])


def join_table(tree: Tree, labels: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each join of the tree, with the interval of its half-life."""
    evidence, joins = tree.evidence, tree.joins
    standard, links = evidence.standard, [evidence.link(join.sides) for join in joins]
    tasks = [
        (evidence.sample, standard, *map(evidence.price, join.sides), found)
        for join, found in zip(joins, links, strict=True)
    ]

    markets = set(map(tuple, tree.groups))

    def is_loose(join: Join, found: Link) -> bool:
        tied = join.tied or (markets >= set(join.sides) and standard.is_dependent(found))
        return not join.linked and join.spread > standard.max_gap and tied

    rows = [
        found._asdict()
        | _named(join.sides, labels)
        | {
            "spread": join.spread,
            "pvalue": tree.doubt(join),
            "linked": join.linked,
            "loose": is_loose(join, found),
            "half_life_low": low,
            "half_life_high": high,
        }
        for join, found, (low, high) in zip(
            joins, links, run_tasks(half_life_interval, tasks, "Timing the joins"), strict=True
        )
    ]
    table = pd.DataFrame(rows, columns=_JOIN_COLUMNS).astype({"linked": bool, "loose": bool})
    table.loc[~table["linked"], ["shift", "shift_at"]] = np.nan
    return table.assign(shift_at=_periods(table["shift_at"], labels.index))


def closest_pairs(tree: Tree, pairs: pd.DataFrame) -> pd.DataFrame:
    """Return for each place the pair with its closest partner, in its market if it has one."""
    ranked = pairs.assign(outside=~together(tree.groups))[pairs["link_pvalue"].notna()]
    sides = [
        ranked.assign(
            place=ranked.index.get_level_values(side),
            partner=ranked.index.get_level_values(1 - side),
        )
        for side in (0, 1)
    ]
    return pd.concat(sides).sort_values(["outside", "spread"]).drop_duplicates("place")


def place_table(
    tree: Tree, closest: pd.DataFrame, labels: pd.DataFrame, problems: dict[int, str]
) -> pd.DataFrame:
    """Return, by position, each place's market, closest partner and order of integration."""
    sample, level = tree.evidence.sample, tree.evidence.standard.level
    tasks = [(sample, place, level) for place in range(labels.shape[1])]
    orders = run_tasks(order_of_integration, tasks, "Testing prices")
    places = pd.DataFrame(list(orders), columns=[*_ORDER_COLUMNS, "problem"])
    places.insert(0, "market", membership(tree.groups))
    near = closest.set_index("place").reindex(places.index)
    return places.assign(
        problem=[problems.get(place, own) for place, own in places["problem"].items()],
        counted=tree.counted,
        partner=near["partner"].map(dict(enumerate(labels.columns))),
        spread=near["spread"],
        half_life=near["half_life"],
        present=np.mean(~np.isnan(sample.values), axis=0),
    )


def named_ties(tree: Tree, labels: pd.DataFrame, joins: pd.DataFrame) -> pd.DataFrame:
    """Return the ties, weakest first, with each place's market and its standing in words."""
    ties = tie_table(tree.evidence.sample, tree.evidence.standard)
    markets = membership(tree.groups)
    shared = (np.bincount(markets)[markets] > 1)[ties.index]
    loose = joins.loc[joins["loose"], ["first", "second"]].to_numpy().ravel()
    linked_widely = ~np.isnan(tree.doubts[ties.index]).all(axis=1)
    linked_widely |= labels.columns[ties.index].isin([side[0] for side in loose if len(side) == 1])
    wide = (ties["spread"] > tree.evidence.standard.max_gap) & (ties["tie_low"] > 0)
    # Where few prices have much in common, a weak tie sets no place apart.
    weak = np.clip(np.nan_to_num(ties["tie"].median()), WEAK_CORRELATION, WEAK_TIE)
    standing = np.select(
        [shared, linked_widely, ties["tie_high"] < weak, wide, ties["tie_low"] > 0],
        [IN_A_MARKET, LOOSELY_TIED, CUT_OFF, LOOSELY_TIED, PARTLY_TIED],
        UNCLEAR_TIE,
    )
    ties = ties.assign(market=markets[ties.index], standing=standing)
    return ties.set_axis(labels.columns[ties.index]).sort_values(["tie", "tie_high"])


def pair_table(pairs: pd.DataFrame, labels: pd.DataFrame) -> pd.DataFrame:
    """Return the pairs by name, with any shift or band in the reason for a link."""
    dates, reasons = when(labels.index), pairs["reason"].to_numpy(copy=True)
    linked = pairs["reason"].isin([LINKED, THROUGH_OTHERS])
    for i in np.flatnonzero(linked & pairs["shift"].notna()):
        date = dates[int(pairs["shift_at"].iat[i])]
        reasons[i] += f"; the gap {shift_words(pairs['shift'].iat[i], date)}"
    for i in np.flatnonzero(linked & pairs["band"].notna()):
        reasons[i] += f"; the gap {band_words(pairs['band'].iat[i])}"
    for i in np.flatnonzero(pairs["reason"].isin([LOOSE, LOOSE_INSIDE])):
        reasons[i] += f", with a typical gap of {size_words(pairs['spread'].iat[i])}"
    periods = {name: _periods(pairs[name], labels.index) for name in ("start", "end", "shift_at")}
    names = [labels.columns[pairs.index.get_level_values(side)] for side in (0, 1)]
    index = pd.MultiIndex.from_arrays(names, names=["first", "second"])
    return pairs.assign(reason=reasons, **periods).set_axis(index)
