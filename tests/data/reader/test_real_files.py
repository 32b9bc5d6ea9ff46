"""The publishers' files, against what pandas reads when told exactly where to look."""

import numpy as np
import pandas as pd
import pytest

from oneprice.data import read_prices, read_table

RICE = {"Commodity": "Well Milled Rice (WMR)"}
FILES = [
    ("CMO-Historical-Data-Annual.xlsx", {}, "1960", (62, 69)),
    ("CMO-Historical-Data-Monthly.xlsx", {}, "1960-01", (747, 71)),
    ("WPUFD49207.csv", {}, "1947-01", (923, 1)),
    ("emiss_31052_fixed_basket_2002_2021.xls", {"sheet": "Данные"}, "2002-01", (240, 118)),
    ("Openstat-Prices-Wholesale-Old.csv", {"where": RICE}, "1990-01", (384, 98)),
    ("Openstat-Rice-Inflation-2012.csv", {"where": {"commodity": "Rice"}}, "1994-01", (336, 101)),
    ("Openstat-cpi1957to1993.csv", {}, "1957-01", (444, 90)),
    ("WS_LONG_CPI_csv_col.csv", {"where": {"unit": 628}}, "1913-01", (1311, 60)),
    ("fed_g5_monthly.csv", {}, "1971-01", (666, 34)),
    ("cu.data.1.AllItems.txt", {}, "1913-01", (1359, 101)),
    ("LCDMA_2023-02_CAN_MD.csv", {}, "1914-01", (1309, 410)),
    ("USA.xls", {}, "1976-01", (233, 225)),
    ("CAN.xls", {}, "1974-01", (257, 146)),
    ("eia_gas.csv", {}, "1990-08-14/1990-08-20", (1359, 20)),
    ("psw18vwall.xls", {}, "1994-03-15/1994-03-21", (1172, 11)),
]


@pytest.mark.parametrize(("name", "options", "start", "shape"), FILES, ids=[f[0] for f in FILES])
def test_spans(data_dir, name, options, start, shape):
    prices = read_prices(data_dir / name, **options)
    assert (str(prices.index[0]), prices.shape) == (start, shape)


def test_pink_sheet(data_dir):
    path = data_dir / "CMO-Historical-Data-Monthly.xlsx"
    expected = pd.read_excel(path, 1, header=6, index_col=0, na_values="..", engine="calamine")
    np.testing.assert_array_equal(read_prices(path), expected)


def test_px_web(data_dir):
    path = data_dir / "Openstat-Prices-Wholesale-Old.csv"
    rows = pd.read_csv(path, index_col=[1, 0], na_values="..").loc[RICE["Commodity"]]
    expected = rows.filter(regex="^(?!.*Annual)").dropna(how="all").T
    np.testing.assert_array_equal(read_prices(path, where=RICE), expected)


def test_bls(data_dir):
    rows = pd.read_csv(
        data_dir / "cu.data.1.AllItems.txt",
        sep=r"\s*\t\s*",
        engine="python",
        usecols=range(4),
        na_values="-",
    )
    rows = rows[rows["period"].between("M01", "M12")]
    expected = rows.pivot(index=["year", "period"], columns="series_id", values="value")
    prices = read_prices(data_dir / "cu.data.1.AllItems.txt")
    np.testing.assert_array_equal(prices[expected.columns], expected)
    assert set(prices) <= set(read_table(data_dir / "cu.series.txt")["series_id"])


def test_every_kenyan_price_is_in_its_place(inputs_dir):
    path = inputs_dir / "wfp_food_prices_ken.csv"
    parts = ["market", "commodity", "unit", "pricetype"]
    rows, prices = pd.read_csv(path, skiprows=[1]), read_prices(path, market=parts)
    months = prices.index.get_indexer(pd.PeriodIndex(rows["date"], freq="M"))
    series = prices.columns.get_indexer(rows[parts].agg(" / ".join, axis=1))
    np.testing.assert_array_equal(prices.to_numpy()[months, series], rows["price"])
    assert prices.count().sum() == len(rows)
