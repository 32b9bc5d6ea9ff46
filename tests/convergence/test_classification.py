from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.convergence.null import _is_settled
from oneprice.convergence.steps import CalibratedRegion
from tests.convergence.subsiding import BEFORE, TIME, WINDOW, noise, path, walks

MONTHS = pd.period_range("2004-01", periods=84, freq="M")
PLANTED = {
    "parity": ("integrated", 0 * TIME),
    "parity after a break": ("integrated", 0.1 * BEFORE),
    "from above": ("converging", path(0.3, -0.03)),
    "from below": ("converging", path(-0.3, -0.03)),
    "from below, with a break": ("converging", path(-0.2, -0.02, -0.15)),
    "constant gap": ("not integrated", 0.2 + 0 * TIME),
    "constant gap, with a break": ("not integrated", 0.2 + 0.1 * BEFORE),
    "diverging": ("not integrated", path(0.05, 0.02)),
}


def classify(gaps, window=WINDOW, **options):
    return op.classify_convergence(gaps, break_window=window, **{"replications": 39} | options)


@pytest.mark.parametrize("name", PLANTED)
def test_planted_states_are_recovered(name):
    state, planted = PLANTED[name]
    table = classify(planted[:, None] + noise(1, 100), replications=19).to_frame()
    assert (table["state"] == state).mean() >= 0.9
    assert table["diverging"].fillna(False).mean() == pytest.approx(
        float(name == "diverging"), abs=0.1
    )
    if "break" in name:
        assert (table["break_date"] == 57).mean() >= 0.8
    if "constant" in name:
        assert table["lasting_gap"].mean() >= 0.8


def test_few_random_walks_are_called_converging_but_many_by_the_papers_tables():
    gaps = np.hstack([walks(seed, 250, at) for seed, at in enumerate((-0.2, -0.1, 0.0, 0.2))])
    result = classify(gaps, replications=19)
    assert result.shares["converging"] <= 0.12
    assert result.shares["integrated"] <= 0.13
    assert (result.paper_states[:500] == "converging").mean() > 0.15
    assert result.to_frame()["lasting_gap"].mean() < 0.15


def test_the_states_alone_take_fewer_walks_and_are_the_same():
    gaps = np.hstack(
        [walks(3, 12, 0.1), noise(3, 6, root=0.9), path(0.3, -0.03)[:, None] + noise(3)]
    )
    full, quick = (classify(gaps, None, replications=999, states_only=f) for f in (False, True))
    assert quick.states.equals(full.states) and full.states.nunique() == 3
    assert quick.to_frame()[["lasting_gap", "paper_state"]].isna().all(axis=None)
    drawn = [sum(fit.replications for fit in found.fits.values()) for found in (full, quick)]
    assert drawn[1] < 0.6 * drawn[0]


def test_a_verdict_that_is_settled_early_is_almost_never_overturned():
    """The hardest case: among 999 walks, 99 or 100 are extreme, on either side of rejecting."""
    rng, looks = np.random.default_rng(0), [16, 32, 48, 72, 108, 162, 243, 364, 546, 802]
    settled = {(k, n) for n in looks for k in range(101) if k <= n and _is_settled(k, n, 0.1)}
    assert {(0, 108), (16, 16)} <= settled
    for extreme in (99, 100):
        seen = rng.permuted(np.tile(np.arange(999) < extreme, (5000, 1)), axis=1).cumsum(axis=1)
        stops = [any((row[n - 1], n) in settled for n in looks) for row in seen]
        assert np.mean(stops) < 0.001


def test_the_settings_repeat_the_classification():
    gaps = pd.DataFrame(np.hstack([walks(3, 2, 0.1), noise(3, 2)]), MONTHS).add_prefix("R")
    first = classify(gaps, ("2008-08", "2009-02"), level=0.2, lags=2, seed=None)
    again = op.classify_convergence(first.gaps, **first.settings)
    assert again.to_frame().equals(first.to_frame()) and first.names == ("R0", "R1", "R2", "R3")
    assert "Regions in each state" in repr(first.summary())


def test_the_steps_are_recorded():
    names = ["from below, with a break", "from above", "parity after a break", "constant gap"]
    gaps = pd.DataFrame({name: PLANTED[name][1] + noise(2)[:, 0] for name in names}, MONTHS)
    table = classify(gaps, ("2008-08", "2009-02")).to_frame()
    assert list(table["model"]) == ["5*", "5", "7*", "7"]
    assert list(table["steps"]) == ["1", "1, 2", "1, 3", "1, 2, 3, 4"]
    assert table["break_date"].iloc[0] == pd.Period("2008-10")
    assert list(table["conventional"]) == [True, True, True, False]
    assert list(classify(gaps, None).to_frame()["steps"].iloc[[1, 3]]) == ["2", "2, 4"]


