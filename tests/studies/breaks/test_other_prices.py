"""The study on planted series, and on the stand-in."""

from importlib import import_module

import numpy as np
import pandas as pd
import pytest

from calibration.harness import autoregression
from oneprice.core.errors import InputError
from oneprice.core.many import collect
from oneprice.data.dataset import StudyData
from oneprice.data.datasets.iron_ore import DATASET
from oneprice.report.scorecard import score
from oneprice.studies.breaks import STUDY, paper, published, wording
from oneprice.studies.breaks.parameters import Parameters
from tests.notebook import Notebook

SEARCHED = "Date searched"
PARAMS = Parameters(break_at="2004", replications=199, search_replications=199)


def own(prices, kind="own", **tables):
    return StudyData(title="prices", kind=kind, tables={"prices": prices, **tables}, origins=())


@pytest.fixture(scope="module")
def prices():
    noise = 0.02 * np.random.default_rng(0).standard_normal((3, 120))
    logs = {
        "steady": noise[0],
        "stepped": noise[1] + 0.5 * (np.arange(120) >= 60),
        # Slightly explosive, since a random walk would be rejected by chance one time in ten.
        "wandering": autoregression(noise[2], 1.03) / 5,
    }
    return np.exp(pd.DataFrame(logs, pd.period_range("2000-01", periods=120, freq="M")))


def decide(prices, params=PARAMS):
    ran = Notebook(STUDY, own(prices), params)
    return ran.prices, ran.verdict


def test_a_series_gets_the_same_tests_whatever_stands_beside_it(prices):
    beside, alone = (decide(one)[1].tests["wandering"] for one in (prices, prices[["wandering"]]))
    assert beside[SEARCHED].pvalue == alone[SEARCHED].pvalue


def test_the_break_date_reaches_tables_and_prose(prices):
    said = {}
    for date in ("2004", "2007-06"):
        params = PARAMS.changed(break_at=date, markets=["stepped"])
        ran = Notebook(STUDY, own(prices), params)
        shown = ran.show("known-date")
        assert date in shown.table("known-date")["Breaks after"].iloc[0]
        said[date] = shown.text
    assert "is rejected" in said["2004"]
    assert "rises by 6" in said["2004"]
    assert "not rejected" in said["2007-06"]


def test_an_edit_to_a_call_reaches_the_sentences_and_the_robustness_table(prices):
    data, params = own(prices[["stepped"]]), PARAMS.changed(robustness={"lags": [0]})
    edit = ('outlier="innovational"', 'outlier="additive"')
    before, after = (Notebook(STUDY, data, params, e) for e in (("", ""), edit))
    assert "model A, additive" in wording.known_date(after.dated, {}, 0.05)
    assert after.dated.first().statistic != before.dated.first().statistic
    blind = ("break_at=break_at", 'break_at="2008-06"')
    rows = Notebook(STUDY, data, params, blind).variations.table()["known_date_pvalue"]
    assert before.variations.table()["known_date_pvalue"].max() < 0.05 < rows.min()


def test_the_released_notebook_makes_the_same_calls(prices):
    released = import_module("oneprice.studies.breaks.estimates")
    params = PARAMS.changed(end="2005", break_at="2003", model="C", trim=0.2, pulses="perron")
    ran = Notebook(STUDY, own(prices[["stepped"]]), params)
    sample = ran.prices
    for now, then in [
        (ran.three, released.decisive(sample.series, sample, params)),
        (ran.plain, released.without_break(sample, params)),
        (ran.known, released.known_date(sample, params)),
        (ran.held, released.bootstraps(sample, params, as_paper=True)),
        (ran.afresh, released.bootstraps(sample, params, as_paper=False)),
        (ran.searches, released.one_break(sample, params)),
        (ran.pairs, released.two_breaks(sample.detailed, params)),
        (ran.later and ran.after, released.beyond_sample(sample, params)),
    ]:
        now = {key[::-1]: test for key, test in now.flat().items()}
        assert then.refused == ()
        assert list(now) == list(then) != []
        assert all(now[key].draws.tolist() == then[key].draws.tolist() for key in now)


def test_gaps_and_useless_series_are_listed(prices):
    ragged = prices.assign(flat=1.0, short=prices["steady"][:10])
    ragged.loc["2001-03", "steady"] = np.nan
    sample, joint = decide(ragged)
    assert (len(sample.series["steady"]), sample.series["steady"].count()) == (120, 119)
    assert sample.left_out.set_index("market")["kept"].to_dict() == {
        "flat": False,
        "short": False,
    }
    assert len(joint.to_frame()) == 3
    with pytest.raises(InputError, match="No series can be tested"):
        decide(ragged[["flat"]])


def test_a_price_that_moves_once_does_not_sink_the_rest(prices):
    sample, joint = decide(prices.assign(fixed=np.repeat([1.0, 2.0], 60)))
    assert "'fixed' changes 1 time" in sample.left_out["reason"].item()
    assert list(paper.broken_trends(joint, sample.series)) == list(prices)


def test_a_date_outside_the_sample_is_refused_unless_it_is_the_default(prices):
    with pytest.raises(InputError, match="break_at = 2020"):
        decide(prices, PARAMS.changed(break_at="2020"))
    params = PARAMS.changed(break_at="1973")
    ran = Notebook(STUDY, own(prices), params)
    assert "No break date" in ran.show("known-date").text
    assert ran.trends["stepped"]["A"].breaks[0].year == 2004
    assert ran.verdict.notes == ()


@pytest.mark.parametrize("frequency", ["W", "Q", "D"])
def test_other_calendars_have_no_false_holes(prices, frequency):
    dated = prices.set_axis(pd.period_range("2000-01-01", periods=120, freq=frequency))
    _, joint = decide(dated[["stepped"]], PARAMS.changed(break_at="auto"))
    search = joint.tests["stepped"][SEARCHED]
    assert search.nobs == 119 - search.lags
    assert search.trend.index.get_loc(search.best_dates[0]) == 59


@pytest.mark.slow
def test_what_needs_no_prices_is_compared_on_a_stand_in_and_can_fail():
    params = PARAMS.changed(break_at="auto")
    ran = Notebook(STUDY, own(kind="stand-in", **DATASET.stand_in.load()), params)
    sample, draws, none = ran.prices, ran.limits, [collect({})] * 6
    swapped = dict(zip(draws, reversed(draws.values()), strict=True))
    ours, midpoint = (
        score("breaks", STUDY.published, published.ours(sample, rules, *none), absent="-")
        .query("basis == 'simulation'")["verdict"]
        .value_counts()
        for rules in (draws, swapped)
    )
    assert ours.sum() == 192 + 16
    # Three standard errors: about one row in 370 falls outside by chance.
    assert ours.get("differs", 0) <= 2
    assert ours["reproduced"] > 40
    assert midpoint["differs"] > 40


def test_the_stand_in_is_deflated_and_left_uncorrected():
    loaded = DATASET.stand_in.load()
    params = PARAMS.changed(break_at="1973")
    ran = Notebook(STUDY, own(kind="stand-in", **loaded), params)
    sample = ran.prices
    assert sample.series.count().tolist() == [41, 41]
    assert sample.deflated
    assert not sample.corrected
    heat_map = ran.show("two-breaks").figure("two-breaks")
    assert heat_map.figure.axes[0].get_title("left") == "Brent crude"
