"""What a notebook user meets: names, summaries, dated residuals, refits and pictures."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from matplotlib import pyplot

import oneprice as op
from oneprice.report import Figure
from tests.threshold.margins import band_margin

N = 240
MONTHS = pd.period_range("2000-01", periods=N, freq="M")
FARM = 50 + np.random.default_rng(0).standard_normal(N).cumsum()
PRICES = pd.DataFrame(
    {"Farm": FARM}
    | {n: FARM + band_margin(np.random.default_rng(j), N) for j, n in ((1, "Port"), (2, "$City$"))},
    MONTHS,
)
MARGIN = (PRICES["Port"] - PRICES["Farm"]).rename("Port less Farm")
COSTS = pd.Series(0.6 + 0.3 * np.sin(np.arange(N) / 5), MONTHS)


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


def results(index=MONTHS):
    prices = PRICES.set_axis(index)
    prices.iloc[50, 1] = np.nan
    margin = (prices["Port"] - prices["Farm"]).rename("Port less Farm")
    return [
        op.band_tar(margin, replications=39),
        op.band_tar_pairs(prices, replications=39),
        op.parity_bounds(margin, starts=2),
        op.threshold.linear_adjustment(prices.iloc[:, :2]),
        op.threshold.shift_placebo(prices.iloc[:, :2]),
    ]


def test_results_name_their_series_and_print_no_array():
    tests = op.threshold.band_linearity, op.threshold.inner_unit_root
    for result in [*results(), *(test(MARGIN, replications=19) for test in tests)]:
        assert "Port" in result.heading and "Farm" in result.heading
        printed = repr(result.summary())
        assert "array(" not in printed and len(printed.splitlines()) < 40


def test_a_band_has_the_estimates_and_residuals_of_its_regression():
    fit = op.band_tar(MARGIN.mask(MONTHS == "2004-03"), lags=1, inner="ar", replications=39)
    before, change = fit.margin.shift(), fit.margin.diff()
    inside = before.abs() <= fit.threshold
    columns = {
        "speed": before - before.clip(-fit.threshold, fit.threshold),
        "lag 1": change.shift(),
        "inner speed": before * inside,
    }
    peer = sm.OLS(change, pd.DataFrame(columns), missing="drop").fit()
    np.testing.assert_allclose(fit.estimates["coefficient"][list(columns)], peer.params)
    np.testing.assert_allclose(fit.estimates["error"].iloc[2:], peer.bse.iloc[1:])
    pd.testing.assert_series_equal(fit.residuals, peer.resid, check_names=False)
    pd.testing.assert_series_equal(fit.fitted, peer.fittedvalues, check_names=False)
    assert list(fit.estimates.loc["speed"]) == pytest.approx(
        [fit.speed, fit.speed_error, *fit.rho_interval]
    )
    assert (fit.speed, fit.root, fit.root_error) == (fit.rho, 1 + fit.rho, fit.rho_error)


def test_the_benchmark_has_the_estimates_and_residuals_of_its_regressions():
    fit = op.threshold.linear_adjustment(PRICES[["Farm", "Port"]])
    gap = sm.OLS(PRICES["Farm"], sm.add_constant(PRICES["Port"])).fit().resid
    peer = sm.OLS(gap, gap.shift(), missing="drop").fit()
    assert (fit.root, fit.root_error) == pytest.approx((peer.params.item(), peer.bse.item()))
    assert list(fit.estimates.loc["speed"]) == [fit.speed, fit.speed_error]
    pd.testing.assert_series_equal(fit.residuals, peer.resid, check_names=False)
    np.testing.assert_allclose(fit.fitted + fit.residuals, gap.diff().dropna())


def test_the_parity_models_errors_match_the_spread_of_its_estimates():
    rng, fits = np.random.default_rng(3), []
    for _ in range(60):
        pull = rng.choice([0, -2, 3], 1500, p=[0.5, 0.25, 0.25]) * np.abs(rng.standard_normal(1500))
        fits.append(op.parity_bounds(margin := 20 + rng.normal(0, 0.3, 1500) + pull, starts=1))
    spread = np.std([fit.estimates["coefficient"] for fit in fits], axis=0)
    errors = np.mean([fit.estimates["error"] for fit in fits], axis=0)
    np.testing.assert_allclose(errors, spread, rtol=0.3)
    np.testing.assert_allclose(fits[-1].residuals, margin - fits[-1].cost)
    np.testing.assert_allclose(fits[-1].fitted, fits[-1].cost)


def test_a_refit_repeats_the_call_but_for_what_is_changed():
    options = {"costs": COSTS, "lags": 1, "speeds": "unequal", "replications": 19, "seed": 5}
    fit, other = op.band_tar(MARGIN.iloc[:200], **options), PRICES["$City$"] - PRICES["Farm"]
    for refit, direct in [
        (fit.refit(), fit),
        (fit.refit(other), op.band_tar(other, **options)),
        (fit.refit(costs=None), op.band_tar(MARGIN.iloc[:200], **options | {"costs": None})),
    ]:
        pd.testing.assert_frame_equal(refit.estimates, direct.estimates)
    undated = op.band_tar(np.r_[np.nan, MARGIN], costs=np.r_[0, COSTS], replications=0)
    assert undated.refit().threshold == undated.threshold


def test_the_linearity_test_alone_gives_the_same_verdict():
    fit = op.band_tar(band_margin(np.random.default_rng(0), 1200, 3.0), replications=99)
    quick = fit.refit(linearity_only=True)
    assert (quick.linearity.pvalue, quick.established()) == (fit.linearity.pvalue, True)
    assert np.isnan(quick.rho_interval).all()
    with pytest.raises(op.InputError, match="no profile"):
        quick.plot(kind="profile")


@pytest.mark.parametrize(
    "index",
    [MONTHS, MONTHS.to_timestamp().tz_localize("UTC"), range(N), [f"w{j}" for j in range(N)]],
    ids=["periods", "dates", "none", "labels"],
)
def test_every_kind_is_drawn_on_the_users_axes(index):
    for result in results(index):
        for kind in result._plots:
            axes = pyplot.figure().subplots()
            assert result.plot(axes, kind=kind) is axes
            assert axes.has_data() and Figure.of(axes).caption


def drawn(axes):
    return dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))


def test_the_pictures_of_a_band_show_its_numbers():
    fit = op.band_tar(MARGIN, thresholds="unequal", speeds="unequal", replications=0)
    parts = drawn(fit.plot())
    band = parts["Fitted band"].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == (-fit.lower_threshold, fit.threshold)
    assert set(parts["Below the band"].get_offsets()[:, 1]) == set(MARGIN[band.min() > MARGIN])
    axes = fit.plot(kind="adjustment")
    points = np.c_[MARGIN.iloc[:-1], np.diff(MARGIN)]
    np.testing.assert_allclose(drawn(axes)["One period"].get_offsets(), points, atol=1e-12)
    slopes = [np.polyfit(*line.get_data(), 1)[0] for line in axes.lines]
    assert slopes == pytest.approx([0, fit.lower_rho, fit.rho, fit.line.coefficients[1]])
    moving = op.band_tar(MARGIN, costs=COSTS, replications=0)
    top = drawn(moving.plot())["Fitted band"].get_paths()[0].vertices[:, 1].max()
    assert top == pytest.approx(COSTS.max() + moving.threshold)


def test_the_pictures_of_pairs_show_their_half_lives():
    ranked = op.band_tar_pairs(PRICES, replications=0)
    lives = ranked.ranking["line_half_life"]
    assert list(drawn(ranked.plot())["Any unusual gap"].datavalues) == pytest.approx(list(lives))
    cells = ranked.plot(kind="matrix").collections[0].get_array()
    assert sorted(cells.compressed()) == sorted([*lives, *lives])
    assert (cells == cells.T).all()
