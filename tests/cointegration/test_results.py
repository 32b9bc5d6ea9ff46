"""What a notebook user gets from a fit: errors, dated series, pictures and warnings."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from statsmodels.tsa.vector_ar.vecm import VECM

import oneprice as op
from oneprice.delineation import price_gaps
from tests.planted import autoregression, markets


@pytest.mark.parametrize(("case", "theirs"), [("constant", "co"), ("restricted-constant", "ci")])
def test_standard_errors_are_those_of_statsmodels(case, theirs):
    prices = markets([3, 1], 150, seed=0)
    peer = VECM(prices.to_numpy(), k_ar_diff=1, coint_rank=2, deterministic=theirs).fit()
    errors = op.johansen(prices, deterministic=case, replications=0).estimate(2).estimates["error"]
    np.testing.assert_allclose(errors["alpha"], peer.stderr_alpha.T.ravel(), rtol=1e-6)
    of_beta = errors["beta"].to_numpy().reshape(2, -1).T
    assert np.isnan(of_beta[:2]).all()
    # It computes them row by row, and lays them out column by column.
    np.testing.assert_allclose(of_beta[2:].ravel(), peer.stderr_coint[2:].T.ravel(), rtol=1e-6)
    # A1 and A2 are alike, so each price's error is about the same in both relations.
    np.testing.assert_allclose(of_beta[2:, 0], of_beta[2:, 1], rtol=0.1)


def test_errors_under_restrictions_are_the_spread_of_the_estimates():
    spaces = [np.eye(4)[:, :2], np.eye(4)[:, 2:]]
    found = [
        op.johansen(markets([2, 2], 400, seed=seed, leader=True), order=1, replications=0)
        .restrict(2, vectors=spaces, alpha=np.eye(4)[:, 1::2])
        .estimates.estimates
        for seed in range(60)
    ]
    errors = pd.concat([frame["error"] for frame in found], axis=1).dropna(how="all")
    assert len(errors) == 6  # Two slopes, and two followers' responses to each relation.
    coefficients = pd.concat([frame["coefficient"] for frame in found], axis=1).loc[errors.index]
    planted = np.array([-1, -1, 0.4, 0, 0, 0.4])[:, None]
    ratios = (coefficients.to_numpy() - planted) / errors.to_numpy()
    assert ratios.std(axis=1) == pytest.approx(1, abs=0.3)


def test_a_fit_is_dated_named_and_drawn():
    prices = markets([3], 120, seed=1)
    fit = op.johansen(prices, lags=1, deterministic="restricted-constant", replications=0)
    assert (fit.order, fit.lags, fit.rank) == (2, 1, 2)
    pd.testing.assert_frame_equal(fit.fitted + fit.residuals, prices.diff().iloc[2:])
    assert "A1, A2 and A3" in repr(fit.test_markets(replications=0).summary())
    assert "Estimates at rank 2" in repr(fit.summary())
    assert fit.ranks_by_case()["restricted-constant"] == 2
    assert (
        fit.ranks_by_case()["none"]
        == op.johansen(prices, deterministic="none", replications=0).rank
    )
    relations = fit.estimate().relations
    assert relations.mean().abs().max() < 0.01
    panels = fit.plot(Figure().subplots()).figure.axes
    assert [panel.get_title("left")[:4] for panel in panels] == ["A1 −", "A2 −"]
    np.testing.assert_allclose(panels[1].lines[0].get_ydata(), relations[2])
    bars = fit.plot(Figure().subplots(), kind="trace").patches
    assert [bar.get_height() for bar in bars] == fit.trace.tolist()
    with pytest.raises(op.InputError, match="no relation to draw"):
        fit.plot(Figure().subplots(), rank=0)


def test_engle_granger_holds_its_first_step_by_date():
    prices = markets([2], 80, seed=2)
    test = op.engle_granger(prices, deterministic="trend", lags=1, replications=0)
    assert test.statistic == op.engle_granger(prices, trend="ct", lags=1, replications=0).statistic
    np.testing.assert_allclose(test.series, test.relation.residuals)
    pd.testing.assert_series_equal(test.fitted + test.residuals, test.series.diff().iloc[2:])
    np.testing.assert_allclose(test.plot(Figure().subplots()).lines[0].get_ydata(), test.series)


def warned(result):
    return any(note.startswith("Volatility changes") for note in result.notes)


@pytest.mark.parametrize("turbulent", [slice(0), slice(30), slice(-20, None)])
def test_tests_that_changing_volatility_distorts_warn_of_it(turbulent):
    shocks = np.random.default_rng(3).standard_normal((100, 5))
    shocks[turbulent] *= 3.5
    uneven, long = turbulent != slice(0), np.repeat(np.abs(shocks), 2, axis=0)
    long *= np.random.default_rng(4).choice([-1, 1], long.shape)
    assert warned(op.johansen(long.cumsum(axis=0), replications=0)) == uneven
    few = op.johansen(long[:, :3].cumsum(axis=0), replications=0)
    assert not warned(few)
    assert warned(few.autocorrelation(replications=19)) == uneven
    short_gaps, long_gaps = (price_gaps(autoregression(x[:, :3], 0.5)) for x in (shocks, long))
    assert warned(op.nyblom_harvey(short_gaps, replications=19)) == uneven
    assert not warned(op.nyblom_harvey(long_gaps, replications=19))
