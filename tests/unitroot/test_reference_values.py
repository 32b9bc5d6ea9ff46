"""Against other software: stored results of urca, gretl, arch and statsmodels, and live calls."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch import unitroot as arch
from statsmodels.stats.diagnostic import acorr_ljungbox

import oneprice as op
from oneprice.unitroot import residual_autocorrelation

TRENDS = {"none": "n", "const": "c", "trend": "ct"}
MODELS = {"intercept": "A", "trend": "B", "both": "C"}


def ours(test, y, params):
    if test == "adf":
        options = {"trend": TRENDS[params["det"]], "lags": params["lags"], "replications": 0}
        found = op.adf(y, **options)
        phi3 = op.adf(y, statistic="phi3", **options).statistic if options["trend"] == "ct" else 0
        return {
            "tau": found.statistic,
            "nobs": found.nobs,
            "rho_minus_1": found.rho - 1,
            "se": found.rho_error,
            "ssr": found.regression.ssr,
            "phi3": phi3,
        }
    if test in ("kpss", "pp"):
        function, key = (op.kpss, "stat") if test == "kpss" else (op.phillips_perron, "z_tau")
        return {key: function(y, trend=TRENDS[params["det"]], lags=params["lags"]).statistic}
    if test == "za":
        options = params | {"model": MODELS[params["model"]]}
        found = op.zivot_andrews(y, replications=0, **options)
    else:
        found = op.break_search(y, max_lags=params["maxlag"], replications=0)
    return {
        "stat": found.statistic,
        "break_obs": found.breaks[0] + 1,
        "lags": found.lags,
        "t_by_candidate": found.profile["tau"].tolist(),
    }


@pytest.mark.parametrize("test", ["adf", "pp", "kpss", "za", "perron97"])
def test_stored_results(reference_dir, test):
    cases = json.loads((reference_dir / "expected.json").read_text())
    cases = [case for case in cases if case["test"] == test and case["status"] == "reference"]
    assert cases
    for case in cases:
        table = pd.read_csv(reference_dir / case["input"])
        for column, value in case["rows_where"].items():
            table = table[table[column] == value]
        y = table[case["columns"][0]].dropna().to_numpy()
        found = ours(test, np.log(y) if case["transform"] == "log" else y, case["params"])
        shared = found.keys() & case["outputs"].keys()
        assert shared
        for key in shared:
            assert found[key] == pytest.approx(case["outputs"][key], abs=1e-6), (case["id"], key)


@pytest.fixture(scope="module")
def prices():
    return np.log(sm.datasets.macrodata.load_pandas().data["cpi"].to_numpy())


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_against_arch(prices, trend):
    for rule in ("aic", "bic"):
        theirs = arch.ADF(prices, trend=trend, method=rule, max_lags=9)
        found = op.adf(prices, trend=trend, lags=rule, max_lags=9)
        assert (found.lags, found.statistic) == (theirs.lags, pytest.approx(theirs.stat))
    found = op.phillips_perron(prices, trend=trend)
    theirs = arch.PhillipsPerron(prices, trend=trend, lags=found.lags)
    assert found.statistic == pytest.approx(theirs.stat)
    if trend != "n":
        found = op.kpss(prices, trend=trend)
        assert found.statistic == pytest.approx(arch.KPSS(prices, found.lags, trend).stat)


@pytest.mark.parametrize(("model", "trend"), [("A", "c"), ("B", "t"), ("C", "ct")])
def test_zivot_andrews_against_arch(prices, model, trend):
    found = op.zivot_andrews(prices, model=model, lags=3, replications=0)
    assert found.statistic == pytest.approx(arch.ZivotAndrews(prices, 3, trend).stat, abs=1e-6)


def test_dummies_against_statsmodels(prices):
    found = op.adf(prices, lags=0, seasons=4, impulses=[100], replications=0)
    periods = np.arange(1, len(prices))
    columns = [prices[:-1], periods == 100, *(periods % 4 == season for season in range(4))]
    theirs = sm.OLS(np.diff(prices), np.column_stack(columns)).fit()
    assert found.statistic == pytest.approx(theirs.tvalues[0])


def test_residual_tests_against_statsmodels(prices):
    test = op.adf(prices, lags=1)
    fit = sm.OLS(np.diff(prices)[1:], test.regression.regressors).fit()
    lagged = sm.tsa.lagmat(fit.resid, 4)
    wider = sm.OLS(fit.resid, np.c_[fit.model.exog, lagged]).fit()
    theirs = wider.f_test(np.eye(7)[3:])
    found = residual_autocorrelation(test, replications=0)
    assert (found.statistic, found.pvalue) == pytest.approx((theirs.fvalue, theirs.pvalue))
    found = residual_autocorrelation(test, method="ljung-box")
    assert found.statistic == pytest.approx(acorr_ljungbox(fit.resid, [4])["lb_stat"].item())
