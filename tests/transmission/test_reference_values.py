"""Against urca, vars, apt, tsDyn and lm, and against statsmodels where those files are absent."""

import numpy as np
import pytest
from scipy.special import fdtrc

import oneprice as op
from oneprice.transmission.regimes import linearity
from tests.transmission.pairs import linked

CASES = {"rc": "restricted-constant", "c": "constant", "rt": "restricted-trend"}


def agree(ours, theirs, case):
    np.testing.assert_allclose(np.asarray(ours, float), theirs, 1e-6, 1e-10, err_msg=case["id"])


def square(row):
    return row.to_numpy().reshape(2, 2)


def test_vecm(transmission_cases):
    for case, prices in transmission_cases("vecm"):
        spec, values = case["spec"], case["values"]
        options = {
            "lags": spec["lagged_differences"],
            "deterministic": CASES[spec["deterministic"]],
        }
        fit = op.vecm(prices, **options, replications=0)
        assert fit.nobs == values["nobs"]
        assert {one.df for one in fit.equations.values()} == {values["df_residual"]}
        for name in ("alpha", "alpha_se", "beta"):
            agree(getattr(fit, name), values[name], case)
        agree(fit.covariance, values["sigma_ml"], case)
        for kind in ("unit", "cholesky"):
            for step, matrix in values[f"irf_{kind}"].items():
                agree(square(fit.responses(24, kind).loc[int(step)]), matrix, case)
        for horizon, matrix in values["fevd_cholesky"].items():
            agree(square(fit.variance_decomposition(24).loc[int(horizon)]), matrix, case)
        generalised = fit.variance_decomposition(12, "generalised").loc[12]
        agree(square(generalised), values["fevd_generalized_12"], case)


@pytest.mark.parametrize(
    ("deterministic", "code"),
    [
        ("none", "n"),
        ("restricted-constant", "ci"),
        ("constant", "co"),
        ("restricted-trend", "coli"),
    ],
)
def test_vecm_of_rank_two_with_seasons_against_statsmodels(denmark, deterministic, code):
    from statsmodels.tsa.vector_ar.vecm import VECM

    theirs = VECM(denmark, k_ar_diff=1, coint_rank=2, deterministic=code, seasons=4).fit()
    fit = op.vecm(denmark, rank=2, deterministic=deterministic, seasons=4, replications=0)
    np.testing.assert_allclose(fit.alpha, theirs.alpha, 1e-6)
    np.testing.assert_allclose(fit.beta.iloc[:4], theirs.beta, 1e-6, 1e-9)
    np.testing.assert_allclose(fit.short_run.iloc[:4].T, theirs.gamma, 1e-6)
    np.testing.assert_allclose(fit.residuals, theirs.resid, atol=1e-8)
    np.testing.assert_allclose(fit.responses(8), theirs.ma_rep(8).reshape(9, -1), 1e-6, 1e-9)


def test_the_likelihood_ratios_are_johansens():
    prices = linked(seed=1, slope=0.9)
    fit = op.vecm(prices, replications=0)
    var = op.johansen(prices, deterministic="restricted-constant", replications=0)
    assert fit.cointegration.statistic == pytest.approx(var.max_eigen_tests[0].statistic)
    one_for_one = var.restrict(1, beta=[1, -1], replications=0)
    assert fit.complete.statistic == pytest.approx(one_for_one.statistic)


def test_enders_and_siklos(transmission_cases):
    for case, prices in transmission_cases("enders_siklos"):
        spec, values = {k: v for k, v in case["spec"].items() if v is not None}, case["values"]
        fit = op.asymmetric_adjustment(prices, **spec, replications=0)
        agree(fit.relation.coefficients, values["long_run"], case)
        agree(fit.estimates[["coefficient", "t"]].T, [values["coef"], values["t"]], case)
        agree(fit.rho, values["coef"][:2], case)
        ours = (fit.threshold, fit.ssr, fit.cointegration.statistic, fit.symmetry.statistic)
        agree(ours, [values[name] for name in ("threshold", "ssr", "phi", "f_symmetry")], case)
        assert (len(fit.gaps), fit.gaps["above"].sum()) == (values["nobs"], values["n_above"])


