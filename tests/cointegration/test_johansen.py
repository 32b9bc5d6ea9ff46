import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR
from statsmodels.tsa.coint_tables import c_sja, c_sjt

import oneprice as op
from oneprice.cointegration.var.bootstrap import LANES, bootstrap_of, process_of
from oneprice.cointegration.var.limits import limit_distribution
from oneprice.cointegration.var.model import CASES, build_model
from oneprice.cointegration.var.rank import log_roots, process_at
from oneprice.cointegration.var.reduced_rank import signal
from oneprice.cointegration.var.tables.generate import moments
from tests.planted import autoregression, fit_like, markets


def test_agrees_with_every_peer(peer_cases):
    for case, prices in peer_cases("johansen"):
        fit = fit_like(case, prices)
        model, table = fit.estimate(case["params"]["rank"]), fit.to_frame()
        ours = {"trace": fit.trace, "max_eigen": fit.max_eigen, "eigenvalues": fit.eigenvalues}
        ours |= {"nobs": fit.nobs, "loglik": model.loglik}
        ours |= {"beta": model.beta, "alpha": model.alpha, "Pi": model.pi}
        for name, expected in case["outputs"].items():
            if name.endswith("_p_asy"):
                # gretl's p-values are an approximation too: a gamma with two moments.
                found = table[name.replace("p_asy", "asymptotic_pvalue")]
                np.testing.assert_allclose(found, expected, atol=0.03, err_msg=case["id"])
            else:
                np.testing.assert_allclose(ours[name], expected, 1e-6, 1e-9, err_msg=case["id"])


def test_reproduces_the_danish_money_demand(denmark):
    fit = op.johansen(denmark, deterministic="restricted-constant", seasons=4, replications=0)
    assert fit.eigenvalues == pytest.approx([0.4332, 0.1776, 0.1128, 0.0434], abs=5e-5)
    assert fit.estimate(1).beta[1].to_list() == pytest.approx(
        [1, -1.03, 5.21, -4.22, -6.06], abs=5e-3
    )
    assert fit.estimate(2).loglik == pytest.approx(674.29636, abs=1e-4)
    assert fit.estimate(0).pi.shape == (4, 5)


@pytest.mark.parametrize(("case", "order"), [("none", -1), ("constant", 0), ("trend", 1)])
def test_limits_have_the_critical_values_that_statsmodels_tabulates(case, order):
    for trends in range(1, 13):
        for statistic, table in (("trace", c_sjt), ("max-eigen", c_sja)):
            sizes = limit_distribution(statistic, case, trends).sf(np.array(table(trends, order)))
            assert sizes == pytest.approx([0.10, 0.05, 0.01], rel=0.2)


def test_limits_past_the_table_match_a_fresh_simulation():
    for (statistic, case, _), row in moments(20, 400, seed=1).iterrows():
        limit = limit_distribution(statistic, case, 20)
        assert 0.35 < limit.sf(row["mean"]) < 0.62


def test_has_pvalues_for_thirty_series():
    fit = op.johansen(markets([30], 3000, seed=2), order=1, replications=0)
    assert fit.rank >= 29
    assert fit.to_frame().notna().all(axis=None)


def test_many_series_in_a_short_sample_are_bootstrapped_by_default():
    walks = np.random.default_rng(0).standard_normal((100, 13)).cumsum(axis=0)
    fit, asymptotic = op.johansen(walks), op.johansen(walks, replications=0)
    assert (fit.trace_tests[0].replications, fit.rank) == (199, 0)
    assert asymptotic.rank > 0
    assert "too high a rank" in repr(asymptotic)


@pytest.mark.parametrize(("shape", "warned"), [((6000, 3), False), ((4000, 50), True)])
def test_the_limit_is_the_default_where_it_is_near_or_the_bootstrap_too_slow(shape, warned):
    fit = op.johansen(np.random.default_rng(0).standard_normal(shape).cumsum(axis=0))
    assert "asymptotic p-values" in fit.method
    assert ("too high a rank" in repr(fit)) == warned


