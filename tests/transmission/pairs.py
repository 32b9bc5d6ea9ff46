"""Simulated pairs whose transmission is known."""

import numpy as np
import pandas as pd


def monthly(place, source):
    index = pd.period_range("1990-01", periods=len(place), freq="M", name="period")
    return pd.DataFrame({"Town": place, "Port": source}, index)


def linked(periods=200, seed=0, slope=1.0, speeds=(0.3, 0.3), impacts=(0.4, 0.4), noise=0.5):
    """Return a town that follows a port's walk.

    `impacts` are the shares of a rise and of a fall that arrive at once, and `speeds` the shares
    of the gap that close in a period when the town is too cheap, and too dear.
    """
    moves, shocks = np.random.default_rng(seed).standard_normal((2, periods))
    source = 50 + moves.cumsum()
    place = 10 + slope * source
    for t in range(1, periods):
        gap = place[t - 1] - 10 - slope * source[t - 1]
        step = impacts[int(moves[t] < 0)] * moves[t] - speeds[int(gap >= 0)] * gap
        place[t] = place[t - 1] + step + noise * shocks[t]
    return monthly(place, source)


def walks(periods=200, seed=0):
    return monthly(*(50 + np.random.default_rng(seed).standard_normal((2, periods)).cumsum(axis=1)))


def banded(periods=300, seed=0, edge=1.5, speed=0.8):
    """Return a pair whose gap wanders inside ±`edge`, and is pulled to zero from outside it."""
    moves, shocks = np.random.default_rng(seed).standard_normal((2, periods))
    gap = np.zeros(periods)
    for t in range(1, periods):
        gap[t] = gap[t - 1] * (1 - speed * (abs(gap[t - 1]) > edge)) + 0.7 * shocks[t]
    source = 50 + 0.5 * moves.cumsum()
    return monthly(source + gap, source)


def with_holes(prices, share=0.06, seed=0):
    return prices.mask(np.random.default_rng(seed).random(prices.shape) < share)
