"""The speed of adjustment on routes, and the level of prices against distance."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.planted_changes import panel, ring_of_routes, slowed_by_conflict

LINE = pd.DataFrame({"latitude": 0.0, "longitude": range(8)}, [f"P{i + 1}" for i in range(8)])


def test_the_estimates_and_errors_are_those_of_fixest(cases, reference_dir):
    for case, frame in cases("panel_adjustment"):
        crop, values = case["data"]["rows_where"]["crop"], case["values"]
        prices = pd.read_csv(reference_dir / "change" / f"somalia_{crop.lower()}.csv", index_col=0)
        routes = frame[frame["crop"] == crop].assign(km=frame["km"] / 100)
        routes = routes.replace("Belet Weyne", "BeletWeyne")
        attributes = ["conflict"] * ("xc" in values["terms"]) + ["within", "km"]
        fit = op.adjustment_speed(
            np.log(prices), routes[["month", "a", "b", *attributes]], replications=0
        )
        assert fit.nobs == values["nobs"]
        np.testing.assert_allclose(fit.coefficients["estimate"], values["coef"], 1e-6)
        np.testing.assert_allclose(fit.errors["periods"], values["se_driscoll_kraay_plain"], 1e-6)
        np.testing.assert_allclose(
            fit.errors["places"], np.array(values["se_dyadic_plain"], float), 1e-6
        )
        assert fit.coefficients["pvalue"].notna().all()


def test_conflict_that_slows_adjustment_is_found_and_survives_its_placebo(shocks):
    logs, routes = slowed_by_conflict(shocks, 240)
    fit = op.adjustment_speed(logs, routes, replications=59)
    row = fit.coefficients.loc["conflict"]
    assert 0 < row["low"] < 0.08 < row["high"]
    assert row["placebo_pvalue"] == 1 / 60
    assert fit.sentence("conflict").startswith("Gaps close more slowly with conflict")
    assert fit.plot().lines
    assert fit.plot(kind="placebo").lines
    idle = fit.update(routes=routes.assign(conflict=np.roll(routes["conflict"], 1205)))
    assert idle.sentence("conflict").startswith("No link between conflict and the speed")


def test_all_pairs_give_the_planted_speed_and_coordinates_give_distance(shocks):
    fit = op.adjustment_speed(panel(shocks, 240, 8), coordinates=LINE[:7])
    assert fit.speed_low < 0.4 < fit.speed_high
    assert fit.routes == 21
    assert fit.attributes.loc["distance_100km", "mean"] == pytest.approx(8 / 3 * 1.112, rel=0.01)
    assert "without a value" in fit.notes[0]


def test_a_route_listed_in_both_directions_counts_once(shocks):
    logs = panel(shocks, 60, 5)
    routes = ring_of_routes(shocks.rng, logs)
    twice = pd.concat([routes, routes.rename(columns={"from": "to", "to": "from"})])
    one, other = (op.adjustment_speed(logs, table, replications=0) for table in (routes, twice))
    pd.testing.assert_frame_equal(one.coefficients, other.coefficients)


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ({"a": ["P1", "P2"], "b": ["P2", "P33"]}, "no series 'P33'"),
        ({"a": ["P1"], "km": [3]}, "two columns of places"),
        ({"a": ["P1"], "b": ["P1"]}, "to itself"),
        ({"a": ["P1", "P2"], "b": ["P2", "P1"], "km": [1, 2]}, "two values of km"),
        ({"a": ["P1"], "b": ["P2"], "date": ["1990-01"]}, "No date in the routes"),
    ],
)
def test_bad_routes_are_refused(shocks, routes, message):
    with pytest.raises(op.InputError, match=message):
        op.adjustment_speed(panel(shocks, 48, 3), pd.DataFrame(routes))


def test_a_place_dearer_than_its_distance_explains_is_named_though_it_enters_late(shocks):
    logs = panel(shocks, 120, 8, "plain", premium=0) + 0.1 * np.arange(8)
    logs = logs.add(0.03 * np.arange(120), axis=0)
    fit = op.remoteness(logs, LINE, hub="P1")
    assert fit.dearer == []
    assert fit.slope == pytest.approx(0.1 / 1.112, abs=0.005)
    assert fit.extremes == "Prices in P8 are 2.0 times those in P1."
    logs["P4"] = (logs["P4"] + 0.3).where(logs.index >= "2016-01")
    fit = fit.update(data=logs)
    assert fit.dearer == ["P4"]
    assert fit.places["premium"]["P4"] - fit.places["premium"]["P1"] == pytest.approx(0.6, abs=0.06)
    assert fit.plot().lines


def test_indices_and_too_few_coordinates_are_refused(shocks):
    logs = panel(shocks, 48, 8)
    with pytest.raises(op.InputError, match="indices"):
        op.remoteness(logs - logs.iloc[0], LINE)
    with pytest.raises(op.InputError, match="At least 4 places"):
        op.remoteness(logs, LINE[:3])


def test_prices_in_a_fixed_ratio_have_no_speed_and_no_effect(shocks):
    logs = pd.DataFrame(panel(shocks, 60, 1).to_numpy() + 0.1 * np.arange(5))
    with pytest.raises(op.InputError, match="hardly ever move"):
        op.adjustment_speed(logs)
    assert op.event_study(logs, {0: 30}, replications=19).pvalue == 1


def test_centring_keeps_lasting_premiums_from_hiding_conflict(shocks):
    logs, routes = slowed_by_conflict(shocks, 240)
    fit = op.adjustment_speed(logs + 0.1 * np.arange(13), routes, replications=0)
    assert fit.coefficients["high"]["conflict"] < 0.04
    row = fit.update(centred=True).coefficients.loc["conflict"]
    assert 0 < row["low"] < 0.08 < row["high"]