def test_a_bad_region_is_reported_and_the_rest_go_on():
    good = noise(3)[:, 0]
    columns = {
        "good": good,
        "late": np.where(TIME < 60, np.nan, good),
        "constant": 0.1 + 0 * good,
        "too short": np.where(TIME < 70, np.nan, good),
        "gaps": np.where(TIME % 2, np.nan, good),
        "no noise": 0.3 * 0.5**TIME,
        "empty": np.nan * good,
    }
    result = classify(pd.DataFrame(columns, MONTHS), ("2008-08", "2009-02"))
    assert list(result.states.dropna().index) == list(result.fits) == ["good", "late"]
    for name in ("constant", "too short", "gaps"):
        assert name in result.skipped[name].removeprefix(f"Series '{name}'")
    assert "too many gaps" in result.skipped["gaps"]
    assert "did not converge" in result.skipped["no noise"]
    assert result.shares.sum() == pytest.approx(1)
    assert "Of 2 regions" in repr(result)


@pytest.mark.parametrize(
    "gaps",
    [0.5 - 0.1 * TIME[:, None] / 83 + walks(4, 40) / 2, 0.15 + noise(4, 40, scale=0.1)],
    ids=["a drift", "noise about a constant"],
)
def test_a_gap_far_from_parity_is_integrated_only_by_the_papers_rule(gaps):
    result = classify(gaps, None)
    assert result.shares["integrated"] == 0 and not result.to_frame()["in_form_only"].any()
    by_paper = classify(gaps, None, rule="paper")
    table = by_paper.to_frame().query("state == 'integrated'")
    assert len(table) >= 10 and table["in_form_only"].all()
    assert by_paper.states.equals(result.paper_states)


def test_a_gap_that_stays_on_one_side_is_at_parity_only_within_the_tolerance():
    gaps = 0.01 + noise(4, 20, scale=0.008)
    assert classify(gaps, None).shares["integrated"] >= 0.9
    assert classify(gaps, None, tolerance=0).shares["integrated"] == 0


def test_a_gap_that_leaves_parity_for_good_is_not_integrated():
    gaps = noise(4, 30, root=0, scale=0.03) + np.where(TIME < 42, -0.05, 0.05)[:, None]
    table = classify(gaps, None).to_frame()
    assert table["conventional"].all() and (table["state"] == "integrated").mean() <= 0.2


@pytest.mark.parametrize("scale", [0.004, 0.05])
@pytest.mark.parametrize("first", [0, 8], ids=["plain", "an outlier first"])
def test_a_gap_at_parity_all_along_is_not_converging(scale, first):
    gaps = noise(8, 40, scale=scale)
    gaps[0] += first * scale
    assert classify(gaps).shares["converging"] == 0


def test_wide_swings_about_parity_are_seldom_called_converging():
    result = classify(noise(8, 100, root=0.7, scale=0.05), None, replications=19, states_only=True)
    assert result.shares["converging"] <= 0.02


def test_a_tiny_gap_is_at_parity_however_clear_its_trend():
    gaps = path(0.015, -0.02)[:, None] + noise(8, 10, scale=0.001)
    assert classify(gaps, None).shares["converging"] == 0
    assert classify(gaps, None, tolerance=0.005).shares["converging"] == 1


def test_a_gap_that_is_still_on_its_way_is_not_integrated():
    gaps = np.linspace(0.08, -0.01, 84)[:, None] + walks(8, 20) / 5
    result = classify(gaps, None)
    assert result.to_frame()["conventional"].all() and result.shares["integrated"] == 0


def test_a_fitted_starting_gap_lies_within_the_data():
    gaps = walks(9, 60, -0.1) + noise(9, 60)
    result = classify(gaps, replications=19)
    start = np.log1p(result.to_frame()["starting_gap"])
    assert (start >= gaps.min(axis=0) - 1e-12).all() and (start <= gaps.max(axis=0) + 1e-12).all()


def test_a_gap_that_ends_further_out_than_it_began_is_not_converging():
    gaps = path(0.45, -0.01, -0.3)[:, None] + noise(10, 20)
    result = classify(gaps)
    assert result.shares["converging"] == 0 and (result.paper_states == "converging").mean() > 0.8


def test_a_gap_that_has_mostly_closed_converges_even_if_its_deviations_are_slow():
    table = classify(path(0.3, -0.03)[:, None] + noise(11, 40, root=0.9), None).to_frame()
    late = table[(table["state"] == "converging") & (table["steps"] == "2, 4")]
    assert (table["state"] == "converging").mean() >= 0.75 and len(late) >= 10
    assert (late["pvalue"] <= 0.1).all() and (late["delta"] < 0).all()
    assert not table["lasting_gap"].any()


