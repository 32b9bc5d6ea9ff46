"""Monthly pump prices in seven US states, and crude oil in the same unit."""

from collections.abc import Mapping
from pathlib import Path

from oneprice.data.dataset import Dataset, StandIn, Tables
from oneprice.data.datasets import us_fuel
from oneprice.data.datasets._commodities import CITATION, commodity_prices
from oneprice.data.reader.prices import read_prices

_CRUDE = "CMO-Historical-Data-Monthly.xlsx"
# Brent comes first, as the default: from 2011 WTI was landlocked, and gasoline ceased to follow it.
_BENCHMARKS = {"CRUDE_BRENT": "Brent crude", "CRUDE_WTI": "WTI crude"}
_GALLONS_A_BARREL = 42
_LEAST_WEEKS = 4


def _load(paths: Mapping[str, Path]) -> Tables:
    weekly = us_fuel.DATASET.load({us_fuel.GASOLINE: paths[us_fuel.GASOLINE]})["prices"]
    months = weekly.groupby(weekly.index.asfreq("D", "end").asfreq("M"))
    prices = months.mean().where(months.count() >= _LEAST_WEEKS).dropna(how="all")
    crude = read_prices(paths[_CRUDE], sheet="Monthly Prices")[list(_BENCHMARKS)]
    sources = crude.rename(columns=_BENCHMARKS).reindex(prices.index) / _GALLONS_A_BARREL
    return {"prices": prices, "sources": sources}


def _stand_in() -> Tables:
    # Before 1980 the two are one series.
    oil = commodity_prices({"oil_dubai": "Dubai crude", "oil_brent": "Brent crude"}).loc["1980":]
    return {"prices": oil[["Dubai crude"]], "sources": oil[["Brent crude"]]}


DATASET = Dataset(
    title="Gasoline at the pump in seven US states, and crude oil, monthly in dollars a gallon",
    files=(us_fuel.GASOLINE, _CRUDE),
    load=_load,
    stand_in=StandIn(
        title="Dubai and Brent crude oil, monthly in dollars a barrel",
        citation=CITATION,
        load=_stand_in,
    ),
)
