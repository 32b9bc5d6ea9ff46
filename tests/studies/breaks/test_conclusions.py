"""The whole analysis on planted and placebo prices: the numbers and direction of each finding."""

import re
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from calibration.harness import Shocks
from oneprice.core.many import collect
from oneprice.data.dataset import StudyData
from oneprice.studies.breaks import STUDY, checks, wording
from oneprice.studies.breaks.parameters import Parameters
from oneprice.unitroot.joint import BROKEN, IF_KNOWN, TREND, UNDECIDED, joint_test
from oneprice.unitroot.other_dates import placebo_dates
from tests.notebook import Notebook

NO_BREAK, KNOWN, SEARCHED = "No break", "Known date", "Date searched"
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
    ran = Notebook(STUDY, data_of(logs), params)
    return ran.prices, ran.verdict


@cache
def analyse(*names):
    """Make every finding, by the notebook's own calls."""
    data = data_of({name: PLANTED[name] for name in names})
    few = PARAMS.changed(robustness={"lags": [0]})
    ran = Notebook(STUDY, data, few)
    return SimpleNamespace(
        tests=ran.verdict.tests,
        checks=ran.placebos,
        overview=ran.verdict.to_frame(),
        answer=wording.answer(ran.verdict),
        findings=on_the_tests(ran.verdict),
        placebo=wording.placebo_finding(ran.placebos),
        plain=wording.no_break(ran.plain, 0.05),
        known=wording.known_date(ran.dated, ran.known.flat(), 0.05),
        two=wording.two_breaks(ran.twice, ran.pairs),
        later=later_finding(ran),
        robust=wording.robustness(ran.variations),
    )


def later_finding(ran):
    return wording.later(joint_test(ran.three.update(data=ran.prices.extended)), ran.prices)


def on_the_tests(joint):
    return list(filter(None, [wording.singly(joint), wording.break_date(joint)]))


@pytest.mark.parametrize(
    ("name", "words"), [("rise", "rises by 3[01]%"), ("fall", "falls by 2[23]%")]
)
def test_a_planted_break_is_found_dated_and_measured(name, words):
    found = analyse(name)
    assert "shocks die out. The price returns to a trend that broke (p" in found.answer
    assert found.findings[1] == (
        f"The trend of {name} broke most likely after 2003-12 (95% confidence set: 2003-12)."
    )
    assert re.search(words, found.known)
    assert "rejected in 6 of the 6 variants" in found.known
    assert "log price is not rejected" in found.plain
    assert "changes it is rejected" in found.plain
    assert "rejected in 2 of 2" in found.robust
    assert "to 2012-06, a unit root is rejected" in found.later
    assert "times as large" not in found.later
    assert found.overview["Together", "verdict"].item() == BROKEN
    assert found.overview["Together", "pvalue"].item() <= 0.02


def test_placebo_dates_tell_a_break_from_a_price_that_is_stable_anyway():
    broken, steady = analyse("rise").checks["rise"], analyse("steady").checks["steady"]
    assert broken.dates == steady.dates == 37
    assert broken.dates_rejecting <= 3
    assert steady.dates_rejecting == 37
    assert "rejects at 37 of 37 other dates" in analyse("steady").placebo
    assert f"price itself in {100 * broken.verdict.pvalue:.1f}% of" in analyse("rise").placebo
    assert checks.placebo_table({"rise": broken}).frame.iloc[0].tolist()[2:4] == [
        37,
        broken.dates_rejecting,
    ]


def test_a_break_at_another_date_is_not_credited_to_the_known_one():
    found = analyse("elsewhere")
    assert "after 2006-12" in found.findings[1]
    assert "unit root is not rejected" in found.known
    assert "fitted trend" not in found.known
    searched, known = (found.tests["elsewhere"][label].pvalue for label in (SEARCHED, KNOWN))
    assert f"p = {known:.3f} with a break after 2003-12" in found.findings[0]
    assert searched <= 0.01 < known


def test_a_stable_price_is_given_no_break():
    found = analyse("steady")
    assert "returns to a steady trend" in found.answer
    assert len(found.findings) == 1
    assert "stationarity, does not reject it" in found.plain
    assert "stationarity, rejects it for rise" in analyse("rise").plain


def test_two_breaks_are_found():
    assert "a unit root is rejected" in analyse("twice").two


def test_a_placebo_prints_no_claim():
    found = analyse("walk")
    assert "may be permanent" in found.answer
    for words in (found.answer, *found.findings, found.known, found.two, found.later, found.robust):
        assert not CLAIMS.search(words), words
    assert all(CLAIMS.search(getattr(analyse("rise"), part)) for part in ("answer", "two", "later"))


def test_the_answer_and_findings_are_short():
    for found in (analyse("rise"), analyse("walk"), analyse("steady", "rise", "fall", "walk")):
        assert len(found.answer.split()) <= 50
        for words in (*found.findings, found.placebo, found.later, found.robust):
            assert len(words.split()) <= 40


def test_several_series_are_counted():
    found = analyse("steady", "rise", "fall", "walk")
    assert found.answer == (
        "Shocks die out in 3 of 4 series: the price returns to a steady trend in 1 and to a "
        "trend that broke in 2. In the other 1, shocks may be permanent."
    )
    assert "1 with no break, 3 with a break after 2003-12 and 3 with the date" in found.findings[0]
    assert "rejected for 3 of the 4 series" in found.robust
    assert "rejected for 3 of the 4 series" in found.later
    assert "walk" not in found.placebo


def walks(count):
    """Return prices with a unit root, turbulent at first."""
    return {f"walk {seed}": noise(seed, "falling").cumsum() for seed in range(count)}


