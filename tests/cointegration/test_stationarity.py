import numpy as np
import pytest
from scipy.stats import ttest_1samp
from statsmodels.tsa.statespace.sarimax import SARIMAX

import oneprice as op
from oneprice.cointegration.common_trends import autoregressive_part
from oneprice.delineation import nyblom_harvey, price_gaps, zero_mean_test
from tests.planted import autoregression, markets


@pytest.mark.parametrize("lags", [0, 4, "auto"])
def test_one_gap_is_kpss(denmark, lags):
    gap = denmark["IBO"] - denmark["IDE"]
    test = nyblom_harvey(gap, correction="bartlett", lags=lags, bootstrap="gaussian")
    kpss = op.kpss(gap, lags=lags, bootstrap="table")
    assert (test.statistic, test.lags) == (pytest.approx(kpss.statistic, rel=1e-12), kpss.lags)
    assert test.pvalue == pytest.approx(kpss.pvalue, abs=4 * test.pvalue_error + 0.002)


@pytest.mark.parametrize("correction", ["autoregressive", "bartlett"])
def test_the_base_of_the_gaps_does_not_matter(correction):
    prices = markets([3, 1], 120, seed=5)
    gaps = [price_gaps(prices, base=base) for base in prices]
    tests = [nyblom_harvey(g, correction=correction, replications=39) for g in gaps]
    assert [test.statistic for test in tests] == pytest.approx([tests[0].statistic] * 4, rel=1e-6)
    assert len({test.pvalue for test in tests}) == 1
    assert np.ptp([zero_mean_test(g).pvalue for g in gaps]) < 1e-9


def test_a_random_walk_is_not_filtered_away_as_the_papers_correction_lets_it_be():
    rng = np.random.default_rng(50)
    common = rng.normal(0, 0.03, 100).cumsum()
    near, far = (autoregression(rng.normal(0, 0.02, 100), root) for root in (0.5, 1.0))
    prices = np.column_stack([common, common + near, common + far])
    gaps = [price_gaps(prices, base=base) for base in range(3)]
    papers = [nyblom_harvey(g, correction="paper", replications=99).rejects() for g in gaps]
    assert set(papers) == {True, False}
    test = nyblom_harvey(gaps[0], replications=499)
    assert test.rejects()
    assert "very slow to close" in test.notes[0]


def test_the_correction_is_the_arima_fit_of_statsmodels():
    rng = np.random.default_rng(1)
    gap = autoregression(rng.standard_normal(1000) + 0.2 * rng.standard_normal(1000).cumsum(), 0.5)
    expected = SARIMAX(gap, order=(2, 1, 1)).fit([0.5, 0, -0.8, 1], disp=False).arparams
    assert autoregressive_part(gap, 2, 0.0) == pytest.approx(expected, abs=0.01)


def test_size_with_autocorrelated_gaps_and_power_against_a_wandering_one():
    rng = np.random.default_rng(2)

    def rejections(wander, trials, **options):
        shocks = rng.standard_normal((trials, 200, 2))
        shocks[:, :, 0] += wander * rng.standard_normal((trials, 200)).cumsum(axis=1)
        gaps = (autoregression(sample, 0.5) for sample in shocks)
        tests = (nyblom_harvey(g, lags=1, replications=19, seed=rng, **options) for g in gaps)
        return np.mean([test.rejects() for test in tests])

    assert 0.025 < rejections(0, 500) < 0.08
    assert rejections(0.2, 50, correction="paper") > 0.8
    # The default pays for its size with persistent gaps, and for not depending on the base.
    assert rejections(0.2, 50) > 0.5


def test_zero_mean_holds_its_size_where_the_t_test_does_not():
    gaps = autoregression(np.random.default_rng(3).standard_normal((300, 500)), 0.7)[100:]
    assert 0.025 < np.mean([zero_mean_test(gap).rejects() for gap in gaps.T]) < 0.085
    assert np.mean(ttest_1samp(gaps, 0).pvalue < 0.05) > 0.3


def test_zero_mean_finds_the_planted_gaps():
    test = zero_mean_test(price_gaps(markets([3], 300, seed=4)))
    assert test.rejects(0.001)
    assert test.means["mean"].to_list() == pytest.approx([0.1, 0.2], abs=0.015)


@pytest.mark.parametrize("test", [nyblom_harvey, zero_mean_test])
def test_a_redundant_gap_is_named(denmark, test):
    gaps = price_gaps(denmark).assign(again=denmark["IBO"] - denmark["IDE"])
    with pytest.raises(op.InputError, match="'again' is a linear combination"):
        test(gaps)
