from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.data.catalogue import load_dataset
from oneprice.studies.band_tar import STUDY, analysis, conclusions, exhibits, published, text
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import prepare
from oneprice.studies.band_tar.text import opening
from oneprice.studies.comparison import scorecard_of
from tests.studies.band_tar.analysis import QUICK, fitted, opened, own, unit_root
from tests.threshold.margins import band_margin

N = 1200
MONTHS = pd.period_range("1920-01", periods=N, freq="M")


def linked(seed=0, **planted):
    rng = np.random.default_rng(seed)
    farm = 100 + rng.standard_normal(len(MONTHS)).cumsum()
    return {
        "Up-country": farm,
        "Port": farm + band_margin(rng, len(MONTHS), **{"rho": -0.8} | planted),
    }


@pytest.fixture(scope="module")
def rice(data_dir):
    data = load_dataset("philippine-rice", data_dir)
    return data, *fitted(data)


@pytest.mark.parametrize(
    ("route", "threshold", "rho"),
    [
        ("Region VI – Manila", 0.91, -0.45),
        ("Region VI – Region VII", 0.70, -0.26),
        ("Region XI – Region VII", 0.60, -0.22),
        ("Region II – Manila", 0.49, -0.26),
    ],
)
def test_rice_estimates_match_an_independent_calculation(rice, route, threshold, rho):
    fit = rice[2][route].fit
    assert (fit.threshold, fit.rho) == pytest.approx((threshold, rho), abs=0.005)
    assert fit.nobs == 161 and not fit.at_edge


def test_the_rice_spike_and_the_unidentified_threshold_are_reported(rice):
    data, sample, routes = rice
    assert sample.spikes[["market", "value"]].values.tolist() == [["Region IX", 44.2]]
    assert sample.left_out.empty
    assert routes["Region VI – Region IX"].fit.nobs == 159
    spiked = analysis.with_and_without_spikes(routes, data, QUICK)
    assert text.spikes(spiked, routes).startswith("A spike falls on 2")
    assert "On Region III – Manila and Region VI – Region IX, the threshold sits" in " ".join(
        text.warnings(routes)
    )
    assert np.isnan(routes["Region III – Manila"].fit.half_life)


def test_the_first_screen_names_the_good_the_places_and_the_years(rice):
    assert text.answer(rice[2]).startswith("These Philippine rice markets are linked")
    scope = text.scope(rice[2])
    assert scope.startswith("Wholesale rice in the Philippines (") and "Manila" in scope
    assert scope.endswith("1990 to 2003")


def test_the_rice_markets_are_linked_and_a_line_beats_every_band(rice):
    _, sample, routes = rice
    found = conclusions.headline(routes)
    assert (len(found.linked), found.banded) == (8, [])
    assert found.half_life == pytest.approx(1.76, abs=0.01)
    assert not any(route.fit.beats_line for route in routes.values())
    fit = routes["Region VI – Region IX"].fit
    assert fit.explosive and list(map(str, fit.decisive_periods)) == ["1990-08", "1995-08"]
    top = op.band_tar_pairs(sample.prices, replications=0).ranking.loc["Region VI", "Region XI"]
    assert top[["rank", "half_life"]].isna().all() and top["doubt"] == "explosive"
    assert published.side_by_side(routes, sample)[-1].name == "transport"


def test_every_published_number_that_can_be_estimated_has_ours_beside_it(rice):
    data, sample, routes = rice
    test = partial(op.threshold.inner_unit_root, replications=0)
    inner = {
        n: (fit.refit(inner="ar", replications=0), test(fit.margin))
        for n, fit in routes.fits.items()
    }
    ours = published.our_values(routes, inner, sample)
    card = scorecard_of(STUDY, QUICK, data, ours).query("basis == 'prices'")
    assert set(card["verdict"]) == {"other data", "no data"}
    assert card["note"].str.contains("1984|no half-life").equals(card["verdict"] == "no data")


def test_the_stand_in_pairs_only_like_with_like_and_meets_no_paper(tmp_path):
    sample, routes = fitted(load_dataset("philippine-rice", tmp_path))
    assert len(sample.pairs()) == len(routes) == 4
    assert len(sample.prices) == 162
    assert published.side_by_side(routes, sample) == []


def answer(prices):
    return text.answer(fitted(own(prices))[1])


def test_the_answer_follows_the_planted_truth():
    assert answer(linked()).startswith("These markets are linked")
    assert answer(linked()).endswith("established on this route.")
    walks = 100 + np.random.default_rng(1).standard_normal((2, len(MONTHS))).cumsum(axis=1)
    assert answer({"a": walks[0], "b": walks[1]}).startswith("These markets are not shown")
    assert "on 1 of the 3 routes" in answer(linked() | {"Island": walks[1]})


