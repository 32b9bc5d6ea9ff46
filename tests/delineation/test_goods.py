"""Ties pooled over goods, and the latest gaps."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import Shocks, rejection_rate
from calibration.overview import CASES, country
from oneprice.delineation.goods.latest import _medians_of_others
from oneprice.delineation.goods.pooled import _effects, _Model


def planted(periods=72, seed=0, **design):
    return country(Shocks("independent", np.random.default_rng(seed)), periods, **design)


def delineated(goods):
    return op.each(op.delineate, goods, checks=False, replications=0)


@pytest.fixture(scope="module")
def found():
    return delineated(planted(loose=1))


def test_a_place_with_its_own_walk_is_cut_off_and_a_placebo_has_none(found):
    pooled = op.pooled_ties(found)
    assert pooled.cut_off == pooled.weak == ["Town 8"]
    assert pooled.conclusion.startswith("Cut off: Town 8.")
    assert op.pooled_ties(delineated(planted())).weak == []


def test_the_effects_solve_the_mixed_model():
    rng = np.random.default_rng(0)
    scores, weights = (
        rng.normal(size=(6, 3)),
        rng.uniform(1, 9, (6, 3)) * (rng.random((6, 3)) < 0.8),
    )
    seen = weights.ravel() > 0
    places, goods = np.kron(np.eye(6), np.ones((3, 1)))[seen], np.tile(np.eye(3), (6, 1))[seen]
    variance = 0.3 * places @ places.T + 0.7 * goods @ goods.T + np.diag(1 / weights.ravel()[seen])
    precision, values = np.linalg.inv(variance), scores.ravel()[seen]
    mean = (precision @ values).sum() / precision.sum()
    predicted = 0.3 * places.T @ precision @ (values - mean)
    np.testing.assert_allclose(_effects(_Model(scores, weights, 0.3, 0.7))[0], predicted)


def with_ties(found, ties):
    """Return delineations whose ties, on Fisher's scale, are the columns of a frame."""
    tables = {
        good: pd.DataFrame({"tie": np.tanh(z), "score": z, "score_error": 0.15}).assign(
            nobs=60, standing="in a market"
        )
        for good, z in ties.items()
    }
    return {good: replace(found.first(), ties=table.dropna()) for good, table in tables.items()}


def test_a_place_is_not_marked_down_for_quoting_only_loose_goods(found):
    ties = pd.DataFrame({"Rice": 1.5, "Millet": 1.5, "Salt": 0.4, "Soap": 0.4}, range(10))
    ties.loc[0, ["Rice", "Millet"]] = np.nan
    pooled = op.pooled_ties(with_ties(found, ties))
    assert pooled.weak == []
    assert pooled.ties["tie"].max() - pooled.ties["tie"].min() < 0.02


def test_halves_agree_where_places_differ_and_varieties_do_not_count(found):
    rng = np.random.default_rng(0)
    noise = pd.DataFrame(rng.normal(1, 0.2, (60, 8)), columns=list("ABCDEFGH"))
    pooled = op.pooled_ties(with_ties(found, noise + rng.normal(0, 0.2, (60, 1))))
    # Spearman and Brown: goods that agree at 0.5 give halves of four that agree at 0.8.
    assert pooled.single_agreement == pytest.approx(0.5, abs=0.12)
    assert pooled.agreement == pytest.approx(0.8, abs=0.08)
    assert "is firm" in pooled.firmness
    varieties = {f"{good} ({kind})": noise[good] for good in noise for kind in ("red", "white")}
    unrelated = op.pooled_ties(with_ties(found, varieties))
    assert abs(unrelated.agreement) < 0.25
    assert "is unsure" in unrelated.firmness


def test_bad_input_is_refused(found):
    with pytest.raises(op.InputError, match="No delineation of Tea"):
        op.pooled_ties(found, goods=["Tea"])
    with pytest.raises(op.InputError, match="a delineation for each good"):
        op.pooled_ties(planted())
    with pytest.raises(op.InputError, match="share 500 prices"):
        op.pooled_ties(found, least_prices=500)


def test_each_good_is_given_the_index_of_the_others_in_its_currency():
    goods = planted()
    indexes = op.delineation.price_indexes(goods, currencies={"Oil": "USD"})
    assert list(indexes) == ["Rice", "Beans", "Millet"]
    alike = {good: goods[good] for good in indexes}
    pd.testing.assert_series_equal(indexes["Rice"], op.price_index(alike, without="Rice"))
    given = op.each(lambda _, inflation: [inflation], goods, inflation=indexes)
    assert given["Oil"] == [None]
    assert given["Beans"][0].equals(indexes["Beans"])


def test_the_median_of_the_others_is_that():
    values = np.random.default_rng(0).normal(size=(30, 6))
    values -= values.mean(axis=0)
    direct = np.column_stack([np.median(np.delete(values, i, 1), axis=1) for i in range(6)])
    np.testing.assert_allclose(_medians_of_others(values), direct, atol=1e-9)


def test_a_jump_is_found_with_its_size_and_a_seasonal_one_is_not():
    (alarm,) = op.latest_gaps(planted(jump=0.5)).unusual.itertuples()
    assert (alarm.good, alarm.place, str(alarm.period)) == ("Rice", "Town 1", "2010-12")
    assert alarm.excess == pytest.approx(0.5, abs=0.15)
    goods = planted()
    goods["Rice"]["Town 1"] += 0.5 * np.cos(goods["Rice"].index.month * np.pi / 6)
    calm = op.latest_gaps(goods)
    assert calm.conclusion == "No latest gap is unusual for the season, in 32 current series."


def test_a_place_is_compared_with_its_own_market(found):
    rice = pd.concat([planted()["Rice"].iloc[:, :5], planted()["Oil"].iloc[:, 5:]], axis=1)
    rice.iloc[-1, 5:] += 3
    markets = replace(found.first(), markets=[list(rice)[:5], list(rice)[5:]])
    assert len(op.latest_gaps(rice).unusual)
    assert op.latest_gaps(rice, markets=markets).unusual.empty


def test_stale_series_are_named_and_raise_no_alarm():
    goods = planted()
    goods["Oil"] = goods["Oil"].iloc[:-12]
    goods["Rice"].iloc[-7, 1] += 1
    goods["Rice"].iloc[-6:, 1] = np.nan
    goods["Beans"].iloc[-8:] += np.linspace(0, 1, 8)[:, None]
    goods["Beans"].iloc[-8:, 2] = 5.0
    latest = op.latest_gaps(goods)
    stale = latest.stale.astype(str).to_numpy().tolist()
    assert stale[:2] == [
        ["Rice", "Town 2", "ended", "2010-06"],
        ["Beans", "Town 3", "unchanged", "2010-05"],
    ]
    assert [row[0] for row in stale[2:]] == ["Oil"] * 8
    assert latest.unusual.empty


@pytest.mark.parametrize("kind", ["independent", "heavy-tailed"])
def test_false_alarms_come_in_few_reports(kind):
    # At a true rate of 5%, more than 7 in 60 has a chance of 1%.
    assert rejection_rate(CASES[0], 48, kind, 60).share <= 7 / 60
