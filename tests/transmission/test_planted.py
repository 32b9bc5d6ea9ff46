"""What was planted is found, and what was not is not. Size and coverage are in `calibration`."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration import page
from calibration.harness import SHOCKS, Shocks, rejection_rate
from calibration.transmission import INTERVALS, follower
from oneprice.cointegration.var.process import Process
from oneprice.cointegration.var.sample import sample_of
from oneprice.transmission.linear.system import system_of
from tests.transmission.pairs import banded, linked, walks, with_holes

FEW = {"replications": 199}


@pytest.mark.parametrize("holes", [0, 0.05])
def test_pass_through_speed_and_path_are_recovered(holes):
    prices = linked(1500, slope=0.7, speeds=(0.25, 0.25), impacts=(0.1, 0.1))
    fit = op.vecm(with_holes(prices, holes), **FEW)
    estimate, lower, upper = fit.pass_through.loc["Town"]
    assert lower < estimate < upper < lower + 0.05
    assert estimate == pytest.approx(0.7, abs=0.02)
    assert fit.alpha[1].tolist() == pytest.approx([-0.25, 0], abs=0.06)
    path = 0.7 - 0.6 * 0.75 ** np.arange(7)
    assert fit.arrival(6)["Town", "estimate"].tolist() == pytest.approx(path, abs=0.05)
    assert fit.half_times.at["Town", "estimate"] == pytest.approx(1.9, abs=0.4)
    assert fit.half_lives["Town"] == pytest.approx(np.log(0.5) / np.log(0.75), abs=0.5)
    assert fit.cointegration.rejects() and fit.complete.rejects()


def three_places(periods, slope, seed=0):
    pair = linked(periods, seed, slope)
    noise = np.random.default_rng([seed, 1]).normal(size=periods)
    return pair.assign(City=pair["Port"].shift().bfill() + noise)[["Town", "City", "Port"]]


def test_several_places_follow_one_source():
    fit = op.vecm(three_places(800, 0.6), rank=2, **FEW)
    assert fit.pass_through["estimate"].tolist() == pytest.approx([0.6, 1], abs=0.03)
    assert (fit.pass_through["upper"] - fit.pass_through["lower"]).between(0, 0.1).all()
    last = fit.arrival(60).xs("estimate", axis=1, level=1).iloc[-1]
    assert last.tolist() == pytest.approx(fit.pass_through["estimate"].tolist())
    assert fit.complete.rejects()
    whole = (op.vecm(three_places(100, 1, seed), rank=2, replications=19) for seed in range(40))
    assert sum(one.complete.rejects() for one in whole) <= 6


@pytest.mark.parametrize("end", ["lower", "upper"])
def test_an_interval_ends_where_its_test_starts_to_reject(end):
    prices = linked(120, seed=4, slope=0.8)
    fit = op.vecm(prices, **FEW)
    rescaled = op.vecm(prices / [fit.pass_through.at["Town", end], 1], **FEW).complete
    assert rescaled.statistic == pytest.approx(rescaled.critical_values["5%"])


def test_unrelated_prices_are_not_given_a_pass_through():
    fits = [op.vecm(walks(seed=seed), replications=99) for seed in range(10)]
    assert sum(np.isinf(fit.pass_through.at["Town", "upper"]) for fit in fits) >= 6
    assert sum("may describe a coincidence" in " ".join(fit.notes) for fit in fits) >= 8


def test_bands_have_width_at_impact_unless_the_shock_fixes_it():
    fit = op.vecm(linked(), **FEW)
    widths = {kind: np.subtract(*fit.bands(2, kind)[::-1]).loc[0] for kind in ("unit", "cholesky")}
    assert (widths["unit"] == 0).all()
    assert (widths["cholesky"] > 0).tolist() == [True, False, True, True]


def test_two_speeds_are_recovered_and_told_apart():
    draw = follower(speeds=(0.6, 0.15), momentum=True)
    prices = draw(Shocks("independent", np.random.default_rng(0)), 1500)
    fit = op.asymmetric_adjustment(prices, model="mtar", **FEW)
    assert fit.rho == pytest.approx((-0.15, -0.6), abs=0.08)
    assert fit.threshold == pytest.approx(0, abs=0.15)
    assert fit.cointegration.rejects() and fit.symmetry.rejects()
    assert "differ (p" in fit.conclusion
    assert "not shown to be cointegrated" in op.asymmetric_adjustment(walks(), **FEW).conclusion


@pytest.mark.parametrize(("impacts", "sign"), [((0.8, 0.2), 1), ((0.2, 0.8), -1)])
def test_the_paths_of_a_rise_and_a_fall_are_recovered(impacts, sign):
    first = op.asymmetric_adjustment(linked(1500, impacts=impacts), threshold=0, **FEW)
    fit = first.error_correction(horizon=4)
    for move, impact in zip(("rise", "fall"), impacts, strict=True):
        path = 1 - (1 - impact) * 0.7 ** np.arange(5)
        assert fit.responses[move].tolist() == pytest.approx(path, abs=0.09)
    assert np.sign(fit.lead.statistic) == np.sign(fit.same_paths.statistic) == sign
    step, size, lower, upper = fit.clearest
    assert step == 0 and lower < 0.6 * sign < upper and lower * upper > 0
    assert size == fit.responses.at[0, "difference"] and fit.same_paths.rejects()
    assert fit.lead.rejects() and fit.symmetry.rejects() and not fit.equal_speeds.rejects()
    assert (sign * fit.lower["difference"][:2] > 0).all()


def test_with_no_current_change_the_paths_can_differ_only_after_the_first_step():
    first = op.asymmetric_adjustment(linked(800, speeds=(0.7, 0.1)), threshold=0, **FEW)
    fit = first.error_correction(current=False)
    assert fit.clearest.step > 0 and fit.clearest.size > 0 and fit.same_paths.rejects()


def test_a_band_is_recovered():
    prices = banded(1000)
    fit = op.threshold_vecm(prices, thresholds=2, beta=1, trim=0.03, replications=39)
    assert fit.thresholds == pytest.approx((-1.5, 1.5), abs=0.1)
    for (lower, upper), threshold in zip(fit.threshold_intervals, fit.thresholds, strict=True):
        assert threshold - 0.4 < lower <= threshold < upper < threshold + 0.4
    assert fit.linearity.rejects()
    band = op.threshold_vecm(
        prices, thresholds=2, beta=1, trim=0.03, switching="speed", replications=0
    )
    assert band.alpha["Town"].tolist() == pytest.approx([-0.8, 0, -0.8], abs=0.12)


def test_a_threshold_that_is_not_there_is_not_pinned_down():
    fit = op.threshold_vecm(linked(), **FEW)
    assert "may be chance" in fit.conclusion
    assert np.isinf(fit.threshold_intervals).any()


def test_the_bootstrap_passes_through_the_data_holes_and_all(monkeypatch):
    """With every sign positive and the shocks as fitted, a path is the sample itself."""
    monkeypatch.setattr("oneprice.cointegration.var.process.unshrunk", lambda shocks, _: shocks)
    monkeypatch.setattr(
        "oneprice.cointegration.var.process.random_signs", lambda _, shape: np.ones(shape)
    )
    sample = sample_of(with_holes(linked(), 0.1), 3)
    system = system_of(sample, 1, "restricted-trend", sample.seasonal("calendar"))
    process: Process = system.process(system.vectors(system.triangle, 1)[0], share=0.5)
    assert process.paths(None, 1)[0, sample.seen] == pytest.approx(sample.values[sample.seen])


def test_a_hole_costs_its_rows_and_joins_nothing():
    prices = linked(100)
    shifted = pd.concat([prices.iloc[:50], prices.iloc[52:] + 7])
    fit = op.vecm(shifted, replications=0)
    assert fit.nobs == 100 - 2 - 4
    assert fit.residuals.abs().max(axis=None) < 4
    assert "missing in 2 periods" in fit.notes[0]


@pytest.mark.parametrize("case", INTERVALS, ids=lambda case: case.name)
def test_intervals_cover_90_to_98_in_100(case):
    rows = page.read("transmission")
    for periods in case.lengths:
        cell = rows[case.name, periods]["Size"]
        assert 2 <= float(cell.strip("*").split()[0]) <= 10
    assert rejection_rate(case, 60, SHOCKS[0], 40).share <= 0.2
    assert rejection_rate(case, 200, SHOCKS[0], 8, power=True).share >= 0.25
