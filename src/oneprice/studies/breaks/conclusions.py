"""What the tests show, as values. `verdicts` and `prose` put them into words."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control

from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.estimates import KNOWN, NO_BREAK, SEARCHED
from oneprice.unitroot.break_terms import STEP
from oneprice.unitroot.pvalues import joint_pvalues, paired_ranks
from oneprice.unitroot.results import BreakTest

TREND, BROKEN = "returns to a trend", "returns to a broken trend"
IF_KNOWN, UNDECIDED = "broken trend, if the date is known", "unit root not rejected"
# In order of how little they assume.
BY_TEST = {NO_BREAK: TREND, SEARCHED: BROKEN, KNOWN: IF_KNOWN}
TWO_BREAKS = dict.fromkeys(("AA", "CA", "CC"), "returns to a trend with two breaks")
# A date this near the known one is no placebo: its test sees much the same break.
_SAME_BREAK = 2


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


def judge(tests: Tests, level: float, kinds: Mapping[str, str] = BY_TEST) -> dict[str, Verdict]:
    """Judge each series by the tests that `kinds` lists.

    If every series has a unit root, the chance of any other verdict is at most `level`.
    """
    run = {name: [label for label in kinds if (name, label) in tests] for name, _ in tests}
    results = {name: [tests[name, label] for label in run[name]] for name in run if run[name]}
    adjusted = {name: joint_pvalues(found) for name, found in results.items()}
    best = [pvalues.min() for pvalues in adjusted.values()]
    verdicts = {}
    for name, own, overall in zip(adjusted, best, false_discovery_control(best), strict=True):
        first = run[name][int(np.argmax(adjusted[name] <= level))]
        verdicts[name] = Verdict(
            kind=kinds[first] if overall <= level else UNDECIDED,
            pvalue=float(own),
            among_series=float(overall),
            close=bool(level < overall <= 2 * level),
            false_alarms=float(np.mean(paired_ranks(results[name]).min(axis=0) <= level)),
        )
    return verdicts


def jump(test: BreakTest) -> float:
    """Return the proportional change in the fitted trend at its break: 0.3 for a rise of 30%."""
    trend = test.trend_regression
    return float(np.expm1(trend.coefficients[trend.names.index(STEP)]))


def placebo_dates(y: pd.Series, known: Hashable, most: int, margin: int) -> Sequence[Hashable]:
    """Return up to `most` evenly spread dates, away from the known one and from the ends."""
    dates = y.dropna().index
    positions = np.arange(margin - 1, len(dates) - margin)
    others = positions[np.abs(positions - np.sum(dates <= known) + 1) > _SAME_BREAK]
    return list(dates[others[:: -(-len(others) // most) or 1]])
