"""Wide, short and ragged panels: markets that no pair shows, and ties for every place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration import national_files as national
from calibration import verdict
from calibration.planted_markets import DESIGNS, TIE_DESIGNS, Design
from tests.planted import autoregression, markets

QUICK = {"checks": False, "replications": 0}


def drawn(seed=0, **design):
    return Design(name="", **design).draw(np.random.default_rng(seed))[0]


def monthly(values, names=None):
    return pd.DataFrame(values, pd.period_range("2008-01", periods=len(values), freq="M"), names)


@pytest.mark.parametrize("design", [d for d in DESIGNS if d.least_same], ids=lambda d: d.name)
def test_markets_drawn_from_economics_are_found(design):
    found = verdict.score(design, 2 if sum(design.sizes) > 10 else 6)
    # So few samples can only show that the rate is not far below its limit.
    assert found.true_same >= design.least_same - 0.25
    assert found.true_separate <= 0.15


@pytest.mark.parametrize("words", ["Errors of 0.12", "share 3 regional", "halfway"])
def test_what_is_not_one_market_is_not_joined(words):
    shares = [verdict.score(d, 5).false_same for d in DESIGNS if words in d.name]
    assert np.mean(shares) <= 0.1


def test_a_market_is_found_where_few_of_its_pairs_are_linked_alone():
    found = [op.delineate(drawn(seed, sizes=(20,), periods=36), **QUICK).pairs for seed in range(2)]
    assert (pd.concat(found)["verdict"] == "same market").mean() > 0.75
    assert pd.concat(found)["linked"].mean() < 0.5


@pytest.mark.parametrize("trading", [True, False])
def test_short_places_do_not_undo_a_market(trading):
    rng = np.random.default_rng(1)
    own = autoregression(rng.normal(0, 0.06, (150, 24)), 0.6)
    if not trading:
        own[:, 6:] = rng.normal(0, 0.06, (150, 18)).cumsum(axis=0)
    prices = monthly(rng.normal(0, 0.04, (150, 1)).cumsum(axis=0) + own)
    prices.iloc[:110, 6:] = np.nan
    assert op.delineate(prices.iloc[:, :6], **QUICK).markets == [list(range(6))]
    assert op.delineate(prices, **QUICK).places["market"].iloc[:6].nunique() == 1


def test_a_split_is_dated_and_the_verdict_is_about_the_end():
    found = op.delineate(drawn(split=True), **QUICK)
    assert list(map(len, found.markets)) == [3, 3]
    (change,) = found.changes.itertuples()
    assert abs((change.at - found.periods[90]).n) <= 18
    assert found.history[0].startswith("A1, A2 and 1 more split from B1, B2 and 1 more in ")
    assert found.history[0] in found.conclusion


def test_markets_that_never_were_one_have_no_history():
    assert [op.delineate(drawn(seed, common=0.06), **QUICK).history for seed in range(3)] == [
        []
    ] * 3


def test_a_place_that_joined_is_in_the_market_and_says_since_when():
    prices = drawn(sizes=(4,), periods=300, noise=0.03, root=0.4)
    prices.iloc[:150, 0] += np.random.default_rng(1).normal(0, 0.08, 150).cumsum()[::-1]
    found = op.delineate(prices, **QUICK)
    (change,) = found.changes.itertuples()
    assert (len(found.markets), change.first, change.direction) == (1, ["A1"], "joined")
    assert abs((change.at - found.periods[150]).n) <= 30


def test_a_wide_gap_is_loosely_tied_and_a_lower_limit_cuts_the_same_tree():
    rng = np.random.default_rng(0)
    sizes = [0.01, 0.01, 0.08, 0.4]
    own = autoregression(rng.normal(0, sizes, (300, 4)), 0.5)
    prices = monthly(rng.normal(0, 0.3, (300, 1)).cumsum(axis=0) + own, [*"abcd"])
    found = op.delineate(prices, **QUICK)
    assert found.markets == [[*"abc"], ["d"]]
    gap = round(100 * found.joins["spread"].iloc[-1])
    assert gap == pytest.approx(47, abs=5)
    assert found.loosely_tied == [
        f"d is loosely tied to a, b and 1 more, with a typical gap of {gap}%."
    ]
    assert found.pairs.loc[("a", "d"), "verdict"] == "separate"
    assert found.pairs.loc[("a", "d"), "reason"].startswith("loosely tied, with a typical gap of 4")
    assert found.ties.loc["d", "standing"] == "loosely tied"
    tight, any_gap = found.update(max_gap=0.05), found.update(max_gap=None)
    assert (tight.markets, any_gap.markets) == ([[*"ab"], ["c"], ["d"]], [[*"abcd"]])
    tree = ["first", "second", "spread"]
    assert tight.joins[tree].equals(found.joins[tree])
    with pytest.raises(op.InputError, match="max_gap"):
        found.update(max_gap=-1)


def test_regulated_prices_are_one_market_with_a_note():
    set_price = np.repeat([50, 55, 55, 62, 70, 68, 75, 80], 12)[:, None] + 1.5 * np.arange(3)
    prices = monthly(np.log(set_price), [*"abc"]).assign(free=drawn(periods=96)["A1"].to_numpy())
    found = op.delineate(prices, replications=0)
    assert (found.markets, found.lockstep) == ([[*"abc"], ["free"]], [[*"abc"]])
    assert found.tally["same market"] == 3
    assert any("lockstep in a, b and c" in note for note in found.notes)


def test_a_copy_follows_its_original_into_a_market_and_close_prices_are_no_copies():
    prices = drawn(noise=0.0005)
    found = op.delineate(prices.assign(copy=prices["A1"].iloc[20:] + 1), **QUICK)
    assert (found.markets[0], found.lockstep) == (["A1", "A2", "A3", "copy"], [["A1", "copy"]])


def test_a_fast_gap_is_not_called_slow():
    prices = drawn(3, sizes=(10,), periods=150, trend=0.01, noise=0.07, root=0.4)
    pairs = op.delineate(prices, **QUICK).pairs
    assert (pairs["verdict"] != "same market").any()
    assert not pairs.loc[pairs["half_life"] <= 12, "reason"].str.contains("slow|beyond").any()


def test_a_tiny_shift_is_not_written_as_zero():
    prices = drawn(sizes=(3,), noise=0.0004, root=0)
    prices.iloc[90:, 2] += 0.003
    assert "rose by 0.3%" in op.delineate(prices, **QUICK).conclusion


def test_ties_measure_each_place_and_only_a_sure_one_is_cut_off():
    prices = drawn(sizes=(6, 1, 1), periods=240)
    prices["A1"] += 0.5 - prices["A1"].mean() + prices.iloc[:, 1:6].mean().median()
    prices.iloc[:-20, -1] = np.nan
    prices["few"] = prices["A2"].iloc[-17:] + np.random.default_rng(0).normal(0, 0.02, 17)
    found = op.delineate(prices, **QUICK)
    ties = found.ties
    assert (ties.index[0], found.cut_off, "few" in ties.index) == ("B1", ["B1"], False)
    assert ties["tie"].is_monotonic_increasing
    assert ties.eval("0 <= tie_low <= tie <= tie_high <= 1").all()
    assert ties.loc["C1", "standing"] == "unclear"
    assert ties.loc["A1", "premium"] == pytest.approx(0.5, abs=0.12)
    assert list(found.left_out.index) == found.uncounted
    assert "under 30 prices" in found.left_out["C1"]
    assert found._row()["cut_off"] == 1
    assert found._terms().loc["Tie of B1", "high"] == ties.loc["B1", "tie_high"]


def test_the_interval_of_a_tie_covers():
    assert verdict.tie_errors(replace(TIE_DESIGNS[2], sizes=(5, 1)), 15)[0] >= 0.88


def test_an_index_of_other_goods_undoes_inflation_and_loses_no_price():
    real = drawn(sizes=(2,) * 8, trend=0.02, noise=0.01, trend_root=0.5)
    level = np.random.default_rng(1).normal(0.01, 0.02, 180).cumsum()
    prices = real.add(level, axis=0)
    others = {letter: prices.filter(like=letter).iloc[6:] for letter in "CDEFGH"}
    index = op.price_index(others)
    assert np.std(index - level[6:]) < 0.02
    assert len(op.delineate(prices.iloc[:, :4], **QUICK).markets) == 1
    found = op.delineate(prices.iloc[:, :4], inflation=index, **QUICK)
    assert found.markets == [["A1", "A2"], ["B1", "B2"]]
    assert (found.pairs["nobs"] == 180).all()
    assert any("does not cover 6 of the 180 periods" in note for note in found.notes)


def test_an_index_leaves_out_the_good_and_its_substitutes():
    goods = markets([3, 1, 1], 200, seed=0)
    index = op.price_index(goods, without="A1")
    pd.testing.assert_series_equal(index, op.price_index(goods[["B1", "C1"]]))
    with pytest.raises(op.InputError, match="not one of the goods"):
        op.price_index(goods, without="Salt")


def test_remote_kenyan_towns_have_the_weakest_ties(inputs_dir):
    where = {"commodity": "Maize (white)", "pricetype": "Retail", "unit": "KG"}
    prices = op.read_prices(inputs_dir / "wfp_food_prices_ken.csv", where=where)
    ties = op.delineate(np.log(prices), **QUICK).ties
    assert set(ties.index[:2]) == {"Garissa", "Mandera"}
    assert ties.loc["Kitui", "tie"] > ties["tie_high"].iloc[:2].max()


def test_chads_neighbours_join_and_sierra_leones_rice_and_oil_do_not(inputs_dir):
    if not (path := inputs_dir / "national").exists():
        pytest.skip("there are no national files")
    assert national.neighbours(path, national.MILLET) >= national.LEAST_NEIGHBOURS
    assert national.unrelated(path, *national.UNRELATED[-1]) <= national.MOST_UNRELATED
