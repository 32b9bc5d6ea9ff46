"""Several tests counted as one, placebo dates, and the tests' rows in tables of many."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.unitroot import at_other_dates, joint_test
from oneprice.unitroot.pvalues import joint_pvalues

MONTHS = pd.period_range("2000-01", periods=72, freq="M")
NOISE = np.random.default_rng(0).standard_normal((3, 72))
LOGS = pd.DataFrame(
    {"steady": NOISE[0], "stepped": NOISE[1] + 9 * (MONTHS.year > 2002), "walk": NOISE[2].cumsum()},
    MONTHS,
)
FEW = {"lags": 1, "replications": 199}


def test_the_verdict_is_named_by_the_test_that_assumes_least_in_whatever_order_they_come():
    tests = {
        "known": op.each(op.perron, LOGS, break_at="2002", **FEW),
        "search": op.each(op.break_search, LOGS, **FEW),
        "plain": op.each(op.adf, LOGS, trend="ct", **FEW),
    }
    joint = joint_test(tests)
    assert joint.to_frame()["Together", "verdict"].tolist() == [
        "returns to a trend",
        "returns to a broken trend",
        "shocks may be permanent",
    ]
    assert "rejected for 2 of 3 series" in joint.conclusion
    assert joint.deciding("steady") is tests["plain"]["steady"]
    assert len(joint.plot().figure.axes) == 3


def test_an_f_test_counts_in_its_own_tail():
    tau = op.adf(LOGS["walk"], trend="ct", **FEW)
    phi = tau.update(statistic="phi3")
    assert joint_pvalues([phi, phi]) == pytest.approx(phi.pvalue)
    assert joint_pvalues([tau, phi]).min() < 1.5 * min(tau.pvalue, phi.pvalue)


@pytest.mark.parametrize(
    ("test", "words"),
    [
        (lambda y: op.kpss(y, replications=0), "null is a unit root"),
        (lambda y: op.perron(y, break_at="2002", replications=0), "no p-value"),
        (lambda y: op.each(op.perron, {"y": y}, break_at="2050"), "not a period of the sample"),
    ],
)
def test_what_cannot_be_counted_is_refused(test, words):
    with pytest.raises(op.InputError, match=words):
        joint_test({"it": test(LOGS["walk"])})


def test_a_year_stands_for_its_last_month_and_a_day_for_the_week_before_it():
    assert op.perron(LOGS["stepped"], break_at=2002, **FEW).breaks == (pd.Period("2002-12"),)
    weeks = pd.period_range("2000-01-02", periods=72, freq="W").asfreq("D", "end")
    test = op.perron(LOGS["walk"].set_axis(weeks), break_at="2000-06-07", **FEW)
    assert str(test.breaks[0]) == "2000-06-04"


def test_placebo_dates_do_not_reject_where_the_true_one_does():
    test = op.perron(LOGS["stepped"], break_at="2002", **FEW)
    others = at_other_dates(test, most=8)
    assert test.rejects()
    assert [one.breaks[0] for one in others.values()] == list(others)
    assert len(others) == 8
    assert not any(one.rejects() for one in others.values())


def test_automatic_lags_stop_at_twelve():
    y = np.random.default_rng(0).standard_normal(900).cumsum()
    assert "up to 20" in op.adf(y, replications=0).method
    assert "up to 12" in op.adf(y, max_lags="auto", replications=0).method
    assert op.adf(y, lags=15, max_lags="auto", replications=0).lags == 15


def test_tests_stand_side_by_side_with_their_roots():
    test = op.perron(LOGS["stepped"], break_at="2002", **FEW)
    fits = op.vary(test, model=["A", "C"])
    assert fits.table().loc["A", "root"] == test.root
    column = fits.side_by_side()["Model: A"]
    assert column.iloc[:2].tolist() == [
        f"{test.root:.3f}".replace("-", "−"),
        f"({test.root_error:.3f})",
    ]
    assert column["Slope shift"] == ""
    panel = op.levin_lin(LOGS[["steady", "walk"]], replications=19)
    assert op.collect([panel]).table()["half_life"].item() == panel.half_life
