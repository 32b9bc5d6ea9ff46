"""The first screen, on planted prices and on placebos."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.data.dataset import StudyData
from oneprice.studies.delineation import hypotheses, opening, prose, tables, verdicts
from oneprice.studies.delineation.block import common_block
from oneprice.studies.delineation.map_figure import market_map
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare
from oneprice.studies.delineation.tree_figure import tree
from tests.planted import markets

PARAMS = Parameters(replications=99, windows=5)


def analysed(logs, params=PARAMS, checks=False, **further):
    data = StudyData(title="", kind="own", tables={"prices": np.exp(logs), **further}, origins=())
    sample = prepare(data, params)
    return sample, verdicts.grouped(sample, params, checks)


def numbers(text):
    return [float(number) for number in re.findall(r"(?<![A-Z])\d+(?:\.\d+)?", text)]


@pytest.fixture(scope="module")
def ragged():
    logs = markets([3, 2], 300, seed=0)
    logs["Late"] = markets([1], 300, seed=1)["A1"].iloc[-20:]
    logs["Rare"] = logs["A1"].iloc[:5]
    return analysed(logs, checks=True)


def test_the_answer_counts_only_places_with_enough_prices(ragged):
    sample, found = ragged
    expected = "These 5 places with enough prices form 2 markets: A1 + A2 + A3; B1 + B2."
    assert opening.answer(found) == expected
    assert verdicts.recorded(found)["markets"] == 2
    assert tables.apart(found, sample).frame["Prices"].to_dict() == {"Rare": 5, "Late": 20}
    rows = tables.places(found).frame
    assert list(rows.index) == [(1, "A1"), (1, "A2"), (1, "A3"), (2, "B1"), (2, "B2")]
    assert rows.loc[(2, "B1"), "Closest partner"] == "B2"
    assert rows["Typical gap"].tolist() == pytest.approx([0.0354] * 5, rel=0.2)
    assert rows["Half-life (months)"].tolist() == pytest.approx([1.36] * 5, rel=0.35)


def test_the_findings_give_the_planted_gap_and_speed_and_an_empty_placebo(ragged):
    _, found = ragged
    closeness, placebo = opening.findings(found, deflated=False, other_goods=False)
    tight, loose, life, low, high = numbers(closeness)
    assert 3 <= tight <= loose <= 4
    assert 0.8 < low < life < high < 2.5
    assert numbers(placebo) == [0, 25, 0, 100]
    assert max(len(text.split()) for text in (closeness, placebo)) <= opening.FINDING_WORDS


def test_unrelated_prices_get_no_claim():
    _, found = analysed(markets([1] * 4, 300, seed=2))
    assert (
        opening.answer(found) == "The prices show no market that any two of these 4 places share."
    )
    assert opening.findings(found, deflated=False, other_goods=False) == []


def test_an_unproven_boundary_is_said_to_be_so():
    _, found = analysed(markets([2], 60, seed=0, root=0.95))
    assert "But no pair is shown to be separate" in opening.answer(found)


def test_the_latest_window_is_in_the_answer_only_when_it_fails(ragged):
    _, found = ragged

    def with_windows(*agreement):
        stability = found.stability.loc[["window"]].assign(agreement=agreement)
        return replace(found, stability=stability)

    late, early = with_windows(1, 1, 1, 1, 0.7), with_windows(0.7, 1, 1, 1, 1)
    assert "But the latest half of the sample groups them differently" in opening.answer(late)
    assert "4 of 5 rolling windows" in prose.stability(late)
    assert "not in the latest window, 2012-07 to 2024-12" in prose.stability(late)
    assert "latest" not in opening.answer(early) + prose.stability(early)


@pytest.mark.parametrize("drift", [0, 0.06])
def test_a_trend_in_the_gaps_is_in_the_answer(drift):
    logs = markets([3], 300, seed=3)
    logs["A1"] += np.linspace(0, drift, 300)
    sample, found = analysed(logs)
    tests = hypotheses.restrictions(common_block(sample, found, PARAMS), found, sample, PARAMS)
    answer = opening.answer(found, hypotheses.objection(tests, 0.05))
    assert ("Haldrup reads as separate markets" in answer) == bool(drift)


def test_inflation_and_other_goods_reach_the_answer_until_prices_are_deflated():
    real = markets([2, 2, 2], 200, seed=4, trend_root=0.5) / 2
    level = pd.Series(np.random.default_rng(0).normal(0.01, 0.02, 200).cumsum(), real.index)
    logs = real.add(level, axis=0)
    goods = pd.MultiIndex.from_product([["Salt", "Maize (white)"], ["X", "Y"]])
    further = {"other_goods": np.exp(logs.iloc[:, 2:]).set_axis(goods, axis=1)}
    params = PARAMS.changed(read={"where": {"commodity": "Maize"}}, windows=0)
    sample, found = analysed(logs.iloc[:, :2], params, True, **further)
    assert list(sample.other_goods) == ["Salt, X", "Salt, Y"]
    assert opening.answer(found).endswith(
        "Inflation or a shared cost could explain the links: 100% of unrelated pairs link too."
    )
    assert "are not deflated" in opening.findings(found, deflated=False, other_goods=True)[-1]
    _, found = analysed(
        logs.iloc[:, :2], params, True, deflator=np.exp(level).to_frame(), **further
    )
    assert opening.answer(found, deflated=True).endswith("A shared cost could explain the links.")
    assert opening.answer(found, deflated=True, has_inputs=True) == "Both places form one market."


def test_the_answer_keeps_to_fifty_words(ragged):
    _, found = ragged
    worst = replace(found, stability=found.stability.assign(agreement=0.5), shared_rise=1.0)
    answer = opening.answer(worst, "gaps have a trend, which Haldrup reads as separate markets")
    assert 35 < len(answer.split()) <= 50
    assert "Haldrup" in answer
    assert "Inflation" in answer


def test_the_map_needs_coordinates_and_marks_each_market(ragged):
    sample, found = ragged
    assert market_map(found, sample.coordinates) is None
    table = pd.DataFrame({"Town": ["a1", "A2", "B1", "B2", "Late"], "lat": [1, 2, 5, 6, 3]})
    table["lon"] = [179, -179, 178, 177, 178]
    located = analysed(sample.logs, locations=table)[0].coordinates
    shown = market_map(found, located)
    (axes,) = shown.figure.axes
    marks = {
        line.get_label(): sorted(line.get_ydata()) for line in axes.lines if line.get_ls() == "None"
    }
    assert marks == {
        "Market 1: 3 places": [1, 2],
        "Market 2: 2 places": [5, 6],
        "Too few prices": [3],
    }
    assert np.ptp(axes.get_xlim()) < 30
    assert "want of coordinates: 1 place" in shown.note
    with pytest.raises(op.InputError, match="locations of A2 are repeated, or are not in decimal"):
        analysed(sample.logs, locations=table.assign(lat=[1, 200, 5, 6, 3]))


def test_the_tree_draws_each_join_at_its_gap_and_dashes_those_without_a_link(ragged):
    _, found = ragged
    lines = tree(found).figure.axes[0].lines
    assert [line.get_ls() == "-" for line in lines] == found.joins["linked"].tolist()
    assert [max(line.get_xdata()) for line in lines[:3]] == found.joins["spread"][:3].tolist()
