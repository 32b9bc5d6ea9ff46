"""The study on planted series, and on the stand-in."""

import numpy as np
import pandas as pd
import pytest

from calibration.harness import autoregression
from oneprice.core.errors import InputError
from oneprice.data.dataset import StudyData
from oneprice.data.datasets.iron_ore import DATASET
from oneprice.report.scorecard import score
from oneprice.studies.breaks import (
    STUDY,
    comparison,
    estimates,
    figures,
    limits,
    prose,
    regressions,
    tables,
)
from oneprice.studies.breaks.battery import Tests as Battery
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import prepare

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
    sample = prepare(own(prices), params)
    return sample, estimates.decisive(sample.series, sample, params)


def test_a_series_gets_the_same_tests_whatever_stands_beside_it(prices):
    key = ("wandering", estimates.SEARCHED)
    assert decide(prices)[1][key].pvalue == decide(prices[["wandering"]])[1][key].pvalue


def test_the_break_date_reaches_tables_and_prose(prices):
    said = {}
    for date in ("2004", "2007-06"):
        params = PARAMS.changed(break_at=date, markets=["stepped"])
        sample = prepare(own(prices), params)
        known = estimates.known_date(sample, params)
        assert date in tables.known_date(known, limits.draw(sample, params), sample, params).caption
        said[date] = prose.known_date(known, sample, params)
    assert "is rejected" in said["2004"]
    assert "rises by 6" in said["2004"]
    assert "not rejected" in said["2007-06"]


def test_gaps_and_useless_series_are_listed(prices):
    ragged = prices.assign(flat=1.0, short=prices["steady"][:10])
    ragged.loc["2001-03", "steady"] = np.nan
    sample, tests = decide(ragged)
    assert (len(sample.series["steady"]), sample.series["steady"].count()) == (120, 119)
    assert sample.left_out.set_index("market")["kept"].to_dict() == {
        "flat": False,
        "short": False,
    }
    assert len(tables.overview(tests, sample, PARAMS).frame) == 3
    with pytest.raises(InputError, match="No series can be tested"):
        decide(ragged[["flat"]])


def test_a_price_that_moves_once_does_not_sink_the_rest(prices):
    sample, tests = decide(prices.assign(fixed=np.repeat([1.0, 2.0], 60)))
    assert "'fixed' changes 1 time" in sample.left_out["reason"].item()
    assert list(regressions.trend_dates(sample, tests)) == list(prices)


def test_a_date_outside_the_sample_is_refused_unless_it_is_the_default(prices):
    with pytest.raises(InputError, match="break_at = 2020"):
        decide(prices, PARAMS.changed(break_at="2020"))
    params = PARAMS.changed(break_at="1973")
    sample, tests = decide(prices, params)
    assert "No break date" in prose.known_date(estimates.known_date(sample, params), sample, params)
    assert regressions.trend_dates(sample, tests)["stepped"].year == 2004


@pytest.mark.parametrize("frequency", ["W", "Q", "D"])
def test_other_calendars_have_no_false_holes(prices, frequency):
    dated = prices.set_axis(pd.period_range("2000-01-01", periods=120, freq=frequency))
    _, tests = decide(dated[["stepped"]], PARAMS.changed(break_at="auto"))
    search = tests["stepped", estimates.SEARCHED]
    assert search.nobs == 119 - search.lags
    assert search.trend.index.get_loc(search.best_dates[0]) == 59


def test_what_needs_no_prices_is_compared_on_a_stand_in_and_can_fail():
    params = PARAMS.changed(break_at="auto")
    sample = prepare(own(kind="stand-in", **DATASET.stand_in.load()), params)
    draws, none = limits.draw(sample, params), [Battery()] * 5
    swapped = dict(zip(draws, reversed(draws.values()), strict=True))
    ours, midpoint = (
        score("breaks", STUDY.published, comparison.our_values(sample, *none, rules), absent="-")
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
    sample = prepare(own(kind="stand-in", **loaded), params)
    assert [len(y) for y in sample.series.values()] == [41, 41]
    assert sample.deflated
    assert not sample.corrected
    heat_map = figures.heat_map(estimates.two_breaks(sample.detailed, params))
    assert heat_map.figure.axes[0].get_title("left") == "Brent crude"
