from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import oneprice as op
from oneprice.delineation.verdict.grouping import contradictions, unanimous
from oneprice.delineation.verdict.links import Standard
from oneprice.delineation.verdict.preparation import prepared
from oneprice.delineation.verdict.systems import Systems, subsystem_rank
from tests.planted import SYSTEMS, autoregression, markets, partition, recovered

QUICK = {"checks": False, "replications": 0}


@pytest.mark.parametrize("system", SYSTEMS)
def test_planted_markets_come_back(system):
    assert recovered(system, range(20)) >= 0.85


def test_a_season_is_found_without_dates_and_misleads_if_ignored():
    prices = SYSTEMS["a common season, stationary"](0).to_numpy()
    assert len(op.delineate(prices, **QUICK).markets) == 5
    assert op.delineate(prices, seasons=None, **QUICK).pairs["linked"].any()


def test_a_common_input_is_no_link():
    rng = np.random.default_rng(1)
    cost = rng.standard_normal(300).cumsum()
    prices = cost[:, None] + autoregression(rng.standard_normal((300, 3)), 0.5)
    prices, cost = prices / 20, cost / 20
    assert len(op.delineate(prices, **QUICK).markets) == 1
    assert op.delineate(prices, factors=cost, **QUICK).tally["separate"] == 3


@pytest.fixture(scope="module")
def prices():
    return markets([3, 2], 300, seed=2, leader=True)


@pytest.fixture(scope="module")
def found(prices):
    return op.delineate(prices)


def test_reports_markets_leaders_and_stability(found, prices):
    assert found.markets == partition(prices)
    assert found.leaders == ["A1", "B1"]
    assert found.evidence.loc["B1", "A2"] == found.pairs.loc[("A2", "B1"), "verdict"] == "separate"
    assert found.stability.index.get_level_values("varied").value_counts().to_list() == [5, 5]
    assert found.stability["agreement"].mean() > 0.9
    assert len(found.subsystems) == 26
    assert (found.subsystems["rank"] == found.subsystems["implied_rank"]).mean() > 0.8
    assert "would be unprofitable" in repr(found)


def test_pair_statistics_are_those_of_the_public_tests(found, prices):
    gap, row = prices["A1"] - prices["A2"], found.pairs.loc["A1", "A2"]
    assert (row["adf"], row["kpss"]) == pytest.approx(
        (op.adf(gap).statistic, op.kpss(gap).statistic)
    )
    assert row["half_life"] == pytest.approx(np.log(0.5) / np.log(0.6), abs=0.5)
    assert (row["start"], row["end"]) == (prices.index[0], prices.index[-1])


def test_the_order_of_the_columns_does_not_matter(found, prices):
    reversed_ = op.delineate(prices.iloc[:, ::-1], **QUICK)
    assert reversed_.evidence.loc[prices.columns, prices.columns].equals(found.evidence)


def test_rolling_windows_show_a_market_splitting():
    prices = markets([3], 400, seed=3)
    prices.iloc[250:, 2] += 0.05 * np.random.default_rng(4).standard_normal(150).cumsum()
    windows = op.delineate(prices, replications=0).stability.loc["window", "markets"]
    assert (windows.iloc[0], windows.iloc[-1]) == (1, 2)


def test_a_chain_is_listed_and_breaks_a_strict_group():
    index = pd.MultiIndex.from_tuples(combinations(range(3), 2))
    pairs = pd.DataFrame({"link_pvalue": [0.01, 0.6, 0.001], "linked": [True, False, True]}, index)
    assert contradictions(pairs, 3) == [(0, 2, 1)]
    assert unanimous([(1, 2), (0, 1, 2)], pairs["linked"], 3) == [[0], [1, 2]]


def test_subsystems_can_have_a_higher_rank_than_the_grouping_implies():
    prices = markets([2], 300, seed=1, trend_root=0.85, root=0.3)
    sample = prepared(prices, None, None, "all", "keep", "auto", None).sample
    assert subsystem_rank(Systems(sample, 0.05, 99, 0, "lm"), (0, 1)) == 2


