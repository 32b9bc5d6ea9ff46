import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime

import oneprice as op
from oneprice.convergence import fit_gap, surface
from oneprice.convergence.models import Model
from oneprice.convergence.null import Testing as How
from oneprice.convergence.null import own_walks
from oneprice.convergence.paper_tables import LEVELS, design_draws, printed_values
from tests.convergence.subsiding import BEFORE, WINDOW, noise, path, scipy_fit, walks

TIGHT = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
PLANTED = {
    "5": ("subsiding", path(0.3, -0.03), {"gamma": 0.3, "delta": -0.03}),
    "5, growing": ("subsiding", path(-0.05, 0.02), {"gamma": -0.05, "delta": 0.02}),
    "5*": ("subsiding", path(-0.2, -0.02, -0.2), {"gamma": -0.2, "gamma_b": -0.2, "delta": -0.02}),
    "5*, growing": (
        "subsiding",
        path(0.1, 0.01, 0.1),
        {"gamma": 0.1, "gamma_b": 0.1, "delta": 0.01},
    ),
    "7": ("n", 0 * BEFORE, {}),
    "7*": ("n", 0.1 * BEFORE, {"gamma_b": 0.1}),
    "7c": ("c", 0.2 + 0 * BEFORE, {"gamma": 0.2}),
    "7c*": ("c", 0.2 + 0.1 * BEFORE, {"gamma": 0.2, "gamma_b": 0.1}),
}


@pytest.mark.parametrize("name", PLANTED)
def test_estimates_and_errors_agree_with_scipy(name):
    trend, planted, truth = PLANTED[name]
    gap, breaks = planted + noise(1)[:, 0], "*" in name
    fit = fit_gap(gap, trend=trend, break_window=WINDOW if breaks else None, replications=0)
    start = {"lambda": -0.5} | truth
    peer = scipy_fit(gap, start, 57 * breaks, **TIGHT)
    variances = np.diag(np.linalg.inv(peer.jac.T @ peer.jac)) * 2 * peer.cost / (83 - len(start))

    assert (fit.model, list(fit.estimates)) == (name.split(",")[0], list(start))
    assert (fit.break_date, fit.breaks) == ((57, (56,)) if breaks else (None, ()))
    assert fit.ssr == pytest.approx(2 * peer.cost, rel=1e-9)
    assert list(fit.estimates.values()) == pytest.approx(peer.x, rel=1e-4)
    assert list(fit.errors.values()) == pytest.approx(np.sqrt(variances), rel=1e-4)
    assert fit.tau == pytest.approx(peer.x[0] / np.sqrt(variances[0]), rel=1e-4)
    assert fit.path.to_numpy() == pytest.approx(planted, abs=0.012)


@pytest.mark.parametrize("trend", ["n", "c"])
def test_the_phillips_transformation_agrees_with_arch(trend):
    peer = pytest.importorskip("arch.unitroot").PhillipsPerron
    gap = noise(2, root=0.8)[:, 0] + noise(3, root=-0.5)[:, 0]
    fit = fit_gap(gap, trend=trend, lags=4, replications=0)
    by_coefficient = Model(trend).fit(gap[None], 4)[0][
        0, How(4, "z-alpha", 0, 0).column(Model("subsiding"))
    ]
    assert fit.statistic == pytest.approx(peer(gap, lags=4, trend=trend).stat, rel=1e-6)
    assert by_coefficient == pytest.approx(peer(gap, 4, trend, "rho").stat, rel=1e-6)
    assert (
        fit_gap(gap, trend=trend, replications=0).lags == op.phillips_perron(gap, trend=trend).lags
    )


def test_the_compiled_logarithm_is_accurate_to_rounding():
    points = np.r_[np.geomspace(1e-15, 1e30, 500), -np.geomspace(1e-15, 1 - 1e-11, 500), 0]
    assert [surface.log_one_plus(x) for x in points] == pytest.approx(
        np.log1p(points), rel=2e-15, abs=0
    )


def test_the_analytic_hessian_agrees_with_differences():
    work, frame = surface.workspace(84), surface.Frame(84, 57, 0, 57)
    work[surface.GAP, :84] = walks(4, 1, 0.2)[:, 0]

    def derivatives(point):
        gram = np.zeros((5, 4))
        surface.evaluate(work, frame, *point[:3])
        surface.gauss_newton(work, frame, *point[[0, 1, 3]], gram)
        surface.add_curvature(work, frame, point[3], gram)
        return gram

    point = np.array([0.3, 0.1, -0.02, -0.2])
    numerical = approx_fprime(point, lambda at: -derivatives(at)[4, :3], 1e-8)
    analytic = np.tril(derivatives(point)[:4])
    assert (analytic + np.tril(analytic, -1).T)[:3] == pytest.approx(numerical, rel=1e-4, abs=1e-7)


