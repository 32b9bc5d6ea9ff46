"""A verdict on every pair of places, given the markets."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.evidence import proportion, tabulated_tests
from oneprice.delineation.verdict.grouping import connected, together
from oneprice.delineation.verdict.links import COPY, WEAK_CORRELATION, Link, Standard, link
from oneprice.delineation.verdict.sample import Sample
from oneprice.delineation.verdict.tree import Tree

VERDICTS = SAME, CONFLICTING, TOO_LITTLE, SEPARATE = (
    "same market",
    "conflicting",
    "too little data",
    "separate",
)
LINKED, THROUGH_OTHERS = "linked", "linked through the other places of their market"
SLOW, UNRELATED = "the gap's half-life is beyond the horizon", "the prices are all but unrelated"
LOOSE, LOOSE_INSIDE = "loosely tied", "in one market, but themselves only loosely tied"
COLUMNS = [
    *("verdict", "reason", "linked", "link_pvalue", "wander_pvalue", "nobs", "start", "end"),
    *("mean_gap", "half_life", "adf", "lags", "adf_pvalue", "kpss", "kpss_pvalue", "correlation"),
    *("dependence_pvalue", "slope", "engle_granger_pvalue", "spread", "reversion_pvalue"),
    *("slow_pvalue", "lasting_correlation", "most_correlation", "shift", "shift_at"),
]
MOST_PROPORTIONS, MANY_PAIRS, TABULATED_UNCHECKED = 30, 5000, 300
WIDEST_BAND = 0.3

_TABULATED = ["adf", "lags", "adf_pvalue", "kpss", "kpss_pvalue"]
_PAIRS_A_TASK = 64
_FEWER_DRAWS = 99


def _batch(
    sample: Sample, standard: Standard, pairs: list[tuple[int, int]], widest: float
) -> list[tuple]:
    """Test some pairs; by Haldrup's tests too if the variance of their gap is `widest` at most."""
    rows = []
    for first, second in pairs:
        found, gap = link(sample, standard, sample.prices[first], sample.prices[second], lone=True)
        wanted = not found.problem and sample.variances[first, second] <= widest
        tests = tabulated_tests(sample, gap) if wanted else {}
        rows.append((*found, *(tests.get(name, np.nan) for name in _TABULATED)))
    return rows


def pair_links(
    sample: Sample,
    standard: Standard,
    pairs: list[tuple[int, int]],
    cutoff: float,
    most_tabulated: int = 0,
) -> pd.DataFrame:
    """Return the evidence on some pairs, by position, and whether it links them."""
    variances, widest = sample.variances[tuple(np.transpose(pairs))], np.inf
    if len(pairs) > most_tabulated:
        widest = np.sort(np.append(-1, np.nan_to_num(variances, nan=np.inf)))[most_tabulated]
    if len(pairs) > max(most_tabulated, TABULATED_UNCHECKED):
        standard = replace(standard, signs=standard.signs[:_FEWER_DRAWS])
    starts = range(0, len(pairs), _PAIRS_A_TASK)
    tasks = [(sample, standard, pairs[start : start + _PAIRS_A_TASK], widest) for start in starts]
    rows = [row for rows in run_tasks(_batch, tasks, "Testing pairs") for row in rows]
    table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(pairs), [*Link._fields, *_TABULATED])
    return table.assign(
        link_pvalue=(table["pvalue"] * standard.level / cutoff).clip(upper=1),
        linked=(table["pvalue"] <= cutoff) & standard.is_material(table),
        spread=np.sqrt(variances),
    )


def _proportions(table: pd.DataFrame, tree: Tree) -> pd.DataFrame:
    """Try the unlinked pairs that move most alike for cointegration in another proportion."""
    sample, standard = tree.evidence.sample, tree.evidence.standard
    # Cointegrated prices depend on each other, so no other pair can be proportional.
    hopeful = (table["link_pvalue"] > standard.level) & (
        table["dependence_pvalue"] <= standard.level
    )
    chosen = table["correlation"][hopeful].nlargest(MOST_PROPORTIONS).index
    tasks = [(sample, sample.prices[i], sample.prices[j], standard.seed) for i, j in chosen]
    found = list(run_tasks(proportion, tasks, "Testing proportions"))
    table = table.join(
        pd.DataFrame(found, chosen, ["slope", "engle_granger_pvalue"], float).reindex(table.index)
    )
    tied = standard.adjusted(table["engle_granger_pvalue"].fillna(1)[table["problem"].isna()])
    return table.assign(proportional=(tied <= standard.level) & (table["slope"] > 0)).astype(
        {"proportional": bool}
    )


