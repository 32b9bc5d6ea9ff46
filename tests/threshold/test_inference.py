"""Coverage, size and power, on simulated margins of the paper's length."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnonp

import oneprice as op
from oneprice.threshold import band_linearity, inner_unit_root, margin_unit_root
from oneprice.threshold.process import Process, draw_paths
from oneprice.threshold.specification import sample_of
from tests.threshold.margins import band_margin


def test_the_intervals_cover_and_the_linearity_test_has_power():
    rng = np.random.default_rng(0)
    fits = [op.band_tar(band_margin(rng), replications=99, seed=seed) for seed in range(500)]
    for name, truth in (("threshold_interval", 1.5), ("rho_interval", -0.6)):
        low, high = np.transpose([getattr(fit, name) for fit in fits])
        assert 0.90 <= np.mean((low <= truth) & (truth <= high)) <= 0.98
    # The standard error that takes the threshold as known is the reason for all this.
    assert np.mean([abs(fit.rho + 0.6) < 1.96 * fit.rho_error for fit in fits]) < 0.8
    assert np.mean([fit.linearity.rejects() for fit in fits]) > 0.6
    assert np.mean([fit.full_adjustment.rejects() for fit in fits]) > 0.15


@pytest.mark.parametrize(("mean", "turbulence"), [(0, 1), (2, 1), (0, 3)])
def test_the_linearity_test_holds_its_size(mean, turbulence):
    shocks = np.random.default_rng(1).standard_normal((500, 162))
    shocks[:, 60:90] *= turbulence
    margins = mean + lfilter([1], [1, -0.7], shocks)
    tests = [band_linearity(m, replications=99, seed=seed) for seed, m in enumerate(margins)]
    assert 0.03 <= np.mean([test.rejects() for test in tests]) <= 0.08


def test_the_inner_test_tells_a_pull_from_a_random_walk():
    rng = np.random.default_rng(2)

    def rate(inner):
        margins = [band_margin(rng, 162, 2.0, -0.9, inner=inner) for _ in range(100)]
        return np.mean([inner_unit_root(m, replications=39, seed=rng).rejects() for m in margins])

    assert rate(0.0) < 0.11
    assert rate(-0.35) > 0.25


def test_the_inner_statistic_is_the_t_ratio_of_the_inner_regime():
    margin = band_margin(np.random.default_rng(3), inner=-0.2)
    fit = op.band_tar(margin, inner="ar", replications=0)
    inside = np.abs(margin[:-1]) <= fit.threshold
    x, y = margin[:-1][inside], np.diff(margin)[inside]
    slope = x @ y / (x @ x)
    error = np.sqrt(np.sum((y - slope * x) ** 2) / (len(x) - 1) / (x @ x))
    assert fit.inner_rho == pytest.approx(slope)
    assert inner_unit_root(margin, replications=0).statistic == pytest.approx(slope / error)


def test_without_gaps_the_margin_test_is_the_adf_test():
    shocks = np.random.default_rng(5).standard_normal(162)
    margin = lfilter([1], [1, -1.45, 0.5], shocks)
    ours, adf = (
        margin_unit_root(margin, bootstrap="gaussian", replications=9999),
        op.adf(margin, lags="bic"),
    )
    assert (ours.statistic, ours.lags) == pytest.approx((adf.statistic, adf.lags))
    assert ours.critical_values["5%"] == pytest.approx(-2.88, abs=0.06)


def test_the_margin_test_holds_its_size_when_volatility_falls():
    rng = np.random.default_rng(6)
    walks = (rng.standard_normal((250, 120)) * np.where(np.arange(120) < 35, 3.5, 1)).cumsum(axis=1)
    walks[rng.random(walks.shape) < 0.05] = np.nan

    def rate(**source):
        tests = [margin_unit_root(y, replications=39, seed=rng, **source) for y in walks]
        return np.mean([test.rejects() for test in tests])

    assert rate() < 0.09 < 0.14 < rate(bootstrap="gaussian")


def test_the_papers_pvalues_are_available_by_name():
    margin = band_margin(np.random.default_rng(3), inner=-0.2)
    test = inner_unit_root(margin, bootstrap="table")
    assert test.pvalue == pytest.approx(mackinnonp(test.statistic, "n"), abs=0.01)
    assert test.critical_values["5%"] == pytest.approx(-1.95, abs=0.02)
    fit = op.band_tar(margin, replications=0)
    t = (fit.rho + 1) / fit.rho_error
    assert fit.full_adjustment_t.statistic == pytest.approx(t)
    assert fit.full_adjustment_t.pvalue == pytest.approx(2 * stats.t.sf(abs(t), 160))


def test_bootstrap_paths_follow_the_model_and_keep_the_gaps():
    rng = np.random.default_rng(4)
    margin, costs = band_margin(rng), 1 + 0.2 * rng.random(162)
    margin[70] = np.nan
    sample = sample_of(margin, costs, 1)[1]
    rows, residuals = sample.rows, rng.standard_normal(len(sample.rows))
    process = Process(residuals, np.array([0.2]), -0.6, -0.3, 0.5, 0.1, inner=-0.1, scale=0.5)
    paths = next(draw_paths(rng, 40, sample, process))
    np.testing.assert_array_equal(paths[:, 70:73], np.tile(margin[70:73], (40, 1)))
    last, cost = paths[:, rows - 1], costs[rows - 1]
    above, below = np.maximum(last - cost - 0.5, 0), np.minimum(last + cost + 0.1, 0)
    inside = (above == 0) & (below == 0)
    pull = -0.6 * above - 0.3 * below - 0.1 * last * inside + 0.2 * (last - paths[:, rows - 2])
    shocks = paths[:, rows] - last - pull - np.sign(last) * (costs[rows] - cost)
    signs = shocks / residuals / np.where(inside, 0.5, 1)
    np.testing.assert_allclose(np.abs(signs), 1)
    assert abs(signs.mean()) < 0.05


def test_constant_costs_leave_the_linearity_test_as_it_is():
    margin = lfilter([1], [1, -0.7], np.random.default_rng(0).standard_normal(162))
    plain, with_costs = (band_linearity(margin, costs=costs) for costs in (None, 1.25))
    assert with_costs.statistic == pytest.approx(plain.statistic)
    assert with_costs.critical_values == pytest.approx(plain.critical_values)
