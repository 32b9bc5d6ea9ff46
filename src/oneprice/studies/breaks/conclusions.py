"""What the tests show, as values."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core import multiple_tests
from oneprice.studies.breaks.analysis import KNOWN, NO_BREAK, SEARCHED, Tests
from oneprice.unitroot.break_terms import STEP
from oneprice.unitroot.pvalues import joint_pvalues, paired_ranks
from oneprice.unitroot.results import BreakTest

__all__ = ["TWO_BREAKS", "break_dates", "headline", "metrics", "placebos"]

TREND, BROKEN = "returns to a trend", "returns to a broken trend"
IF_KNOWN, UNDECIDED = "returns, if the date is known", "shocks may be permanent"
# In order of how little they assume.
BY_TEST = {NO_BREAK: TREND, SEARCHED: BROKEN, KNOWN: IF_KNOWN}
TWO_BREAKS = dict.fromkeys(("AA", "CA", "CC"), "returns to a trend with two breaks")
_MUCH_LARGER = 1.5


@dataclass(frozen=True)
class Verdict:
    """What several tests of one series show when they count as one.

    Attributes
    ----------
    kind : str
        The verdict of the first test to reject, or `UNDECIDED`.
    pvalue : float
        The share of placebo series, made by flipping the signs of the changes at random, whose
        best p-value is as low as this series' best.
    among_series : float
        That p-value adjusted for the number of series tested (Benjamini and Hochberg 1995).
    close : bool
        Undecided, but it would not be at twice the level.
    false_alarms : float
        The share of placebo series in which some test, taken alone, rejects.
    """

    kind: str
    pvalue: float
    among_series: float
    close: bool
    false_alarms: float

    @property
    def stable(self) -> bool:
        """Whether a unit root is rejected."""
        return self.kind != UNDECIDED


Verdicts = Mapping[str, Verdict]


@dataclass(frozen=True)
class Placebo:
    """The checks on one series.

    Attributes
    ----------
    dates, dates_rejecting : int
        Dates other than the known one at which the known-date test was run, and rejected.
    search, search_if_constant : float
        The search's p-value, and what it would be if shocks had a constant variance.
    misled : bool
        The search would reject only then.
    """

    verdict: Verdict
    dates: int
    dates_rejecting: int
    search: float
    search_if_constant: float
    misled: bool


def judge(tests: Tests, level: float, kinds: Mapping[str, str] = BY_TEST) -> Verdicts:
    """Judge each series by the tests that `kinds` lists.

    If every series has a unit root, the chance of any other verdict is at most `level`.
    """
    run = {name: [label for label in kinds if (name, label) in tests] for name, _ in tests}
    results = {name: [tests[name, label] for label in run[name]] for name in run if run[name]}
    adjusted = {name: joint_pvalues(found) for name, found in results.items()}
    best = pd.Series([pvalues.min() for pvalues in adjusted.values()], dtype=float)
    verdicts = {}
    for name, own, among_series in zip(adjusted, best, multiple_tests.adjusted(best), strict=True):
        first = run[name][int(np.argmax(adjusted[name] <= level))]
        verdicts[name] = Verdict(
            kind=kinds[first] if among_series <= level else UNDECIDED,
            pvalue=float(own),
            among_series=float(among_series),
            close=bool(level < among_series <= 2 * level),
            false_alarms=float(np.mean(paired_ranks(results[name]).min(axis=0) <= level)),
        )
    return verdicts


def placebos(decisive: Tests, others: Tests, gaussian: Tests, level: float) -> dict[str, Placebo]:
    """Set each verdict beside the test at `others` dates, and the search with `gaussian` shocks."""
    verdicts, checks = judge(decisive, level), {}
    for name, constant in gaussian.of(SEARCHED).items():
        dated = [test.rejects(level) for key, test in others.items() if key[0] == name]
        search = decisive[name, SEARCHED]
        misled = constant.rejects(level) and not search.rejects(level)
        checks[name] = Placebo(
            verdicts[name], len(dated), sum(dated), search.pvalue, constant.pvalue, misled
        )
    return checks


def rejecting(tests: Mapping[Any, Any], level: float) -> list[Any]:
    """Return the keys of the tests that reject."""
    return [key for key, test in tests.items() if test.rejects(level)]


def clearest_first(verdicts: Verdicts) -> list[str]:
    """Order the series by the evidence against a unit root."""
    return sorted(verdicts, key=lambda name: verdicts[name].pvalue)


def worth_dating(verdicts: Verdicts) -> list[str]:
    """Return the series whose trend broke, or may well have."""
    ordered = {name: verdicts[name] for name in clearest_first(verdicts)}
    return [name for name, v in ordered.items() if v.kind != TREND and (v.stable or v.close)]


def break_dates(decisive: Tests) -> dict[str, Hashable]:
    """Return each series' known break, or failing that the date that fits best."""
    dates = {name: test.best_dates[0] for name, test in decisive.of(SEARCHED).items()}
    return dates | {name: test.breaks[0] for name, test in decisive.of(KNOWN).items()}


def jump(test: BreakTest, level: float) -> float | None:
    """Return the change in the trend at its break, 0.3 for a rise of 30%, if the test rejects."""
    # A trend fitted to a random walk jumps too, so the size means nothing without a rejection.
    shifts = test.trend_regression.to_frame()["coefficient"]
    return float(np.expm1(shifts[STEP])) if test.rejects(level) and STEP in shifts else None


def later_turbulence(sample: pd.DataFrame, extended: pd.DataFrame) -> float | None:
    """Return how many times as large the later changes are, at most, if they are much larger."""
    later = extended.diff()[extended.index > sample.index[-1]]
    ratio = (later.std() / sample.diff().std()).max()
    return float(ratio) if ratio > _MUCH_LARGER else None


def headline(decisive: Tests, level: float) -> dict[str, Any]:
    """Return one series' p-values, or for several the number of rejections, by test."""
    search, verdicts = decisive.first(SEARCHED), list(judge(decisive, level).values())
    labels = [label for label in (NO_BREAK, KNOWN, SEARCHED) if decisive.of(label)]
    if len(verdicts) == 1:
        row = {f"p, {label.lower()}": decisive.first(label).pvalue for label in labels}
        return row | {"p, together": verdicts[0].pvalue, "Break after": str(search.breaks[0])}
    row = {f"Rejections, {one.lower()}": len(rejecting(decisive.of(one), level)) for one in labels}
    stable = sum(verdict.stable for verdict in verdicts)
    return {"Series": len(verdicts), **row, "Rejections, together": stable}


def metrics(decisive: Tests, level: float) -> dict[str, Any]:
    """Return `headline` under names that suit a command line."""
    row = headline(decisive, level)
    return {"_".join(name.lower().replace(",", "").split()): row[name] for name in row}
