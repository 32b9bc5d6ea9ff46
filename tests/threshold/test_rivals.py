"""The linear benchmark and the parity bounds model."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.optimize import check_grad

import oneprice as op
from oneprice.threshold import linear_adjustment, parity_bounds
from oneprice.threshold.parity_likelihood import _loss
from tests.threshold.margins import band_margin


def test_the_linear_benchmark_matches_statsmodels_across_a_gap():
    rng = np.random.default_rng(0)
    second = pd.Series(50 + rng.standard_normal(162).cumsum())
    first = (2 + 0.9 * second + band_margin(rng)).mask(second.index == 40)
    line = sm.OLS(first, sm.add_constant(second), missing="drop").fit()
    errors = line.resid.reindex(first.index)
    peer = sm.OLS(errors.diff(), errors.shift(), missing="drop").fit()
    fit = linear_adjustment(pd.DataFrame({"a": first, "b": second}))
    assert (fit.intercept, fit.slope) == pytest.approx(tuple(line.params))
    assert (fit.rho, fit.rho_error, fit.nobs) == pytest.approx((*peer.params, *peer.bse, 159))
    assert fit.half_life == pytest.approx(np.log(0.5) / np.log1p(peer.params.iloc[0]))


def test_the_linear_benchmark_refuses_one_series_twice():
    price = np.random.default_rng(1).standard_normal(60).cumsum()
    with pytest.raises(op.InputError, match="one series"):
        linear_adjustment({"a": price, "b": 2 * price + 1})


def parity_margin(rng, periods, cost):
    regime = rng.choice(3, periods, p=[0.5, 0.2, 0.3])
    half = np.abs(rng.standard_normal(periods)) * np.array([0, -1.5, 2.5])[regime]
    return (cost + 0.3 * rng.standard_normal(periods) + half) * rng.choice([-1, 1], periods)


def test_parity_bounds_recovers_planted_parameters():
    fit = parity_bounds(parity_margin(np.random.default_rng(2), 5000, 8.0), starts=4)
    assert fit.cost == pytest.approx(8, abs=0.03)
    assert list(fit.shares) == pytest.approx([0.5, 0.2, 0.3], abs=0.03)
    assert list(fit.sigmas) == pytest.approx([0.3, 1.5, 2.5], rel=0.08)
    assert list(fit.probabilities.mean()) == pytest.approx(list(fit.shares), abs=1e-4)


def test_parity_bounds_likelihood_matches_scipy_with_observed_costs():
    costs = 7 + np.sin(np.arange(400))
    margin = parity_margin(np.random.default_rng(3), 400, costs + 1)
    fit = parity_bounds(margin, costs=costs, starts=5)
    noise, inner, outer = fit.sigmas
    densities = [
        stats.skewnorm.pdf(np.abs(margin) - costs, half / noise, fit.cost, np.hypot(noise, half))
        for half in (0, -inner, outer)
    ]
    assert fit.loglikelihood == pytest.approx(np.log(fit.shares.to_numpy() @ densities).sum())
    assert fit.cost == pytest.approx(1, abs=0.1)


def test_parity_bounds_gradient():
    x, at = np.random.default_rng(4).standard_normal(50), np.array([0.2, -1, 0.3, 0.1, 0.4, 0.7])
    assert check_grad(lambda p: _loss(p, x)[0], lambda p: _loss(p, x)[1], at) < 1e-5


def test_parity_bounds_warns_when_nothing_tells_the_regimes_apart():
    fit = parity_bounds(10 + np.random.default_rng(5).standard_normal(162))
    assert "weakly identified" in fit.notes[0]
