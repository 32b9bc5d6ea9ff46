"""Totals are found among places, and no place is taken for one."""

import numpy as np
import pandas as pd
import pytest

from oneprice.data import read_price_file, read_prices
from oneprice.data.totals import find_totals


def places(seed, markets=6, periods=60, noise=0.02, own=0.0):
    rng = np.random.default_rng(seed)
    logs = rng.normal(0, 0.03, (periods, 1)).cumsum(axis=0) + rng.normal(0, 0.1, markets)
    logs += rng.normal(0, noise, logs.shape) + rng.normal(0, own, logs.shape).cumsum(axis=0)
    index = pd.period_range("2000-01", periods=periods, freq="M", name="period")
    return pd.DataFrame(100 * np.exp(logs), index, [f"P{n}" for n in range(markets)]).round(2)


def totals_of(prices):
    return find_totals(prices, dict.fromkeys(prices, 0))


@pytest.mark.parametrize("gaps", [0, 0.05])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_averages_are_found_without_names_or_indents(seed, gaps):
    prices = places(seed)
    weights = np.random.default_rng(seed).dirichlet(np.full(6, 5))
    totals = {
        "Ruritania": prices @ weights,
        "Uplands": np.exp(np.log(prices[["P0", "P1"]]).mean(axis=1)),
    }
    prices = prices.mask(np.random.default_rng(seed).random(prices.shape) < gaps)
    found = totals_of(prices.assign(**totals).round(2))
    assert (list(found.reasons), found.national) == (["Ruritania", "Uplands"], "Ruritania")


def test_the_mean_of_more_places_than_periods_with_gaps_is_found():
    prices = places(0, markets=40, periods=24)
    prices = prices.mask(np.random.default_rng(0).random(prices.shape) < 0.3)
    found = totals_of(prices.assign(Ruritania=prices.mean(axis=1).round(2)))
    assert (list(found.reasons), found.national) == (["Ruritania"], "Ruritania")


@pytest.mark.parametrize("column", [0, -1])
def test_a_mistyped_price_does_not_hide_a_total(column):
    prices = places(0).assign(Ruritania=lambda frame: frame.mean(axis=1))
    prices.iloc[30, column] *= 10
    assert list(totals_of(prices).reasons) == ["Ruritania"]


def test_regions_alone_offer_no_national_total():
    prices = places(0)
    regions = {"Up": prices.iloc[:, :4].mean(axis=1), "Down": prices.iloc[:, 4:].mean(axis=1)}
    found = totals_of(prices.assign(**regions))
    assert (list(found.reasons), found.national) == (["Up", "Down"], None)


@pytest.mark.parametrize(("markets", "periods"), [(3, 15), (6, 60), (25, 30)])
def test_no_place_is_a_total_not_even_a_hub(markets, periods):
    for seed in range(4):
        prices = places(seed, markets, periods, own=0.01 * (seed % 2))
        prices["Hub"] = places(seed, markets, periods, noise=0).iloc[:, 0]
        assert not totals_of(prices).reasons


def test_prices_that_move_in_step_have_no_total():
    base = places(0).iloc[:, 0]
    for others in ([base + 10, base + 20], [1.2 * base, 1.4 * base], [base, base]):
        prices = pd.concat([base, *others], axis=1, keys=list("ABC")).round(2)
        assert not totals_of(prices).reasons


@pytest.mark.parametrize(
    ("name", "is_total"),
    [
        ("National average", True),
        ("All markets", True),
        ("全国", True),
        ("Euro area - 19 countries (2015-2022)", True),
        ("EU27_2020", True),
        ("National Capital Region", False),
        ("Eureka", False),
        ("World", False),
    ],
)
def test_names(name, is_total):
    assert bool(totals_of(places(0).rename(columns={"P0": name})).reasons) == is_total


def test_two_places_always_remain():
    assert not totals_of(places(0, markets=2).rename(columns={"P0": "Total"})).reasons


def test_a_stray_indent_makes_no_total():
    prices = places(0)
    assert not find_totals(prices, dict.fromkeys(prices, 0) | {"P1": 1}).reasons


def test_indented_headings_and_the_options(tmp_path):
    (path := tmp_path / "p.csv").write_text("date,Land,..A,..B,C\n2004,2,1,3,9\n2005,3,2,4,9")
    assert list(read_prices(path)) == ["Land", "A", "B", "C"]
    file = read_price_file(path, totals="drop", exclude="c")
    assert [list(table) for table in (file.prices, file.totals, file.excluded)] == [
        ["A", "B"],
        ["Land"],
        ["C"],
    ]


def test_a_total_is_found_though_a_part_of_it_is_excluded():
    prices = places(0)
    prices = prices.assign(Ruritania=prices.mean(axis=1))
    assert read_price_file(prices, totals="drop", exclude="P0").national == "Ruritania"


@pytest.mark.parametrize(
    ("name", "options", "national", "totals"),
    [
        (
            "Openstat-Prices-Wholesale-Old.csv",
            {"where": {"commodity": "Well Milled Rice (WMR)"}},
            "PHILIPPINES",
            17,
        ),
        ("eia_gas.csv", {"header": 2}, "EMM_EPMRU_PTE_NUS_DPG", 2),
        ("fed_g5_monthly.csv", {}, None, 0),
    ],
)
def test_publishers_files(data_dir, name, options, national, totals):
    file = read_price_file(data_dir / name, totals="drop", **options)
    assert (file.national, file.totals.shape[1]) == (national, totals)
