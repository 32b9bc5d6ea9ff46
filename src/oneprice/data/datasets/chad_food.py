"""Every price that the World Food Programme collects in Chad's markets."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.data.dataset import Dataset, StandIn, Tables
from oneprice.data.goods_tables import as_tables
from oneprice.data.reader.goods import read_goods

_FILE = "wfp_food_prices_tcd.csv"
# The size of each good's local shocks.
_SIMULATED = {"Millet": 0.03, "Rice": 0.02, "Beans": 0.04, "Sorghum": 0.035}


def _load(paths: Mapping[str, Path]) -> Tables:
    return as_tables(read_goods(paths[_FILE], totals="drop"))


def _stand_in() -> Tables:
    """Simulate four goods in eight towns. The last is cut off, and the first's rice has jumped."""
    rng, months = np.random.default_rng(0), pd.period_range("2014-01", "2021-12", freq="M")
    towns = pd.Index([f"Town {letter}" for letter in "ABCDEFGH"], name="market")
    points = pd.DataFrame(rng.uniform([9, 15], [15, 22], (len(towns), 2)), towns)
    frames = {}
    for good, size in _SIMULATED.items():
        gaps = rng.normal(0, size, (len(months), len(towns)))
        for t in range(1, len(months)):
            gaps[t] += 0.5 * gaps[t - 1]
        national, own = rng.normal(0, 0.06, (2, len(months))).cumsum(axis=1)
        logs = gaps + np.column_stack([*[national] * (len(towns) - 1), own])
        logs[-2:, 0] += 0.3 * (good == "Rice")
        frames[good] = pd.DataFrame(200 * np.exp(logs), months.astype(str).rename("date"), towns)
    rows = pd.concat(frames, names=["commodity"]).stack().rename("price").reset_index()
    rows = rows.join(points.set_axis(["latitude", "longitude"], axis=1), on="market")
    return as_tables(read_goods(rows))


DATASET = Dataset(
    title="Food and livestock prices in Chad",
    files=(_FILE,),
    load=_load,
    stand_in=StandIn(
        title="Simulated food prices in made-up towns",
        citation="Simulated by oneprice",
        load=_stand_in,
        simulated=True,
    ),
)
