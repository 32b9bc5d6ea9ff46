"""Cereal prices, routes and conflict in Somalia; and gas and oil on two sides of the Atlantic."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.core.geography import great_circle
from oneprice.data.dataset import Dataset, StandIn, Tables
from oneprice.data.reader.prices import read_prices

_SOMALIA, _PINK_SHEET = "somalia_dataset.RData", "CMO-Historical-Data-Monthly.xlsx"
_CROPS = {"Rice": "Rice (imported)", "Maize": "Maize (white)", "Sorghum": "Sorghum (red)"}
_ENERGY = {
    "NGAS_US": "American gas",
    "NGAS_EUR": "European gas",
    "CRUDE_BRENT": "Brent crude",
    "CRUDE_WTI": "WTI crude",
}
# Until then the price of gas changes once a year.
_MONTHLY_GAS_FROM = "1991"


def _load(paths: Mapping[str, Path]) -> Tables:
    import rdata

    with warnings.catch_warnings(action="ignore"):  # About R's classes for maps and dates.
        stored = rdata.read_rda(paths[_SOMALIA])
    quotes, pairs = (_by_month(stored[name]) for name in ("prices_dt", "combined_dt"))
    routes = pd.DataFrame(
        {
            "date": pairs["period"].astype(str),
            "from": pairs["Market1"].astype(str),
            "to": pairs["Market2"].astype(str),
            "conflict": pairs["s1bar"],
            "same_region": pairs["Within_Reg"],
            "road_length_100km": pairs["Distance_km"].astype(float) / 100,
        }
    )
    tables: Tables = {}
    for crop, commodity in _CROPS.items():
        own = routes[pairs["Crop"] == crop].reset_index(drop=True)
        rows = quotes[quotes["Commodity"] == commodity].astype({"Market": str})
        prices = rows.pivot(index="period", columns="Market", values="PRICE_USD_Complete")
        # The authors' routes leave out Somaliland, whose dollar prices are a fifth of the rest.
        prices = prices[sorted({*own["from"], *own["to"]})].rename_axis(columns=None)
        name = "" if crop == "Rice" else crop.lower()
        tables |= {name or "prices": prices.astype(float), f"{name}_routes".lstrip("_"): own}
    cities = stored["cities_dt"].rename(columns=lambda name: str(name).lower())
    places = pd.Index(cities["market"].astype(str), name="place")
    tables["coordinates"] = cities[["latitude", "longitude"]].astype(float).set_axis(places)
    if _PINK_SHEET in paths:
        energy = read_prices(paths[_PINK_SHEET], sheet="Monthly Prices")[list(_ENERGY)]
        tables["energy"] = energy.rename(columns=_ENERGY).loc[_MONTHLY_GAS_FROM:]
    return tables


def _by_month(table: pd.DataFrame) -> pd.DataFrame:
    table = table.rename(columns=str)
    return table.assign(period=pd.to_datetime(table["Date"], unit="D").dt.to_period("M"))


def _stand_in() -> Tables:
    """Simulate a port and nine towns. Conflict slows roads; a town without one parts in 2016."""
    rng, months = np.random.default_rng(0), pd.period_range("2009-01", "2019-12", freq="M")
    towns = [f"Town {letter}" for letter in "ABCDEFGHI"]
    points = np.vstack([[2.0, 45.0], rng.uniform([0, 41], [9, 46], (len(towns), 2))])
    hundreds = (
        great_circle(
            points[:, 0], points[:, 1], np.zeros(len(towns), int), np.arange(1, len(points))
        )
        / 100
    )
    unrest, gaps = np.zeros((2, len(months), len(towns)))
    for t in range(1, len(months)):
        unrest[t] = 0.7 * unrest[t - 1] + rng.standard_normal(len(towns))
        gaps[t] = (0.45 + 0.12 * np.abs(unrest[t])) * gaps[t - 1] + rng.normal(0, 0.05, len(towns))
    gaps += 0.03 * hundreds
    gaps[months >= "2016-01", -1] += 0.4
    port = rng.normal(0, 0.04, (len(months), 1)).cumsum(axis=0)
    logs = port + np.column_stack([np.zeros(len(months)), gaps])
    roads = pd.DataFrame({"from": "Port", "to": towns, "road_length_100km": hundreds})
    routes = pd.DataFrame({"date": months.astype(str)}).merge(roads, how="cross")
    places = pd.Index(["Port", *towns], name="place")
    return {
        "prices": pd.DataFrame(np.exp(logs), months.rename("period"), list(places)),
        "routes": routes.assign(conflict=np.abs(unrest).ravel())[routes["to"] != towns[-1]],
        "coordinates": pd.DataFrame(points, places, ["latitude", "longitude"]),
    }


DATASET = Dataset(
    title="Imported rice in Somalia, in dollars",
    files=(_SOMALIA,),
    optional_files=(_PINK_SHEET,),
    load=_load,
    stand_in=StandIn(
        title="Simulated prices, roads and conflict in a made-up country",
        citation="Simulated by oneprice",
        load=_stand_in,
        simulated=True,
    ),
)
