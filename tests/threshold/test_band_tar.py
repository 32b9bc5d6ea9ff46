import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.core.half_lives import half_life, period_unit
from tests.threshold.margins import band_margin, direct_criterion


def monthly(values):
    return pd.Series(values, pd.period_range("1990-01", periods=len(values), freq="M"), name="gap")


@pytest.fixture(scope="module")
def margin():
    return monthly(band_margin(np.random.default_rng(0)))


@pytest.mark.parametrize(
    ("planted", "options"),
    [
        ({}, {}),
        ({"inner": -0.2}, {"inner": "ar"}),
        ({"sigma_inside": 0.5}, {"criterion": "likelihood"}),
        ({"slope": 0.3}, {"lags": 1}),
        ({"slope": 0.3, "sigma_inside": 0.5}, {"lags": 1, "criterion": "likelihood"}),
        ({"lower_rho": -0.25}, {"speeds": "unequal"}),
        ({"lower": 0.5}, {"thresholds": "unequal"}),
        ({"lower": 0.5, "lower_rho": -0.25}, {"thresholds": "unequal", "speeds": "unequal"}),
    ],
    ids=str,
)
def test_planted_parameters_are_recovered(planted, options):
    rng, periods = np.random.default_rng(1), 1000 if "lower" in planted else 2000
    margins = [band_margin(rng, periods, **planted) for _ in range(12)]
    fits = [op.band_tar(margin, replications=0, **options) for margin in margins]
    truth = {
        "threshold": (1.5, 0.15),
        "lower_threshold": (planted.get("lower", 1.5), 0.2),
        "rho": (-0.6, 0.08),
        "lower_rho": (planted.get("lower_rho", -0.6), 0.08),
        "inner_rho": (planted.get("inner", 0), 0.04),
        "slopes": (planted.get("slope", 0), 0.03),
        "sigma_inside": (planted.get("sigma_inside", 1), 0.03),
        "sigma_outside": (1, 0.03),
    }
    for name, (value, tolerance) in truth.items():
        median = np.median([np.sum(getattr(fit, name)) for fit in fits])
        assert median == pytest.approx(value, abs=tolerance), name


def test_theta_is_recovered_beside_observed_costs():
    costs = 2 + np.sin(np.arange(20_000) / 2)
    margin = band_margin(np.random.default_rng(2), len(costs), threshold=0.5, costs=costs)
    fit = op.band_tar(margin, costs=costs, replications=99)
    assert (fit.threshold, fit.rho) == pytest.approx((0.5, -0.6), abs=0.08)
    assert fit.sigma_inside == pytest.approx(1, abs=0.02)
    assert 0.3 < fit.threshold_interval[0] < fit.threshold < fit.threshold_interval[1] < 0.7


def test_constant_costs_only_shift_the_threshold(margin):
    plain, shifted = op.band_tar(margin), op.band_tar(margin, costs=0.4)
    assert shifted.threshold == pytest.approx(plain.threshold - 0.4)
    assert np.add(shifted.threshold_interval, 0.4) == pytest.approx(plain.threshold_interval, 1e-3)
    assert shifted.shares.equals(plain.shares)


def test_units_and_the_order_of_the_markets_do_not_matter(margin):
    fit, other = op.band_tar(margin), op.band_tar(-1000 * margin)
    assert other.threshold == pytest.approx(1000 * fit.threshold)
    assert other.rho_interval == pytest.approx(fit.rho_interval, abs=0.01)
    assert other.linearity.statistic == pytest.approx(fit.linearity.statistic)
    assert other.shares["above"] == fit.shares["below"]


def test_months_lost_to_a_gap_are_not_joined_up(margin):
    gappy = margin.drop(margin.index[50:53])
    fit = op.band_tar(gappy)
    before, change = (y.dropna() for y in (fit.margin.shift(), fit.margin.diff()))
    excess = (before - before.clip(-fit.threshold, fit.threshold))[change.index]
    assert fit.nobs == len(change) == 161 - 4
    assert fit.ssr == pytest.approx(((change - fit.rho * excess) ** 2).sum())
    assert "Left out because of gaps: 4 changes." in fit.notes
    assert op.band_tar(gappy, lags=2, replications=0).nobs == 159 - 6


def test_regimes_shares_and_profits(margin):
    fit = op.band_tar(margin, replications=0)
    above, below = margin[margin > fit.threshold], margin[margin < -fit.threshold]
    assert list(margin.index[fit.regimes == "above"]) == list(above.index)
    assert fit.shares["below"] == pytest.approx(len(below) / 162)
    assert fit.profits["above"] == pytest.approx(above.mean() - fit.threshold)
    assert fit.profits["below"] == pytest.approx(-below.mean() - fit.threshold)


