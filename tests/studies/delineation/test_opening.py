"""The first screen, on planted prices and on placebos."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.studies.delineation import conclusions, exhibits, text
from oneprice.studies.delineation.analysis import NO_TREND
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare
from tests.planted import autoregression, markets
from tests.studies.delineation.planted import analysed, answer, finding, findings, opening, own

PARAMS = Parameters(replications=99, windows=5)
# Planted trends wander apart, so levels are compared only where a test is about them.
NO_LEVELS = PARAMS.changed(indices=True)


def numbers(text):
    return [float(number) for number in re.findall(r"(?<![A-Z])\d+(?:\.\d+)?", text)]


@pytest.fixture(scope="module")
def ragged():
    logs = markets([3, 2], 300, seed=0)
    logs["Late"] = markets([1], 300, seed=1)["A1"].iloc[-16:]
    logs["Rare"] = logs["A1"].iloc[:5]
    return analysed(own(logs), NO_LEVELS, checks=True)


@pytest.fixture(scope="module")
def country():
    """One market of twelve, in which one place is dear and one cheap, and a place on its own."""
    logs = markets([12], 240, seed=6) - 0.1 * np.arange(1, 13)
    island = logs["A1"].mean() + autoregression(np.random.default_rng(60).normal(0, 0.03, 240), 0.9)
    logs = logs.assign(A5=logs["A5"] + np.log(1.4), A6=logs["A6"] + np.log(0.8), Island=island)
    logs.iloc[:20, 3:12] = np.nan
    where = pd.DataFrame({"latitude": np.arange(13) % 4, "longitude": 30 + np.arange(13) // 4})
    params = PARAMS.changed(read={"where": {"commodity": "Maize", "pricetype": "Retail"}})
    return analysed(own(logs, coordinates=where.set_axis(logs.columns)), params)


def test_the_answer_counts_only_places_with_enough_prices(ragged):
    sample, found, first = ragged.prepared, ragged.found, opening(ragged)
    expected = "All 5 places with enough prices form 2 markets: A1 + A2 + A3; B1 + B2."
    assert answer(ragged).startswith(expected)
    assert "But" not in answer(ragged)
    assert first.scope == (
        "Prices: 7 places, 2000-01 to 2024-12; 2 of them have too few prices to be placed"
    )
    assert first.metrics["markets"] == 2
    assert ragged.members.frame["Places"].to_dict() == {
        "Market 1": "A1, A2, A3",
        "Market 2": "B1, B2",
        "Too few prices": "Late, Rare",
    }
    assert exhibits.apart(found, sample).frame["Prices"].to_dict() == {"Rare": 5, "Late": 16}
    rows = exhibits.places(found).frame["Against its closest partner"]
    assert [f"{market[-1]}{place[0]}" for market, place in rows.index] == ["1A"] * 3 + ["2B"] * 2
    assert rows.loc[("Market 2", "B1"), "Name"] == "B2"
    assert rows["Gap"].tolist() == pytest.approx([0.0354] * 5, rel=0.2)
    assert rows["Half-life"].tolist() == pytest.approx([1.36] * 5, rel=0.35)


def test_the_findings_give_the_planted_gap_and_speed_and_an_empty_placebo(ragged):
    closeness, placebo = finding(ragged, "Within a market"), finding(ragged, "placebo")
    *gaps, life, low, high = numbers(closeness)
    assert 3 <= gaps[0] <= gaps[-1] <= 4
    assert 0.8 < low < life < high < 2.5
    assert numbers(placebo) == [0, 25, 100]
    assert max(len(text.split()) for text in findings(ragged)) <= 40


def test_a_placebo_of_a_test_without_power_is_kept_off_the_first_screen(ragged):
    pooled = replace(ragged.found, pairs=ragged.found.pairs.assign(linked=False))
    assert not finding(ragged, "placebo", pooled)
    told = ragged.sections.markets(pooled, ragged.prepared)[-1]
    assert told.endswith("run backwards in time, against 0% within a market.")
    assert not ragged.sections.markets(ragged.found, ragged.prepared)[-1]
    failing = replace(pooled, placebo=pooled.placebo.assign(linked=True))
    assert "links 25 of 25 pairs" in finding(ragged, "placebo", failing)


def test_the_answer_names_the_market_the_place_cut_off_and_the_dearest(country):
    said = answer(country)
    assert said.startswith(
        "12 of the 13 places form one market, including A1, A2 and A3. Island is cut off. "
        "A5 is dearest,"
    )
    assert numbers(said)[2] == pytest.approx(40, abs=2)
    premiums = finding(country, "Against the median place")
    assert re.search(r"higher by (39|40|41)% in A5, and lower by (19|20|21)% in A6", premiums)
    assert "Lowest: Island at 0." in finding(country, "out of 1")
    assert opening(country).scope == "Maize, Retail: 13 places, 2000-01 to 2019-12"
    assert country.members.frame["Count"].to_dict() == {"Market 1": 12, "Cut off": 1}


def test_the_pictures_mark_what_the_answer_names(country):
    shown = country.show("pictures")
    on_map, ties = shown.figure(country.picture).figure.axes
    assert on_map.get_legend_handles_labels()[1] == ["Market 1: 12 places", "Cut off"]
    assert {"A1", "Island", "A5"} <= {name.get_text() for name in on_map.texts}
    assert ties.get_yticklabels()[0].get_text() == "Island"
    names = [name.get_text() for name in shown.figure("premiums").figure.axes[0].texts]
    assert re.fullmatch(r"A5 \+(39|40|41)%", names[1])


def test_many_places_in_one_market_open_with_a_map_of_their_premiums():
    logs = markets([17], 120, seed=8)
    where = pd.DataFrame({"latitude": np.arange(17) % 4, "longitude": 30 + np.arange(17) // 4})
    notebook = analysed(own(logs, coordinates=where.set_axis(logs.columns)), PARAMS)
    opening_figure = notebook.show("pictures").figure("overview")
    assert opening_figure.caption == "The premiums, and the 16 weakest ties to the others"
    shares = opening_figure.figure.axes[0].collections[-1].get_array()
    np.testing.assert_allclose(np.sort(np.log1p(shares)), np.linspace(-0.8, 0.8, 17), atol=0.07)


def test_equal_places_get_no_weak_tie_and_no_premium():
    equal = analysed(own(markets([6], 300, seed=7) - 0.1 * np.arange(6)), PARAMS)
    assert answer(equal) == "All 6 places form one market. A shared cost could explain the links."
    assert "none is under" in finding(equal, "out of 1")
    assert not finding(equal, "Against the median place")


def test_indices_get_no_premium(country):
    indices = analysed(country.run.data, NO_LEVELS, found=country.found)
    assert "median place." not in answer(indices)
    shown = indices.show("pictures")
    assert "Premium" not in shown.table("places")["Against all the others"]
    assert "premiums" not in [getattr(item, "name", "") for item in shown]


def test_unrelated_prices_get_no_claim():
    unrelated = analysed(own(markets([1] * 4, 300, seed=2)), NO_LEVELS)
    assert answer(unrelated) == (
        "The prices show no market that any two of these 4 places share. "
        f"{', '.join(unrelated.found.cut_off[:3])} and 1 more are cut off."
    )
    assert not finding(unrelated, "Within a market")


def test_an_unproven_boundary_is_said_to_be_so():
    slow = analysed(own(markets([2], 60, seed=0, root=0.95)), PARAMS)
    assert "But no pair is shown to be separate" in answer(slow)


def test_markets_that_are_only_not_joined_are_not_passed_off_as_separate(ragged):
    verdicts = ragged.found.pairs["verdict"].replace("separate", "too little data")
    verdicts["A1", "B1"] = "separate"
    unsure = replace(ragged.found, pairs=ragged.found.pairs.assign(verdict=verdicts))
    assert "But these markets are not clearly separate." in answer(ragged, unsure)


def test_windows_that_only_miss_links_raise_no_doubt_and_a_split_is_told(ragged):
    found = ragged.found
    alone = found.memberships.copy()
    alone.loc["window"] = np.arange(alone.shape[1])
    weak = replace(found, memberships=alone, stability=found.stability.assign(agreement=0.6))
    assert opening(ragged, weak).sentences == opening(ragged).sentences
    told = ragged.sections.repeats(weak)[0]
    assert "0 of 5 rolling windows" in told
    assert "keep together 0% to 100% of the pairs that share a market. A window" in told
    assert "5 of 5 rolling windows" in ragged.sections.repeats(found)[0]

    split = {
        "first": ["B1", "B2"],
        "second": ["A1"],
        "direction": "split",
        "at": found.periods[150],
    }
    changed = replace(found, changes=pd.DataFrame([split]))
    assert "B1 and B2 split from A1 in July 2012" in answer(ragged, changed)
    assert "1 split or merger, the last in July 2012" in finding(ragged, "end of the", changed)
    assert not finding(ragged, "end of the")


@pytest.mark.parametrize("drift", [0, 0.06])
def test_a_trend_in_the_gaps_is_in_the_answer(drift):
    logs = markets([3], 300, seed=3)
    logs["A1"] += np.linspace(0, drift, 300)
    notebook = analysed(own(logs), PARAMS)
    said = answer(notebook, tests=notebook.tests)
    assert ("Haldrup reads as separate markets" in said) == bool(drift)


def test_a_var_of_a_few_places_does_not_speak_for_the_rest(country):
    rejected = {NO_TREND: op.adf(np.random.default_rng(0).normal(size=99), replications=99)}
    for places, is_heard in ((7, True), (6, False)):
        block = replace(country.block, logs=country.prepared.logs.iloc[:, :places])
        said = country.sections.opening(country.found, country.prepared, block, rejected)
        assert ("Haldrup" in said.sentences[0]) == is_heard


@pytest.fixture(scope="module")
def inflated():
    """Two places that share only inflation, two that share a market too, and other goods."""
    real = markets([1, 1, 2, *[1] * 8], 200, seed=4, trend_root=0.5) / 2
    level = pd.Series(np.random.default_rng(0).normal(0.01, 0.03, 200).cumsum(), real.index)
    logs = real.add(level, axis=0)
    goods = pd.MultiIndex.from_product([["Salt", "Oil", "Soap", "Maize (white)"], ["X", "Y"]])
    others = np.exp((real.iloc[:, 4:] / 4).add(level, axis=0)).set_axis(goods, axis=1)
    return logs, others, np.exp(level).to_frame()


MAIZE = NO_LEVELS.changed(read={"where": {"commodity": "Maize"}}, windows=0)


def test_other_goods_take_out_inflation_by_default_and_the_report_says_so(inflated):
    logs, others, _ = inflated
    indexed = analysed(own(logs.iloc[:, :4], other_goods=others), MAIZE)
    assert list(indexed.found.shared_markets.values()) == [["C1", "C2"]]
    assert "could explain" not in answer(indexed)
    assert finding(indexed, "Inflation") == (
        "Inflation is taken out, by an index drawn from the file's 3 other goods."
    )
    edit = "inflation=prepared.inflation", "inflation=None"
    edited = analysed(own(logs.iloc[:, :4], other_goods=others), MAIZE, edit)
    assert "Inflation or a shared cost could explain the links" in answer(edited)
    assert not finding(edited, "taken out")


def test_inflation_that_is_left_in_reaches_the_answer_until_prices_are_deflated(inflated):
    logs, others, level = inflated
    ignoring = MAIZE.changed(other_goods="ignore")
    nominal = analysed(own(logs[["C1", "C2"]], other_goods=others), ignoring, checks=True)
    assert {name[:-3] for name in nominal.prepared.other_goods} == {"Salt", "Oil", "Soap"}
    assert answer(nominal).endswith(
        "Inflation or a shared cost could explain the links: 100% of unrelated pairs link too."
    )
    assert "are not deflated" in finding(nominal, "placebo")
    data = own(logs[["C1", "C2"]], other_goods=others, deflator=level)
    deflated = analysed(data, MAIZE, checks=True)
    assert deflated.found.arguments["inflation"] is None
    assert answer(deflated).endswith("A shared cost could explain the links.")
    deflated["prepared"] = replace(deflated.prepared, inputs=np.log(level))
    assert answer(deflated) == "Both places form one market."


@pytest.mark.parametrize("name", ["{}", "The old market of {} by the bridge"])
def test_the_answer_keeps_to_fifty_words_and_to_its_doubts(country, name):
    found = country.found.update(data=country.prepared.logs.rename(columns=name.format))
    worst = replace(found, shared_rise=1.0)
    support = conclusions.support(worst, country.prepared, NO_TREND)
    said = text.answer(worst, support)
    assert 35 < len(said.split()) <= 50
    assert all(words in said for words in ("Haldrup", "Inflation", "Island"))
    assert max(len(one.split()) for one in text.findings(worst, support, country.prepared)) <= 40


def test_prices_in_lockstep_are_a_finding(ragged):
    copied = replace(ragged.found, lockstep=[["B1", "B2"]])
    assert finding(ragged, "lockstep", copied).startswith("Prices in B1 and B2 change in lockstep.")
    assert not finding(ragged, "lockstep")


def test_a_table_of_locations_is_matched_to_the_places_and_checked(ragged):
    logs = ragged.prepared.logs
    assert not ragged.prepared.has_map
    table = pd.DataFrame({"Town": ["a1", "A2", "B1", "Elsewhere"], "lat": [1, 2, 5, 6], "lon": 30})
    located = prepare(own(logs, locations=table), PARAMS)
    assert located.has_map
    assert located.coordinates["latitude"].to_dict() == {"A1": 1, "A2": 2, "B1": 5}
    with pytest.raises(op.InputError, match="locations of A2 are repeated, or are not in decimal"):
        prepare(own(logs, locations=table.assign(lat=[1, 200, 5, 6])), PARAMS)


@pytest.mark.parametrize("name", ["A1", "The market by the old bridge " * 6])
def test_a_shift_is_a_finding_of_forty_words_at_most_whatever_the_names(name):
    logs = markets([2], 300, seed=5)
    logs.iloc[150:, 0] += 0.3
    _, shift = findings(analysed(own(logs.rename(columns={"A1": name})), PARAMS))
    assert ("% in July 2012" if name == "A1" else "show 1 shift") in shift
    assert len(shift.split()) <= 40