def test_a_price_that_leads_only_with_too_few_lags_is_no_leader():
    rng = np.random.default_rng(0)
    shocks, prices = rng.standard_normal((600, 2)), np.zeros((600, 2))
    for t in range(2, 600):
        gap, earlier = prices[t - 1] @ [1, -1], prices[t - 2] @ [1, -1]
        # The first price's two responses cancel in a VAR of order one.
        prices[t] = prices[t - 1] + [0.12 * gap - 0.4 * earlier, 0.7 * gap] + shocks[t]
    found = op.delineate(prices / 20, order=1, seasons=None, **QUICK)
    assert found.places["leads_at_first"].tolist() == [True, False]
    assert found.leaders == [None]


def test_proportional_prices_conflict_unless_asked_for():
    prices = markets([2], 400, seed=5, root=0.3) * [1, 2.5]
    assert op.delineate(prices, **QUICK).pairs["reason"].item().endswith("not one for one")
    assert op.delineate(prices, proportional=True, **QUICK).markets == [["A1", "A2"]]


@pytest.mark.parametrize(("adjustment", "method"), [("fdr", "fdr_bh"), ("holm", "holm")])
def test_adjustments_are_those_of_statsmodels(adjustment, method):
    pvalues = pd.Series([0.04, 0.001, np.nan, 0.03, 0.6, 0.012])
    adjusted = Standard(0.05, adjustment, False, 0, 12, 12, None).adjusted(pvalues)
    expected = multipletests(pvalues.dropna(), method=method)[1]
    assert adjusted.dropna().to_list() == pytest.approx(expected)


def test_one_strong_link_survives_hundreds_of_pairs():
    prices = markets([2] + [1] * 23, 200, seed=6, root=0.2)
    found = op.delineate(prices, adjustment="holm", level=0.01, **QUICK)
    assert found.markets == partition(prices)


def test_many_subsystems_are_sampled_and_the_result_says_so():
    found = op.delineate(markets([4, 4], 100, seed=7), windows=0, replications=0)
    assert found.subsystems.groupby("size").size().max() == 35
    assert any("sampled" in note for note in found.notes)


def test_a_bad_series_does_not_sink_the_rest(prices):
    bad = {"flat": 1.0, "text": "x", "late": prices["A2"].iloc[-5:], "line": np.arange(300.0)}
    found = op.delineate(prices.assign(**bad), replications=0)
    assert found.markets == [*partition(prices), *([name] for name in bad)]
    assert (found.counted_markets, found.uncounted) == (partition(prices), list(bad))
    assert "The 5 places with enough prices form 2 markets" in found.conclusion
    assert "is constant" in found.places.loc["flat", "problem"]
    assert set(found.evidence["late"]) == {"", "too little data"}


def test_a_copied_price_is_one_market_with_its_original(prices):
    found = op.delineate(prices[["A1"]].assign(copy=prices["A1"] + 1))
    assert "copy of the other" in found.pairs["reason"].item()
    assert (found.pairs["verdict"].item(), found.markets) == ("same market", [["A1", "copy"]])


def test_every_price_counts_unless_the_longest_stretch_is_asked_for(prices):
    holed = prices.drop(prices.index[100])[["A1", "A2"]]
    assert op.delineate(holed, **QUICK).pairs["nobs"].item() == 299
    assert op.delineate(holed, gaps="close", **QUICK).pairs["nobs"].item() == 299
    longest = op.delineate(holed, gaps="longest", **QUICK)
    assert longest.pairs["nobs"].item() == 199
    assert "typically 199 of 300 periods" in longest.notes[0]


@pytest.mark.parametrize(
    "options", [{"horizon": 0}, {"gaps": "fill"}, {"spikes": True}, {"order": "hq"}, {"lags": "x"}]
)
def test_a_bad_argument_is_named(prices, options):
    with pytest.raises(op.InputError, match=next(iter(options))):
        op.delineate(prices, **options)


@pytest.mark.parametrize("periods", [8, 29])
def test_under_thirty_observations_gets_a_warning(prices, periods):
    with pytest.warns(UserWarning, match=f"Only {periods} observations"):
        found = op.delineate(prices.iloc[:periods])
    assert "Only" in found.notes[0]
