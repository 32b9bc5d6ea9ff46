"""Planted prices whose pass-through and leaders are known."""

import numpy as np
import pandas as pd

from calibration.harness import autoregression

HORIZONS = (1, 3, 6, 12)
SIZE = 0.05
_BURN_IN = 40


def dated(values, rng, missing, names=None):
    """Return monthly prices after the burn-in, with a share of them missing at random."""
    values = values[_BURN_IN:]
    values = np.where(rng.random(values.shape) < missing, np.nan, values)
    months = pd.period_range("2005-01", periods=len(values), freq="M")
    return pd.DataFrame(values, months, names or [f"P{i}" for i in range(values.shape[1])])


def followers(
    shocks,
    periods,
    places=8,
    *,
    shares=(0.4, 1.0),
    speeds=(0.1, 0.6),
    root=0.8,
    shared=0.5,
    noise=0.3,
    missing=0.15,
    delay=0,
    unlinked=0,
    inflation=0.0,
):
    """Return log prices beside their "Source", and each place's true share at `HORIZONS`.

    Each place closes part of its distance to a share of the source, `delay` periods late. Its own
    moves have the given `root`, are as large as the source's, and are in part `shared`. All the
    prices have seasons and steady inflation, and `inflation` sizes a part that changes.
    """
    rng, length = shocks.rng, periods + _BURN_IN
    moves = SIZE * shocks(length, places + 2)
    source = moves[:, 0].cumsum()
    share, speed = rng.uniform(*shares, places), rng.uniform(*speeds, places)
    share[:unlinked] = 0
    late = np.append(np.zeros(delay), source[: length - delay])
    passed = [b * a * autoregression(late, 1 - a) for b, a in zip(share, speed, strict=True)]
    own = autoregression(shared**0.5 * moves[:, 1:2] + (1 - shared) ** 0.5 * moves[:, 2:], root)
    own += noise * SIZE * rng.standard_normal(own.shape)
    time = np.arange(length)[:, None]
    rise = inflation * autoregression(rng.standard_normal((length, 1)), 0.95).cumsum(axis=0)
    season = 0.1 * np.sin(2 * np.pi * time / 12 + rng.normal(0, 0.5, places + 1))
    prices = np.column_stack([source, np.array(passed).T + own]) + 0.008 * time + rise + season
    steps = np.maximum(np.array(HORIZONS) - delay + 1, 0)
    names = ["Source", *(f"P{i}" for i in range(places))]
    return dated(prices, rng, missing, names), share[:, None] * (1 - (1 - speed[:, None]) ** steps)


def network(shocks, periods, kind, places=8, missing=0.0):
    """Return log prices in which P0 is a "hub", heads a "chain", or is in no way a leader.

    Otherwise the places are "equals" that adjust to their mean, "separate" walks, or noisy
    readings of one price, of which P0 is the "quiet" one.
    """
    rng, length = shocks.rng, periods + _BURN_IN
    moves = SIZE * shocks(length, places + 1)
    common, own = moves[:, :1], moves[:, 1:]
    if kind == "separate":
        return dated((0.6 * common + own).cumsum(axis=0), rng, missing)
    if kind == "quiet":
        noise = autoregression(own, 0.4) * np.append(0.1, rng.uniform(0.7, 1.5, places - 1))
        return dated(autoregression(common, 0.3).cumsum(axis=0) + noise, rng, missing)
    pulls = np.full((places, places), 0.3 / places)
    if kind != "equals":
        leaders = np.arange(places - 1) // 2 if kind == "chain" else 0
        pulls = np.zeros((places, places))
        pulls[np.arange(1, places), leaders] = rng.uniform(0.15, 0.5, places - 1)
    prices = 0.6 * common + own
    for t in range(1, length):
        prices[t] += prices[t - 1] + pulls @ prices[t - 1] - pulls.sum(axis=1) * prices[t - 1]
    return dated(prices, rng, missing)