def test_the_bootstraps_process_adjusts_at_the_planted_speed_on_average():
    rng, speeds = np.random.default_rng(0), []
    for trial in range(300):
        walk, noise = rng.standard_normal(50).cumsum(), rng.standard_normal(50)
        prices = np.column_stack([walk, walk + lfilter([1], [1, -0.6], noise)])
        fit = op.johansen(prices, order=1, replications=0)
        slopes = process_at(fit._model, 1, trial).process.slopes[0]
        speeds.append([-np.trace(fit.estimate(1).pi), 2 - np.trace(slopes)])
    fitted_bias, drawn_bias = np.mean(speeds, axis=0) - 0.4
    assert abs(drawn_bias) < fitted_bias / 3


def badly_scaled(kind):
    prices = markets([2, 1], 300, seed=3) / 0.02
    time = np.arange(300.0)[:, None]
    return {
        "plain": prices,
        "high level": 1e6 + 1e-6 * prices,
        "long trend": prices + 1e4 * time,
        "mixed units": prices * [1e6, 1e-6, 1],
        "narrow gap": prices.assign(A2=prices["A1"] + 1e-7 * prices["A2"].diff().fillna(0)),
    }[kind]


@pytest.mark.parametrize("kind", ["plain", "high level", "long trend", "mixed units", "narrow gap"])
@pytest.mark.parametrize("case", ["constant", "restricted-trend", "trend"])
@pytest.mark.parametrize("order", [1, 3])
def test_bootstrap_kernel_agrees_with_qr(kind, case, order):
    model = build_model(badly_scaled(kind), order, case, {})
    process = process_of(model, np.zeros((3, model.width)))
    signs = np.random.default_rng(0).choice(np.int8([-1, 1]), (1, model.nobs, LANES))
    path = list(process.start)
    for t, sign in enumerate(signs[0, :, 5], order):
        carried = sum(slope @ path[-1 - j] for j, slope in enumerate(process.slopes))
        path.append(process.forcing[t] + carried + sign * process.shocks[t])
    triangle = bootstrap_of(model, process).triangles(signs)[5]
    fast = np.linalg.svd(signal(triangle, model.width), compute_uv=False)
    exact = log_roots(build_model(pd.DataFrame(path), order, case, {}))
    np.testing.assert_allclose(np.log1p(fast**2), exact, rtol=1e-6, atol=1e-10)


@pytest.mark.parametrize("case", CASES)
def test_unflipped_signs_give_back_the_sample(denmark, case):
    model = build_model(denmark, 2, case, {"pulse": 1.0 * (np.arange(55) == 20)})
    process = bootstrap_of(model, process_of(model, np.full((4, model.width), -0.01)))
    again = process.triangles(np.ones((1, model.nobs, LANES), dtype=np.int8))[0]
    np.testing.assert_allclose(np.abs(again), np.abs(model.triangle), atol=1e-9)


@pytest.mark.parametrize("case", list(CASES)[1:])
def test_a_high_level_with_tiny_changes_keeps_its_statistics(case):
    high = badly_scaled("high level")
    expected = op.johansen((high - 1e6) * 1e6, deterministic=case, replications=0).trace
    assert op.johansen(high, deterministic=case, replications=0).trace == pytest.approx(expected)


def test_bootstrap_removes_most_false_rejections_under_a_jump_in_volatility():
    rng, rejected = np.random.default_rng(4), []
    volatility = np.where(np.arange(60) < 45, 1, 4)[:, None]
    for trial in range(150):
        walks = (volatility * rng.standard_normal((60, 3))).cumsum(axis=0)
        rejected.append([op.johansen(walks, replications=n, seed=trial).rank > 0 for n in (99, 0)])
    bootstrap, asymptotic = np.mean(rejected, axis=0)
    assert bootstrap - 0.05 < (asymptotic - 0.05) / 2


