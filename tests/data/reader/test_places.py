"""A name alone does not identify a place."""

import numpy as np
import pandas as pd
import pytest

from oneprice.data import read_goods, read_price_file, read_prices


def towns(headings, *places):
    """Each place is priced in a month of its own, so that no two prices clash."""
    rows = [f"2004-0{at},{place},Rye,{at}" for at, place in enumerate(places, start=1)]
    return "\n".join([f"date,market,{headings},item,price", *rows])


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (towns("market_id", "Ford,7", "Ford,8", "Ash,9"), "Ford (7)|Ford (8)|Ash"),
        (towns("admin1", "Ford,Hill", "Ford,Bay", "Ash,Bay"), "Ford (Hill)|Ford (Bay)|Ash"),
        (towns("mkt_id,province", "Ford,7,Hill", "Ford,8,Bay"), "Ford (Hill)|Ford (Bay)"),
        (towns("lat,lon", "Ford,1,30", "Ford,4,32"), "Ford (1.0, 30.0)|Ford (4.0, 32.0)"),
        (towns("lat,lon", "Ford,1,30", "Ford,1.01,30", "Ash,2,30"), "Ford|Ash"),
        (towns("admin1,lat,lon", "Ford,Hill,1,30", "Ford,Renamed,1,30"), "Ford"),
        (towns("market_id,admin1", "Ford,7,Hill", "Ford,7,Renamed"), "Ford"),
        (towns("admin1", "Ford,Hill", "Ford,", "Ash,Bay"), "Ford|Ash"),
    ],
)
def test_places_of_one_name(read, text, names):
    assert list(read(text).prices) == names.split("|")


def test_a_namesake_has_one_name_whatever_is_selected(save):
    path = save(towns("admin1", "Ford,Hill", "Ford,Bay", "Ash,Bay") + "\n2004-01,Ford,Bay,Oats,9")
    assert (
        list(read_goods(path)["Oats"])
        == list(read_prices(path, where={"item": "Oats"}))
        == ["Ford (Bay)"]
    )
    rye = {"item": "Rye"}
    assert list(read_prices(path, where=rye | {"market": "Ford (Hill)"})) == ["Ford (Hill)"]
    assert read_prices(path, where=rye | {"market": "Ford"}).shape[1] == 2
    assert list(read_prices(path, where=rye, market="market")) == ["Ford", "Ash"]


@pytest.mark.parametrize("identity", [["market_id"], ["admin1"], ["lat", "lon"], []])
@pytest.mark.parametrize("is_the_mean", [False, True])
def test_a_market_called_total(identity, is_the_mean):
    walks = np.random.default_rng(0).normal(0, 0.02, (60, 5)).cumsum(axis=0)
    months = pd.period_range("2015-01", periods=60, freq="M", name="date")
    prices = pd.DataFrame(600 * np.exp(walks), months, ["Total", "Ash", "Box", "Elm", "Fir"])
    if is_the_mean:
        prices["Total"] = prices.iloc[:, 1:].mean(axis=1)
    table = prices.reset_index().melt("date", var_name="market", value_name="price")
    number = pd.factorize(table["market"])[0] + 1
    table = table.assign(**{name: "Hill" if name == "admin1" else number for name in identity})
    file = read_price_file(table, totals="drop")
    is_a_total = is_the_mean or not identity
    assert ("Total" not in file.prices, file.national) == (
        is_a_total,
        "Total" if is_a_total else None,
    )


def test_wide_letters_spell_the_same_name(cells):
    text = "date,market,unit,price\n2004,Ash,KG,1\n2005,Ａｓｈ,ＫＧ,2\n2006,Ash,KG,3"
    assert cells(text, where={"market": "Ａｓｈ"}) == {"Ash": {"2004": 1, "2005": 2, "2006": 3}}
