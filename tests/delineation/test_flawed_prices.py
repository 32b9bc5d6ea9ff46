"""The verdict and its findings on prices with gaps, typos, shifts, bands and inflation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration import verdict
from calibration.planted_markets import DESIGNS, Design, missing, shifted, slipped
from oneprice.data.catalogue import load_dataset
from tests.planted import autoregression, markets

QUICK = {"checks": False, "replications": 0}
CLEAN = Design(name="clean")


def drawn(design=CLEAN, seed=0, **changes):
    return replace(design, **changes).draw(np.random.default_rng(seed))[0]


@pytest.mark.parametrize("design", [d for d in DESIGNS if d.least_right], ids=lambda d: d.name)
def test_planted_markets_come_back_through_each_flaw(design):
    # A rule that is right 95 times in 100 gets 7 of 10 right all but once in a thousand.
    found = verdict.score(design, 10)
    assert found.right >= 0.7
    assert found.true_separate <= 0.05
    assert found.false_separate >= design.least_separate


def test_the_page_has_every_design_and_one_known_miss():
    page = verdict.PAGE.read_text(encoding="utf-8")
    assert [design.name for design in DESIGNS if f"| {design.name} |" not in page] == []
    missed = [row.split(" | ")[0][2:] for row in page.splitlines() if "**" in row and row[0] == "|"]
    assert missed == ["One market that lost a place halfway"]


def test_the_calibration_runs_the_public_rule():
    prices = drawn(flaws=(shifted, slipped, missing(0.3)), periods=90)
    found = op.delineate(prices, seed=3, **QUICK)
    grouping, verdicts = verdict.verdict(prices, None, 3)
    assert (grouping, list(verdicts)) == (found.markets, found.pairs["verdict"].tolist())


def test_the_tree_shows_tight_markets_inside_a_loose_one():
    rng = np.random.default_rng(0)
    walks = rng.normal(0, 0.06, (400, 2)).cumsum(axis=0)[:, [0, 0, 0, 0, 1]]
    regions = autoregression(rng.normal(0, 0.04, (400, 3)), 0.5 ** (1 / 4))[:, [0, 0, 1, 1, 2]]
    towns = autoregression(rng.normal(0, [0.005, 0.005, 0.01, 0.01, 0.01], (400, 5)), 0.5)
    joins = op.delineate(pd.DataFrame(walks + regions + towns, columns=[*"abcde"]), **QUICK).joins
    sides = [
        "".join(a) + "+" + "".join(b) for a, b in zip(joins["first"], joins["second"], strict=True)
    ]
    assert sides == ["a+b", "c+d", "ab+cd", "e+abcd"]
    assert joins["linked"].tolist() == (joins["pvalue"] <= 0.05).tolist() == [1, 1, 1, 0]
    assert joins["spread"][:3].tolist() == pytest.approx([0.0082, 0.0163, 0.105], rel=0.2)
    # Three standard errors of the slowest gap's root; the intervals' coverage is calibrated.
    assert (0.5 ** (1 / joins["half_life"][:3])).tolist() == pytest.approx(
        [0.5, 0.5, 0.84], abs=0.09
    )
    assert joins.eval("half_life_low < half_life < half_life_high")[:3].all()
    assert joins["half_life_low"][2] > joins["half_life_high"][:2].max()


@pytest.mark.parametrize(("size", "words"), [(0.25, "rose by 2"), (-0.7, "fell by [45]")])
def test_a_shift_is_a_finding(size, words):
    prices = drawn(sizes=(3,), noise=0.02)
    assert op.delineate(prices, **QUICK).shifts == []
    prices.loc["2011-03":, "A1"] += size
    found = op.delineate(prices, **QUICK)
    assert found.tally["same market"] == 3
    assert found.pairs.loc[("A1", "A2"), "shift"] == pytest.approx(size, abs=0.05)
    reasons = found.pairs["reason"].str.fullmatch(rf"linked; the gap {words}\d% in March 2011")
    assert reasons.tolist() == [True, True, False]
    assert pd.Series(found.shifts).str.contains(f"A2 and A3, the price in A1 {words}").item()


def test_a_band_is_a_finding():
    rng = np.random.default_rng(0)
    walk, gap = rng.normal(0, 0.06, 600).cumsum(), rng.normal(0, 0.04, 600)
    linear = autoregression(gap, 0.8)
    for t in range(1, 600):
        gap[t] += np.clip(gap[t - 1], -0.1, 0.1)
    found = op.delineate(pd.DataFrame({"A": walk, "B": walk + gap + 0.3}), checks=False)
    assert found.pairs["band"].item() == pytest.approx(0.1, abs=0.025)
    assert "beyond a band of ±" in found.pairs["reason"].item()
    assert "The gap between A and B is pulled back" in found.conclusion
    assert op.delineate(pd.DataFrame({"A": walk, "B": walk + linear}), checks=False).bands == []


def test_a_slipped_decimal_point_is_left_out_with_a_note():
    prices = drawn(sizes=(2,))
    prices.iloc[[0, 70, 71], 0] += np.log(10)
    found = op.delineate(prices, **QUICK)
    assert found.spikes["period"].tolist() == list(prices.index[[0, 70, 71]])
    assert "typing errors: 3 prices (A1 in 2005-01" in found.notes[0]
    assert op.delineate(prices, spikes="keep", **QUICK).pairs["nobs"].item() == 180


def test_the_horizon_decides_what_is_separate():
    prices = drawn(sizes=(2,), periods=900, root=0.5 ** (1 / 6))
    assert op.delineate(prices, **QUICK).pairs["verdict"].item() == "same market"
    found = op.delineate(prices, horizon=2, **QUICK)
    assert (found.pairs["verdict"].item(), len(found.markets)) == ("separate", 2)


def test_a_slow_gap_that_kpss_rejects_is_not_separate():
    pairs = op.delineate(drawn(sizes=(6,), root=0.93), **QUICK).pairs
    assert (pairs["kpss_pvalue"] < 0.05).any()
    assert "separate" not in set(pairs["verdict"])


def test_a_weak_tie_between_steady_prices_is_no_market():
    shocks = np.random.default_rng(0).standard_normal((3000, 2)) @ [[1, 0.12], [0, 1]]
    found = op.delineate(autoregression(shocks, 0.5), horizon=12, **QUICK)
    assert found.pairs["link_pvalue"].item() < 0.001
    assert (found.pairs["verdict"].item(), len(found.markets)) == ("conflicting", 2)


def test_shared_turbulence_is_no_dependence():
    scale = np.where((np.arange(200) >= 96) & (np.arange(200) < 120), 3, 1)[:, None]
    shocks = np.random.default_rng(0).standard_normal((200, 25)) * scale
    pairs = op.delineate(autoregression(shocks, 0.5), **QUICK).pairs
    assert (pairs["dependence_pvalue"] <= 0.05).mean() < 0.09


def test_inflation_is_warned_of_and_fails_the_placebo_until_it_is_given():
    goods = replace(CLEAN, sizes=(2,) * 4, trend=0.02, noise=0.01, trend_root=0.5)
    real = drawn(goods)
    level = pd.Series(np.random.default_rng(1).normal(0.01, 0.02, 180).cumsum(), real.index)
    prices = real.add(level, axis=0)
    ours, others = prices.iloc[:, :2], prices.iloc[:, 2:]
    found = op.delineate(ours, placebo=others, **QUICK)
    assert found.shared_rise == pytest.approx(1.8, abs=0.5)
    assert "Inflation or a common cost could explain the links" in repr(found)
    assert found.placebo["linked"].mean() > 0.8
    deflated = op.delineate(ours, factors=level, placebo=others, **QUICK)
    assert (len(deflated.markets), deflated.placebo["linked"].sum()) == (1, 0)
    for result in (deflated, op.delineate(real.iloc[:, :2], **QUICK)):
        assert "Inflation" not in repr(result)


def test_places_that_never_overlap_are_joined_through_a_third():
    prices = markets([3], 300, seed=0)
    prices.iloc[:150, 0] = prices.iloc[150:, 1] = np.nan
    found = op.delineate(prices, **QUICK)
    assert found.markets == [["A1", "A2", "A3"]]
    assert found.pairs.loc[("A1", "A2"), "verdict"] == "too little data"
    assert found.places["present"].tolist() == [0.5, 0.5, 1]


def test_twenty_thousand_periods():
    prices = markets([2], 20_000, seed=0).reset_index(drop=True)
    found = op.delineate(prices, **QUICK)
    assert found.markets == [["A1", "A2"]]
    assert np.isfinite(found.pairs["adf"].item())
    assert op.borders.pair_roots(prices, lags="aic", replications=0)["t"].item() < -10


@pytest.mark.parametrize("goods", [["Maize"], ["Beans"], ["Maize", "Beans"]], ids=str)
def test_each_kenyan_good_is_one_market(goods, inputs_dir):
    where = {"commodity": goods, "pricetype": "Wholesale"}
    prices = op.read_prices(inputs_dir / "wfp_food_prices_ken.csv", where=where)
    found = op.delineate(np.log(prices), **QUICK)
    assert list(map(len, found.markets)) == [5] * len(goods)
    assert all(len({name.endswith("Beans") for name in market}) == 1 for market in found.markets)


def test_the_stand_in_joins_the_oils_and_no_two_commodities(tmp_path):
    prices = load_dataset("us-fuel", tmp_path, [])["prices"].loc["1980":]
    found = op.delineate(np.log(prices), **QUICK)
    assert ["Oil, Brent", "Oil, Dubai"] in found.markets
    assert all(len({name.split(",")[0] for name in market}) == 1 for market in found.markets)
