"""The verdict on eight national price files, where neighbours should join and other goods not."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import oneprice as op

NEAR_KM, LEAST_SHARED = 150, 24
LEAST_NEIGHBOURS, MOST_UNRELATED = 0.6, 0.03
COUNTRIES = {
    **{"tcd": "Chad", "mwi": "Malawi", "uga": "Uganda", "som": "Somalia", "npl": "Nepal"},
    **{"bgd": "Bangladesh", "hti": "Haiti", "sle": "Sierra Leone"},
}
STAPLES = MILLET, MAIZE, BEANS, WHITE_MAIZE, COARSE_RICE, FLOUR, MEAL, LOCAL_RICE = [
    *(("tcd", "Millet"), ("mwi", "Maize"), ("uga", "Beans"), ("som", "Maize (white)")),
    *(("npl", "Rice (coarse)"), ("bgd", "Wheat flour"), ("hti", "Maize meal (local)")),
    ("sle", "Rice (local)"),
]
UNRELATED = [
    (MILLET, COARSE_RICE),
    (BEANS, FLOUR),
    (WHITE_MAIZE, MEAL),
    (BEANS, ("uga", "Salt")),
    (("npl", "Tomatoes"), COARSE_RICE),
    (WHITE_MAIZE, ("som", "Fuel (diesel)")),
    (LOCAL_RICE, ("sle", "Oil (palm)")),
]
_EARTH_KM = 6371


def folder():
    """Return the folder of the World Food Programme's files, or None if any is missing."""
    path = Path(os.environ.get("ONEPRICE_INPUTS_DIR", "")) / "national"
    return path if all(_file(path, country).exists() for country in COUNTRIES) else None


def _file(path, country):
    return path / f"wfp_food_prices_{country}.csv"


@cache
def _rows(path, country):
    rows = pd.read_csv(_file(path, country), skiprows=[1], low_memory=False)
    rows = rows[(rows["priceflag"] != "forecast") & (rows["price"] > 0)]
    kind = rows["unit"] + rows["pricetype"] + rows["currency"]
    return rows.assign(month=pd.PeriodIndex(rows["date"], freq="M"), kind=kind)


def log_prices(path, country, good):
    """Return a good's most quoted kind of price, unscreened, with every place that has one."""
    rows = _rows(path, country)
    rows = rows[rows["commodity"] == good]
    rows = rows[rows["kind"] == rows["kind"].mode()[0]]
    return np.log(rows.pivot_table("price", "month", "market"))


def _joined(prices, chosen):
    """Return the share put in one market, of the `chosen` pairs that share enough months."""
    months = pd.period_range(prices.index.min(), prices.index.max(), freq="M")
    found = op.delineate(prices.reindex(months), checks=False, replications=0)
    market, seen = found.places["market"].to_numpy(), prices.notna().to_numpy(dtype=int)
    return (market[:, None] == market)[np.triu(chosen & (seen.T @ seen >= LEAST_SHARED), 1)].mean()


def neighbours(path, staple):
    """Return the share of a staple's pairs within `NEAR_KM` that are joined."""
    prices = log_prices(path, *staple)
    places = _rows(path, staple[0]).groupby("market")[["latitude", "longitude"]].first()
    north, east = np.radians(places.loc[prices.columns].to_numpy()).T
    across = (east[:, None] - east) * np.cos((north[:, None] + north) / 2)
    return _joined(prices, _EARTH_KM * np.hypot(north[:, None] - north, across) <= NEAR_KM)


def unrelated(path, one, other):
    """Return the share of pairs across two goods that are joined, when both are in one panel."""
    first, second = log_prices(path, *one).add_prefix("first "), log_prices(path, *other)
    prices = pd.concat([first, second], axis=1, sort=True)
    is_first = np.arange(prices.shape[1]) < first.shape[1]
    return _joined(prices, is_first[:, None] != is_first)


def label(country, good):
    """Name a good in a country."""
    return f"{COUNTRIES[country]}, {good.lower()}"
