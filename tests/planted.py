"""Simulated price systems whose markets are known."""

from string import ascii_uppercase

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import oneprice as op
from oneprice.cointegration.var.model import CASES


def autoregression(shocks, root):
    return lfilter([1.0], [1.0, -root], shocks, axis=0)


def markets(sizes, periods, *, seed, root=0.6, trend_root=1.0, leader=False):
    """Monthly log prices A1, A2, B1, ...: a trend for each market, and AR(1) noise about it."""
    rng, columns = np.random.default_rng(seed), {}
    for letter, size in zip(ascii_uppercase, sizes, strict=False):
        trend = autoregression(0.03 * rng.standard_normal(periods), trend_root)
        for place in range(1, size + 1):
            noise = autoregression(0.02 * rng.standard_normal(periods), root)
            own = 0 if leader and place == 1 else noise
            columns[f"{letter}{place}"] = 3 + 0.1 * place + trend + own
    return pd.DataFrame(columns, index=pd.period_range("2000-01", periods=periods, freq="M"))


def partition(prices):
    """The markets that `markets` planted."""
    letters = dict.fromkeys(name[0] for name in prices)
    return [[name for name in prices if name[0] == letter] for letter in letters]


def fit_like(case, prices):
    """Johansen's procedure as a peer's case specifies it."""
    given = case["params"]
    options = {"deterministic": list(CASES)[given["case"] - 1], "seasons": given["season"] or None}
    return op.johansen(prices, order=given["K"], replications=0, **options)


def seasonal_only(periods, *, seed, trend_root):
    """Five unrelated prices with one strong seasonal pattern."""
    prices = markets([1] * 5, periods, seed=seed, trend_root=trend_root)
    return prices.add(0.2 * np.sin(2 * np.pi * np.arange(periods) / 12), axis=0)


SYSTEMS = {
    "one market": lambda seed: markets([5], 200, seed=seed),
    "markets of three and two": lambda seed: markets([3, 2], 200, seed=seed),
    "all separate": lambda seed: markets([1] * 5, 200, seed=seed),
    "a common season, integrated": lambda seed: seasonal_only(200, seed=seed, trend_root=1),
    "a common season, stationary": lambda seed: seasonal_only(200, seed=seed, trend_root=0.5),
}


def recovered(system, seeds):
    """The share of samples of one of `SYSTEMS` that are grouped exactly as planted."""
    panels, quick = map(SYSTEMS[system], seeds), {"checks": False, "replications": 0}
    return np.mean([op.delineate(p, **quick).markets == partition(p) for p in panels])
