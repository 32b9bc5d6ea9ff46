"""Whether two prices are linked: their gap reverts, soon enough, and they share their surprises."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.compiled import compiled
from oneprice.core.half_lives import half_life
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.core.multiple_tests import Adjustment, adjusted
from oneprice.delineation.verdict.dependence import lasting_correlation, shared_surprises
from oneprice.delineation.verdict.flips import judge_gap, root_interval
from oneprice.delineation.verdict.sample import LEAST_PERIODS, Price, Sample

COPY = "the gap never changes, so one price is a copy of the other"
WEAK_CORRELATION = 0.25

# The tightest of several gaps is tested, and a link's error carries over to whole groups.
_MOST_OF_LEVEL = 0.4
# A single place's own noise is not averaged away, and makes a wandering gap seem to revert.
_LONE_PENALTY = 2
_LEAST_MEMORIES = 10
_ROUNDING = 64 * float(np.finfo(float).eps)


class Link(NamedTuple):
    """The evidence on the gap between two prices, the first less the second.

    Attributes
    ----------
    pvalue : float
        The larger of the p-values of a wandering gap and of independent prices.
    slow_pvalue : float
        Of a half-life within the horizon.
    lasting_correlation : float
        That of their surprises, cumulated over the horizon.
    most_correlation : float
        The upper 95% bound of the correlation of their surprises, at once or with a delay.
    shift, shift_at : float
        The gap's lasting change in logs, and the first row after it; NaN if it has none.
    """

    nobs: int
    problem: str | None = None
    start: float = np.nan
    end: float = np.nan
    mean_gap: float = np.nan
    pvalue: float = np.nan
    reversion_pvalue: float = np.nan
    dependence_pvalue: float = np.nan
    slow_pvalue: float = np.nan
    half_life: float = np.nan
    correlation: float = np.nan
    lasting_correlation: float = np.nan
    most_correlation: float = np.nan
    shift: float = np.nan
    shift_at: float = np.nan


@dataclass(frozen=True, eq=False)
class Standard:
    """The standard of proof: arguments of `delineate`, and the signs of every bootstrap.

    All gaps share the signs, so that no result depends on the order of the places. `year` is
    the usual horizon, in periods.
    """

    level: float
    adjustment: Adjustment
    proportional: bool
    seed: int
    horizon: float
    year: float
    signs: np.ndarray
    max_gap: float = math.inf

    def cutoff(self, inside: int, pairs: int) -> float:
        """Return the p-value that a link must reach if so many of the pairs share a market."""
        share = {"fdr": max(inside, 1) / pairs, "holm": 1 / max(pairs - inside, 1), "none": 1.0}
        return self.level * min(share[self.adjustment], _MOST_OF_LEVEL)

    def is_material(self, evidence: Any) -> Any:
        """Say whether a `Link`, or each row of a table of them, is fast and close enough to matter.

        In a long sample the tests alone would link any two prices that the business cycle moves.
        """
        return _is_close(evidence) & np.logical_not(evidence.half_life > self.horizon)

    def is_dependent(self, evidence: Any) -> Any:
        """Say whether a `Link`, or each row of a table, shows prices that share much movement."""
        return _is_close(evidence) & (evidence.dependence_pvalue <= self.level)

    def is_slow(self, evidence: Any) -> Any:
        """Say whether a `Link`, or each row of a table, shows a half-life beyond the horizon."""
        return (evidence.slow_pvalue <= self.level) & (evidence.half_life > self.horizon)

    def adjusted(self, pvalues: pd.Series) -> pd.Series:
        """Adjust a family of p-values for their number, passing over any that is missing."""
        return adjusted(pvalues, self.adjustment)


def _is_close(evidence: Any) -> Any:
    return np.maximum(evidence.correlation, evidence.lasting_correlation) >= WEAK_CORRELATION


def link_lags(sample: Sample, length: int) -> LagChoice:
    """Return the lags of a link's regression: by default by BIC, up to 4 (T / 100)^(1/4)."""
    return _link_lags(sample.lags, sample.max_lags, length)


