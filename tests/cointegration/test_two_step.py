import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import coint

import oneprice as op
from tests.planted import markets


def test_agrees_with_every_peer(peer_cases):
    for case, prices in peer_cases("engle_granger"):
        trend = {"const": "c", "trend": "ct"}[case["params"]["det"]]
        test = op.engle_granger(prices, trend=trend, lags=case["params"]["lags"], replications=0)
        expected = case["outputs"]
        assert test.statistic == pytest.approx(expected["tau"], abs=1e-7), case["id"]
        if "slopes" in expected:
            assert test.slopes.to_list() == pytest.approx(np.ravel(expected["slopes"]), rel=1e-7)
            assert test.relation.coefficients[0] == pytest.approx(expected["intercept"], rel=1e-7)
        if case["peer"] == "statsmodels":
            assert test.pvalue == pytest.approx(expected["pvalue"], abs=1e-7)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_agrees_with_statsmodels_when_aic_chooses_the_lags(denmark, trend):
    tau, pvalue, _ = coint(denmark["LRM"], denmark.iloc[:, 1:], trend, maxlag=4)
    test = op.engle_granger(denmark, trend=trend, max_lags=4, replications=0)
    assert (test.statistic, test.pvalue) == pytest.approx((tau, pvalue), rel=1e-8)


@pytest.mark.parametrize(("trend", "series"), [("c", 2), ("ct", 4)])
def test_simulated_critical_values_are_mackinnons(denmark, trend, series):
    test = op.engle_granger(
        denmark.iloc[:, :series], trend=trend, lags=0, bootstrap="gaussian", replications=40_000
    )
    expected = mackinnoncrit(series, trend, test.nobs)
    assert list(test.critical_values.values()) == pytest.approx(expected, abs=0.06)


def test_finds_a_planted_relation():
    rng = np.random.default_rng(1)
    walk = rng.standard_normal(300).cumsum()
    test = op.engle_granger(np.column_stack([2 * walk + rng.standard_normal(300), walk]))
    assert test.rejects(0.01)
    assert test.slopes.iloc[0] == pytest.approx(2, abs=0.05)


def test_names_a_price_that_copies_another(denmark):
    with pytest.raises(op.InputError, match="copy"):
        op.engle_granger(denmark.assign(copy=2 * denmark["IBO"]))


def test_each_order_of_the_columns_is_reported_and_a_changed_verdict_is_noted():
    rng, changed = np.random.default_rng(2), 0
    for _ in range(25):
        walk = rng.standard_normal(60).cumsum()
        pair = pd.DataFrame({"A": walk + 3 * rng.standard_normal(60), "B": walk})
        one, other = (op.engle_granger(pair[list(o)], replications=99) for o in ("AB", "BA"))
        assert one.orders.loc["B"].to_list() == pytest.approx([other.statistic, other.pvalue])
        differs = one.rejects() != other.rejects()
        assert one.order_matters() == differs == ("'B' first" in "".join(one.notes))
        changed += differs
    assert 0 < changed < 25


def test_with_holes_both_steps_use_the_periods_that_exist():
    prices = markets([2], 150, seed=3)
    prices.iloc[40:50, 0] = prices.iloc[90, 1] = prices.iloc[:3, 1] = np.nan
    residuals = sm.OLS(prices["A1"], sm.add_constant(prices["A2"]), missing="drop").fit().resid
    level = residuals.reindex(prices.index)
    lags = pd.concat([level.shift(), level.diff().shift()], axis=1)
    expected = sm.OLS(level.diff(), lags, missing="drop").fit()
    test = op.engle_granger(prices, lags=1, replications=99)
    assert (test.statistic, test.nobs) == pytest.approx((expected.tvalues.iloc[0], expected.nobs))
    assert "leave out 3 periods" in test.notes[0]
    assert "missing in 11 periods" in test.notes[1]


def test_the_default_holds_its_size_after_a_turbulent_start_where_normal_walks_do_not():
    shocks = np.random.default_rng(4).standard_normal((120, 100, 2))
    shocks[:, :20] *= 6
    walks, options = shocks.cumsum(axis=1), {"lags": 0, "replications": 59}
    wild = [op.engle_granger(w, seed=k, **options).rejects() for k, w in enumerate(walks)]
    normal = [op.engle_granger(w, bootstrap="gaussian", lags=0).rejects() for w in walks]
    assert np.mean(wild) < 0.1 < 0.15 < np.mean(normal)
