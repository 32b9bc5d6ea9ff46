"""A verdict on every pair of places, with control for the number of pairs."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.workers import run_tasks
from oneprice.delineation.verdict.evidence import (
    INTEGRATED,
    STATIONARY,
    pair_evidence,
    proportion,
)
from oneprice.delineation.verdict.sample import Sample

Adjustment = Literal["fdr", "holm", "none"]

VERDICTS = SAME, CONFLICTING, TOO_LITTLE, SEPARATE = (
    "same market",
    "conflicting",
    "too little data",
    "separate",
)
COLUMNS = [
    *("nobs", "start", "end", "mean_gap", "half_life", "adf", "lags", "adf_pvalue", "kpss"),
    *("kpss_pvalue", "correlation", "dependence_pvalue", "slope", "engle_granger_pvalue"),
]

_PAIRS_A_TASK = 32


@dataclass(frozen=True)
class Standard:
    """The standard of proof: arguments of `delineate`, and each price's order of integration."""

    level: float
    adjustment: Adjustment
    proportional: bool
    seed: int
    orders: tuple[str, ...]

    def adjusted(self, pvalues: pd.Series) -> pd.Series:
        """Adjust a family of p-values for their number, passing over any that is missing."""
        from scipy.stats import false_discovery_control

        known = pvalues.dropna().sort_values()
        if self.adjustment == "holm":
            known = (known * np.arange(len(known), 0, -1)).cummax().clip(upper=1)
        elif self.adjustment == "fdr" and len(known):
            known = pd.Series(false_discovery_control(known), known.index)
        return known.reindex(pvalues.index)


def _batch(test: Callable[..., Any], sample: Sample, pairs: list[Any], option: Any) -> list[Any]:
    return [test(sample, first, second, option) for first, second in pairs]


def _over(test: Callable[..., Any], sample: Sample, pairs: list[Any], option: Any) -> list[Any]:
    starts = range(0, len(pairs), _PAIRS_A_TASK)
    tasks = [(test, sample, pairs[start : start + _PAIRS_A_TASK], option) for start in starts]
    return [row for rows in run_tasks(_batch, tasks, "Testing pairs") for row in rows]


def _linked_pairs(sample: Sample, standard: Standard, whole: bool) -> pd.DataFrame:
    """Return the evidence on every pair, by position, and whether it links them.

    A link needs a gap without a unit root and prices that depend on each other. It rests on the
    larger of the two p-values, so it holds its size whether or not the prices are stationary.
    """
    pairs = list(combinations(range(sample.values.shape[1]), 2))
    found = _over(pair_evidence, sample, pairs, whole)
    table = pd.DataFrame(found, pd.MultiIndex.from_tuples(pairs), [*COLUMNS, "problem"])
    table = table.astype(dict.fromkeys(COLUMNS[1:], float))
    dependence = table["dependence_pvalue"]
    table["link_pvalue"] = standard.adjusted(np.maximum(table["adf_pvalue"], dependence))
    table["linked"] = table["link_pvalue"] <= standard.level
    # Cointegrated prices depend on each other, so no other pair can be proportional.
    hopeful = ~table["linked"] & (dependence <= standard.level)
    rest = table.index[hopeful & (whole or standard.proportional)]
    slopes = ["slope", "engle_granger_pvalue"]
    found = _over(proportion, sample, list(rest), standard.seed)
    table[slopes] = pd.DataFrame(found, rest, slopes, dtype=float)
    tied = standard.adjusted(np.maximum(table["engle_granger_pvalue"].fillna(1), dependence))
    table["proportional"] = (tied <= standard.level) & (table["slope"] > 0)
    table["linked"] |= table["proportional"] & standard.proportional
    return table


def judged_pairs(sample: Sample, standard: Standard, whole: bool = True) -> pd.DataFrame:
    """Return each pair's evidence, verdict and reason; unless `whole`, only what grouping needs."""
    table = _linked_pairs(sample, standard, whole)
    tests = ("adf", "kpss", "dependence")
    adjusted = {name: standard.adjusted(table[f"{name}_pvalue"]) for name in tests}
    rejects = {name: pvalues <= standard.level for name, pvalues in adjusted.items()}
    table["wander_pvalue"] = adjusted["kpss"]
    kinds = [{standard.orders[i], standard.orders[j]} for i, j in table.index]
    mixed, both = (
        np.array([k == wanted for k in kinds])
        for wanted in ({STATIONARY, INTEGRATED}, {STATIONARY})
    )
    linked, untested = table["linked"], table["problem"].notna()
    independent = (rejects["adf"] | both) & ~rejects["dependence"]
    # Adjusting for many tests may cost a pair its link, but must not prove it separate.
    alone = np.maximum(table["adf_pvalue"], table["dependence_pvalue"]) <= standard.level
    against = (independent | mixed | rejects["kpss"]) & ~linked & ~untested
    table["apart"] = against & ~alone
    rules = [
        (untested, TOO_LITTLE, table["problem"]),
        (linked & table["proportional"], SAME, "the prices are cointegrated, in proportion"),
        (linked & rejects["kpss"], CONFLICTING, "ADF finds the gap stationary, KPSS does not"),
        (linked & mixed, CONFLICTING, "a stationary gap, but prices of different orders"),
        (linked, SAME, "a stationary gap, and prices that move together"),
        (table["proportional"], CONFLICTING, "cointegrated, but not one for one"),
        (against & alone, CONFLICTING, "evidence against a link that would stand as a single test"),
        (independent, SEPARATE, "no dependence beyond seasons and factors"),
        (mixed, SEPARATE, "prices of different orders of integration"),
        (rejects["kpss"], SEPARATE, "the gap wanders or trends"),
    ]
    conditions, verdicts, reasons = zip(*rules, strict=True)
    table["verdict"] = np.select(conditions, verdicts, TOO_LITTLE)
    reasons = tuple(np.asarray(reason, dtype=object) for reason in reasons)
    table["reason"] = np.select(conditions, reasons, "neither a link nor its absence is shown")
    return table[["verdict", "reason", "linked", "apart", "link_pvalue", "wander_pvalue", *COLUMNS]]