def test_the_intervals_end_where_the_likelihood_ratio_is_critical(margin):
    fit = op.band_tar(margin)
    best = direct_criterion(margin.to_numpy(), fit.threshold, fit.threshold)
    for end in fit.conditional_interval:
        ratio = direct_criterion(margin.to_numpy(), end, end) - best
        assert ratio == pytest.approx(fit.critical_ratio, abs=0.01)
    assert np.ptp(fit.rho_interval) > 2 * 1.96 * fit.rho_error
    assert np.ptp(op.band_tar(margin, confidence=0.8).rho_interval) < np.ptp(fit.rho_interval)


def test_unequal_thresholds_and_speeds_have_intervals_of_their_own():
    margin = band_margin(np.random.default_rng(3), 100, lower=0.5)
    fit = op.band_tar(margin, thresholds="unequal", speeds="unequal", replications=39)
    frame = fit.to_frame().loc[["threshold", "lower threshold", "rho", "lower rho"]]
    assert ((frame["low"] <= frame["estimate"]) & (frame["estimate"] <= frame["high"])).all()
    assert frame["high"].nunique() == 4


def test_the_seed_fixes_the_numbers_on_any_number_of_workers(margin):
    jobs, frames = op.configure().jobs, []
    for workers in (1, 2):
        op.configure(jobs=workers)
        frames.append(op.band_tar(margin, replications=6000, seed=5).to_frame())
    op.configure(jobs=jobs)
    assert frames[0].equals(frames[1])
    assert not frames[0].equals(op.band_tar(margin, replications=6000, seed=6).to_frame())


def test_no_replications_gives_estimates_alone(margin):
    fit = op.band_tar(margin, replications=0)
    assert np.isnan([*fit.threshold_interval, *fit.half_life_interval, fit.linearity.pvalue]).all()
    assert "months" in repr(fit)


@pytest.mark.parametrize("speeds", ["equal", "unequal"])
def test_a_threshold_beyond_the_trimming_is_flagged(speeds):
    wide = band_margin(np.random.default_rng(4), 2000, threshold=8, rho=-1)
    fit = op.band_tar(wide, trim=0.3, speeds=speeds, replications=99)
    assert fit.at_edge and "trimming edge" in fit.notes[0]
    assert fit.threshold_interval[1] > 8
    assert not op.band_tar(wide, trim=0.02, speeds=speeds, replications=0).at_edge


def test_thin_regimes_and_spikes_are_flagged(margin):
    assert "nearly empty" in " ".join(op.band_tar(margin[:21], trim=0.4, replications=0).notes)
    spiked = margin.copy()
    spiked.iloc[32] = 80
    assert "Two changes, the larger at 1992-" in " ".join(op.band_tar(spiked).notes)


def test_half_lives():
    assert [half_life(rho) for rho in (-0.5, -1, -1.07, 0)] == [1, 0, 0, np.inf]
    assert half_life(-0.22) == pytest.approx(2.79, abs=0.005)  # The paper's table 1.
    assert half_life(-0.22, [0.0]) == pytest.approx(half_life(-0.22))
    # The response to a shock runs 1, 1, 0.5.
    assert half_life(-0.5, [0.5]) == pytest.approx(2)
    days = pd.period_range("2020-01-01", periods=30, freq="D")
    indexes = days, days[days.day_of_week < 5], days.asfreq("W").unique(), pd.RangeIndex(30)
    assert list(map(period_unit, indexes)) == ["day", "working day", "week", "period"]


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda m: m[:15], {}, "'gap' is too short"),
        (lambda m: m.where(np.arange(162) % 2 == 0), {}, "too many gaps"),
        (lambda m: m * 0 + 1, {}, "constant"),
        (np.sign, {}, "too few different values"),
        (lambda m: m + 20, {"thresholds": "unequal"}, "0 negative"),
        (lambda m: m, {"inner": "stationary"}, "inner must be one of"),
        (lambda m: m, {"trim": 0.6}, "trim must lie"),
        (lambda m: m, {"costs": [1, 2]}, "162 periods"),
        (lambda m: m, {"costs": -1}, "negative"),
        (lambda m: m, {"costs": pd.Series([1.0])}, "Index them by date"),
        (lambda m: m, {"costs": "high"}, "one column of numbers"),
        (lambda m: m, {"costs": np.ones((162, 2))}, "one column of numbers"),
    ],
)
def test_bad_input_is_refused(margin, change, options, message):
    with pytest.raises(op.InputError, match=message):
        op.band_tar(change(margin), **options)
