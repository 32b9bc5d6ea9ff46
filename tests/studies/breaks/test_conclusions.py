"""The whole analysis on planted and placebo prices: the numbers and direction of each finding."""

import re
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from calibration.harness import Shocks
from oneprice.data.dataset import StudyData
from oneprice.studies.breaks import conclusions, estimates, placebos, prose, tables, verdicts
from oneprice.studies.breaks.battery import Tests as Battery
from oneprice.studies.breaks.conclusions import BROKEN, IF_KNOWN, TREND, UNDECIDED, judge
from oneprice.studies.breaks.estimates import KNOWN, NO_BREAK, SEARCHED
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import prepare
from oneprice.studies.robustness import vary

PARAMS = Parameters(
    break_at="2003-12", end="2009", max_lags=1, replications=199, search_replications=199
)
MONTHS = pd.period_range("2000-01", periods=150, freq="M")
AFTER = MONTHS.year > 2003
CLAIMS = re.compile(
    r"shocks die out|(?<!not )(?<!not quite )rejected(?! (in|for) none)|broke", re.I
)


def noise(seed=0, kind="independent"):
    return 0.02 * Shocks(kind, np.random.default_rng(seed))(len(MONTHS))


PLANTED = {
    "steady": noise(),
    "rise": noise() + np.log(1.3) * AFTER,
    "fall": noise() - np.log(1.3) * AFTER,
    "elsewhere": noise() + np.log(1.3) * (MONTHS.year > 2006),
    "walk": noise(kind="falling").cumsum(),
    "twice": noise() + 0.3 * (MONTHS.year > 2002) - 0.4 * (MONTHS.year > 2006),
}


def data_of(logs):
    tables = {"prices": np.exp(pd.DataFrame(logs, MONTHS))}
    return StudyData(title="planted", kind="own", tables=tables, origins=())


def decide(logs, params=PARAMS):
    sample = prepare(data_of(logs), params)
    return sample, estimates.decisive(sample.series, sample, params)


@cache
def analyse(*names):
    """Make every finding, as the notebook does."""
    data = data_of({name: PLANTED[name] for name in names})
    sample = prepare(data, PARAMS)
    tests = estimates.decisive(sample.series, sample, PARAMS)
    checks = placebos.run(tests, sample, PARAMS)
    few = PARAMS.changed(robustness={"lags": [0]})
    return SimpleNamespace(
        tests=tests,
        checks=checks,
        overview=tables.overview(tests, sample, PARAMS).frame,
        answer=verdicts.answer(tests, sample, 0.05),
        findings=prose.findings(tests, PARAMS),
        placebo=placebos.finding(checks),
        plain=prose.without_break(estimates.without_break(sample, PARAMS), 0.05),
        known=prose.known_date(estimates.known_date(sample, PARAMS), sample, PARAMS),
        two=prose.two_breaks(estimates.two_breaks(sample.detailed, PARAMS), 0.05),
        later=prose.extension(estimates.decisive(sample.extended, sample, PARAMS), sample, 0.05),
        robust=prose.robustness(vary(few, lambda p: verdicts.headline(data, p))[0], 0.05),
    )


@pytest.mark.parametrize(
    ("name", "words"), [("rise", "rises by 3[01]%"), ("fall", "falls by 2[23]%")]
)
def test_a_planted_break_is_found_dated_and_measured(name, words):
    found = analyse(name)
    assert "shocks die out once a break" in found.answer
    assert found.findings[1] == (
        f"The trend of {name} broke most likely after 2003-12 (95% confidence set: 2003-12)."
    )
    assert re.search(words, found.known)
    assert "Of the 6 variants in [[table-known-date]], 6 reject" in found.known
    assert "log price is not rejected" in found.plain
    assert "changes it is rejected" in found.plain
    assert "rejected in 2 of 2" in found.robust
    assert "to 2012-06, a unit root is rejected" in found.later
    assert "times as large" not in found.later
    assert found.overview["", "Verdict"].item() == BROKEN
    assert found.overview["Together", "p"].item() <= 0.02