def test_finds_a_planted_rank_whatever_the_workers():
    prices, tables = markets([3, 2], 200, seed=5), []
    before = op.configure().jobs
    for jobs in (1, 2):
        op.configure(jobs=jobs)
        tables.append((fit := op.johansen(prices, deterministic="restricted-constant")).to_frame())
    op.configure(jobs=before)
    assert fit.rank == 3
    assert "2 stochastic trends" in repr(fit)
    pd.testing.assert_frame_equal(*tables)


def test_criteria_are_those_of_statsmodels(denmark):
    fit = op.johansen(denmark, order="aic", max_order=4, replications=0)
    expected = VAR(denmark).select_order(4)
    assert fit.order == expected.aic
    for name in ("aic", "bic"):
        assert fit.orders[name].to_list() == pytest.approx(expected.ics[name][1:])


def test_the_lm_rule_finds_a_planted_order():
    changes = autoregression(np.random.default_rng(6).standard_normal((300, 3)), 0.5)
    assert op.johansen(changes.cumsum(axis=0), order="lm", replications=0).order == 2


def test_the_lm_statistic_is_gretls(denmark):
    fit = op.johansen(denmark, replications=0)
    test = fit.autocorrelation(2, replications=0)
    # gretl rounds the denominator's degrees of freedom down, from 123.3.
    assert (test.statistic, test.pvalue) == pytest.approx((0.9798, 0.5068), abs=0.004)
    assert not fit.autocorrelation(2).rejects(0.2)


def test_diagnostics_single_out_the_equation_with_wild_errors():
    rng = np.random.default_rng(7)
    shocks = rng.standard_normal((400, 2))
    shocks[200:260, 1] *= 5
    checks = op.johansen(shocks.cumsum(axis=0), replications=0).diagnostics()
    assert checks.loc[1, ["arch", "normality"]].max() < 0.001 < checks.loc[0].min()
    assert checks.loc[0, "sd"] == pytest.approx(1, abs=0.1)


def test_arch_by_shuffles_is_mcleod_and_lis_test_in_a_long_sample():
    fit = op.johansen(markets([1] * 3, 3000, seed=0), replications=0)
    theirs = [
        acorr_ljungbox(errors**2, [4])["lb_pvalue"].item()
        for _, errors in fit.estimate(3).residuals.items()
    ]
    assert fit.diagnostics()["arch"].tolist() == pytest.approx(theirs, abs=0.04)
    assert fit.diagnostics(replications=0)["arch"].tolist() == pytest.approx(theirs, abs=0.04)


def test_an_impulse_is_a_dummy_among_the_regressors(denmark):
    pulse = op.johansen(denmark, impulses=[30], replications=0)
    dummy = op.johansen(denmark, exog=np.arange(55) == 30, replications=0)
    assert pulse.trace == pytest.approx(dummy.trace)
    assert pulse.estimate(1).residuals.loc[30].abs().max() < 1e-12


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: d.assign(copy=d["IBO"] + 1), {}, "'copy' is a linear combination of 'IBO'"),
        (lambda d: d.assign(line=np.arange(55.0)), {"deterministic": "trend"}, "line"),
        (lambda d: d.iloc[:12], {}, "too short"),
        (lambda d: d.assign(IBO=d["IBO"].mask(d.index == 7)), {}, "'IBO' has missing values"),
        (lambda d: d, {"deterministic": "c"}, "restricted-constant"),
        (lambda d: d, {"order": 0}, "order must be"),
        (lambda d: d, {"exog": np.ones(3)}, "same dates"),
    ],
)
def test_bad_input_is_explained(denmark, change, options, message):
    with pytest.raises(op.InputError, match=message):
        op.johansen(change(denmark), replications=0, **options)


def test_a_large_system_with_a_short_turbulent_spell_is_warned_of():
    shocks = np.random.default_rng(11).standard_normal((100, 10))
    turbulent = shocks * np.where(np.arange(100) < 30, 3.5, 1)[:, None]
    samples = (turbulent, shocks, turbulent[:, :2])
    notes = ["".join(op.johansen(x.cumsum(axis=0), replications=0).notes) for x in samples]
    assert ["Volatility is so uneven" in note for note in notes] == [True, False, False]
