"""The result's tables of joins, places and pairs, under the user's own names and dates."""

import numpy as np
import pandas as pd

from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.evidence import order_of_integration
from oneprice.delineation.verdict.grouping import membership, together
from oneprice.delineation.verdict.links import half_life_interval
from oneprice.delineation.verdict.pairs import LINKED, THROUGH_OTHERS
from oneprice.delineation.verdict.ties import (
    CUT_OFF,
    IN_A_MARKET,
    LOOSELY_TIED,
    PARTLY_TIED,
    UNCLEAR_TIE,
    WEAK_TIE,
    tie_table,
)
from oneprice.delineation.verdict.tree import Tree
from oneprice.delineation.verdict.wording import band_words, shift_words, when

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


def join_table(tree: Tree, labels: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each join of the tree, with the interval of its half-life."""
    evidence, joins = tree.evidence, tree.joins
    standard, links = evidence.standard, [evidence.link(*join[:2]) for join in joins]
    tasks = [
        (evidence.sample, standard, evidence.price(join.first), evidence.price(join.second), found)
        for join, found in zip(joins, links, strict=True)
    ]
    rows = [
        found._asdict()
        | {
            "first": labels.columns[list(join.first)].tolist(),
            "second": labels.columns[list(join.second)].tolist(),
            "spread": join.spread if np.isfinite(join.spread) else np.nan,
            "pvalue": np.minimum(found.pvalue * standard.level / tree.cutoff, 1),
            "linked": join.linked,
            "loose": not join.linked and evidence.holds(*join[:2], tree.cutoff),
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


def named_ties(tree: Tree, labels: pd.DataFrame) -> pd.DataFrame:
    """Return the ties, weakest first, with each place's market and its standing in words."""
    ties = tie_table(tree.evidence.sample, tree.evidence.standard)
    markets = membership(tree.groups)
    shared = (np.bincount(markets)[markets] > 1)[ties.index]
    wide = ties["spread"] > tree.evidence.standard.max_gap
    standing = np.select(
        [shared, ties["tie_high"] < WEAK_TIE, wide & (ties["tie_low"] > 0), ties["tie_low"] > 0],
        [IN_A_MARKET, CUT_OFF, LOOSELY_TIED, PARTLY_TIED],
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
    periods = {name: _periods(pairs[name], labels.index) for name in ("start", "end", "shift_at")}
    names = [labels.columns[pairs.index.get_level_values(side)] for side in (0, 1)]
    index = pd.MultiIndex.from_arrays(names, names=["first", "second"])
    return pairs.assign(reason=reasons, **periods).set_axis(index)
