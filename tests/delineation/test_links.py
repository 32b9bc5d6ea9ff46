"""The statistics behind a link, against plain least squares and planted values."""

import numpy as np
import pytest
import statsmodels.api as sm

from oneprice.delineation.verdict import flips, gap
from oneprice.delineation.verdict.dependence import shared_surprises
from oneprice.delineation.verdict.sample import common_price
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
