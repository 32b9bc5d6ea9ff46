"""Every kind of price in a file, read at once."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.data.reader import limits

MONTHS = ["2020-01", "2020-02", "2020-03"]
HEADINGS = ["date", "market", "lat", "lon", "commodity", "unit", "pricetype", "currency", "price"]


def rows(good, level, unit="KG", kind="Retail", currency="KES", towns="AB"):
    return [
        (month, town, ord(town) - 64, 36, good, unit, kind, currency, level * (1 + at / 10))
        for town in towns
        for at, month in enumerate(MONTHS)
    ]


def table(*groups):
    return pd.DataFrame([row for group in groups for row in group], columns=HEADINGS)


def read_both_ways(source, **options):
    """Read all the goods, and check each against `read_prices` with its own options."""
    goods = op.read_goods(source, **options)
    for label, kind in goods.kinds.items():
        pd.testing.assert_frame_equal(goods[label], op.read_prices(source, **kind.options))
    return goods


def first_prices(goods):
    return {label: prices.iloc[0].round(9).to_dict() for label, prices in goods.items()}


NATIONAL = table(
    rows("Maize", 50, towns="ABC"),
    rows("Maize", 40, kind="Wholesale"),
    rows("Maize", 3690, "90 KG", "Wholesale", towns="BD"),
    rows("Rice", 100),
    rows("Rice", 700, "Marmite", towns="A"),
    rows("Rice", 9, currency="SLS", towns="E"),
    rows("Wage (casual labour)", 300, "Day"),
    rows("Exchange rate", 110, "USD/LCU"),
    rows("Salt", 20) + rows("Salt", 25, towns="A"),
)


def test_each_kind_is_its_own_panel_under_a_plain_label():
    goods = read_both_ways(NATIONAL)
    assert first_prices(goods) == {
        "Maize, retail": {"A": 50, "B": 50, "C": 50},
        "Maize, wholesale": {"A": 40, "B": 40, "D": 41},
        "Rice in KES per KG": {"A": 100, "B": 100},
        "Rice in KES per Marmite": {"A": 700},
        "Rice in SLS": {"E": 9},
    }
    kind = goods.kinds["Maize, wholesale"]
    assert (kind.good, kind.unit, kind.price_type, kind.currency) == (
        "Maize",
        "KG",
        "Wholesale",
        "KES",
    )
    assert kind.flags == (
        "--where commodity=Maize --where unit=KG --where 'unit=90 KG' --where pricetype=Wholesale"
    )
    assert "Left out 3 prices whose market has one in both" in " ".join(kind.file.notes)
    assert goods.coordinates["latitude"].to_dict() == {"A": 1, "B": 2, "C": 3, "D": 4, "E": 5}
    assert goods.to_frame().loc["Maize, retail", ["markets", "prices"]].tolist() == [3, 9]


def test_what_is_not_a_good_or_cannot_be_read_is_set_aside():
    goods = op.read_goods(NATIONAL)
    assert set(goods.set_aside) == {"Wage (casual labour)", "Exchange rate", "Salt"}
    assert goods.set_aside["Exchange rate"] == "It is an exchange rate, not the price of a good."
    assert "Duplicate prices disagree" in goods.set_aside["Salt"]
    assert "Salt" not in goods and "Set aside 'Salt'" in repr(goods)
    with pytest.raises(KeyError, match="Duplicate"):
        goods["Salt"]
    assert list(op.read_goods(NATIONAL, where={"unit": "Day"})) == ["Wage (casual labour)"]
    with pytest.raises(op.InputError, match="Duplicate"):
        op.read_goods(NATIONAL, where={"commodity": "Salt"})


def test_the_other_options_apply_to_every_kind():
    where = {"commodity": ["Salt", "Maize"], "pricetype": "Retail"}
    goods = read_both_ways(NATIONAL, where=where, duplicates="last", exclude="C")
    assert first_prices(goods) == {"Maize": {"A": 50, "B": 50}, "Salt": {"A": 25, "B": 20}}
    with pytest.raises(op.InputError, match="not among the markets"):
        op.read_goods(NATIONAL, exclude="Z")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("date,A,B\n2020-01,1,2\n2020-02,3,4", {"Prices": {"A": 1, "B": 2}}),
        (
            "date,market,teff,yam,c_teff,food_price_index\n2020-01,A,1,2,5,9\n2020-01,B,3,4,5,9",
            {"teff": {"A": 1, "B": 3}, "yam": {"A": 2, "B": 4}},
        ),
        (
            "date,market,Sorte,unit,price\n2020-01,A,Rye,KG,1\n2020-01,A,Oats,KG,2\n"
            "2020-01,A,Milk,L,3\n2020-01,B,Oil,L,4",
            {"Rye": {"A": 1}, "Oats": {"A": 2}, "Milk": {"A": 3}, "Oil": {"B": 4}},
        ),
        (
            "date,market,item,Retail,Wholesale\n2020-01,A,Rye,2,1\n2020-01,B,Rye,4,3",
            {"Rye, retail": {"A": 2, "B": 4}, "Rye, wholesale": {"A": 1, "B": 3}},
        ),
        (
            "year,market,altitude,teff,yam\n"
            + "\n".join(
                f"{2000 + t},{m},{h},{t + 1},{t + 2}" for t in range(12) for m, h in ("A5", "B7")
            ),
            {"teff": {"A": 1, "B": 1}, "yam": {"A": 2, "B": 2}},
        ),
        (
            "date,item,A,B\n2020-01,Rye,1,2\n2020-01,Oats,3,4",
            {"Rye": {"A": 1, "B": 2}, "Oats": {"A": 3, "B": 4}},
        ),
        (
            "Commodity,Rye,Rye,Oats,Oats\ndate,A,B,A,C\n2020-01,1,2,3,4\n2020-02,1,2,3,4",
            {"Rye": {"A": 1, "B": 2}, "Oats": {"A": 3, "C": 4}},
        ),
        (
            "unit,coicop,geo\\TIME\t2020-01\t2020-02\nI15,Bread,AT\t1\t2\nI15,Bread,NO\t3\t4\n"
            "I15,Milk,AT\t5\t6",
            {"Bread": {"AT": 1, "NO": 3}, "Milk": {"AT": 5}},
        ),
        (
            "date;market;item;price\n2020-01;A;Cow;1.200\n2020-01;A;Egg;0,5",
            {"Cow": {"A": 1200}, "Egg": {"A": 0.5}},
        ),
        (
            "date,A,B\nRye\n2020-01,1,3\n2020-02,2,4\nOats\n2020-01,7,8",
            {"Rye": {"A": 1, "B": 3}, "Oats": {"A": 7, "B": 8}},
        ),
    ],
)
def test_other_layouts(save, text, expected):
    assert first_prices(read_both_ways(save(text))) == expected


def test_too_many_kinds_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_KINDS", 5)
    with pytest.raises(op.InputError, match="8 kinds of price, and the limit is 5"):
        op.read_goods(NATIONAL)


def test_an_estimator_runs_on_each_good():
    rng, months = np.random.default_rng(0), pd.period_range("2010-01", periods=60, freq="M")
    long = pd.DataFrame(
        [(str(m), "A", good, 50 + rng.normal()) for good in ("Rye", "Oats") for m in months],
        columns=["date", "market", "commodity", "price"],
    )
    assert list(op.each(op.adf, op.read_goods(long), lags=0)) == ["Rye", "Oats"]
