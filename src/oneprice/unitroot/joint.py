"""Several unit-root tests of each of several series, counted as one."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core import multiple_tests
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import p_equals, percent, period_name
from oneprice.core.many import Results, collect
from oneprice.core.many_tables import refusals
from oneprice.core.results import HypothesisTest, Plottable, Result
from oneprice.unitroot.pvalues import joint_pvalues, paired_ranks, rejects_when_large
from oneprice.unitroot.results import BreakTest, UnitRootTest

TREND, BROKEN = "returns to a trend", "returns to a broken trend"
TWICE_BROKEN = "returns to a trend with two breaks"
IF_KNOWN, UNDECIDED = "returns, if the date is known", "shocks may be permanent"
# In order of how little they assume.
_KINDS = (TREND, BROKEN, TWICE_BROKEN, IF_KNOWN)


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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class JointTest(Plottable, Result):
    """For each series, whether some test rejects a unit root once their number is allowed for.

    ``.plot()`` draws the clearest series, each with the trend that its verdict is about. Options:
    ``ylabel``, and ``most`` series.

    Attributes
    ----------
    tests : mapping
        By series, its tests by label.
    verdicts : mapping
        By series: ``kind`` (the verdict in words), ``stable``, ``pvalue``, ``among_series`` (the
        p-value adjusted for the number of series) and ``false_alarms`` (how often some test,
        taken alone, would reject a unit root that is there).
    level : float
    """

    tests: Mapping[Any, Mapping[Any, UnitRootTest]]
    verdicts: Mapping[Any, Verdict]
    level: float

    _plots: ClassVar = {"trends": "unitroot.verdicts"}

    @property
    def by_label(self) -> dict[Any, dict[Any, UnitRootTest]]:
        """The tests by label, and then by series."""
        fullest = sorted(self.tests.values(), key=len, reverse=True)
        return {
            label: {name: own[label] for name, own in self.tests.items() if label in own}
            for label in dict.fromkeys(label for own in fullest for label in own)
        }

    @property
    def clearest(self) -> list[Any]:
        """The series in order of the evidence against a unit root."""
        return sorted(self.verdicts, key=lambda name: self.verdicts[name].pvalue)

    def test_for(self, name: Any, kind: str) -> Any:
        """Return a series' first test whose rejection would mean `kind`, or None."""
        return next((test for test in self.tests[name].values() if kind_of(test) == kind), None)

    def deciding(self, name: Any) -> UnitRootTest:
        """Return the test that names a series' verdict; if none rejects, its search, if any."""
        found = self.test_for(name, self.verdicts[name].kind) or self.test_for(name, BROKEN)
        return found or next(iter(self.tests[name].values()))

    @property
    def conclusion(self) -> str:
        """The verdict, or for several series a count of each."""
        opening = f"With the tests counted as one, at the {percent(self.level)} level a unit root"
        if len(self.verdicts) == 1:
            (verdict,) = self.verdicts.values()
            outcome = f"rejected: the series {verdict.kind}" if verdict.stable else "not rejected"
            return f"{opening} is {outcome} ({p_equals(verdict.pvalue)})."
        tally = Counter(one.kind for one in self.verdicts.values() if one.stable)
        kinds = listing(f"“{kind}” for {number}" for kind, number in tally.items())
        counted = f"{opening} is rejected for {tally.total() or 'none'} of {len(self.tests)} series"
        return f"{counted}: {kinds}." if tally else f"{counted}."

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each series: each test's statistic and p-value, and the verdict."""
        columns: dict[tuple[Any, str], Mapping[Any, Any]] = {}
        firsts = {name: next(iter(own.values())) for name, own in self.tests.items()}
        columns["", "prices"] = {name: test.series.count() for name, test in firsts.items()}
        for label, tests in self.by_label.items():
            if any(map(_is_search, tests.values())):
                columns[label, "break_at"] = {name: _dates(test) for name, test in tests.items()}
            is_tau = not any(map(rejects_when_large, tests.values()))
            statistics = {name: test.statistic for name, test in tests.items()}
            columns[label, "τ" if is_tau else "statistic"] = statistics
            columns[label, "pvalue"] = {name: test.pvalue for name, test in tests.items()}
        together = {"pvalue": "pvalue", "pvalue_adjusted": "among_series", "verdict": "kind"}
        if len(self.tests) == 1:
            del together["pvalue_adjusted"]
        for column, field in together.items():
            columns["Together", column] = {k: getattr(v, field) for k, v in self.verdicts.items()}
        return pd.DataFrame(columns, index=pd.Index(list(self.tests), name="series"))

    def _row(self) -> dict[str, Any]:
        """Return one series' p-values, or for several the number of rejections, by test."""
        tests = {str(label).lower().replace(" ", "_"): v for label, v in self.by_label.items()}
        if len(self.tests) > 1:
            counts = {
                f"{label}_rejections": sum(test.rejects(self.level) for test in found.values())
                for label, found in tests.items()
            }
            stable = sum(verdict.stable for verdict in self.verdicts.values())
            return {"series": len(self.tests), **counts, "together_rejections": stable}
        ((name, verdict),) = self.verdicts.items()
        row: dict[str, Any] = {f"{key}_pvalue": found[name].pvalue for key, found in tests.items()}
        row["together_pvalue"] = verdict.pvalue
        if search := self.test_for(name, BROKEN):
            row["break_at"] = _dates(search)
        return row | {"nobs": max(test.nobs for test in self.tests[name].values())}

    def _terms(self) -> pd.DataFrame:
        lowest = min(verdict.among_series for verdict in self.verdicts.values())
        return pd.DataFrame({"estimate": [lowest]}, index=["P-value"])


