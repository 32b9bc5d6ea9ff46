from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import oneprice as op
from calibration.planted_changes import months, panel, step
from oneprice.change.drift import Drift
from oneprice.change.gaps import gaps_of
from oneprice.change.spread import levels_of
from oneprice.change.turbulence import whole_spells

FEW = {"replications": 99}


def months_from(label, truth):
    return abs((label - pd.Period(truth)).n)


@pytest.mark.parametrize(("after", "direction"), [(2, "apart"), (0.5, "closer")])
def test_a_change_in_the_spread_is_found_sized_and_dated(shocks, after, direction):
    path = op.integration_path(panel(shocks, 120, scale=step(120, 60, 1, after)), **FEW)
    (change,) = path.changes.itertuples()
    assert change.direction == path.direction == direction
    assert months_from(change.at, "2015-01") <= 6
    assert change.low <= pd.Period("2015-01") <= change.high
    assert change.after / change.before == pytest.approx(after, rel=0.2)
    assert change.places == ()


def test_a_gradual_change_has_a_direction_and_is_worded_as_such(shocks):
    path = op.integration_path(panel(shocks, 120, scale=np.geomspace(3, 1, 120)), **FEW)
    assert path.direction == "closer"
    assert path.drift.pvalue <= 0.05
    assert path.drift.first / path.drift.last == pytest.approx(3, rel=0.25)
    gradual = replace(path, drift=Drift(np.log(1.3), np.log(1.1), 0.01, True))
    assert gradual.steady == (
        "The typical gap between two places gradually narrowed from 30% to 10% (p = 0.010)."
    )


def test_the_spread_of_a_full_panel_is_the_mean_absolute_gap(shocks):
    logs = panel(shocks, 48, 3)
    gaps = (logs - np.roll(logs, 1, axis=1)).abs().mean(axis=1)
    path = op.integration_path(logs, replications=0)
    np.testing.assert_allclose(path.years["spread"], gaps.groupby(gaps.index.year).mean(), 1e-6)
    assert path.changes.empty
    assert path.conclusion.endswith("No change was tested for.")


def test_the_spread_of_a_ragged_panel_is_that_of_a_poisson_regression(shocks):
    gaps = gaps_of(panel(shocks, 48, 5, "entering"))
    pair, period = np.nonzero(gaps.seen)
    dummies = np.column_stack([np.eye(pair.max() + 1)[pair], np.eye(4)[period // 12][:, 1:]])
    peer = sm.GLM(gaps.sizes[gaps.seen], dummies, sm.families.Poisson()).fit()
    spreads = levels_of(gaps, np.arange(0, 48, 12)).spreads
    np.testing.assert_allclose(np.log(spreads[1:] / spreads[0]), peer.params[-3:], atol=1e-5)


def test_remote_places_that_enter_make_no_change(shocks):
    logs = panel(shocks, 120)
    logs.iloc[:, 6:] += np.linspace(0.3, 0.8, 6)
    logs.iloc[:60, 6:] = np.nan
    assert logs.std(axis=1)[60:].mean() > 3 * logs.std(axis=1)[:60].mean()
    path = op.integration_path(logs, **FEW)
    assert path.changes.empty
    assert path.direction == "unclear"
    assert path.years["spread"].max() < 1.6 * path.years["spread"].min()
    assert path.years["places"].tolist() == [6] * 5 + [12] * 5


def test_a_place_that_comes_loose_is_named(shocks):
    logs = panel(shocks, 120, 8)
    logs.loc["2016-01":, "P3"] += 0.6
    path = op.integration_path(logs, **FEW)
    assert path.changes["places"].tolist() == [("P3",)]
    assert path.sentences[0].endswith(": P3 came loose.")


def test_gaps_that_widen_with_all_prices_are_put_down_to_turbulence(shocks):
    def rough(periods, series):
        return shocks(periods, series) * step(periods, 60, 1, 3)[:, None]

    rough.rng = shocks.rng
    path = op.integration_path(panel(rough, 120), **FEW)
    assert path.changes.empty
    assert months_from(path.turbulent["at"].item(), "2015-01") <= 6
    assert "but only as all prices became more turbulent" in path.conclusion


def test_both_ends_of_a_turbulent_spell_go_together_unless_gaps_stay_wide():
    explained = np.array([True, False])
    assert whole_spells(np.array([0.1, 0.3, 0.11]), explained).tolist() == [True, True]
    assert whole_spells(np.array([0.1, 0.3, 0.22]), explained).tolist() == [True, False]


def test_a_slower_speed_is_found_and_its_half_lives_recovered(shocks):
    path = op.integration_path(panel(shocks, 240, 20, root=step(240, 120, 0.5, 0.8)), **FEW)
    (change,) = path.speed_changes.itertuples()
    assert change.direction == "apart"
    assert months_from(change.at, "2020-01") <= 12
    assert [change.before, change.after] == pytest.approx([1.0, 3.1], rel=0.2)


def test_years_that_no_pair_links_to_the_rest_are_left_out_with_a_note(shocks):
    logs = panel(shocks, 120, 6)
    logs.iloc[24:, :2], logs.iloc[:24, 2:] = np.nan, np.nan
    path = op.integration_path(logs, **FEW)
    assert path.years.index[0] == 2012
    assert "2010 and 2011" in path.notes[0]


def test_the_order_of_the_places_does_not_choose_the_pairs(shocks):
    logs = panel(shocks, 24, 20)
    one, other = (gaps_of(frame, most_pairs=60) for frame in (logs, logs.iloc[:, ::-1]))
    np.testing.assert_allclose(one.sizes.sum(axis=0), other.sizes.sum(axis=0))
    assert one.by_place(np.ones(60)).min() >= 4


@pytest.mark.parametrize("periods", [6, 13, 30, 1700])
def test_any_length_gives_a_result_that_draws(shocks, periods):
    logs = panel(shocks, periods, 2).set_axis(pd.date_range("2020", periods=periods))
    path = op.integration_path(logs, replications=19, max_breaks=1)
    assert path.years["spread"].gt(0).all()
    assert path.plot().lines
    assert path.plot(kind="half_life").lines


def test_identical_prices_have_no_spread(shocks):
    logs = panel(shocks, 60, 1).assign(Twin=lambda frame: frame["P1"])
    path = op.integration_path(logs, **FEW)
    assert path.changes.empty
    assert path.years["spread"].max() < 1e-6


def test_levels_and_prices_that_never_overlap_are_refused(shocks):
    with pytest.raises(op.InputError, match="not log prices"):
        op.integration_path(100 * np.exp(panel(shocks, 24)))
    apart = pd.DataFrame({"A": step(24, 12, 1, np.nan), "B": step(24, 12, np.nan, 1)}, months(24))
    with pytest.raises(op.InputError, match="No two places"):
        op.integration_path(apart)
