import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import statsmodels.api as sm
from statsmodels.stats.diagnostic import acorr_breusch_godfrey
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.statespace.structural import UnobservedComponents

import oneprice as op
from oneprice.delineation import convergence_model, trend_cycle
from tests.planted import autoregression

TIME = np.arange(200)


def noise(seed, series=1):
    return autoregression(0.02 * np.random.default_rng(seed).standard_normal((200, series)), 0.4)


def test_trend_cycle_reaches_statsmodels_maximum_with_its_trend_and_forecast():
    rng = np.random.default_rng(1)
    gap = noise(2)[:, 0] + 0.001 * rng.standard_normal(200).cumsum().cumsum()
    ours = trend_cycle(gap, horizon=5)
    peer = UnobservedComponents(
        np.append(gap, [np.nan] * 5), "lltrend", autoregressive=1, use_exact_diffuse=True
    )
    names = ["irregular variance", "level variance", "slope variance", "cycle variance"]
    variances, root = ours.parameters[names].to_numpy(), ours.parameters.iloc[-1]
    scale = scipy.optimize.minimize_scalar(
        lambda x: -peer.loglike([*np.exp(x) * variances, root]), (-9, -7)
    )
    same = peer.smooth([*np.exp(scale.x) * variances, root])
    assert root > 0
    assert same.llf >= peer.fit(disp=False, maxiter=200).llf - 0.01
    path = pd.concat([ours.trend, ours.forecast])[0]
    np.testing.assert_allclose(path, same.level.smoothed, atol=1e-6)
    errors = pd.concat([ours.trend_error, ours.forecast_error])[0]
    np.testing.assert_allclose(errors[2:], np.sqrt(same.level.smoothed_cov[2:]), rtol=1e-3)


def test_the_terminal_test_tells_closed_gaps_from_open_ones():
    closing = np.linspace(0.5, 0, 200)[:, None] + noise(3, 2)
    assert not trend_cycle(closing).terminal_test.rejects(0.01)
    remaining = trend_cycle(closing + np.array([0, 0.08])).terminal_test
    assert (remaining.df, remaining.rejects(0.001)) == (2, True)


def test_the_joint_test_does_not_depend_on_the_base():
    gaps = noise(4, 2) + 0.01
    other = np.column_stack([-gaps[:, 0], gaps[:, 1] - gaps[:, 0]])
    first, second = (trend_cycle(g).terminal_test.statistic for g in (gaps, other))
    assert first == pytest.approx(second, rel=0.01)


def test_the_first_order_model_is_an_autoregression():
    gap = 0.1 + 0.5 * 0.9**TIME + autoregression(noise(5)[:, 0], 0.7)
    fit, expected = convergence_model(gap, order=1, horizon=3), AutoReg(gap, 1).fit()
    constant, phi = expected.params
    assert (fit.phi, fit.limit) == pytest.approx((phi, constant / (1 - phi)), abs=1e-3)
    assert fit.forecast["gap"].to_list() == pytest.approx(expected.forecast(3), abs=1e-3)
    assert fit.half_life == pytest.approx(np.log(0.5) / np.log(phi), rel=0.01)


def test_the_second_order_model_recovers_a_planted_path():
    path = 0.1 + (0.6 + 0.03 * TIME) * 0.95**TIME
    fit = convergence_model(path + noise(6)[:, 0])
    assert fit.converged
    assert (fit.phi, fit.limit) == pytest.approx((0.95, 0.1), abs=0.015)
    assert np.abs(fit.trend["gap"] - path).max() < 0.04


def test_a_diverging_gap_has_no_limit():
    fit = convergence_model(0.05 * 1.02**TIME + 0.1 * noise(7)[:, 0], order=1)
    assert np.isnan(fit.limit)
    assert "no convergence is identified" in fit.conclusion


def test_the_first_order_models_residual_check_is_breusch_and_godfreys():
    gap = 0.1 + 0.5 * 0.9**TIME + autoregression(noise(5)[:, 0], 0.7)
    fit = convergence_model(gap, order=1, robust=False)
    theirs = sm.OLS(gap[1:], np.column_stack([TIME**0, fit.phi**TIME, np.roll(gap, 1)])[1:]).fit()
    with warnings.catch_warnings(action="ignore"):  # Of a coming change in what it returns.
        expected = acorr_breusch_godfrey(theirs, 4)[3]
    assert fit.autocorrelation_pvalue == pytest.approx(expected)


def test_the_search_ends_at_the_same_point_whatever_the_rounding():
    rng = np.random.default_rng(0)
    for _ in range(5):
        gap = autoregression(rng.standard_normal(300), 0.9)
        fits = [trend_cycle(gap + 1e-13 * rng.standard_normal(300)) for _ in range(3)]
        assert np.ptp([fit.loglik for fit in fits]) < 1e-5
        assert np.ptp([fit.terminal_test.pvalue for fit in fits]) < 2e-4


def test_a_fit_that_fails_says_so(monkeypatch):
    minimize = scipy.optimize.minimize

    def cut_short(*arguments, **options):
        return minimize(*arguments, **options | {"options": {"maxiter": 1}})

    monkeypatch.setattr(scipy.optimize, "minimize", cut_short)
    fit = trend_cycle(noise(8))
    assert not fit.converged
    assert "failed" in repr(fit)
    assert np.isnan(fit.terminal_test.pvalue)


@pytest.mark.parametrize(("gap", "message"), [(TIME / 7, "linear"), (noise(9)[:10], "too short")])
def test_bad_input_is_explained(gap, message):
    with pytest.raises(op.InputError, match=message):
        convergence_model(gap)


def test_the_terminal_test_measures_the_volatility_at_the_end():
    shocks = np.random.default_rng(10).standard_normal(len(TIME))
    shocks[-len(TIME) // 5 :] *= 3.5
    points = [
        [trend_cycle(gap, robust=r).terminal_test.critical_values["5%"] for r in (True, False)]
        for gap in (shocks, shocks[::-1])
    ]
    (rising, constant), (falling, same) = points
    assert rising > 1.5 * constant
    assert falling < same
