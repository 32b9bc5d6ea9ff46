"""Wholesale rice by region and consumer prices, from the Philippine Statistics Authority.

Beside the prices there are the ``deflator``, the ``routes`` to study (supplier first), each
market's unit in ``markets``, and the usual ``span``.
"""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from oneprice.data.dataset import Dataset, StandIn, Tables
from oneprice.data.datasets._commodities import CITATION, commodity_prices
from oneprice.data.reader.prices import read_prices

RICE = "Openstat-Prices-Wholesale-Old.csv"
EARLY_CPI = "Openstat-cpi1957to1993.csv"
LATE_CPI = "Openstat-Rice-Inflation-2012.csv"

# The seven markets of Dercon and Van Campenhout (1999), by their names there.
MARKETS = {
    "NATIONAL CAPITAL REGION (NCR)": "Manila",
    "REGION II (CAGAYAN VALLEY)": "Region II",
    "REGION III (CENTRAL LUZON)": "Region III",
    "REGION VI (WESTERN VISAYAS)": "Region VI",
    "REGION VII (CENTRAL VISAYAS)": "Region VII",
    "REGION IX (ZAMBOANGA PENINSULA)": "Region IX",
    "REGION XI (DAVAO REGION)": "Region XI",
}
ROUTES = [
    ("Region II", "Manila"),
    ("Region III", "Manila"),
    ("Manila", "Region VII"),
    ("Region VI", "Manila"),
    ("Region VI", "Region VII"),
    ("Region VI", "Region IX"),
    ("Region XI", "Region VII"),
    ("Region VII", "Region IX"),
]
TEAS = {"tea_mombasa": "Mombasa tea", "tea_columbo": "Colombo tea", "tea_kolkata": "Kolkata tea"}
CRUDES = {"oil_dubai": "Dubai crude", "oil_brent": "Brent crude"}
STAND_IN_ROUTES = [
    ("Mombasa tea", "Colombo tea"),
    ("Mombasa tea", "Kolkata tea"),
    ("Colombo tea", "Kolkata tea"),
    ("Dubai crude", "Brent crude"),
]


def _tables(prices: pd.DataFrame, units: Mapping[str, str], routes: list) -> Tables:
    return {
        "prices": prices,
        "markets": pd.DataFrame(units.items(), columns=["market", "unit"]),
        "routes": pd.DataFrame(routes, columns=["first", "second"]),
        # The paper's 162 months, ten years on.
        "span": pd.DataFrame({"start": ["1990-01"], "end": ["2003-06"]}),
    }


def _load(paths: Mapping[str, Path]) -> Tables:
    rice = read_prices(paths[RICE], where={"Commodity": "Well Milled Rice (WMR)"})
    early = read_prices(paths[EARLY_CPI])
    late = read_prices(paths[LATE_CPI], where={"Commodity Description": "ALL ITEMS"})
    prices = rice[list(MARKETS)].rename(columns=MARKETS)
    cpi = pd.concat([early["PHILIPPINES"], late["PHILIPPINES"]]).to_frame("Consumer prices")
    return _tables(prices, dict.fromkeys(prices, "pesos per kg"), ROUTES) | {"deflator": cpi}


def _stand_in() -> Tables:
    units = dict.fromkeys(TEAS.values(), "dollars per kg")
    units |= dict.fromkeys(CRUDES.values(), "dollars per barrel")
    return _tables(commodity_prices(TEAS | CRUDES), units, STAND_IN_ROUTES)


DATASET = Dataset(
    title="Wholesale prices of well-milled rice in the Philippines",
    files=(RICE, EARLY_CPI, LATE_CPI),
    load=_load,
    stand_in=StandIn(
        title="Tea at three auctions, and Brent and Dubai crude oil",
        citation=CITATION,
        load=_stand_in,
    ),
)