def _marked(blocks: Iterable[Sequence[Sequence[int]]], count: int) -> np.ndarray:
    """Say for each pair whether it has a place on each side of one of the `blocks`."""
    marks = np.zeros((count, count), dtype=bool)
    for first, second in blocks:
        marks[np.ix_(first, second)] = marks[np.ix_(second, first)] = True
    return marks[np.triu_indices(count, 1)]


def judged_pairs(tree: Tree, most_tabulated: int = MANY_PAIRS) -> pd.DataFrame:
    """Return each pair's evidence, verdict and reason. Only a market's pairs share a market."""
    sample, standard = tree.evidence.sample, tree.evidence.standard
    count, level = sample.values.shape[1], standard.level
    pairs, upper = list(combinations(range(count), 2)), np.triu_indices(count, 1)
    table = _proportions(pair_links(sample, standard, pairs, tree.cutoff, most_tabulated), tree)
    table["wander_pvalue"] = standard.adjusted(table["kpss_pvalue"])
    inside, proportional = together(tree.groups), table["proportional"]
    linked = table["linked"] = table["linked"] | (proportional & standard.proportional)
    tied, wide = (
        ~np.isnan(tree.doubts[upper]),
        np.sqrt(tree.net_variances[upper]) > standard.max_gap,
    )
    lockstep = _marked(((group, group) for group in tree.lockstep), count)
    split = _marked((one.sides for one in tree.changes if one.direction == "split"), count)
    chained = connected(linked | tied, count)
    slow, beyond = standard.is_slow(table), table["half_life"] > standard.horizon
    # A large market has many pairs, and some of them look slow by chance.
    slow_inside = slow & (standard.adjusted(table["slow_pvalue"].where(inside)) <= level)
    unrelated = (table["most_correlation"] < WEAK_CORRELATION) & (
        table["dependence_pvalue"] > 2 * level
    )
    adrift = unrelated & beyond
    # Inside a band of transport costs a gap is as free as between separate markets.
    close = (table["dependence_pvalue"] <= level) & (table["spread"] < WIDEST_BAND)
    within_a_band = close & (table["half_life"] > standard.year)
    rules: list[tuple[Any, str, Any]] = [
        (inside & (table["problem"] == COPY), SAME, COPY),
        (inside & lockstep, SAME, "the prices move in lockstep"),
        (table["problem"].notna(), TOO_LITTLE, table["problem"]),
        (inside & linked & proportional, SAME, "the prices are cointegrated, in proportion"),
        (inside & wide, CONFLICTING, LOOSE_INSIDE),
        (inside & slow_inside, CONFLICTING, f"in one market, but {SLOW}"),
        (inside & adrift, CONFLICTING, f"in one market, but {UNRELATED}"),
        (inside & linked, SAME, LINKED),
        (inside, SAME, THROUGH_OTHERS),
        (wide & (linked | tied), SEPARATE, LOOSE),
        (linked, CONFLICTING, "linked, but their markets are not"),
        (tied, CONFLICTING, "close, but their markets are only loosely tied"),
        (proportional, CONFLICTING, "cointegrated, but not one for one"),
        (slow & within_a_band, CONFLICTING, f"{SLOW}, but a wide band could explain it"),
        (slow & chained, CONFLICTING, f"{SLOW}, but a chain of links joins them"),
        (wide & standard.is_dependent(table) & ~chained, SEPARATE, LOOSE),
        (slow, SEPARATE, SLOW),
        (unrelated & chained, CONFLICTING, f"{UNRELATED}, but a chain of links joins them"),
        (unrelated, SEPARATE, UNRELATED),
        (beyond & (table["link_pvalue"] <= level), CONFLICTING, "a link, but too slow"),
        (table["link_pvalue"] <= level, CONFLICTING, "a link, but too weak"),
        (
            close & beyond,
            TOO_LITTLE,
            "the prices move together, but the gap is slow, as in a wide band",
        ),
        (close, TOO_LITTLE, "the prices move together and the gap seems to pass, but it is unsure"),
    ]
    conditions, verdicts, reasons = zip(*rules, strict=True)
    table["verdict"] = np.select(conditions, verdicts, TOO_LITTLE)
    reasons = tuple(np.asarray(reason, dtype=object) for reason in reasons)
    table["reason"] = np.select(conditions, reasons, "neither a link nor its absence is shown")
    table.loc[split, "reason"] += "; they were once in one market"
    table.loc[~(linked | inside), ["shift", "shift_at"]] = np.nan
    return table[COLUMNS]
