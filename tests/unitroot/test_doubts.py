"""Explosive series and hyperinflated prices get a warning for a conclusion; sound ones do not."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import autoregression
from oneprice import convergence, unitroot

TIME = np.arange(120)
QUICK = {"max_lags": 3, "replications": 19}
TESTS = {
    "adf": partial(op.adf, trend="ct", **QUICK),
    "phi3": partial(op.adf, trend="ct", statistic="phi3", **QUICK),
    "phillips_perron": partial(op.phillips_perron, replications=19),
    "perron": partial(op.perron, break_at=59, **QUICK),
    "break_search": partial(op.break_search, **QUICK),
    "zivot_andrews": partial(op.zivot_andrews, **QUICK),
    "levin_lin": lambda y: op.levin_lin(np.column_stack([y, y + shocks(9)]), **QUICK),
    "joint_test": lambda y: unitroot.joint_test({"ADF": op.adf(y, **QUICK)}),
}
each_test = pytest.mark.parametrize("test", TESTS.values(), ids=list(TESTS))


def shocks(seed=0):
    return 0.01 * np.random.default_rng(seed).standard_normal(len(TIME))


def growing(root, seed=0):
    return autoregression(shocks(seed) + 0.1 * (TIME == 0), root)


HYPERINFLATION = np.exp(5 * shocks().cumsum() + np.cumsum(0.01 + 0.006 * np.maximum(TIME - 60, 0)))


@each_test
def test_a_series_that_grows_is_called_explosive(test):
    assert "explosive" in test(growing(1.03) - 1).conclusion


@pytest.mark.parametrize("name", ["adf", "phillips_perron", "perron", "break_search"])
def test_swings_that_grow_are_not_called_stationary(name):
    assert "explosive: deviations grow by 3." in TESTS[name](growing(-1.035)).conclusion


@pytest.mark.parametrize("test", [*TESTS.values(), op.kpss], ids=[*TESTS, "kpss"])
def test_hyperinflation_in_levels_is_named(test):
    assert "Pass logs" in test(HYPERINFLATION).conclusion


def test_sound_series_raise_no_doubt():
    season = 0.05 * np.sin(2 * np.pi * TIME / 12)
    doubted = [
        bool(op.adf(y, trend=trend, replications=0).violations)
        for noise in map(shocks, range(40))
        for y in (noise.cumsum(), (noise + 0.01).cumsum(), np.diff(noise), noise + season)
        for trend in ("n", "c", "ct")
    ]
    assert np.mean(doubted) <= 0.01


def test_one_explosive_series_among_several_is_named_and_leaves_the_verdicts():
    logs = pd.DataFrame({"steady": shocks(), "bubble": growing(1.03) - 1})
    joint = unitroot.joint_test({"ADF": op.each(op.adf, logs, replications=99)})
    assert "rejected for 1 of 2" in joint.conclusion
    assert joint.notes[0].startswith("The tests mean little for bubble.")


def test_gaps_whose_swings_grow_are_not_integrated():
    gaps = pd.DataFrame({"steady": shocks(), "swinging": growing(-1.035) / 10})
    result = op.classify_convergence(gaps, replications=99)
    assert result.states.tolist() == ["integrated", "not integrated"]
    assert "explosive" in result.to_frame().loc["swinging", "note"]
    assert "explosive" in convergence.fit_gap(growing(1.03), trend="n", replications=19).conclusion


@pytest.mark.parametrize("test", [convergence.sigma_convergence, convergence.beta_convergence])
def test_the_spread_of_prices_in_levels_is_not_read(test):
    logs = np.column_stack([3 + k / 10 + 0.01 * TIME + shocks(k) for k in range(6)])
    assert "Pass logs" in test(np.exp(logs)).conclusion
    assert not test(logs).violations
