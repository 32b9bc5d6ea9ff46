"""What a result holds and draws."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure

import oneprice as op

STEP = np.random.default_rng(0).standard_normal(48) + 8 * (np.arange(48) > 20)
ORE = pd.Series(STEP, pd.period_range("1960", periods=48, freq="Y"), name="Ore")
FEW = {"lags": 1, "replications": 39}
INDEXES = {
    "years": ORE.index,
    "days": pd.period_range("2020-01-01", periods=48, freq="D"),
    "hours": pd.date_range("2020-01-01", periods=48, freq="h", tz="Asia/Manila"),
    "none": pd.RangeIndex(48),
    "labels": pd.Index([f"${letter}$ {n}" for n in range(24) for letter in "ab"]),
}


def drawn(test, kind, **options):
    axes = test.plot(Figure().subplots(), kind=kind, **options)
    axes.figure.draw_without_rendering()
    return axes


def test_estimates_residuals_and_fitted_values_are_dated_and_match_statsmodels():
    y = ORE.mask(ORE.index == "1970")
    test = op.adf(y, deterministic="constant", **FEW)
    rows = pd.DataFrame({"change": y.diff(), "level": y.shift(), "lag": y.diff().shift()}).dropna()
    peer = sm.OLS(rows["change"], sm.add_constant(rows[["level", "lag"]])).fit()
    pd.testing.assert_series_equal(test.residuals, peer.resid, check_names=False)
    pd.testing.assert_series_equal(test.fitted, peer.fittedvalues, check_names=False)
    assert test.estimates["error"].tolist() == pytest.approx(peer.bse.tolist())
    assert (test.speed, test.speed_error) == pytest.approx(
        (peer.params["level"], peer.bse["level"])
    )
    assert (test.root, test.root_error) == (test.rho, test.rho_error)
    assert test.root == 1 + test.speed
    assert test.best_trend.tolist() == pytest.approx([y.mean()] * 48)


def test_an_additive_test_explains_the_changes_around_its_trend():
    test = op.perron(ORE, break_at=1980, outlier="additive", **FEW)
    changes = (ORE - test.trend).diff()[2:]
    pd.testing.assert_series_equal(test.fitted + test.residuals, changes)
    assert (test.model, test.outlier, test.positions) == ("A", "additive", (21,))
    assert "level shift" in repr(test.summary())
    assert "level shift" not in repr(test)


@pytest.mark.parametrize("test", [op.adf, op.kpss, op.phillips_perron])
def test_deterministic_terms_in_words(test):
    found = test(ORE, deterministic="trend", **FEW)
    assert found.statistic == test(ORE, trend="ct", **FEW).statistic != test(ORE, **FEW).statistic
    assert found.heading.endswith(": Ore")
    assert test(STEP, **FEW).names == ()
    with pytest.raises(op.InputError, match="same thing"):
        test(ORE, deterministic="constant", trend="ct")


@pytest.mark.parametrize("index", INDEXES.values(), ids=list(INDEXES))
def test_the_pictures_of_a_search_on_any_index(index):
    y = ORE.set_axis(index)
    test = op.break_search(y, **FEW)
    axes = drawn(test, "trend")
    series, trend = axes.lines
    assert series.get_ydata().tolist() == STEP.tolist()
    assert np.flatnonzero(np.isnan(trend.get_ydata())).tolist() == [21]
    assert axes.patches[0].get_x() == series.get_xdata()[20]
    curve, point, dot = drawn(test, "profile").lines
    assert dot.get_xdata()[0] == curve.get_xdata()[curve.get_ydata().argmin()]
    assert point.get_ydata()[0] == test.critical_values["5%"]
    assert len(drawn(test, "residuals").collections[0].get_segments()) == test.nobs
    pair = op.lumsdaine_papell(y, model="CA", lags=0, replications=0)
    cells = drawn(pair, "profile").collections[0].get_array()
    assert cells[pair.positions[1] - 3, pair.positions[0] - 3] == pytest.approx(pair.statistic)


def test_the_null_is_drawn_where_it_was_simulated():
    test = op.adf(ORE, **FEW)
    own, other, observed = drawn(test, "null", others={"Moved": test.draws + 3}).lines
    peaks = [line.get_xdata()[line.get_ydata().argmax()] for line in (own, other)]
    assert peaks[1] - peaks[0] == pytest.approx(3, abs=0.2)
    assert observed.get_xdata()[0] == test.statistic
    with pytest.raises(op.InputError, match="Nothing was simulated"):
        op.adf(ORE, replications=0).plot(kind="null")
    with pytest.raises(op.InputError, match="no search"):
        op.perron(ORE, break_at=1980, **FEW).plot(kind="profile")
