"""Planted breaks, labels, and what bad input is told."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.unitroot import residual_autocorrelation

SEARCHES = [op.break_search, op.zivot_andrews, op.lumsdaine_papell]
TESTS = [op.adf, op.kpss, op.phillips_perron, lambda y: op.perron(y, break_at=1975), *SEARCHES]


def planted(length, steps, freq="Y"):
    t = np.arange(length)
    values = np.random.default_rng(0).standard_normal(length) + 0.05 * t
    values += sum(size * (t > at) for at, size in steps.items())
    return pd.Series(values, pd.period_range("1960", periods=length, freq=freq), name="Ore")


@pytest.mark.parametrize("outlier", ["additive", "innovational"])
@pytest.mark.parametrize(("size", "sign"), [(8, "max"), (-8, "min"), (-8, "max-abs")])
def test_a_planted_break_is_dated_and_measured(outlier, size, sign):
    y = planted(80, {30: size})
    found = op.break_search(y, outlier=outlier, criterion=f"{sign}-break-t", lags=0)
    # An innovational pulse can stand in for the first period of the step.
    assert y.index[30 - (outlier == "innovational")] <= found.breaks[0] <= y.index[30]
    assert found.rejects()
    known = op.perron(y, break_at="1990", outlier=outlier)
    assert known.trend_regression.coefficients[-1] == pytest.approx(size, abs=1)
    assert known.rejects()
    assert not op.adf(y, trend="ct").rejects()


def test_a_coarse_search_of_a_long_series_finds_both_dates():
    y = planted(900, {301: 5, 644: -4}, "M")
    found = op.lumsdaine_papell(y, lags=1, replications=19)
    assert found.breaks == (y.index[301], y.index[644])
    assert found.statistic == pytest.approx(
        op.lumsdaine_papell(y, lags=1, step=1, replications=0).statistic
    )
    assert "step=1" in found.notes[0]
    assert found.best_dates == found.breaks


def test_the_date_sets_of_two_small_breaks_let_the_other_break_move():
    covered = []
    for seed in range(40):
        time = np.arange(60)
        y = np.random.default_rng(seed).standard_normal(60) + ((time > 15) & (time <= 36))
        first, second = op.lumsdaine_papell(y, lags=0, replications=0).date_sets
        covered += [15 in first, 36 in second]
    assert np.mean(covered) >= 0.85


def test_result_reads_well_and_no_replications_means_no_pvalue():
    found = op.zivot_andrews(planted(60, {20: 6}), replications=0)
    assert found.profile["tau"].idxmin() == found.breaks[0] == pd.Period("1980")
    assert np.isnan(found.pvalue)
    assert "1980" in repr(found)
    assert found.to_frame()["breaks"].item() == "1980"


def test_cases_beyond_the_table_are_simulated():
    y = planted(48, {})
    adf, kpss = (partial(test, bootstrap="table") for test in (op.adf, op.kpss))
    assert adf(y).replications == 0
    holed = y.drop(y.index[9])
    for found in (adf(y[:12]), adf(y, lags=14), adf(y, seasons=4), adf(holed), kpss(y, lags=30)):
        assert "Gaussian" in found.method
        assert found.replications > 0
        assert found.pvalue_error is not None


@pytest.mark.parametrize("test", TESTS)
def test_unusable_series_are_refused_by_name(test):
    y = planted(40, {})
    for bad, message in [(y[::-1], "order"), (y * 0 + 2, "constant"), (y[13:17], "Ore")]:
        with pytest.raises(op.InputError, match=message):
            test(bad)
    if test is not op.kpss:
        with pytest.raises(op.InputError, match="Ore"):
            test(y * 0 + 0.1 * np.arange(40))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda y: op.adf(y, trend="t"), "trend must be"),
        (lambda y: op.adf(y, lags=18), "too short"),
        (lambda y: op.adf(y, statistic="phi3"), "trend='ct'"),
        (lambda y: op.adf(y, impulses=[1800]), "not a period"),
        (lambda y: op.adf(y, replications=-1), "replications"),
        (lambda y: op.kpss(y, trend="n"), "trend must be"),
        (lambda y: op.kpss(y, lags="aic"), "lags"),
        (lambda y: op.perron(y, break_at=1999), "fewer than 3"),
        (lambda y: op.perron(y, break_at=1980, outlier="additive", statistic="f"), "innovational"),
        (lambda y: op.break_search(y, criterion="max-f"), "model='C'"),
        (lambda y: op.zivot_andrews(y, trim=0.6), "trim"),
        (lambda y: op.lumsdaine_papell(y, trim=0.49), "no dates"),
        (lambda y: op.lumsdaine_papell(y, model="A"), "model must be"),
        (lambda y: residual_autocorrelation(y), "not a series"),
        (lambda y: residual_autocorrelation(op.adf(y), lags=40), "at most"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(op.InputError, match=message):
        call(planted(40, {}))