@estimator
def joint_test(tests: Mapping[Any, Any], *, level: float = 0.05) -> JointTest:
    r"""Count several unit-root tests of a series as one, for one series or for many.

    .. math:: \tilde p = P^*(\min_j p^*_j \le \min_j p_j)

    This is the adjustment of Westfall and Young (1993) for taking the best of several tests. Wild
    bootstraps with one seed flip the same signs, so give every test the same seed. The p-values of
    several series are then adjusted by Benjamini and Hochberg's (1995) rule. If every series has
    a unit root, the chance of any other verdict is at most `level`.

    The verdict is named by the test that assumes least among those that still reject: with no
    break, then a search for one break, for two, and last a break at a known date.

    Parameters
    ----------
    tests : Results or mapping
        By a label for each test, its result for one series, or what `each` made of several.
    level : float
        The size of the joint test.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> y = np.random.default_rng(0).normal(size=80) + 6 * (np.arange(80) >= 40)
    >>> tests = {"No break": op.adf(y, trend="ct", lags=1), "Search": op.break_search(y, lags=1)}
    >>> op.unitroot.joint_test(tests).verdicts["The series"].kind
    'returns to a broken trend'
    """
    check_between("level", level, 0.001, 0.5)
    if not isinstance(tests, Mapping):
        raise InputError("Give the tests by label, as in {'No break': op.adf(y), ...}.")
    found = tests if isinstance(tests, Results) else collect(tests, level="test")
    by_series: dict[Any, dict[Any, UnitRootTest]] = {}
    for label, member in found.items():
        for name, test in member.items() if isinstance(member, Results) else [(None, member)]:
            _check_test(label, test)
            key = next(iter(test.names), "The series") if name is None else name
            by_series.setdefault(key, {})[label] = test
    if not by_series:
        found.first()
    ranked = {
        name: sorted(((kind_of(t), t) for t in own.values()), key=lambda x: _KINDS.index(x[0]))
        for name, own in by_series.items()
    }
    return JointTest(
        method="Unit-root tests, counted as one",
        names=tuple(map(str, by_series)),
        notes=(*refusals(found.flat()), *_doubts(by_series)),
        tests=by_series,
        verdicts=verdicts_of(ranked, level),
        level=level,
    )


def _doubts(tests: Mapping[Any, Mapping[Any, UnitRootTest]]) -> list[str]:
    """Pass on a broken assumption: as the conclusion for one series, as a note among several."""
    found = {name: [v for t in own.values() for v in t.violations] for name, own in tests.items()}
    if len(found) == 1:
        return next(iter(found.values()))[:1]
    doubted = [name for name, violations in found.items() if violations]
    return (
        [f"The tests mean little for {listing(doubted)}. {found[doubted[0]][0]}"] if doubted else []
    )


def verdicts_of(
    tests: Mapping[Any, Sequence[tuple[str, HypothesisTest]]], level: float
) -> dict[Any, Verdict]:
    """Judge each series by its tests, each with the verdict that it stands for, first to last."""
    results = {name: [test for _, test in own] for name, own in tests.items()}
    adjusted = {name: joint_pvalues(found) for name, found in results.items()}
    best = pd.Series([pvalues.min() for pvalues in adjusted.values()], dtype=float)
    verdicts = {}
    for name, own, among_series in zip(adjusted, best, multiple_tests.adjusted(best), strict=True):
        kind = tests[name][int(np.argmax(adjusted[name] <= level))][0]
        is_drawn = all(test.draws is not None for test in results[name])
        alarms = np.mean(paired_ranks(results[name]).min(axis=0) <= level) if is_drawn else np.nan
        verdicts[name] = Verdict(
            kind=kind if among_series <= level else UNDECIDED,
            pvalue=float(own),
            among_series=float(among_series),
            close=bool(level < among_series <= 2 * level),
            false_alarms=float(alarms),
        )
    return verdicts


def kind_of(test: UnitRootTest) -> str:
    """Return the verdict that a test's rejection stands for."""
    if _is_search(test):
        return BROKEN if len(test.breaks) == 1 else TWICE_BROKEN
    return IF_KNOWN if test.breaks else TREND


def _is_search(test: UnitRootTest) -> bool:
    return isinstance(test, BreakTest) and test.profile is not None


def _dates(test: UnitRootTest) -> str:
    return ", ".join(map(period_name, test.breaks))


def _check_test(label: Hashable, test: Any) -> None:
    if not isinstance(test, UnitRootTest):
        raise InputError(
            f"'{label}' is not a test whose null is a unit root. Give results of adf, "
            "phillips_perron, perron or a search for breaks."
        )
    if np.isnan(test.pvalue):
        raise InputError(f"'{label}' has no p-value. Set its replications above zero.")
