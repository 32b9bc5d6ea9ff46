"""The first screen, on planted prices and on placebos."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.studies.delineation import conclusions, exhibits
from oneprice.studies.delineation.analysis import NO_TREND
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare
from tests.planted import markets
from tests.studies.delineation.cells import analysed, answer, findings, own

PARAMS = Parameters(replications=99, windows=5)


def numbers(text):
    return [float(number) for number in re.findall(r"(?<![A-Z])\d+(?:\.\d+)?", text)]


@pytest.fixture(scope="module")
def ragged():
    logs = markets([3, 2], 300, seed=0)
    logs["Late"] = markets([1], 300, seed=1)["A1"].iloc[-20:]
    logs["Rare"] = logs["A1"].iloc[:5]
    return analysed(own(logs), PARAMS, checks=True)


def test_the_answer_counts_only_places_with_enough_prices(ragged):
    sample, found = ragged.prepared, ragged.found
    expected = "These 5 places with enough prices form 2 markets: A1 + A2 + A3; B1 + B2."
    assert answer(ragged) == expected
    assert conclusions.metrics(found)["markets"] == 2
    assert exhibits.apart(found, sample).frame["Prices"].to_dict() == {"Rare": 5, "Late": 20}
    rows = exhibits.places(found).frame
    assert list(rows.index) == [(1, "A1"), (1, "A2"), (1, "A3"), (2, "B1"), (2, "B2")]
    assert rows.loc[(2, "B1"), "Closest partner"] == "B2"
    assert rows["Typical gap"].tolist() == pytest.approx([0.0354] * 5, rel=0.2)
    assert rows["Half-life (months)"].tolist() == pytest.approx([1.36] * 5, rel=0.35)


def test_the_findings_give_the_planted_gap_and_speed_and_an_empty_placebo(ragged):
    closeness, placebo, _ = findings(ragged)
    *gaps, life, low, high = numbers(closeness)
    assert 3 <= gaps[0] <= gaps[-1] <= 4
    assert 0.8 < low < life < high < 2.5
    assert numbers(placebo) == [0, 25, 100]
    assert max(len(text.split()) for text in (closeness, placebo)) <= 40


def test_unrelated_prices_get_no_claim():
    unrelated = analysed(own(markets([1] * 4, 300, seed=2)), PARAMS)
    assert answer(unrelated) == "The prices show no market that any two of these 4 places share."
    assert findings(unrelated) == ["No two places have prices in more than 300 shared periods."]


def test_an_unproven_boundary_is_said_to_be_so():
    slow = analysed(own(markets([2], 60, seed=0, root=0.95)), PARAMS)
    assert "But no pair is shown to be separate" in answer(slow)


def test_the_latest_window_is_in_the_answer_only_when_it_fails(ragged):
    found = ragged.found

    def with_windows(*agreement):
        stability = found.stability.loc[["window"]].assign(agreement=agreement)
        return replace(found, stability=stability)

    late, early = with_windows(1, 1, 1, 1, 0.7), with_windows(0.7, 1, 1, 1, 1)
    assert "But the latest half of the sample groups them differently" in answer(ragged, late)
    assert "4 of 5 rolling windows" in findings(ragged, late)[-1]
    assert "not in the latest window, 2012-07 to 2024-12" in findings(ragged, late)[-1]
    assert "latest" not in answer(ragged, early) + findings(ragged, early)[-1]


@pytest.mark.parametrize("drift", [0, 0.06])
def test_a_trend_in_the_gaps_is_in_the_answer(drift):
    logs = markets([3], 300, seed=3)
    logs["A1"] += np.linspace(0, drift, 300)
    notebook = analysed(own(logs), PARAMS, "johansen", "restrictions")
    assert ("Haldrup reads as separate markets" in answer(notebook)) == bool(drift)


def test_inflation_and_other_goods_reach_the_answer_until_prices_are_deflated():
    real = markets([2, 2, 2], 200, seed=4, trend_root=0.5) / 2
    level = pd.Series(np.random.default_rng(0).normal(0.01, 0.02, 200).cumsum(), real.index)
    logs = real.add(level, axis=0)
    goods = pd.MultiIndex.from_product([["Salt", "Maize (white)"], ["X", "Y"]])
    further = {"other_goods": np.exp(logs.iloc[:, 2:]).set_axis(goods, axis=1)}
    params = PARAMS.changed(read={"where": {"commodity": "Maize"}}, windows=0)
    nominal = analysed(own(logs.iloc[:, :2], **further), params, checks=True)
    assert list(nominal.prepared.other_goods) == ["Salt, X", "Salt, Y"]
    assert answer(nominal).endswith(
        "Inflation or a shared cost could explain the links: 100% of unrelated pairs link too."
    )
    assert "are not deflated" in findings(nominal)[-1]
    further["deflator"] = np.exp(level).to_frame()
    deflated = analysed(own(logs.iloc[:, :2], **further), params, checks=True)
    assert answer(deflated).endswith("A shared cost could explain the links.")
    deflated.prepared = replace(deflated.prepared, inputs=level.to_frame())
    assert answer(deflated) == "Both places form one market."


def test_the_answer_keeps_to_fifty_words(ragged):
    found = ragged.found
    worst = replace(found, stability=found.stability.assign(agreement=0.5), shared_rise=1.0)
    said = answer(ragged, worst, NO_TREND)
    assert 35 < len(said.split()) <= 50
    assert "Haldrup" in said
    assert "Inflation" in said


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
