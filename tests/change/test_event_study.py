from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.planted_changes import panel, with_roads
from oneprice.change import staggered

EVENTS = {"P1": "2013-01", "P4": "2014-06", "P7": "2014-06", "P9": "2017-03"}
FEW = {"replications": 99}


def test_the_effects_are_those_of_callaway_and_santannas_package(cases):
    for case, frame in cases("callaway_santanna"):
        outcomes = frame.pivot(index="pair", columns="period", values="y")
        cohorts = frame.groupby("pair")["cohort"].first()
        dates = np.where(cohorts > 0, cohorts - outcomes.columns[0], staggered.NEVER)
        pairs, waiting = np.arange(len(dates)), case["spec"]["controls"] == "notyettreated"
        design = staggered.Design(outcomes.to_numpy(), pairs, pairs, True, 0, 1, waiting, 1)
        found = staggered.summary(design, dates)
        path = pd.Series(found[staggered.PATH :], staggered.steps_of(outcomes.shape[1], 1))
        values = case["values"]
        np.testing.assert_allclose(path[values["event_time"]], values["coef"], atol=1e-9)
        assert found[staggered.EFFECT] == pytest.approx(values["att"], rel=1e-9)


@pytest.mark.parametrize("holes", [0, 0.25])
def test_a_staggered_effect_is_recovered_and_a_placebo_has_none(shocks, holes):
    plain = panel(shocks, 120).mask(shocks.rng.random((120, 12)) < holes)
    logs, truth = with_roads(plain, EVENTS)
    study = op.event_study(logs, EVENTS, **FEW)
    assert study.direction == "closer"
    assert study.low < truth < study.high < 0
    assert study.effect == pytest.approx(truth, rel=0.25)
    assert study.path["effect"].loc[-30:-1].abs().max() < abs(truth) / 2
    assert study.conclusion.startswith(
        "After the event the typical gap of P1, P4, P7 and 1 more to other places narrowed"
    )
    assert study.plot().lines
    assert study.update(data=plain).conclusion.startswith("No effect is shown")


def test_one_place_among_a_dozen_can_be_significant(shocks):
    logs, _ = with_roads(panel(shocks, 120), {"P2": "2015-06"}, fall=0.25)
    study = op.event_study(logs, {"P2": "2015-06"}, replications=199)
    assert (study.direction, study.pairs, study.control_pairs) == ("closer", 11, 55)
    assert "placebos move the dates" in study.notes[-1]


def test_anticipation_keeps_an_early_response_out_of_the_baseline(shocks):
    logs, truth = with_roads(panel(shocks, 120), EVENTS, early=12)
    naive = op.event_study(logs, EVENTS, baseline=12, replications=0)
    assert abs(naive.effect) < abs(truth) / 3
    assert naive.update(anticipation=12).effect == pytest.approx(truth, rel=0.35)


def test_a_trend_that_was_already_there_is_not_called_an_effect(shocks):
    logs = panel(shocks, 120)
    logs[list(EVENTS)] += np.linspace(0.8, 0.1, 120)[:, None]
    study = op.event_study(logs, EVENTS, **FEW)
    assert study.effect < -0.1
    assert (study.direction, study.trends_differ) == ("unclear", True)
    assert study.conclusion.endswith("it was already narrowing.")
    assert replace(study, pvalue=0.01).conclusion.startswith("This cannot be called an effect")


def test_a_union_reaches_a_pair_with_its_second_place(shocks):
    study = op.event_study(panel(shocks, 120), EVENTS, pairs="both", replications=0)
    assert (study.pairs, study.control_pairs, study.direction) == (6, 60, "unclear")


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ({"P44": "2012-01"}, "no series 'P44'. Did you mean 'P4'"),
        ({"P1": "2031-01"}, r"The event at P1 \(2031-01\) is outside the sample"),
        ({"P1": "2010-01"}, "both before its date and after"),
        ({f"P{i}": "2012" for i in range(1, 5)}, "no untreated place"),
        ({f"P{i}": "2012" for i in range(1, 4)}, "Only P4 was not reached"),
        ({"P1": None}, "None of the events has a date"),
        ({}, "Give the events by place"),
    ],
)
def test_events_that_cannot_be_studied_are_refused(shocks, events, message):
    with pytest.raises(op.InputError, match=message):
        op.event_study(panel(shocks, 48, 4), events)
