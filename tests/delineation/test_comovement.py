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
        expected = case["outputs"]
        test = delineation.granger(prices, lags=case["params"]["lags"], bootstrap="table")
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
    test = delineation.granger(
        denmark[["IBO", "IDE"]], lags=1, contemporaneous=True, bootstrap="table"
    )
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


def test_granger_holds_its_size_in_a_turbulent_spell_where_f_does_not():
    samples = np.random.default_rng(6).standard_normal((200, 120, 2))
    samples[:, -24:] *= 3.5
    tests = [delineation.granger(x, replications=99, seed=k) for k, x in enumerate(samples)]
    assert np.mean([test.rejects() for test in tests]) < 0.1
    assert np.mean([test.classical_pvalue <= 0.05 for test in tests]) > 0.2


def test_the_wild_bootstrap_gives_the_f_distribution_for_normal_prices():
    test = delineation.granger(np.random.default_rng(7).standard_normal((2000, 2)), lags=3)
    assert test.pvalue == pytest.approx(test.classical_pvalue, abs=0.04)
    assert test.critical_values["5%"] == pytest.approx(2.61, abs=0.3)


def test_regressions_use_the_periods_that_exist_and_errors_are_statsmodels_hc3():
    prices = markets([2], 150, seed=8)
    prices.iloc[40:50, 0] = prices.iloc[90, 1] = np.nan
    changes, gap = prices.diff(), (prices["A2"] - prices["A1"]).shift()
    terms = sm.add_constant(changes.shift().assign(gap=gap))
    expected = sm.OLS(changes["A2"], terms, missing="drop").fit(cov_type="HC3")
    fit = delineation.error_correction(prices)
    assert fit.adjustment.loc["A2"].item() == pytest.approx(expected.params["gap"])
    assert fit.errors.loc["A2"].item() == pytest.approx(expected.bse["gap"])
    test = delineation.granger(changes, effect="A2", lags=1)
    expected = sm.OLS(changes["A2"], terms.drop(columns="gap"), missing="drop").fit()
    assert test.statistic == pytest.approx(expected.tvalues["A1"] ** 2)
    assert "missing in 11 periods" in fit.notes[0]
    with pytest.raises(op.InputError, match="too many gaps"):
        delineation.granger(prices.mask(np.arange(150)[:, None] % [2, 2] == 1))


def loaded(loadings, periods, seed):
    rng, (count, series) = np.random.default_rng(seed), np.shape(loadings)
    return rng.standard_normal((periods, count)) @ loadings + rng.standard_normal((periods, series))


def test_zero_loadings_recover_planted_markets_and_their_correlation():
    prices = loaded([[1, 1, 1, 0.6, 0.6, 0.6], [0, 0, 0, 0.8, 0.8, 0.8]], 3000, seed=9)
    test = delineation.loading_test(prices, [[0, 1, 2], [3, 4, 5]])
    assert (test.df, test.rejects(0.01)) == (4, False)
    np.testing.assert_allclose(test.loadings, np.kron(np.eye(2), [[0.707]] * 3), atol=0.04)
    assert test.factor_correlations.loc[1, 2] == pytest.approx(0.6, abs=0.05)
    assert delineation.loading_test(prices, [[0, 1, 3], [2, 4, 5]]).rejects(0.001)
    apart = delineation.loading_test(prices, [[0, 1, 2], [3, 4, 5]], correlated=False)
    assert (apart.df, apart.rejects(0.001)) == (5, True)


def test_a_zero_loading_among_three_prices_is_the_test_of_a_multiple_correlation():
    prices = loaded([[1, 1, 0.1]], 200, seed=10)
    r2 = sm.OLS(prices[:, 2], sm.add_constant(prices[:, :2])).fit().rsquared
    test = delineation.loading_test(prices, [[0, 1]], robust=False)
    assert (test.statistic, test.df) == pytest.approx((-(199 - 11 / 6 - 2 / 3) * np.log(1 - r2), 2))


def test_the_factor_tests_scale_is_the_kurtosis_of_a_shared_volatility():
    prices = loaded([[1, 1, 1, 1, 1]], 20_000, seed=11)
    prices[::2] *= 3
    robust, normal = (delineation.factor_analysis(prices, robust=r) for r in (True, False))
    ratio = robust.critical_values["5%"] / normal.critical_values["5%"]
    assert ratio == pytest.approx(np.mean([1, 81]) / np.mean([1, 9]) ** 2, rel=0.05)


@pytest.mark.parametrize(
    ("groups", "words"),
    [([[0, 1, 2, 3]], "nothing to test"), ([0, 1], "list of lists"), ([[0, 9]], "no series 9")],
)
def test_zeros_that_cannot_be_tested_are_refused(groups, words):
    with pytest.raises(op.InputError, match=words):
        delineation.loading_test(loaded([[1, 1, 1, 1]], 50, seed=12), groups)
