"""P-values: against published critical values, and by size and power on simulated series."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnoncrit

import oneprice as op
from oneprice.core.lags import lag_choice
from oneprice.core.simulation import generator
from oneprice.unitroot import perron_limit, residual_autocorrelation
from oneprice.unitroot.design import Design, trend_terms
from oneprice.unitroot.null import wild_null
from oneprice.unitroot.surfaces import surface_inference


def walk(length, seed=0):
    return np.random.default_rng(seed).standard_normal(length).cumsum()


def critical(test):
    return list(test.critical_values.values())


def assert_sizes(points, test, trend, length):
    """Published 1%, 5% and 10% points must get those p-values, to within a fifth."""
    choice = None if test == "kpss" else lag_choice(0, None, length)
    tail = "lower" if test == "tau" else "upper"
    found = [surface_inference(x, test, trend, choice, length, tail)["pvalue"] for x in points]
    assert_allclose(found, [0.01, 0.05, 0.1], rtol=0.2)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("length", [26, 101, 5001])
def test_surface_matches_mackinnon(trend, length):
    assert_sizes(mackinnoncrit(1, trend, length - 1), "tau", trend, length)


def test_surfaces_match_other_published_values():
    # Dickey and Fuller (1981, table VI) at T = 50; the limit of KPSS, as statsmodels has it.
    assert_sizes([9.31, 6.73, 5.61], "phi3", "ct", 50)
    assert_sizes([0.739, 0.463, 0.347], "kpss", "c", 5000)
    assert_sizes([0.216, 0.146, 0.119], "kpss", "ct", 5000)


@pytest.mark.parametrize("length", [16, 33, 140])
@pytest.mark.parametrize(
    ("test", "options"),
    [
        (op.adf, {}),
        (op.adf, {"trend": "ct", "lags": "t-sig", "max_lags": 3}),
        (op.adf, {"trend": "ct", "lags": "bic", "statistic": "phi3"}),
        (op.kpss, {}),
        (op.kpss, {"trend": "ct"}),
        (op.kpss, {"lags": 3}),
        (op.phillips_perron, {"trend": "ct"}),
    ],
)
def test_surfaces_hold_their_size_between_grid_points(test, options, length):
    point = test(walk(length), bootstrap="table", **options).critical_values["5%"]
    draws = test(walk(length), bootstrap="gaussian", replications=20_000, **options).draws
    assert np.mean(draws < point if point < 0 else draws > point) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("test", [op.adf, op.kpss, op.phillips_perron])
def test_size_and_power_through_the_public_call(test):
    noise = np.random.default_rng(2).standard_normal((600, 40))
    null, other = (noise, noise.cumsum(axis=1))[:: 1 if test is op.kpss else -1]
    assert np.mean([test(y, bootstrap=False).rejects() for y in null]) == pytest.approx(
        0.05, abs=0.027
    )
    assert np.mean([test(y).rejects() for y in other[:60]]) > 0.4


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (op.adf, {"trend": "ct"}),
        (op.phillips_perron, {"trend": "ct"}),
        (op.perron, {"break_at": 12, "outlier": "additive"}),
        (op.break_search, {"model": "C", "criterion": "max-f"}),
        (op.break_search, {"outlier": "additive", "criterion": "max-abs-break-t", "step": 3}),
        (op.zivot_andrews, {"lags": "aic"}),
        (op.lumsdaine_papell, {"model": "CA", "step": 4}),
    ],
)
@pytest.mark.parametrize("holes", [(), (9, 25, 26)])
def test_a_replication_is_the_whole_test_with_the_same_holes(test, options, holes):
    y = walk(40)
    y[list(holes)] = np.nan
    draws = test(y, replications=6, seed=7, **options).draws
    paths = wild_null(y, trend_terms("ct", 40)).rows(generator(7, 0, 0), 6) + 0 * y
    assert_allclose(draws, [test(path, replications=0, **options).statistic for path in paths])


def test_long_search_approaches_zivot_and_andrews():
    # Their limiting 5% and 10% points for model A, as urca has them.
    found = op.zivot_andrews(walk(1000), lags=0, bootstrap=False, replications=3000)
    assert_allclose(critical(found)[1:], [-4.80, -4.58], atol=0.08)


def test_bootstrap_paths_follow_the_fitted_null():
    changes = 0.5 + lfilter([1], [1, -0.6], np.random.default_rng(3).standard_normal(2000))
    y = pd.Series(changes.cumsum())
    design = Design(2000, trend_terms("ct", 2000), lag_choice(1, None, 2000))
    paths = design.resampled_null(y, 1, ("trend",), centred=True).rows(generator(0), 20)
    drawn = np.diff(paths)
    assert_allclose(drawn[:, 0], changes[1])
    assert drawn.mean() == pytest.approx(changes.mean(), abs=0.05)
    assert np.corrcoef(drawn[:, 1:].ravel(), drawn[:, :-1].ravel())[0, 1] == pytest.approx(0.6, 0.1)


def test_bootstrap_drops_the_drift_that_angelovs_keeps():
    drifting = walk(200) + np.arange(200)
    points = [
        op.adf(drifting, lags=0, bootstrap=kind).critical_values["5%"] for kind in (True, "angelov")
    ]
    # With a strong drift and no trend in the regression, tau is close to standard normal.
    assert points == pytest.approx([-2.88, -1.70], abs=0.12)


def test_workers_do_not_change_the_draws():
    jobs, draws = op.configure().jobs, []
    try:
        for count in (1, 2):
            op.configure(jobs=count)
            draws.append(op.lumsdaine_papell(walk(30), bootstrap=True).draws)
    finally:
        op.configure(jobs=jobs)
    assert_array_equal(*draws)


def test_limit_is_that_of_the_test_and_endpoint_sums_overshoot_it():
    regression = op.perron(
        walk(1000), break_at=299, model="C", lags=0, bootstrap=False, replications=20_000
    )
    midpoint, endpoint = (
        perron_limit(0.3, quadrature=rule, steps=250, replications=20_000)["C", 0.3].quantile(0.05)
        for rule in ("midpoint", "endpoint")
    )
    assert midpoint == pytest.approx(regression.critical_values["5%"], abs=0.06)
    assert endpoint < midpoint - 0.2


def test_modified_box_pierce_restores_the_size_that_ljung_box_loses():
    series = lfilter([1], [1, -0.5], np.random.default_rng(4).standard_normal((400, 300)))
    tests = [op.adf(y, lags=0, replications=0) for y in series]
    rates = {
        method: np.mean(
            [residual_autocorrelation(t, lags=1, method=method).rejects() for t in tests]
        )
        for method in ("modified-box-pierce", "ljung-box")
    }
    assert rates["modified-box-pierce"] == pytest.approx(0.05, abs=0.033)
    assert rates["ljung-box"] < 0.01
