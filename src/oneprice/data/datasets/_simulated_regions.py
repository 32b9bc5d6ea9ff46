"""A simulated panel of Beck's (2003) 110 regions, with the border effects of his Tables B and C.

Log prices in dollars are Gaussian random walks. Their shocks are correlated so that the standard
deviation of a pair's two-month change is a_i + a_j + distance effect + border effect, as nearly as
a covariance matrix allows. Table B holds until 1998 and Table C from 1999.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from oneprice.core.geography import great_circle
from oneprice.core.simulation import generator
from oneprice.data.dataset import Tables
from oneprice.data.datasets._places import places

ALL_ITEMS = "All items"
MONTHS = pd.period_range("1991-01", "2002-12", freq="M", name="period")
REGIMES = {"before": MONTHS.year < 1999, "after": MONTHS.year >= 1999}

# Mean dispersion within a country, in thousandths, from Beck's Table 3.
WITHIN = {
    ALL_ITEMS: 3.78,
    "Food": 8.00,
    "Alcohol": 7.44,
    "Clothing": 13.67,
    "Housing": 15.71,
    "Furnishings": 6.36,
    "Health": 8.02,
    "Transport": 7.08,
}
# Chosen here, as the paper gives neither: how far places differ in their own dispersion, and the
# monthly standard deviation of what a country's prices do apart from its exchange rate.
_PLACE_SPREAD, _NATIONAL_SHOCK = 0.2, 0.002


@cache
def regions() -> pd.DataFrame:
    """Return the locations of the 110 regions, each country's base region first."""
    return places().query("kind == 'region'").set_index("place")


def simulated_regions(seed: int) -> Tables:
    """Return ``prices`` and ``exchange_rates``, and ``goods`` with columns "category: place"."""
    rng, table = generator(seed, 0), regions()
    shape = len(MONTHS), len(table)
    country_means = _country_means(table["country"])
    common = rng.standard_normal(shape)
    dollars = _walks(ALL_ITEMS, common)
    rates = _exchange_rates(dollars, rng)
    own = rates[table["currency"]].to_numpy()
    prices = 100 * np.exp(dollars) * own
    prices.loc[:"1994-12", table["country"] == "Finland"] = np.nan
    prices.loc["2001-05":, table["country"] == "Japan"] = np.nan
    goods = []
    for name in list(WITHIN)[1:]:
        # Categories share their countries' shocks, as they share the exchange rates.
        fresh = rng.standard_normal(shape)
        walks = _walks(name, fresh + (common - fresh) @ country_means)
        covered = (100 * np.exp(walks) * own).loc["1995-01":, _covered(name)]
        goods.append(covered.add_prefix(f"{name}: "))
    return {
        "prices": prices,
        "exchange_rates": rates,
        "locations": table.reset_index(),
        "goods": pd.concat(goods, axis=1),
    }


def dollar_walks(seed: int, draw: int) -> pd.DataFrame:
    """Return a further draw of log prices in dollars, for all items and without gaps."""
    return _walks(ALL_ITEMS, generator(seed, draw).standard_normal((len(MONTHS), len(regions()))))


def planted_dispersion(category: str, regime: str) -> np.ndarray:
    """Return the true standard deviation of two-month changes, for each pair of `regions`."""
    root = _shock_root(category, regime)
    first, second = np.triu_indices(len(root), 1)
    return np.sqrt(2) * np.linalg.norm(root[first] - root[second], axis=1)


def _walks(category: str, normals: np.ndarray) -> pd.DataFrame:
    shocks = [normals[when] @ _shock_root(category, regime) for regime, when in REGIMES.items()]
    return pd.DataFrame(np.vstack(shocks).cumsum(axis=0), MONTHS, regions().index.rename(None))


def _exchange_rates(dollars: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Let the exchange rate carry most of a country's move; from 1999 the euro carries EMU's."""
    table = regions()
    moves = dollars.diff().fillna(0).T.groupby(table["currency"], sort=False).mean().T
    moves += _NATIONAL_SHOCK * rng.standard_normal(moves.shape)
    members, after = table.loc[table["bloc"] == "EMU", "currency"].unique(), REGIMES["after"]
    moves.loc[after, members] = moves.loc[after, members].mean(axis=1).to_numpy()[:, None]
    return np.exp(moves.rsub(moves["USD"], axis=0).cumsum())


def _country_means(countries: pd.Series) -> np.ndarray:
    same = countries.to_numpy(str)[:, None] == countries.to_numpy(str)
    return same / same.sum(axis=0)


def _covered(category: str) -> np.ndarray:
    named = _effects().loc["before", category].dropna().index.to_frame()
    return regions()["country"].isin(named.to_numpy().ravel()).to_numpy()


@cache
def _effects() -> pd.DataFrame:
    path = Path(__file__).with_name("_region_effects.csv")
    return pd.read_csv(path, index_col=[0, 1, 2]).sort_index() / 1000


@cache
def _shock_root(category: str, regime: str) -> np.ndarray:
    """Return the symmetric root of the monthly shocks' covariance, by classical scaling."""
    covered = _covered(category)
    table, effects = regions()[covered], _effects().loc[regime, category]
    first, second = np.triu_indices(len(table), 1)
    countries = table["country"].to_numpy(str)
    domestic = countries[first] == countries[second]
    distance = great_circle(
        table["latitude"].to_numpy(), table["longitude"].to_numpy(), first, second
    )
    far = np.log(distance) - np.log(distance[domestic]).mean()
    own = WITHIN[category] / 2000 * (1 + _PLACE_SPREAD * np.cos(np.arange(len(table))))
    border = effects.reindex(list(zip(countries[first], countries[second], strict=True)))
    target = np.zeros((len(table), len(table)))
    target[first, second] = own[first] + own[second] + effects["distance", "distance"] * far
    target[first, second] += border.fillna(0).to_numpy()
    centring = np.eye(len(table)) - 1 / len(table)
    # Half for the step from distances to products, and half for one month of two.
    values, vectors = np.linalg.eigh(-centring @ (target + target.T) ** 2 @ centring / 4)
    values[values < 1e-12 * values[-1]] = 0
    root = np.zeros((len(covered), len(covered)))
    root[np.ix_(covered, covered)] = vectors * np.sqrt(values) @ vectors.T
    return root