@pytest.mark.parametrize(("length", "scale"), [(84, 1e-6), (3000, 1e-3)])
def test_tiny_shocks_and_long_series_keep_their_digits(length, scale):
    truth = {"lambda": -1.0, "gamma": 0.5, "delta": -3 / length}
    shocks = np.random.default_rng(5).normal(0, scale, length)
    gap = path(0.5, truth["delta"], before=np.zeros(length)) + shocks
    fit, peer = fit_gap(gap, replications=0), scipy_fit(gap, truth, **TIGHT)
    assert fit.ssr == pytest.approx(2 * peer.cost, rel=1e-7)
    assert list(fit.estimates.values()) == pytest.approx(peer.x, rel=1e-4)


@pytest.mark.parametrize("window", [None, WINDOW])
def test_an_outlier_is_fitted_by_a_spike_without_overflow(window):
    gap = noise(6, root=0.8)[:, 0]
    gap[[0, 57] if window else 0] += 0.3
    with np.errstate(over="raise", invalid="raise"):
        fit = fit_gap(gap, break_window=window, replications=19)
    assert fit.estimates["delta"] < -1 and "spike" in fit.notes[0]


def test_the_derived_quantities_follow_the_paper():
    fit = fit_gap(path(-0.2, -0.02, -0.2) + noise(6)[:, 0], break_window=WINDOW, replications=99)
    assert fit.starting_gap == pytest.approx(fit.estimates["gamma"] + fit.estimates["gamma_b"])
    assert fit.speed == pytest.approx(0.0198, abs=0.001)
    assert (1 + fit.estimates["lambda"]) ** fit.half_life == pytest.approx(0.5)
    assert (fit.direction, fit.break_effect) == ("upward", "towards parity")
    assert fit.rejects() and "gamma_b" in repr(fit)
    assert fit.to_frame()["delta"].item() == fit.estimates["delta"]
    away = fit_gap(path(0.4, -0.02, -0.2) + noise(6)[:, 0], break_window=57, replications=0)
    assert (away.direction, away.break_effect) == ("downward", "away from parity")


@pytest.mark.parametrize(
    ("before", "after", "effect"),
    [(0.2, 0.1, "towards parity"), (0.1, 0.2, "away from parity"), (-0.1, 0.2, "across parity")],
)
def test_a_break_is_described_by_the_gap_and_not_by_the_path(before, after, effect):
    gap = np.where(BEFORE, before, after) + noise(6)[:, 0]
    assert fit_gap(gap, trend="n", break_window=WINDOW, replications=0).break_effect == effect


def test_a_jump_that_the_gap_takes_back_has_no_clear_effect():
    gap = np.where(BEFORE, 0.1, 0.15) + noise(6)[:, 0]
    gap[57:59] = 0.03
    assert fit_gap(gap, trend="n", break_window=57, replications=0).break_effect == "unclear"


def test_a_fit_with_holes_agrees_with_scipy_on_the_changes_that_exist():
    gap = path(0.3, -0.03) + noise(1)[:, 0]
    gap[[5, 6, 40, 70]] = np.nan
    fit = fit_gap(gap, lags=0, replications=19)
    peer = scipy_fit(gap, {"lambda": -0.5, "gamma": 0.3, "delta": -0.03}, **TIGHT)
    variances = np.diag(np.linalg.inv(peer.jac.T @ peer.jac)) * 2 * peer.cost / (76 - 3)
    assert fit.nobs == 76 and "missing in 4 periods" in fit.notes[0]
    assert list(fit.estimates.values()) == pytest.approx(peer.x, rel=1e-4)
    assert list(fit.errors.values()) == pytest.approx(np.sqrt(variances), rel=1e-4)
    assert (fit.z_tau, fit.statistic) == pytest.approx(
        (peer.x[0] / np.sqrt(variances[0]), 76 * peer.x[0]),
        rel=1e-4,
    )
    drawn = own_walks(np.random.default_rng(0), 5, gap, ())
    assert (np.isnan(drawn) == np.isnan(gap)).all()
    assert np.abs(drawn[:, 7] - drawn[:, 4]) == pytest.approx(abs(gap[7] - gap[4]))