def test_placebo_dates_tell_a_break_from_a_price_that_is_stable_anyway():
    broken, steady = analyse("rise").checks["rise"], analyse("steady").checks["steady"]
    assert broken.dates == steady.dates == 37
    assert broken.dates_rejecting <= 3
    assert steady.dates_rejecting == 37
    assert "rejects at 37 of 37 other dates" in analyse("steady").placebo
    assert f"as stable in {100 * broken.verdict.pvalue:.1f}% of" in analyse("rise").placebo
    assert placebos.table({"rise": broken}).frame.iloc[0].tolist()[2:4] == [
        37,
        broken.dates_rejecting,
    ]


def test_a_break_at_another_date_is_not_credited_to_the_known_one():
    found = analyse("elsewhere")
    assert "after 2006-12" in found.findings[1]
    assert "unit root is not rejected" in found.known
    assert "fitted trend" not in found.known
    searched, known = (found.tests["elsewhere", label].pvalue for label in (SEARCHED, KNOWN))
    assert f"p = {known:.3f} with a break after 2003-12" in found.findings[0]
    assert searched <= 0.01 < known


def test_a_stable_price_is_given_no_break():
    found = analyse("steady")
    assert "even without a break" in found.answer
    assert len(found.findings) == 1
    assert "stationarity, does not reject it" in found.plain
    assert "stationarity, rejects it for rise" in analyse("rise").plain


def test_two_breaks_are_found():
    assert "a unit root is rejected" in analyse("twice").two


def test_a_placebo_prints_no_claim():
    found = analyse("walk")
    assert "may be permanent" in found.answer
    for text in (found.answer, *found.findings, found.known, found.two, found.later, found.robust):
        assert not CLAIMS.search(text), text
    assert all(CLAIMS.search(getattr(analyse("rise"), part)) for part in ("answer", "two", "later"))


def test_the_answer_and_findings_are_short():
    for found in map(analyse, ("rise", "walk")):
        assert len(found.answer.split()) <= 50
        for text in (*found.findings, found.placebo, found.later, found.robust):
            assert len(text.split()) <= 40


def test_several_series_are_counted():
    found = analyse("steady", "rise", "fall", "walk")
    assert found.answer == (
        "Shocks die out in 3 of 4 series: a unit root is rejected for 1 without allowing for a "
        "break and for 2 once a break is searched for. For the other 1, shocks may be permanent."
    )
    assert "1 with no break, 3 with a break after 2003-12 and 3 with the date" in found.findings[0]
    assert "rejected for 3 of the 4 series" in found.robust
    assert "rejected for 3 of the 4 series" in found.later
    assert "walk" not in found.placebo


def walks(count):
    """Return prices with a unit root, turbulent at first."""
    return {f"walk {seed}": noise(seed, "falling").cumsum() for seed in range(count)}


def test_among_many_placebos_some_tests_reject_and_no_verdict_does():
    sample, tests = decide(walks(60))
    found = judge(tests, 0.05).values()
    assert sum(test.rejects() for test in tests.values()) >= 3
    assert sum(verdict.pvalue <= 0.05 for verdict in found) <= 8
    assert 0.07 < np.mean([verdict.false_alarms for verdict in found]) < 0.15
    assert "permanent in each of the 60" in verdicts.answer(tests, sample, 0.05)
    counts = verdicts.metrics(tests, 0.05)
    assert counts["Rejections, together"] == 0
    assert counts["Rejections, date searched"] <= 8
    assert min(verdict.among_series for verdict in found) > 0.05
    assert "about 3.0 by chance" in verdicts.chance(tests, 0.05)


def test_the_report_says_when_only_a_constant_variance_rejects():
    params = PARAMS.changed(break_at="auto", detailed=8)
    sample, tests = decide(walks(8), params)
    checks = placebos.run(tests, sample, params)
    misled = {n for n, check in checks.items() if check.search_if_constant <= 0.05 < check.search}
    assert len(misled) >= 2
    assert set(re.findall(r"For (walk \d)", placebos.reading(checks, 0.05))) == misled


def test_seasons_are_not_taken_for_shocks_that_die_out():
    wave = 0.3 * np.sin(2 * np.pi * np.arange(len(MONTHS)) / 12)
    sample, tests = decide({"seasonal": noise(1).cumsum() + wave, "plain": noise(1).cumsum()})
    assert sample.seasonal == ["seasonal"]
    for label in (NO_BREAK, SEARCHED):
        assert tests["seasonal", label].statistic == pytest.approx(
            tests["plain", label].statistic, abs=0.4
        )