def test_among_many_placebos_some_tests_reject_and_no_verdict_does():
    _, joint = decide(walks(60))
    found = joint.verdicts.values()
    assert sum(test.rejects() for own in joint.tests.values() for test in own.values()) >= 3
    assert sum(verdict.pvalue <= 0.05 for verdict in found) <= 8
    assert 0.07 < np.mean([verdict.false_alarms for verdict in found]) < 0.15
    assert "permanent in each of the 60" in wording.answer(joint)
    counts = wording.metrics(joint)
    assert counts["rejections_together"] == 0
    assert counts["rejections_date_searched"] <= 8
    assert min(verdict.among_series for verdict in found) > 0.05
    assert "about 3.0 by chance" in wording.chance(joint)


def test_the_report_says_when_only_a_constant_variance_rejects():
    params = PARAMS.changed(break_at="auto", detailed=8)
    found = Notebook(STUDY, data_of(walks(8)), params).placebos
    misled = {n for n, check in found.items() if check.search_if_constant <= 0.05 < check.search}
    assert len(misled) >= 2
    assert set(re.findall(r"walk \d", wording.placebos(found, 0.05).split("For")[1])) == misled


def test_seasons_are_not_taken_for_shocks_that_die_out():
    wave = 0.3 * np.sin(2 * np.pi * np.arange(len(MONTHS)) / 12)
    sample, joint = decide({"seasonal": noise(1).cumsum() + wave, "plain": noise(1).cumsum()})
    assert sample.seasonal == ["seasonal"]
    for label in (NO_BREAK, SEARCHED):
        assert joint.tests["seasonal"][label].statistic == pytest.approx(
            joint.tests["plain"][label].statistic, abs=0.4
        )


def test_holes_do_not_hide_a_break():
    holed = np.where(np.arange(len(MONTHS)) % 11 == 5, np.nan, PLANTED["rise"])
    sample, joint = decide({"holed": holed})
    assert "11 prices are missing" in wording.data(sample)
    assert "after 2003-12" in wording.break_date(joint)


def test_later_turbulence_is_measured():
    logs = {"a": (noise() * np.where(MONTHS.year > 2009, 4, 1)).cumsum()}
    said = later_finding(Notebook(STUDY, data_of(logs), PARAMS))
    assert float(re.search(r"are (\S+) times", said)[1]) == pytest.approx(4, abs=1)


def independent_tests(pvalues, name="rise"):
    """Return tests with given p-values, whose replications are independent of each other."""
    tests, rng = {}, np.random.default_rng(0)
    for (label, test), pvalue in zip(analyse("rise").tests["rise"].items(), pvalues, strict=True):
        draws = rng.permutation(np.arange(1, 10_000)) / 10_000
        made = replace(test, statistic=pvalue, pvalue=pvalue, draws=draws, replications=len(draws))
        tests[label] = collect({name: made})
    return collect(tests)


@pytest.mark.parametrize(
    ("pvalues", "kind", "words"),
    [
        ((0.01, 0.001, 0.001), TREND, "to a steady trend"),
        ((0.03, 0.001, 0.01), BROKEN, "that broke (p"),
        ((0.03, 0.01, 0.03), IF_KNOWN, "if its date was known in advance (p"),
        ((0.03, 0.03, 0.03), UNDECIDED, "falls short of the 5% level"),
        ((0.04, 0.5, 0.5), UNDECIDED, "break or no break"),
    ],
)
def test_three_tests_count_as_one(pvalues, kind, words):
    joint = joint_test(independent_tests(pvalues))
    verdict = joint.verdicts["rise"]
    assert verdict.kind == kind
    assert verdict.pvalue == pytest.approx(1 - (1 - min(pvalues)) ** 3, abs=0.004)
    assert verdict.false_alarms == pytest.approx(1 - 0.95**3, abs=0.004)
    assert words in wording.answer(joint)
    assert f"(p = {verdict.pvalue:.3f})" in wording.answer(joint)
    assert wording.metrics(joint)["p_together"] == verdict.pvalue
    check = checks.Placebo(verdict, 0, 0, search=0.5, search_if_constant=0.5, misled=False)
    assert "would find 14% of the placebo" in wording.placebos({"rise": check}, 0.05)


def test_the_date_is_given_for_the_clearest_break_and_hedged_if_the_evidence_falls_short():
    weak = independent_tests((0.5, 0.03, 0.03))
    assert wording.break_date(joint_test(weak)).startswith("If the trend of rise broke")
    clear = independent_tests((0.5, 0.001, 0.001), "clear")
    both = {label: collect({**weak[label], **clear[label]}) for label in weak}
    assert wording.break_date(joint_test(both)).startswith("The trend of clear broke")


def test_supporting_tests_are_counted_the_right_way_round():
    held, afresh = independent_tests((0.01, 0.01, 0.5)), independent_tests((0.01, 0.2, 0.5))
    assert "rejected in 2 of the 3 searches" in wording.one_break(held.flat(), 0.05)
    assert "rejects in 2 of the 3 tests" in wording.bootstraps(held, afresh, 0.05)
    assert wording.bootstraps(held, afresh, 0.05).endswith("for “Known date” (rise).")
    assert "left in 1 of 3" in wording.residuals(independent_tests((0.01, 0.3, 0.6)).flat(), 0.05)


def test_placebo_dates_keep_away_from_the_known_one():
    y = pd.Series(1.0, pd.RangeIndex(1, 21))
    assert placebo_dates(y, 10, 40) == [3, 4, 5, 6, 7, 13, 14, 15, 16, 17]
    assert placebo_dates(y, 10, 5) == [3, 5, 7, 14, 16]