def test_a_fit_within_the_data_has_the_least_ssr_that_scipy_finds_there():
    far = 0
    for gap in walks(10, 12, -0.2).T:
        free, held = (fit_gap(gap, within_data=flag, replications=0) for flag in (False, True))
        far += any("outside the data" in note for note in free.notes)
        assert held.ssr >= free.ssr * (1 - 1e-9)
        assert gap.min() - 1e-12 <= held.path.min() <= gap.max() + 1e-12
        bounds = ([-2, np.expm1(gap.min()), -30], [2, np.expm1(gap.max()), 0])
        for delta in (-0.001, -0.05):
            start = {"lambda": -0.1, "gamma": np.expm1(gap.mean()), "delta": delta}
            peer = scipy_fit(gap, start, method="trf", bounds=bounds)
            assert held.ssr <= 2 * peer.cost * (1 + 1e-6)
    assert far


@pytest.mark.parametrize(("model", "split"), [("7", 0), ("7*", 55), ("7*", 61)])
def test_the_papers_tables_without_a_trend_are_reproduced(model, split):
    draws = design_draws(Model("n", (split,) if split else ()), replications=20_000, seed=0)
    levels = np.array(LEVELS)
    shares = (draws[:, None] <= printed_values()[model, split]).mean(axis=0)
    assert (np.abs(shares - levels) < 3 * np.sqrt(levels * (1 - levels) / len(draws))).all()


def test_null_walks_keep_the_start_the_sizes_of_changes_and_the_window():
    gap = walks(7, 1, 0.3)[:, 0] + 0.2 * BEFORE
    drawn = own_walks(np.random.default_rng(0), 400, gap, tuple(range(55, 62)))
    signs = np.diff(drawn) / np.diff(gap)
    assert (drawn[:, 0] == gap[0]).all()
    assert np.abs(signs) == pytest.approx(1)
    assert signs[:, 54:61] == pytest.approx(1)
    assert np.abs(signs[:, :54].mean(axis=0)).max() < 0.2


def test_stopping_early_never_changes_the_verdict():
    model, stopped = Model("n"), 0
    for gap in noise(8, 40, root=0.93).T:
        statistic = fit_gap(gap, trend="n", replications=0).statistic
        full, early = (
            How(-1, "z-tau", 199, 0, level).inference(gap, model, statistic)
            for level in (None, 0.1)
        )
        assert (full["pvalue"] <= 0.1) == (early["pvalue"] <= 0.1)
        assert early["pvalue"] > 0.1 or early["pvalue"] == full["pvalue"]
        stopped += early["replications"] < 199
    assert 5 < stopped < 35


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"break_window": ("2009-02", "2008-08")}, "runs backwards"),
        ({"break_window": "2004-02"}, "3 periods in each regime"),
        ({"break_window": ("1998-08", "1999-02")}, "not a period of the sample"),
        ({"trend": "ct"}, "trend must be one of"),
        ({"lags": -1}, "lags"),
        ({"trend_statistic": "t"}, "trend_statistic"),
        ({"log_gap": 100 + noise(9)[:, 0]}, "no log price gap"),
    ],
)
def test_bad_arguments_are_refused(changes, message):
    gap = pd.Series(noise(9)[:, 0], pd.period_range("2004-01", periods=84, freq="M"))
    with pytest.raises(op.InputError, match=message):
        fit_gap(**{"log_gap": gap} | changes)


def test_a_fit_has_dated_residuals_and_a_frame_of_coefficients():
    months = pd.period_range("2004-01", periods=84, freq="M")
    gap = pd.Series(path(0.3, -0.03) + noise(4)[:, 0], months, name="Tver")
    gap.iloc[40] = np.nan
    fit = fit_gap(gap, replications=0)
    peer = scipy_fit(gap.to_numpy(), {"lambda": -0.5, "gamma": 0.3, "delta": -0.03})
    assert fit.residuals.index.equals(months.delete([0, 40, 41]))
    assert fit.residuals.to_numpy() == pytest.approx(peer.fun, abs=1e-6)
    assert (fit.fitted + fit.residuals).to_numpy() == pytest.approx(gap.diff().dropna().to_numpy())
    assert fit.coefficients["coefficient"].to_numpy() == pytest.approx(peer.x, rel=1e-4)
    assert fit.root == pytest.approx(1 + peer.x[0], rel=1e-4)
    assert fit.root_error == fit.coefficients.loc["lambda", "error"]
    assert fit.heading.endswith(": Tver") and "Half-life" in repr(fit.summary())


def test_deterministic_names_the_path():
    words = ("none", "constant", "trend")
    fits = [fit_gap(noise(4), deterministic=word, replications=0) for word in words]
    assert [fit.model for fit in fits] == ["7", "7c", "5"]
    with pytest.raises(op.InputError, match="same thing"):
        fit_gap(noise(4), deterministic="none", trend="c")
