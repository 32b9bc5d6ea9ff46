import numpy as np
import pytest
from statsmodels.tsa.ar_model import ar_select_order

from oneprice.core.errors import InputError
from oneprice.core.lags import choose_lags, lag_choice
from oneprice.core.least_squares import ols


def autoregression(seed, length):
    y = np.random.default_rng(seed).standard_normal(length)
    for t in range(2, length):
        y[t] += 0.3 * y[t - 1] - 0.25 * y[t - 2]

    def fit(lags, room):
        lagged = [y[room - j : -j] for j in range(1, lags + 1)]
        return ols(y[room:], np.column_stack([np.ones(length - room), *lagged]))

    return y, fit


@pytest.mark.parametrize("rule", ["aic", "bic"])
def test_criteria_match_statsmodels(rule):
    for seed in range(10):
        y, fit = autoregression(seed, 60)
        expected = len(ar_select_order(y, 5, ic=rule).ar_lags or [])
        assert choose_lags(fit, lag_choice(rule, 5, 60)) == expected


def test_testing_down_keeps_a_needless_lag_one_time_in_ten():
    choice = lag_choice("t-sig", 3, 500)
    chosen = np.array([choose_lags(autoregression(seed, 500)[1], choice) for seed in range(300)])
    assert chosen.min() == 2
    assert 0.05 < np.mean(chosen == 3) < 0.15


@pytest.mark.parametrize(("lags", "most"), [(-1, 4), (1.5, 4), ("hq", 4), ("aic", -1), (None, 4)])
def test_bad_arguments(lags, most):
    with pytest.raises(InputError, match="lags"):
        lag_choice(lags, most, 100)
