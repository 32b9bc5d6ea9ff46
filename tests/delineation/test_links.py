"""The statistics behind a link, against plain least squares and planted values."""

import numpy as np
import pytest
import statsmodels.api as sm

from oneprice.core.seasons import deseasonalised
from oneprice.delineation.verdict import flips, gap, likelihood
from oneprice.delineation.verdict.dependence import shared_surprises
from oneprice.delineation.verdict.sample import Sample, common_price
from tests.planted import autoregression


def holed_gap(root, periods, missing, seed):
    rng = np.random.default_rng(seed)
    times = np.flatnonzero(rng.random(periods) >= missing)
    return autoregression(rng.standard_normal(periods), root)[times], times


@pytest.mark.parametrize("lags", [0, 1, 3])
def test_the_regression_is_statsmodels_on_the_gap_stacked_with_its_reverse(lags):
    values, times = holed_gap(0.8, 150, 0.2, seed=lags)
    spacing, count = gap.spacing_of(values, times), len(values) - 1
    gap.centre(values, spacing)
    work = gap.scratch_for(count, lags)
    tau = gap.regress(values, spacing, lags, gap.NO_SHIFT, work)

    def rows(series, scales, spans):
        changes = np.pad(np.diff(series) * scales / np.sqrt(spans), (0, lags))
        lagged = [np.roll(changes, j) for j in range(1, lags + 1)]
        return np.column_stack([changes, *lagged, np.pad(series[:-1] * scales, (0, lags))])

    forwards = (values, spacing.scales, np.diff(times))
    stacked = np.vstack([rows(*forwards), rows(*(array[::-1] for array in forwards))])
    fit = sm.OLS(stacked[:, 0], stacked[:, 1:]).fit()
    assert work.coefficients[: lags + 1] == pytest.approx(fit.params)
    assert tau == pytest.approx(fit.tvalues[-1] * np.sqrt((count - lags - 2) / fit.df_resid))


def test_the_shift_is_the_best_of_all_weighted_fits():
    values, times = holed_gap(0.5, 120, 0.2, seed=4)
    values[40:] += 2
    spacing = gap.spacing_of(values, times)
    fits = {
        at: sm.WLS(values, sm.add_constant(1.0 * (times > times[at])), spacing.weights).fit()
        for at in np.flatnonzero(spacing.shift_gains)
    }
    best = min(fits, key=lambda at: fits[at].ssr)
    gap.centre(values := values.copy(), spacing)
    at, size, _ = gap.remove_shift(values, spacing)
    assert (at, size) == (best, pytest.approx(fits[best].params[1]))
    assert values == pytest.approx(fits[best].resid)


@pytest.mark.parametrize("missing", [0, 0.5])
@pytest.mark.parametrize("root", [0.5, 0.9])
def test_the_root_is_per_calendar_period_whatever_is_missing(root, missing):
    signs = flips.rows_of_signs(np.random.default_rng(0), 32, 400)
    roots = [
        flips.judge_gap(*holed_gap(root, 400, missing, seed), signs, (3, 2), 0.95, 0.05)[2]
        for seed in range(60)
    ]
    assert np.median(roots) == pytest.approx(root, abs=0.03)


def test_a_price_that_only_follows_with_a_delay_is_dependent():
    first, noise = np.random.default_rng(0).standard_normal((2, 300))
    assert shared_surprises(first, noise + 0.5 * np.roll(first, 1))[1] < 0.001
    assert shared_surprises(first, noise - first)[1] > 0.1


def test_a_missing_price_does_not_move_the_common_one():
    rng = np.random.default_rng(0)
    trend = rng.standard_normal(60).cumsum()
    prices = np.where(rng.random((60, 3)) < [0, 0.4, 0.4], np.nan, trend[:, None] + [0, 5, 10])
    assert common_price(prices) == pytest.approx(trend + 5, abs=1e-4)


@pytest.mark.parametrize(("root", "noise", "fast_root"), [(0.8, 0, 0), (0.9, 2, 0), (0.95, 3, 0.6)])
def test_the_filter_gives_statsmodels_generalised_least_squares(root, noise, fast_root):
    values, times = holed_gap(0.8, 70, 0.3, seed=1)
    lags = np.abs(times[:, None] - times)
    covariance = root**lags / (1 - root**2) + noise * float(fast_root) ** lags
    columns = np.stack([np.ones(len(times)), times / 70, values])
    shapes = np.array([likelihood.Shape(root, noise, fast_root)])
    halves, grams = likelihood.whitened(columns, times, np.ones(len(times)), shapes)
    peer = sm.GLS(values, columns[:2].T, covariance).fit()
    term_halves, net = likelihood.integrated(grams, 2)
    assert 2 * halves.item() == pytest.approx(np.linalg.slogdet(covariance)[1])
    assert net.item() == pytest.approx(peer.ssr)
    assert -2 * term_halves.item() == pytest.approx(
        np.linalg.slogdet(peer.normalized_cov_params)[1]
    )


@pytest.mark.parametrize("height", [0, 3])
@pytest.mark.parametrize("closed", [[], [0], [6, 7]])
def test_a_gaps_season_is_that_of_the_core_even_with_months_always_missing(height, closed):
    months = np.arange(120) % 12
    rows, terms = np.flatnonzero(~np.isin(months, closed)), np.eye(12)[months, 1:] - 1 / 12
    values = (holed_gap(0.5, 120, 0, seed=2)[0] + height * np.sin(months))[rows]
    ours = Sample(values, terms, terms[:, :0], "all", "auto", None).adjusted(values, rows)
    assert np.diff(ours) == pytest.approx(np.diff(deseasonalised(values, terms[rows])))
