"""What the joint analyses conclude from planted prices, from their reverse, and from a placebo."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from oneprice.studies.delineation import STUDY
from oneprice.studies.delineation.conclusions import Rejections, rejections
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Block
from tests.notebook import Notebook
from tests.planted import autoregression, markets, partition
from tests.studies.delineation.planted import own

PARAMS = Parameters(replications=199, order=1)
FOUND = SimpleNamespace(pairs=pd.DataFrame({"adf": [np.nan]}), level=0.05, unit="month")


def block_of(logs, groups=None):
    numbered = logs.reset_index(drop=True)
    return Block(
        logs=numbered,
        dates=logs.index,
        seasonals=numbered.iloc[:, :0],
        inputs=numbered.iloc[:, :0],
        markets=groups or partition(logs),
        stationary=False,
        impulses=[],
        benchmark=None,
        incomparable="",
    )


def section(cells, block):
    return Notebook(STUDY, own(block.logs), PARAMS, block=block, found=FOUND).show(*cells.split())


def granger(block):
    """Return the paragraph, and the table with a column for each test."""
    shown = section("granger", block)
    return shown.text, shown.table("granger").unstack(0).swaplevel(axis=1)


def placebo():
    """Four unrelated walks that share a turbulent spell."""
    logs = markets([1] * 4, 200, seed=1, root=1.0)
    return block_of(logs.diff().fillna(0).mul(1 + 3 * (np.arange(200) > 160), axis=0).cumsum())


def one_market():
    return block_of(markets([3], 300, seed=2, leader=True, root=0.4))


def two_markets():
    return block_of(markets([3, 3], 300, seed=3, root=0.4))


def test_rejections_are_counted_singly_and_given_their_number():
    pvalues = pd.Series([0.001, 0.04, 0.05, 0.5, 0.9, np.nan])
    assert rejections(pvalues, 0.05) == Rejections(tests=5, singly=3, firm=1)


@pytest.mark.parametrize(("cause", "effect"), [("A1", "C1"), ("C1", "A1")])
def test_a_planted_lead_is_found_in_its_direction(cause, effect):
    logs = markets([1] * 3, 300, seed=4, root=1.0)
    logs[effect] += 0.6 * logs[cause].shift().bfill()
    text, table = granger(block_of(logs))
    assert table["Pairwise", "Statistic"].idxmax() == f"{cause} → {effect}"
    singly = (table["Pairwise", "P-value"] <= 0.05).sum()
    assert singly < 3
    assert f"in {singly} of the 6 directions, of which 1 stand" in text
    assert f"the count that stands is 1; the strongest is {cause} leading {effect}" in text
    assert float(text[-5:-1]) == pytest.approx(0.36 / 1.36, abs=0.08)


def test_the_current_price_shows_a_dependence_that_has_no_lead():
    logs = markets([1] * 2, 200, seed=4, root=1.0)
    logs["B1"] += logs["A1"]
    table = granger(block_of(logs))[1]
    assert table["With current price", "P-value"].max() < 0.001 < table["Pairwise", "P-value"].min()


def test_the_strongest_of_two_leads_is_named():
    logs = markets([1] * 3, 300, seed=4, root=1.0)
    logs[["B1", "C1"]] += np.outer(logs["A1"].shift().bfill(), [0.4, 1.0])
    assert "strongest is A1 leading C1" in section("granger", block_of(logs)).text


def test_shared_turbulence_is_not_taken_for_leads():
    text, table = granger(placebo())
    rejected = (table["Pairwise"][["Classical p-value", "P-value"]] <= 0.05).sum()
    assert rejected.iloc[0] > rejected.iloc[1]
    assert "no price helps to forecast another" in text


def test_followers_close_the_gaps_and_the_leader_does_not():
    shown = section("error-correction", one_market())
    assert "2 of the 3 prices are shown to respond to its gaps: all but A1" in shown.text
    responses = shown.table("error-correction")[["A2 − A1", "A3 − A1"]]
    closing = (responses - responses.loc["A1"]).iloc[1:]
    np.testing.assert_allclose(closing, -0.6 * np.eye(2), atol=0.15)
    assert section("error-correction", placebo()) == []


def test_cointegration_is_found_within_markets_only_and_in_any_order():
    block = block_of(markets([2, 2], 300, seed=5, root=0.4))
    for logs in (block.logs, block.logs.iloc[:, ::-1]):
        assert "in 2 of 6 pairs" in section("engle-granger", replace(block, logs=logs)).text
    assert "in 0 of 6 pairs" in section("engle-granger", placebo()).text
    assert "says nothing" in section("engle-granger", replace(block, stationary=True)).text


def test_a_pair_whose_verdict_depends_on_the_order_is_named_and_not_counted():
    logs = markets([1], 100, seed=6)
    logs["A2"] = 0.2 * logs["A1"] + np.random.default_rng(6).normal(0, 0.1, 100)
    shown = section("engle-granger", block_of(logs))
    assert "in 0 of 1 pair," in shown.text
    assert "changes the verdict for A1 with A2" in shown.text
    row = shown.table("engle-granger").iloc[0]
    assert row["P-value if reversed"] < 0.05 < row["P-value"]


def test_the_rank_is_compared_with_the_grouping():
    block = one_market()
    right = section("rank", block).text
    assert "finds rank 2" in right
    assert "implies 2, so the two agree" in right
    assert "Autocorrelation in the residuals is not found" in right
    apart = replace(block, markets=[["A1", "A2"], ["A3"]])
    assert "implies 1, so the two differ" in section("rank", apart).text


def test_the_rank_section_finds_no_relation_in_a_placebo_but_its_faults():
    block = placebo()
    shown = section("rank", block)
    assert "finds rank 0" in shown.text
    assert "Volatility changes over the sample" in shown.text
    assert (shown.table("residuals")["ARCH p"] <= 0.05).all()
    echoing = replace(block, logs=block.logs.apply(autoregression, root=0.6))
    assert "residuals remains" in section("rank", echoing).text


def test_gaps_are_stationary_within_markets_and_not_across_whatever_the_base():
    block = block_of(markets([2, 2], 600, seed=7, root=0.4))
    shown = section("stationarity", block)
    assert "stationary is rejected for the places as a whole" in shown.text
    assert "not rejected for A1 and A2" in shown.text
    assert "a mean gap of zero is rejected for A1 and A2" in shown.text
    assert list(shown.table("zero-mean").index) == ["A1 and A2", "B1 and B2"]
    turned = replace(block, logs=block.logs.iloc[:, ::-1], markets=[m[::-1] for m in block.markets])
    again = section("stationarity", turned)
    for name in ("nyblom-harvey", "zero-mean"):
        np.testing.assert_allclose(*(one.table(name)["Statistic"] for one in (again, shown)), 1e-6)
        assert again.table(name)["P-value"].to_list() == pytest.approx(
            shown.table(name)["P-value"].to_list()
        )


@pytest.mark.parametrize(("last", "remaining", "verdict"), [(0, 0, "not "), (0.1, 2, "")])
def test_a_gap_that_remains_is_told_from_one_that_has_closed(last, remaining, verdict):
    logs = markets([3], 120, seed=8, root=0.2, leader=True) - [0, 0.1, 0.2]
    logs[["A2", "A3"]] += np.linspace([0.3, 0.4], last, 120)
    shown = section("convergence", block_of(logs))
    assert f"ends away from zero in {remaining} of 2 gaps" in shown.text
    assert f"all have closed is {verdict}rejected" in shown.text
    ends = shown.table("trends")["Last gap"]
    assert ends.to_list() == pytest.approx([last, last], abs=0.015)


def test_a_gaps_limit_and_half_life_are_the_planted_ones():
    logs = markets([2], 600, seed=10, root=0.8, leader=True)
    table = section("convergence", block_of(logs)).table("convergence")
    assert table.loc["First", ["Limit", "Half-life"]].iloc[0].to_list() == pytest.approx(
        [0.1, 3.1], rel=0.25
    )


def test_correlations_net_of_the_other_places_are_told_from_simple_ones():
    text = section("correlations", block_of(markets([6], 2000, seed=11))).text
    simple, partial, conditional = map(float, re.findall(r"0\.\d\d", text))
    # Changes share a variance of 9 and have 5 of their own; given four others, r / (1 + 4r).
    assert (simple, partial, conditional) == pytest.approx((9 / 14, 9 / 14, 9 / 50), abs=0.03)


def test_pairs_across_markets_fall_below_a_benchmark_within_one():
    shown = section("correlations", replace(two_markets(), benchmark=["A1", "A2"]))
    assert "9 of the other 14 pairs fall below it" in shown.text
    assert "The benchmark, A1 with A2, has" in shown.text
    unrelated = replace(placebo(), benchmark=["A1", "B1"])
    assert "0 of the other 5 pairs" in section("correlations", unrelated).text


def test_each_market_has_a_factor_of_its_own_and_a_wrong_grouping_is_rejected():
    block = two_markets()
    text = section("components factors", block).text
    assert "A model with 2 factors is the smallest that fits" in text
    assert "only its own places is not rejected" in text
    mixed = replace(block, markets=[["A1", "A2", "B1"], ["A3", "B2", "B3"]])
    assert "only its own places is rejected" in section("components factors", mixed).text


def test_the_common_factor_reaches_its_market_and_not_an_outsider():
    block = block_of(markets([4, 1], 300, seed=9))
    assert "not shown to move B1." in section("components factors", block).text
    assert "moves every place" in section("components factors", one_market()).text


def test_a_placebo_has_no_factor():
    text = section("components factors", placebo()).text
    assert "No common factor is found" in text
    assert "falls short of" in text
    assert "moves" not in text
