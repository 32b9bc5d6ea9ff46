"""A verdict on every pair of places, given the markets."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.evidence import proportion, tabulated_tests
from oneprice.delineation.verdict.grouping import together
from oneprice.delineation.verdict.links import WEAK_CORRELATION, Link, Standard, link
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
COLUMNS = [
    *("verdict", "reason", "linked", "link_pvalue", "wander_pvalue", "nobs", "start", "end"),
    *("mean_gap", "half_life", "adf", "lags", "adf_pvalue", "kpss", "kpss_pvalue", "correlation"),
    *("dependence_pvalue", "slope", "engle_granger_pvalue", "spread", "reversion_pvalue"),
    *("slow_pvalue", "lasting_correlation", "most_correlation", "shift", "shift_at"),
]
MOST_PROPORTIONS, MANY_PAIRS = 30, 5000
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
    sample: Sample, standard: Standard, pairs: list[tuple[int, int]], cutoff: float
) -> pd.DataFrame:
    """Return the evidence on some pairs, by position, and whether it links them."""
    variances, widest = sample.variances[tuple(np.transpose(pairs))], np.inf
    if len(pairs) > MANY_PAIRS:
        widest = np.sort(np.nan_to_num(variances, nan=np.inf))[MANY_PAIRS - 1]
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


def judged_pairs(tree: Tree) -> pd.DataFrame:
    """Return each pair's evidence, verdict and reason. Only a market's pairs share a market."""
    sample, standard = tree.evidence.sample, tree.evidence.standard
    pairs = list(combinations(range(sample.values.shape[1]), 2))
    table = _proportions(pair_links(sample, standard, pairs, tree.cutoff), tree)
    table["wander_pvalue"] = standard.adjusted(table["kpss_pvalue"])
    inside, proportional = together(tree.groups), table["proportional"]
    linked = table["linked"] = table["linked"] | (proportional & standard.proportional)
    slow = table["slow_pvalue"] <= standard.level
    unrelated = (table["most_correlation"] < WEAK_CORRELATION) & (
        table["dependence_pvalue"] > 2 * standard.level
    )
    # Inside a band of transport costs a gap is as free as between separate markets.
    close = (table["dependence_pvalue"] <= standard.level) & (table["spread"] < WIDEST_BAND)
    within_a_band = close & (table["half_life"] > standard.year)
    rules: list[tuple[Any, str, Any]] = [
        (table["problem"].notna(), TOO_LITTLE, table["problem"]),
        (inside & linked & proportional, SAME, "the prices are cointegrated, in proportion"),
        (inside & slow, CONFLICTING, f"in one market, but {SLOW}"),
        (inside & unrelated, CONFLICTING, f"in one market, but {UNRELATED}"),
        (inside & linked, SAME, LINKED),
        (inside, SAME, THROUGH_OTHERS),
        (linked, CONFLICTING, "linked, but their markets are not"),
        (proportional, CONFLICTING, "cointegrated, but not one for one"),
        (slow & within_a_band, CONFLICTING, f"{SLOW}, but a wide band could explain it"),
        (slow, SEPARATE, SLOW),
        (unrelated, SEPARATE, UNRELATED),
        (table["link_pvalue"] <= standard.level, CONFLICTING, "a link, but too slow or too weak"),
        (close, TOO_LITTLE, "the prices move together, but the gap is slow, as in a wide band"),
    ]
    conditions, verdicts, reasons = zip(*rules, strict=True)
    table["verdict"] = np.select(conditions, verdicts, TOO_LITTLE)
    reasons = tuple(np.asarray(reason, dtype=object) for reason in reasons)
    table["reason"] = np.select(conditions, reasons, "neither a link nor its absence is shown")
    table.loc[~(linked | inside), ["shift", "shift_at"]] = np.nan
    return table[COLUMNS]