@lru_cache(maxsize=1024)
def _link_lags(lags: Lags | Literal["auto"], max_lags: int | None, length: int) -> LagChoice:
    most = int(4 * (length / 100) ** 0.25) if max_lags is None else max_lags
    rule, most = lag_choice("bic" if lags == "auto" else lags, most, length)
    return LagChoice(rule, min(most, length // 5))


def tested_gap(sample: Sample, first: Price, second: Price) -> tuple[np.ndarray, np.ndarray]:
    """Return the rows on which two prices are compared, and their gap less any clear season."""
    gap = first.values - second.values
    rows = sample.rows_of(gap)
    return rows, sample.adjusted(gap[rows], rows) if len(rows) >= LEAST_PERIODS else gap[rows]


def link(
    sample: Sample, standard: Standard, first: Price, second: Price, lone: bool
) -> tuple[Link, np.ndarray]:
    """Return the evidence on two prices, both of single places if `lone`, and their gap."""
    rows, gap = tested_gap(sample, first, second)
    if problem := _problem(first.values, second.values, rows):
        return Link(len(rows), problem), gap
    span = slice(rows[0] + 1, rows[-1] + 1)
    surprises = first.surprises[span], second.surprises[span]
    correlation, dependence, most = shared_surprises(*surprises)
    memory = min(standard.horizon, len(surprises[0]) / _LEAST_MEMORIES)
    choice, slow_root = tuple(link_lags(sample, len(rows))), 0.5 ** (1 / standard.horizon)
    reversion, slow, root, before, shift = judge_gap(
        gap, sample.times(rows), standard.signs, choice, slow_root, standard.level
    )
    if math.isnan(reversion + dependence):
        return Link(
            len(rows), "a price or the gap follows a rule exactly, with no random part"
        ), gap
    found = Link(
        nobs=len(rows),
        start=rows[0],
        end=rows[-1],
        mean_gap=gap.sum() / len(gap),
        pvalue=max(min(reversion * (_LONE_PENALTY if lone else 1), 1.0), dependence),
        reversion_pvalue=reversion,
        dependence_pvalue=dependence,
        slow_pvalue=slow,
        half_life=half_life(root - 1),
        correlation=correlation,
        lasting_correlation=lasting_correlation(*surprises, float(memory)),
        most_correlation=most,
        shift=shift,
        shift_at=np.nan if math.isnan(before) else rows[int(before) + 1],
    )
    return found, gap


@compiled(_nrt=False)
def _ranges(first: np.ndarray, second: np.ndarray, rows: np.ndarray) -> tuple[float, float, float]:
    """Return how far the stiller of two prices strays from its start, their gap, and their size."""
    one = other = gap = size = 0.0
    for row in rows:
        a, b = first[row] - first[rows[0]], second[row] - second[rows[0]]
        one, other, gap = max(one, abs(a)), max(other, abs(b)), max(gap, abs(a - b))
        size = max(size, abs(first[row]), abs(second[row]))
    return min(one, other), gap, size


def _problem(first: np.ndarray, second: np.ndarray, rows: np.ndarray) -> str:
    if len(rows) < LEAST_PERIODS:
        return f"{len(rows)} usable periods, and {LEAST_PERIODS} are needed"
    moves, gap, size = _ranges(first, second, rows)
    if moves <= _ROUNDING * size:
        return "a price does not move"
    return COPY if gap <= _ROUNDING * size else ""


def net_of_shift(found: Link, rows: np.ndarray, gap: np.ndarray) -> np.ndarray:
    """Return a gap about its mean, less its shift if it has one."""
    net = gap - np.where(rows >= found.shift_at, found.shift, 0.0)
    return net - net.mean()


def half_life_interval(
    sample: Sample, standard: Standard, first: Price, second: Price, found: Link
) -> tuple[float, float]:
    """Return the interval of a gap's half-life at the standard's level, taking a shift as known."""
    if found.problem:
        return np.nan, np.nan
    rows, gap = tested_gap(sample, first, second)
    choice, net = link_lags(sample, len(rows)), net_of_shift(found, rows, gap)
    roots = root_interval(net, sample.times(rows), standard.signs, choice, standard.level / 2)
    low, high = (half_life(root - 1) for root in roots)
    return min(low, found.half_life), max(high, found.half_life)