@pytest.mark.parametrize(
    ("level", "state"),
    [
        (0 * TIME, "integrated"),
        (path(0.2, -0.01), "converging"),
        (0.2 + 0 * TIME, "not integrated"),
    ],
)
def test_seasons_are_allowed_for(level, state):
    wave = 0.1 * np.cos(2 * np.pi * TIME / 12)
    gaps = pd.DataFrame((level + wave)[:, None] + noise(12, 20), MONTHS)
    result = classify(gaps, ("2008-08", "2009-02"))
    assert result.shares[state] >= 0.9 and result.to_frame()["seasonal"].all()
    assert result.fits[0].gap.to_numpy() == pytest.approx(level + noise(12, 20)[:, 0], abs=0.012)
    assert "seasonal pattern" in result.notes[-1]
    assert not classify(gaps.iloc[:, :2], None, rule="paper").to_frame()["seasonal"].any()


def test_a_break_in_january_is_no_season():
    gaps = pd.DataFrame(0.3 * (TIME < 60)[:, None] + noise(13, 10), MONTHS)
    for name, fit in classify(gaps, ("2008-08", "2009-02")).fits.items():
        # Taken for a season, a seventh of the jump would be spread over every year.
        assert str(fit.break_date) == "2009-01" and (fit.gap - gaps[name]).abs().max() < 0.012
    wave = 0.03 * np.cos(2 * np.pi * TIME / 12)
    fit = classify(gaps[0] + wave, ("2008-08", "2009-02")).fits[0]
    assert (fit.gap - gaps[0]).abs().max() < 0.012


def test_each_region_is_fitted_on_its_own_periods():
    names = ["parity", "from below, with a break", "constant gap"]
    gaps = pd.DataFrame({name: PLANTED[name][1] + noise(2)[:, 0] for name in names}, MONTHS)
    gaps.iloc[:20, 0] = gaps.iloc[[10, 11, 40], 1] = gaps.iloc[54:63, 2] = np.nan
    table = classify(gaps, ("2008-08", "2009-02")).to_frame()
    assert list(table["state"]) == [PLANTED[name][0] for name in names]
    assert list(table["nobs"]) == [63, 78, 73]
    assert table["break_date"].iloc[1] == pd.Period("2008-10")


@pytest.mark.parametrize("base", [slice(30, 31), slice(24, 36)], ids=["a month", "a year"])
def test_parity_is_not_tested_on_index_numbers(base):
    gaps = np.hstack([np.linspace(-0.3, 0.3, 6) + noise(14, 6, scale=0.02), 3 * walks(14, 2, 0.1)])
    assert not classify(gaps, None).indices
    result = classify(gaps - gaps[base].mean(axis=0), None)
    table = result.to_frame()
    assert result.indices and "index numbers" in result.notes[-1]
    assert list(table["model"].unique()) == ["7c"] and table["conventional"].isna().all()
    assert list(table["state"]) == ["integrated"] * 6 + ["not integrated"] * 2
    assert not classify(gaps - gaps[base].mean(axis=0), None, indices=False).indices


def test_rounded_prices_that_often_tie_are_no_index_numbers():
    assert not classify(np.round(noise(15, 4), 2), None).indices


def test_a_verdict_depends_on_neither_the_workers_nor_the_other_regions():
    gaps, jobs = pd.DataFrame(walks(5, 6, 0.1)), op.configure().jobs
    try:
        op.configure(jobs=1)
        alone = classify(gaps).to_frame()
        op.configure(jobs=2)
        pd.testing.assert_frame_equal(classify(gaps.iloc[:, ::-1]).to_frame()[::-1], alone)
    finally:
        op.configure(jobs=jobs)


def test_without_replications_the_papers_tables_decide():
    gaps = walks(6, 30, -0.2)
    result = classify(gaps, replications=0)
    assert result.states.equals(classify(gaps).paper_states)
    assert "reject too often" in result.notes[-1]


@pytest.mark.parametrize(
    ("gaps", "options", "message"),
    [
        (np.zeros((84, 2)), {}, "No series can be classified"),
        (noise(7), {"level": 0.01}, "99 or more"),
        (noise(7), {"level": 0.5}, "level must lie"),
        (noise(7), {"rule": "mine"}, "rule must be"),
    ],
)
def test_bad_input_is_refused(gaps, options, message):
    with pytest.raises(op.InputError, match=message):
        classify(gaps, **options)


@pytest.mark.parametrize(("swing", "shows"), [(0.01, True), (0.2, False)])
def test_a_starting_gap_must_stand_out_from_the_swings_about_its_path(swing, shows):
    trend = pd.Series(path(0.1, -0.03))
    # The ends are the same in both; only the swings in between differ.
    swings = swing * np.sin(TIME) * (np.abs(TIME - 42) < 20)
    fit = SimpleNamespace(
        gap=trend + swings,
        path=trend,
        estimates={"delta": -0.03, "lambda": -0.2},
        breaks=(),
        t_pvalue=lambda name: 0.0,
    )
    region = SimpleNamespace(level=0.1, tolerance=0.02)
    assert CalibratedRegion._shows_trend(region, fit) == shows
