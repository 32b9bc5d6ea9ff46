"""Weekly retail prices of gasoline and diesel in the United States."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from oneprice.data.dataset import Dataset, StandIn, Tables
from oneprice.data.datasets._commodities import CITATION, commodity_prices
from oneprice.data.reader.prices import read_prices

GASOLINE, DIESEL = "eia_gas.csv", "psw18vwall.xls"

# By the area code in EIA's source keys. Diesel is published for regions, not for these states.
STATES = {
    "SCO": "Colorado",
    "SFL": "Florida",
    "SMN": "Minnesota",
    "SNY": "New York",
    "SOH": "Ohio",
    "STX": "Texas",
    "SWA": "Washington",
}
REGIONS = {"R10": "East Coast", "R20": "Midwest", "R30": "Gulf Coast", "R50": "West Coast"}
# The first whole month in which all seven states are reported.
COMMON_START = "2003-06"

# Earlier, the stand-in's two oil prices are one series, and its teas repeat an annual figure.
STAND_IN_START = "1980-01"

COMMODITIES = {
    "oil_brent": "Oil, Brent",
    "oil_dubai": "Oil, Dubai",
    "coffee_arabica": "Coffee, Arabica",
    "coffee_robustas": "Coffee, Robusta",
    "tea_columbo": "Tea, Colombo",
    "tea_kolkata": "Tea, Kolkata",
    "tea_mombasa": "Tea, Mombasa",
    "sugar_eu": "Sugar, EU",
    "sugar_us": "Sugar, US",
    "sugar_world": "Sugar, world",
}


def _areas(prices: pd.DataFrame, names: Mapping[str, str], product: str = "") -> pd.DataFrame:
    by_area = prices.rename(columns=lambda key: key.split("_")[3])
    return by_area[list(names)].rename(columns=names).add_prefix(product)


def _load(paths: Mapping[str, Path]) -> Tables:
    gasoline = read_prices(paths[GASOLINE], header=2)
    tables = {"prices": _areas(gasoline, STATES)}
    if DIESEL in paths:
        diesel = read_prices(paths[DIESEL], sheet="Data 1", header=2)
        both = [_areas(gasoline, REGIONS, "Gasoline, "), _areas(diesel, REGIONS, "Diesel, ")]
        tables["products"] = pd.concat(both, axis=1)
    return tables


DATASET = Dataset(
    title="Weekly retail gasoline prices in seven US states",
    files=(GASOLINE,),
    optional_files=(DIESEL,),
    load=_load,
    stand_in=StandIn(
        title="Monthly prices of oil, coffee, tea and sugar in ten markets",
        citation=CITATION,
        load=lambda: {"prices": commodity_prices(COMMODITIES)},
    ),
)