def test_holes_do_not_hide_a_break():
    holed = np.where(np.arange(len(MONTHS)) % 11 == 5, np.nan, PLANTED["rise"])
    sample, tests = decide({"holed": holed})
    assert "11 prices are missing" in prose.data(sample)
    assert "after 2003-12" in prose.findings(tests, PARAMS)[1]


def test_later_turbulence_is_measured():
    sample, _ = decide({"a": (noise() * np.where(MONTHS.year > 2009, 4, 1)).cumsum()})
    text = prose.extension(estimates.decisive(sample.extended, sample, PARAMS), sample, 0.05)
    assert float(re.search(r"are (\S+) times", text)[1]) == pytest.approx(4, abs=1)


def independent_tests(pvalues, name="rise"):
    """Return tests with given p-values, whose replications are independent of each other."""
    tests, rng = Battery(), np.random.default_rng(0)
    search = analyse("rise").tests["rise", SEARCHED]
    for label, pvalue in zip((NO_BREAK, KNOWN, SEARCHED), pvalues, strict=True):
        draws = rng.permutation(np.arange(1, 10_000)) / 10_000
        tests[name, label] = replace(
            search, statistic=pvalue, pvalue=pvalue, draws=draws, replications=len(draws)
        )
    return tests


@pytest.mark.parametrize(
    ("pvalues", "kind", "words"),
    [
        ((0.01, 0.001, 0.001), TREND, "even without a break"),
        ((0.03, 0.001, 0.01), BROKEN, "is allowed for (p"),
        ((0.03, 0.01, 0.03), IF_KNOWN, "provided that its date, 2003-12,"),
        ((0.03, 0.03, 0.03), UNDECIDED, "falls short of the 5% level"),
        ((0.04, 0.5, 0.5), UNDECIDED, "break or no break"),
    ],
)
def test_three_tests_count_as_one(pvalues, kind, words):
    tests = independent_tests(pvalues)
    verdict = judge(tests, 0.05)["rise"]
    assert verdict.kind == kind
    assert verdict.pvalue == pytest.approx(1 - (1 - min(pvalues)) ** 3, abs=0.004)
    assert verdict.false_alarms == pytest.approx(1 - 0.95**3, abs=0.004)
    sample = prepare(data_of({"rise": PLANTED["rise"]}), PARAMS)
    assert words in verdicts.answer(tests, sample, 0.05)
    assert f"(p = {verdict.pvalue:.3f})" in verdicts.answer(tests, sample, 0.05)
    assert verdicts.metrics(tests, 0.05)["p, together"] == verdict.pvalue
    check = placebos.Placebo(verdict, 0, 0, search=0.5, search_if_constant=0.5)
    assert "would find 14% of the placebo" in placebos.reading({"rise": check}, 0.05)


def test_the_date_is_given_for_the_clearest_break_and_hedged_if_the_evidence_falls_short():
    weak = independent_tests((0.5, 0.03, 0.03))
    assert prose.findings(weak, PARAMS)[1].startswith("If the trend of rise broke")
    weak.update(independent_tests((0.5, 0.001, 0.001), "clear"))
    assert prose.findings(weak, PARAMS)[1].startswith("The trend of clear broke")


def test_supporting_tests_are_counted_the_right_way_round():
    held, afresh = independent_tests((0.01, 0.01, 0.5)), independent_tests((0.01, 0.2, 0.5))
    assert "number 2 of 3 for rise" in prose.one_break(held, 0.05)
    assert "rejects in 2 of 3 tests" in prose.bootstraps(held, afresh, 0.05)
    assert prose.bootstraps(held, afresh, 0.05).endswith("for “Known date” (rise).")
    checks = pd.DataFrame({"Breusch-Godfrey p": [0.01, 0.3, 0.6]})
    assert "left in 1 of 3" in prose.residuals(checks, 0.05)


def test_placebo_dates_keep_away_from_the_known_one():
    y = pd.Series(1.0, pd.RangeIndex(1, 21))
    assert conclusions.placebo_dates(y, 10, 40, 3) == [3, 4, 5, 6, 7, 13, 14, 15, 16, 17]
    assert conclusions.placebo_dates(y, 10, 5, 3) == [3, 5, 7, 14, 16]
