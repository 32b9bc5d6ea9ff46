"""What comes with the prices: coordinates, several goods at once, and the goods not chosen."""

import pandas as pd
import pytest

from oneprice.data.dataset import StudyData
from oneprice.data.store import load_data, save_data

GOODS = """
    date,market,latitude,longitude,commodity,unit,pricetype,price
    2020-01,Arua,3.02,30.91,Maize,KG,Wholesale,10
    2020-02,Arua,3.02,30.91,Maize,KG,Wholesale,11
    2020-01,Gulu,-2.77,32.3,Maize,KG,Wholesale,12
    2020-02,Lira,0,0,Maize,KG,Wholesale,13
    2020-01,Arua,3.02,30.91,Beans,KG,Wholesale,20
    2020-02,Gulu,-2.77,32.3,Beans,KG,Wholesale,21
    2020-03,Gulu,-2.77,32.3,Beans,KG,Wholesale,22
    2020-01,Arua,3.02,30.91,Beans,KG,Retail,25
    2020-02,Arua,3.02,30.91,Beans,KG,Retail,26
    2020-01,Gulu,-2.77,32.3,Beans,KG,Retail,27
    2020-01,Arua,3.02,30.91,Salt,200 G,Retail,2
    2020-02,Arua,3.02,30.91,Salt,200 G,Retail,3
    2020-01,Gulu,-2.77,32.3,Salt,KG,Wholesale,9
    2020-01,Arua,3.02,30.91,Oil,L,Retail,50
    2020-02,Arua,3.02,30.91,Oil,L,Retail,51
    2020-01,Gulu,-2.77,32.3,Oil,5 L,Retail,240
"""
MAIZE = {"commodity": "Maize", "pricetype": "Wholesale"}


def test_coordinates_are_those_of_the_markets_that_have_them(read):
    assert read(GOODS, where=MAIZE).coordinates.to_dict("index") == {
        "Arua": {"latitude": 3.02, "longitude": 30.91},
        "Gulu": {"latitude": -2.77, "longitude": 32.3},
    }


@pytest.mark.parametrize(
    "text",
    [
        "market;lat;long;2020-01;2020-02\nArua;3,02;30,91;1,5;2,5\nGulu;95;32;3,5;4,5",
        "date;city;lat;lon;price\n2020-01;Arua;3,02;30,91;1,5\n2020-02;Gulu;;;2,5",
    ],
)
def test_coordinates_in_other_layouts(read, text):
    assert read(text).coordinates.to_dict("index") == {
        "Arua": {"latitude": 3.02, "longitude": 30.91}
    }


def test_a_file_without_coordinates_has_an_empty_table_of_them(read):
    coordinates = read("date,A,B\n2020-01,1,2\n2020-02,3,4").coordinates
    assert coordinates.empty
    assert list(coordinates) == ["latitude", "longitude"]


def test_two_goods_give_a_series_for_each_good_and_market(read):
    file = read(GOODS, where=MAIZE | {"commodity": ["Maize", "Beans"]})
    assert file.prices.loc["2020-01"].dropna().to_dict() == {
        "Arua / Maize": 10,
        "Gulu / Maize": 12,
        "Arua / Beans": 20,
    }
    assert file.coordinates.loc["Gulu / Beans", "latitude"] == -2.77


def test_other_goods_keep_the_choices_that_apply_and_one_unit_each(read, tmp_path):
    file = read(GOODS, where=MAIZE, other_goods=True)
    assert file.other_goods.index.equals(file.prices.index)
    assert {name: one.dropna().tolist() for name, one in file.other_goods.items()} == {
        ("Beans", "Arua"): [20],
        ("Beans", "Gulu"): [21],
        ("Salt", "Gulu"): [9],
        ("Oil", "Arua"): [50, 51],
    }
    tables = {"other_goods": file.other_goods, "coordinates": file.coordinates}
    save_data(StudyData(title="", kind="own", tables=tables, origins=()), tmp_path)
    for name, table in load_data(tmp_path).tables.items():
        pd.testing.assert_frame_equal(table, tables[name])


def test_a_fault_among_the_other_goods_stops_nothing(read):
    file = read(GOODS, where=MAIZE)
    spoilt = read(GOODS.replace(",50", ',"1,500"'), where=MAIZE, other_goods=True)
    assert spoilt.prices.equals(file.prices)
    assert spoilt.other_goods is None
    assert "could not be read" in spoilt.notes[-1]
