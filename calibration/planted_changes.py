"""Panels of log prices with a known history, for the tests of change."""

import numpy as np
import pandas as pd

NUISANCES = ("plain", "turbulent", "seasonal", "inflation", "entering", "all")
OWN_SHOCK, COMMON_SHOCK, ROOT = 0.05, 0.05, 0.6
_BURN_IN = 24


def months(periods):
    """Return months from January 2010."""
    return pd.period_range("2010-01", periods=periods, freq="M")


def panel(shocks, periods, places=12, nuisance="plain", *, scale=1.0, root=ROOT, premium=0.03):
    """Return a common walk plus each place's premium and passing gap.

    Parameters
    ----------
    shocks : calibration.harness.Shocks
    nuisance : str
        "turbulent": every shock is three times as large for a fifth of the sample, at a random
        date. "seasonal": each place has a harvest cycle of its own. "inflation": 3% a month from
        a random date. "entering": half of the places, with gaps three times as wide and slower
        to close, enter late; a quarter leave early, and a tenth of prices are missing. "all".
    scale, root : float or array
        By period, or by period and place: a factor on the gaps, and their persistence.
    """
    rng, time = shocks.rng, np.arange(periods)[:, None]

    def has(name):
        return nuisance in (name, "all")

    drawn = shocks(periods, places + 1)
    if has("turbulent"):
        start = rng.integers(periods - periods // 5 + 1)
        drawn[start : start + periods // 5] *= 3
    late = (np.arange(places) % 2 == 1) & has("entering")
    roots = np.broadcast_to(np.transpose(np.atleast_2d(np.transpose(root))), (periods, places))
    roots = np.where(late, (1 + roots) / 2, roots)
    gaps, gap = np.empty((periods, places)), np.zeros(places)
    for _ in range(_BURN_IN):
        gap = roots[0] * gap + OWN_SHOCK * rng.standard_normal(places)
    for t in range(periods):
        gaps[t] = gap = roots[t] * gap + OWN_SHOCK * drawn[t, 1:]
    gaps = (gaps + premium * rng.standard_normal(places)) * np.where(late, 3, 1)
    logs = gaps * np.transpose(np.atleast_2d(np.transpose(scale)))
    logs += COMMON_SHOCK * drawn[:, :1].cumsum(axis=0)
    if has("seasonal"):
        logs += rng.uniform(0, 0.15, places) * np.sin(
            np.pi * (time + rng.integers(4, size=places)) / 6
        )
    if has("inflation"):
        logs += 0.03 * np.maximum(time - rng.integers(periods), 0)
    if has("entering"):
        logs[(time < rng.integers(periods // 4, 3 * periods // 4)) & late] = np.nan
        logs[(time > rng.integers(periods // 2, periods)) & (np.arange(places) % 4 == 0)] = np.nan
        logs[rng.random(logs.shape) < 0.1] = np.nan
    return pd.DataFrame(logs, months(periods), [f"P{i + 1}" for i in range(places)])


def step(periods, at, before, after):
    """Return `before` up to position `at`, and `after` from then on."""
    return np.where(np.arange(periods) < at, before, after)
