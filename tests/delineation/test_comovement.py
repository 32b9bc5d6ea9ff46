import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.multivariate.factor import Factor
from statsmodels.multivariate.pca import PCA
from statsmodels.stats.diagnostic import acorr_breusch_godfrey
from statsmodels.tsa.api import VAR

import oneprice as op
from oneprice import delineation
from oneprice.core.samples import looks_like_indices
from oneprice.core.seasons import seasonal_terms
from tests.planted import markets


def test_granger_agrees_with_every_peer(peer_cases):
    for case, prices in peer_cases("granger"):
        test, expected = delineation.granger(prices, lags=case["params"]["lags"]), case["outputs"]
        found = {"F": test.statistic, "pvalue": test.pvalue}
        found |= {"df_num": test.df, "df_den": test.regression.df}
        assert {name: found[name] for name in expected} == pytest.approx(expected), case["id"]


def test_conditional_granger_agrees_with_a_statsmodels_var(denmark):
    expected = VAR(denmark).fit(2).test_causality("LRY", ["IBO", "IDE"])
    test = delineation.granger(denmark, effect="LRY", cause=["IBO", "IDE"])
    assert test.statistic == pytest.approx(expected.test_statistic)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_joint_test_its_partial_r2_and_its_residual_check(denmark):
    y, x = denmark["IBO"], denmark["IDE"]
    own = sm.add_constant(y.shift())[1:]
    short = sm.OLS(y[1:], own).fit()
    long = sm.OLS(y[1:], own.assign(lag=x.shift(), now=x)).fit()
    test = delineation.granger(denmark[["IBO", "IDE"]], lags=1, contemporaneous=True)
    assert (test.statistic, test.pvalue, test.df) == pytest.approx(long.compare_f_test(short))
    assert test.partial_r2 == pytest.approx(1 - long.ssr / short.ssr)
    assert test.autocorrelation_pvalue == pytest.approx(acorr_breusch_godfrey(long, 4)[3])


def test_error_correction_recovers_who_adjusts():
    fit = delineation.error_correction(markets([2], 3000, seed=1, leader=True), lags=0)
    assert fit.adjustment["A2 − A1"].to_list() == pytest.approx([0, -0.4], abs=0.06)
    assert fit.pvalues["A2"] < 0.001 < fit.pvalues["A1"]
    assert "A2." in fit.conclusion


def test_partial_correlation_removes_a_common_season_and_an_input():
    rng = np.random.default_rng(2)
    cost, season = rng.standard_normal(600), np.tile([2, 0, -3, 1], 150)
    prices = rng.standard_normal((600, 3)) + (cost + season)[:, None]
    found = delineation.correlations(prices, seasons=4, factors=cost).to_frame()
    assert found["simple"].min() > 0.7
    assert found["partial"].abs().max() < 0.12


def test_conditional_correlation_is_that_of_two_residuals(denmark):
    others = sm.add_constant(denmark[["IBO", "IDE"]])
    first, second = (sm.OLS(denmark[name], others).fit().resid for name in ("LRM", "LRY"))
    found = delineation.correlations(denmark).conditional
    assert found.loc["LRM", "LRY"] == pytest.approx(first.corr(second))


def test_a_benchmark_tells_weak_pairs_from_its_equals():
    changes = markets([3, 1], 500, seed=3).diff().dropna()
    below = delineation.correlations(changes, benchmark=["A1", "A2"]).below_benchmark
    assert below.loc["A1", "B1"] < 0.001 < below.loc["A1", "A3"]


def test_components_agree_with_statsmodels(denmark):
    found, expected = delineation.principal_components(denmark), PCA(denmark)
    assert found.shares.cumsum().to_list() == pytest.approx(expected.rsquare[1:].to_list())
    np.testing.assert_allclose(found.loadings.abs(), expected.eigenvecs.abs(), atol=1e-9)


def test_factors_agree_with_statsmodels_and_find_the_markets():
    changes = markets([3, 3], 400, seed=4).diff().dropna()
    model = delineation.factor_analysis(changes, count=2)
    expected = Factor(changes, 2, method="ml").fit()
    assert model.uniqueness.to_list() == pytest.approx(expected.uniqueness, abs=1e-3)
    largest = model.loadings.idxmax(axis=1)
    assert largest["A1"] == largest["A2"] == largest["A3"] != largest["B1"] == largest["B3"]
    assert model.df == 4
    assert delineation.factor_analysis(changes, count=1).pvalue < 0.001 < model.pvalue


@pytest.mark.parametrize(
    ("freq", "periods", "terms"),
    [("Y", 50, 0), ("Q", 12, 3), ("M", 35, 0), ("M", 36, 11), ("W", 200, 6), ("D", 60, 6)],
)
def test_the_calendar_gives_its_own_seasonal_terms(freq, periods, terms):
    index = pd.period_range("2001-01-01", periods=periods, freq=freq)
    assert len(seasonal_terms(index, "calendar")) == terms


def test_indices_are_recognised_in_levels_and_in_logs():
    prices = np.exp(markets([3], 100, seed=5))
    indices = (100 * prices / prices.iloc[24:36].mean()).round(1)
    cases = (indices, np.log(indices), np.log(prices / prices.iloc[0]), prices, np.log(prices))
    assert [looks_like_indices(case) for case in cases] == [True, True, True, False, False]


def test_bad_input_is_explained(denmark):
    with pytest.raises(op.InputError, match="Did you mean 'LRY'"):
        delineation.granger(denmark, cause="LRYY")
    with pytest.raises(op.InputError, match="too short"):
        delineation.granger(denmark, lags=11)
    with pytest.raises(op.InputError, match="at most 1"):
        delineation.factor_analysis(denmark, count=2)
    with pytest.raises(op.InputError, match="two different places"):
        delineation.correlations(denmark, benchmark=["IBO", "IBO"])
