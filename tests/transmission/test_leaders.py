"""Connectedness, price discovery and the watch list."""

import json

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

import oneprice as op
from calibration.harness import Shocks
from calibration.planted_shocks import network


def planted(kind, periods=120, seed=0, **options):
    return network(Shocks("heavy-tailed", np.random.default_rng(seed)), periods, kind, **options)


@pytest.fixture(scope="module")
def cases(reference_dir):
    folder = reference_dir / "change"
    every = json.loads((folder / "expected.json").read_text(encoding="utf-8"))

    def data(case):
        frame, about = pd.read_csv(folder / case["data"]["file"], index_col=0), case["data"]
        frame = frame if about["columns"] == "all" else frame[about["columns"]]
        frame = frame.iloc[: about["rows"][1]] if "rows" in about else frame
        frame = (np.log(frame) if about["transform"] == "log" else frame).reset_index(drop=True)
        return frame.diff() if case["spec"].get("first_differences") else frame

    def of(method):
        chosen = [c for c in every if c["method"] == method and c["status"] == "reference"]
        assert chosen
        return [(case["spec"], case["values"], data(case)) for case in chosen]

    return of


def connectedness(data, spec):
    options = {"order": spec["var_lags"], "horizon": spec["horizon"], "window": spec.get("window")}
    return op.connectedness(data, **options, kind=spec["decomposition"], replications=0)


def test_connectedness_agrees_with_r(cases):
    for spec, values, data in cases("connectedness"):
        fit = connectedness(data, spec)
        np.testing.assert_allclose(fit.table, values["table_percent"], atol=1e-8)
        flows = fit.to_frame()[["gives", "receives", "net"]].T
        np.testing.assert_allclose(flows, [values[k] for k in ("to", "from", "net")], atol=1e-8)
        assert fit.total == pytest.approx(values["total"])
    for spec, values, data in cases("rolling_connectedness"):
        fit = connectedness(data, spec)
        np.testing.assert_allclose(fit.total, values["total"], atol=1e-8)
        np.testing.assert_allclose(fit.net.iloc[:, 0], values["net_of_first_column"], atol=1e-8)


def test_price_discovery_agrees_with_r(cases):
    for spec, values, data in cases("price_discovery"):
        fit = op.price_discovery(data, lags=spec["lagged_differences"], replications=0)
        both = [values[f"information_share_{order}_order"] for order in ("given", "reversed")]
        np.testing.assert_allclose(fit.information_share, np.sort(both, axis=0).T, atol=1e-7)
        np.testing.assert_allclose(fit.component_share, values["component_share_absolute"], 1e-6)


def test_the_table_and_each_window_are_statsmodels_decomposition():
    changes = planted("hub", places=4).diff().dropna()
    fit = op.connectedness(changes, kind="cholesky", horizon=6)
    theirs = 100 * VAR(changes.to_numpy()).fit(2).fevd(6).decomp[:, -1]
    np.testing.assert_allclose(fit.table, theirs, atol=1e-9)
    rolling = fit.update(window=60, replications=39)
    assert rolling.total.index.equals(changes.index[59:])
    assert rolling.total.iloc[3] == pytest.approx(fit.update(data=changes.iloc[3:63]).total)
    assert (rolling.total_low < rolling.total).all()
    assert rolling.conclusion.startswith("Connectedness runs from")


def test_connectedness_finds_the_hub_even_among_more_places_than_periods():
    fit = op.connectedness(planted("hub", 400, places=5).diff())
    assert "P0 clearly gives more than it receives" in fit.conclusion
    assert not fit.notes
    rng = np.random.default_rng(1)
    star = rng.standard_normal((6000, 90))
    star[1:, 1:] += 0.6 * star[:-1, :1]
    wide = np.where(rng.random((80, 90)) < 0.1, np.nan, star[:80])
    fit = op.connectedness(wide, order=1, replications=0)
    assert fit.shrunk
    assert "is shrunk and grouped" in fit.notes[0]
    assert fit.table.sum(axis=1).to_numpy() == pytest.approx(100)
    assert fit.net.idxmax() == 0
    assert fit.total == pytest.approx(100 * 0.36 / 1.36, abs=10)
    assert len(fit.update(window=78).total) == 3
    noise = np.random.default_rng(0).standard_normal((80, 90))
    assert op.connectedness(noise, order=1, replications=0).total < 5


