"""Frames of pairs remember their call, and the results make their own tables."""

import pickle

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.borders.over_time import like_for_like
from oneprice.report import Table

RNG = np.random.default_rng(0)
MONTHS = pd.period_range("2001-01", periods=96, freq="M")
PLACES = pd.DataFrame(RNG.uniform(0, 9, (8, 2)), list("ABCDEFGH"), ["latitude", "longitude"])
PLACES["country"] = list("WWXXYYZZ")
SHOCKS = RNG.normal(0, 0.01, (96, 8)) + RNG.normal(0, 0.02, (96, 4)).repeat(2, axis=1)
LOGS = pd.DataFrame(SHOCKS.cumsum(axis=0), MONTHS, PLACES.index)
PAIRS = op.pair_dispersion(LOGS, PLACES, horizon=3)


def test_pairs_are_made_again_with_a_change():
    assert PAIRS.arguments["horizon"] == 3
    direct = op.pair_dispersion(LOGS["2004":], PLACES, horizon=3, measure="spread")
    pd.testing.assert_frame_equal(PAIRS.update(measure="spread", sample=("2004", None)), direct)
    assert op.vary(PAIRS, horizon=[1, 6])[6].attrs["horizon"] == 6
    assert pickle.loads(pickle.dumps(PAIRS)).update(horizon=1).attrs["horizon"] == 1
    assert set(op.borders.pair_roots(LOGS).update(lags=1)["lags"]) == {1}
    with pytest.raises(op.InputError, match="Did you mean 'horizon'"):
        PAIRS.update(horizn=1)


def test_a_derived_frame_claims_no_call_and_pandas_update_still_works():
    assert not any(hasattr(one, "call") for one in (PAIRS[:5], PAIRS.assign(x=1), PAIRS.copy()))
    pairs = PAIRS.update()
    assert pairs.update(pd.DataFrame({"dispersion": [9.0]})) is None
    assert pairs["dispersion"][0] == 9


def test_regressions_stand_side_by_side_with_errors_and_n():
    fit = op.border_regression(PAIRS)
    table, border = op.borders.specifications(fit).side_by_side(), fit.estimates.loc["border"]
    at = list(table.index).index("Border (× 1,000)")
    assert table.iloc[at : at + 2].to_dict("list") == {
        "(1)": ["", ""],
        "(2)": [f"{1000 * border['coefficient']:.3f}", f"({1000 * border['error']:.3f})"],
    }
    assert table.loc[["Adjusted R²", "N"], "(2)"].tolist() == [f"{fit.adjusted_r2:.3f}", "28"]
    row = op.collect([fit]).table().iloc[0]
    assert (row["border"], row["border_pvalue"]) == (border["coefficient"], border["pvalue"])


def test_stacked_tables_say_what_was_refused():
    fits = op.each(op.border_regression, {"All": PAIRS, "Few": PAIRS[:2]})
    table = Table.of(op.borders.stacked(fits))
    white = fits["All"].estimates.loc["border", "white_error"]
    assert table.frame.loc[("All", "Border"), "White s.e."] == 1000 * white
    assert "Not run (Few)" in table.note and table.formats["p"] == "p"


def test_a_unions_table_has_the_confidence_that_was_asked_for():
    halves, rates = (LOGS[:"2004"], LOGS["2005":]), 0.5 * LOGS.iloc[::-1].set_axis(MONTHS)
    effect = op.borders.union_effect(*halves, PLACES, ["W", "X"], confidence=0.8, log_rates=rates)
    assert "80% interval over dates" in effect.table().index
    assert list(effect.table())[1:3] == ["2001–2004", "2005–2008"]
    local = op.borders.union_effect(
        *((LOGS + rates).loc[h.index] for h in halves), PLACES, ["W", "X"]
    )
    assert effect.local.effect == pytest.approx(local.effect)
    assert op.collect([effect]).side_by_side().loc["N"].item() == "6"


def test_gap_tests_are_the_two_panel_tests_on_every_other_period():
    gaps = LOGS.iloc[:, 1:].sub(LOGS["A"], axis=0)
    tests = op.borders.gap_tests(gaps, step=2, replications=19)
    sampled, options = gaps.to_numpy()[::2], {"max_lags": 4, "replications": 19}
    assert tests.wild[0].statistic == op.levin_lin(sampled, **options).statistic
    resampled = op.im_pesaran_shin(sampled, bootstrap="resample", **options)
    assert tests.table().loc["Im-Pesaran-Shin", ("p", "Resampled")] == resampled.pvalue
    assert tests.years_a_step == pytest.approx(1 / 6)


def test_a_pair_that_enters_or_leaves_moves_no_mean():
    values = np.array([[1, 2, 4], [np.nan, 10, np.nan]])
    assert like_for_like(values).tolist() == [3, 6, 12]
    assert np.isnan(like_for_like(values, least_share=0.5)).tolist() == [True, False, True]


def test_a_restless_country_that_enters_late_makes_no_step_in_the_years():
    logs = LOGS * np.repeat([1, 10], [6, 2])
    logs.loc[:"2004", ["G", "H"]] = np.nan
    yearly = op.borders.union_timing(logs, PLACES, ["W", "X"], "2005-01").yearly
    controls = yearly["In one currency", "controls"]
    assert controls[:"2004"].mean() == pytest.approx(controls["2005":].mean(), rel=0.3)


def test_prices_that_are_not_logs_are_pointed_out():
    levels = op.pair_dispersion(100 * np.exp(LOGS), PLACES)
    assert "take logs first" in levels.table().attrs["note"]
    assert "take logs first" in op.borders.border_effects(levels).notes[0]
    assert op.border_regression(PAIRS).notes == ()