def f_statistic(fit, test, place, source):
    """Return F and its degrees of freedom, for a hypothesis as apt's results name it."""

    def picks(*words):
        return np.array([all(word in f"{name} " for word in words) for name in fit.names], float)

    series, what = f"Δ{place if test[0] == 'y' else source} ", test.split("_")[1]
    if test == "ect_symmetry":
        rows = [picks("gap above") - picks("gap below")]
    elif what == "lags":
        rows = np.eye(len(fit.names))[picks(series) > 0]
    else:
        lag = "" if what == "cumulative" else f"lag {what[3:]} "
        rows = [picks(series, lag, "rise") - picks(series, lag, "fall")]
    rows = np.array(rows)
    gap = rows @ fit.coefficients
    return gap @ np.linalg.solve(rows @ fit.covariance @ rows.T, gap) / len(rows), len(rows)


def test_asymmetric_error_correction(transmission_cases):
    for case, prices in transmission_cases("asymmetric_ecm"):
        spec, values = dict(case["spec"]), case["values"]
        split, model = spec.pop("split_lags"), spec.pop("model").replace("linear", "tar")
        first = op.asymmetric_adjustment(prices, model=model, **spec, replications=0)
        fit = first.error_correction(split_lags=split, current=False)
        agree(fit.equal_speeds.statistic, values["equation_y"]["F"][0], case)
        for ours, letter in zip(fit.equations.values(), "yx", strict=True):
            theirs = values[f"equation_{letter}"]
            agree([ours.coefficients, ours.standard_errors], [theirs["coef"], theirs["se"]], case)
            agree(ours.ssr, theirs["ssr"], case)
            ratios, df = np.array([f_statistic(ours, t, *prices) for t in values["tests"]]).T
            agree([ratios, fdtrc(df, ours.df, ratios)], [theirs["F"], theirs["p"]], case)


def test_hansen_and_seo(transmission_cases):
    for case, prices in transmission_cases("hansen_seo_test", ("reference", "peer_fault")):
        spec, own = case["spec"], case["own_numpy"]
        beta = None if isinstance(spec["beta"], str) else spec["beta"]
        options = {"lags": spec["lagged_differences"], "beta": beta, "trim": spec["trim"]}
        fit = op.threshold_vecm(prices, **options, replications=0)
        on_grid = op.transmission.hansen_seo(
            prices, **options, grid=spec["grid_points"], replications=0
        )
        agree(fit.beta, case["values"]["beta"], case)
        agree(fit.linearity.statistic, own["sup_lm_every_threshold"], case)
        agree(on_grid.statistic, own["sup_lm_paper_grid"], case)
        if "published" in case:
            assert on_grid.statistic == pytest.approx(case["published"]["sup_lm"], abs=5e-5)


def test_with_normal_multipliers_the_bootstrap_has_tsdyns_pvalue(transmission_cases, monkeypatch):
    monkeypatch.setattr(linearity, "random_signs", lambda rng, shape: rng.standard_normal(shape))
    monkeypatch.setattr(linearity, "unshrunk", lambda residuals, _: residuals)
    simulated = [
        pair for pair in transmission_cases("hansen_seo_test") if "monte_carlo" in pair[0]["values"]
    ]
    assert len(simulated) == 2
    for case, prices in simulated:
        test = op.transmission.hansen_seo(prices, trim=case["spec"]["trim"])
        theirs = case["values"]["monte_carlo"]["p"]
        assert abs(test.pvalue - theirs) < 3 * np.sqrt(2 * theirs * (1 - theirs) / 1000)


def test_threshold_vecm(transmission_cases):
    for case, prices in transmission_cases("tvecm", ("reference", "reference_at_given_thresholds")):
        spec, values, own = case["spec"], case["values"], case["own_numpy"]
        options = {"lags": spec["lagged_differences"], "beta": values["beta"], "trim": spec["trim"]}
        options |= {
            "switching": "all" if "all" in spec["switching"] else "speed",
            "replications": 0,
        }
        # tsDyn counts a gap at the second threshold as above it.
        at = [value - 1e-9 * i for i, value in enumerate(values["threshold"])]
        given = op.threshold_vecm(prices, thresholds=at, **options)
        assert list(given.regime_counts) == values["regime_counts"]
        agree(given.coefficients.T, values["coef"], case)
        agree(given.ssr, values["ssr"], case)
        best = op.threshold_vecm(prices, thresholds=spec["thresholds"], **options)
        agree([best.ssr, *best.thresholds], [own["least_ssr"], *own["threshold_least_ssr"]], case)


def test_ravallion_and_timmer(transmission_cases):
    for case, prices in transmission_cases("timmer_imc"):
        fit, values = op.transmission.ravallion(prices, replications=0), case["values"]
        agree(fit.estimates[["coefficient", "error"]].T, [values["coef"], values["se"]], case)
        agree(fit.connection, values["imc"], case)
        agree(fit.long_run.statistic, values["F_long_run_integration"], case)