def test_scattered_gaps_do_not_hide_a_link():
    prices = linked()
    prices["Port"][::9] = np.nan
    assert answer(prices).startswith("These markets are linked")


def test_ragged_markets_are_left_out_with_a_reason():
    prices = linked() | {"New": np.where(np.arange(N) > N - 10, 90.0 + np.arange(N), np.nan)}
    prices["Fixed"] = np.full(N, 50.0)
    index = pd.Series(100.0, MONTHS[:-100])
    sample = prepare(own(prices, deflator={"cpi": index}), QUICK)
    assert sample.left_out[["market", "kept", "observations"]].values.tolist() == [
        ["Up-country", True, 100],
        ["Port", True, 100],
        ["New", False, 9],
        ["Fixed", False, N],
    ]


def test_many_markets_give_routes_from_fastest_to_slowest():
    rng, params = np.random.default_rng(2), QUICK.changed(detailed=3)
    sample = prepare(own({f"m{j}": 50 + band_margin(rng, N) for j in range(5)}), params)
    ranked = op.band_tar_pairs(sample.prices, replications=0)
    assert analysis.choose(sample, ranked, params.detailed) == list(
        ranked.ranking.sort_values("line_half_life").index[[0, 4, 9]]
    )
    longer = (
        replace(sample, prices=sample.prices.iloc[np.arange(n) % N]) for n in (10**3, 10**5, 10**6)
    )
    assert [analysis.draws_for_all_pairs(one, dict(Parameters())) for one in longer] == [
        1999,
        199,
        0,
    ]


def test_costs_are_matched_to_their_route_and_deflated_with_the_prices():
    costs, index = 2 + np.sin(np.arange(N) / 2), 1.01 ** (np.arange(N) // 12)
    real = linked(threshold=1.0, costs=costs)
    prices = {name: index * price for name, price in real.items()}
    data = own(prices, deflator={"cpi": index}, costs={"UP-COUNTRY - port": index * costs})
    sample, routes = fitted(data)
    fits = analysis.with_costs(routes, sample)
    fit = fits["Up-country – Port"]
    np.testing.assert_allclose(fit.costs, costs)
    direct = op.band_tar(real["Port"] - real["Up-country"], costs=costs, replications=0)
    assert fit.threshold == pytest.approx(direct.threshold)
    found = conclusions.excess_over_costs(fits, unit_root, 0.05)
    assert "wider than them on this route" in opening.over_costs(found)


def test_flows_are_crossed_with_the_regimes():
    prices = linked()
    margin = prices["Port"] - prices["Up-country"]
    data = own(prices, flows={"Port to Up-country": np.where(margin < -2.5, 5.0, 0.0)})
    sample, routes = fitted(data, QUICK.changed(routes=[["up-country", "port"]]))
    threshold, row = (
        routes["Up-country – Port"].fit.threshold,
        exhibits.flows(routes, sample)[0].frame.iloc[0],
    )
    assert row["Outside the band", "Trade"] == (margin < -2.5).sum()
    assert row["Inside the band", "No trade"] == (np.abs(margin) <= threshold).sum()
    assert row["Outside the band", "Wrong way"] == 0
    assert row.sum() == N


def test_the_calendar_finds_a_planted_season():
    prices = linked()
    prices["Port"] = prices["Port"] + 6 * (MONTHS.month == 10)
    assert "least often in October" in exhibits.calendar(fitted(own(prices))[1]).note


def test_split_samples_find_a_planted_change():
    prices, late = linked(threshold=0.2, rho=-1), linked(threshold=3.0, rho=-1)
    prices["Port"][N // 2 :] = late["Port"][N // 2 :]
    notebook = opened(own(prices))
    assert "overlap on no route" in text.halves(notebook.parts, notebook.found)


@pytest.mark.parametrize(
    ("tables", "changes", "message"),
    [
        ({"flows": {"Tonnes": np.ones(N)}}, {}, "no route is named by 'Tonnes'"),
        ({}, {"routes": [["Prot", "Up-country"]]}, "Did you mean 'Port'"),
        ({}, {"routes": [["Port", "port"]]}, "to itself"),
        ({}, {"end": "1920"}, "two markets with 30 prices"),
    ],
)
def test_bad_choices_are_refused(tables, changes, message):
    with pytest.raises(op.InputError, match=message):
        prepare(own(linked(), **tables), QUICK.changed(**changes))
