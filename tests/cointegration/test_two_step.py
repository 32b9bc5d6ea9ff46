import numpy as np
import pytest
from statsmodels.tsa.adfvalues import mackinnoncrit
from statsmodels.tsa.stattools import coint

import oneprice as op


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
    test = op.engle_granger(denmark.iloc[:, :series], trend=trend, lags=0, replications=40_000)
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