def test_connectedness_names_what_is_wrong():
    prices = planted("separate", 300, places=3)
    assert "in levels" in op.connectedness(prices, replications=0).notes[0]
    changes = prices.diff()
    assert "Left out" in op.connectedness(changes.assign(Flat=0.0), replications=0).notes[0]
    with pytest.raises(op.InputError, match=r"'Copy' lag 1 is a linear combination of 'P0'"):
        op.connectedness(changes.assign(Copy=changes["P0"]))
    with pytest.raises(op.InputError, match="only 299 periods"):
        op.connectedness(changes, window=400)
    with pytest.raises(op.InputError, match="shrink=True"):
        op.connectedness(planted("hub", 30, places=12).diff(), shrink=False)


def test_price_discovery_finds_the_price_that_does_not_adjust():
    prices = planted("hub", 1500, places=3)
    fit = op.price_discovery(prices, order=1, replications=99)
    assert fit.component_share.tolist() == pytest.approx([1, 0, 0], abs=0.15)
    assert fit.conclusion.endswith("It leads by both measures.")
    turned = fit.update(data=prices.iloc[:, ::-1]).information_share
    pd.testing.assert_frame_equal(turned.iloc[::-1], fit.information_share)
    assert "no meaning" in fit.update(data=planted("separate", places=3)).conclusion
    assert "No price is shown" in fit.update(data=planted("equals", 400, places=3)).conclusion


@pytest.mark.parametrize("missing", [0, 0.15])
def test_the_watch_list_finds_a_hub(missing):
    lists = [op.watch_list(planted("hub", seed=seed, missing=missing)) for seed in range(30)]
    assert np.mean([found.leader == "P0" for found in lists]) >= 0.75
    assert np.mean([found.gain for found in lists]) > 0.05


@pytest.mark.parametrize("kind", ["equals", "separate", "quiet"])
def test_no_leader_is_named_where_there_is_none(kind):
    lists = [op.watch_list(planted(kind, seed=seed)) for seed in range(30)]
    assert np.mean([found.leader is not None for found in lists]) <= 0.2
    said = pd.Series([found.conclusion[:22] for found in lists]).mode()[0]
    assert kind == "equals" or said.startswith("No place is" if kind == "quiet" else "No place's")


def test_two_regions_each_have_their_hub_on_the_list():
    west, east = (planted("hub", 1000, seed, places=5) for seed in (1, 2))
    found = op.watch_list(west.join(east.add_suffix(" east")))
    assert set(found.leaders) == {"P0", "P0 east"}
    assert found.gain > found.table["gain"].max()
    assert found.gains.loc["P1", "P0"] > 0.03 > found.gains.loc["P1", "P0 east"]


def test_an_earlier_season_is_no_lead():
    prices = planted("separate", 240)
    prices += 0.3 * np.sin(2 * np.pi * (np.arange(240)[:, None] + 2 * (np.arange(8) == 0)) / 12)
    assert op.watch_list(prices).table["lead"]["P0"] < 2
    assert op.watch_list(prices, seasons=None).leader == "P0"


def test_the_watch_list_passes_over_what_it_cannot_judge():
    prices = planted("hub", 200).assign(Flat=1.0, Empty=np.nan)
    assert op.watch_list(prices).notes[0].endswith("Flat and Empty.")
    assert "too few prices" in op.watch_list(prices.iloc[:20]).conclusion
    for few in (prices.iloc[:5], prices[["P0", "Flat"]]):
        with pytest.raises(op.InputError, match="longer sample"):
            op.watch_list(few)


def test_each_result_has_its_pictures_and_its_row():
    prices = planted("hub", 200, places=3)
    whole, rolling = (
        op.connectedness(prices.diff(), window=w, replications=39) for w in (None, 60)
    )
    found, shares = op.watch_list(prices), op.price_discovery(prices, replications=39)
    assert rolling.plot().lines[0].get_ydata().tolist() == rolling.total.tolist()
    assert len(whole.plot().patches) == 3
    assert whole.plot(kind="net").get_yticklabels()[0].get_text() == whole.net.idxmax()
    assert len(rolling.plot(kind="net").lines) == 4
    assert found.plot().patches[0].get_width() == found.table["gain"].max()
    assert len(shares.plot().patches) == 3
    for fit in (whole, rolling, found, shares):
        assert op.collect([fit]).side_by_side().loc["N"].item() == f"{fit._row()['nobs']:,}"
