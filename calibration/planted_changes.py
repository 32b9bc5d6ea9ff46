"""Panels of log prices with a known history, for the tests of change."""

import numpy as np
import pandas as pd

from calibration.harness import autoregression

NUISANCES = ("plain", "turbulent", "seasonal", "entering", "all")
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
        date. "seasonal": each place has a harvest cycle of its own, and inflation is 3% a month
        from a random date. "entering": half of the places, with gaps three times as wide and slower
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
    logs += 2 + COMMON_SHOCK * drawn[:, :1].cumsum(axis=0)
    if has("seasonal"):
        logs += rng.uniform(0, 0.15, places) * np.sin(
            np.pi * (time + rng.integers(4, size=places)) / 6
        )
        logs += 0.03 * np.maximum(time - rng.integers(periods), 0)
    if has("entering"):
        logs[(time < rng.integers(periods // 4, 3 * periods // 4)) & late] = np.nan
        logs[(time > rng.integers(periods // 2, periods)) & (np.arange(places) % 4 == 0)] = np.nan
        logs[rng.random(logs.shape) < 0.1] = np.nan
    return pd.DataFrame(logs, months(periods), [f"P{i + 1}" for i in range(places)])


def step(periods, at, before, after):
    """Return `before` up to position `at`, and `after` from then on."""
    return np.where(np.arange(periods) < at, before, after)


def staggered_dates(rng, logs, count=4):
    """Draw places, and for each a date in the middle half of the sample."""
    periods = rng.integers(len(logs) // 4, 3 * len(logs) // 4, count)
    return dict(
        zip(rng.choice(logs.columns, count, replace=False), logs.index[periods], strict=True)
    )


def with_roads(logs, events, fall=0.15, early=0):
    """Make the reached places dear, and then less so by `fall`, from `early` periods before.

    Return the prices and the true effect: the mean change in the absolute gap of reached pairs.
    """
    without = logs + 0.3 * logs.columns.isin(list(events))
    reached = pd.DataFrame(False, logs.index, logs.columns)
    for place, date in events.items():
        reached.loc[date:, place] = True
    logs = without - fall * reached.astype(float).shift(-early).ffill()
    first, second = np.triu_indices(logs.shape[1], 1)
    gaps, gaps_without = (
        np.abs(one.to_numpy()[:, first] - one.to_numpy()[:, second]) for one in (logs, without)
    )
    after = reached.to_numpy()[:, first] | reached.to_numpy()[:, second]
    return logs, np.nanmean((gaps - gaps_without)[after])


def ring_of_routes(rng, logs):
    """Join each place to the next, with a length and a persistent conflict that do nothing."""
    conflict = np.abs(autoregression(rng.standard_normal(logs.shape), 0.8))
    ends = {"from": logs.columns, "to": np.roll(logs.columns, 1)}
    routes = pd.DataFrame({**ends, "length": rng.uniform(1, 6, logs.shape[1])})
    table = pd.DataFrame({"date": logs.index}).merge(routes, how="cross")
    return table.assign(conflict=conflict.ravel())


def slowed_by_conflict(shocks, periods, places=12, slowing=0.08):
    """Return a hub and its spokes, whose gaps' root is 0.5 plus `slowing` times their conflict."""
    conflict = np.abs(autoregression(shocks.rng.standard_normal((periods, places)), 0.8))
    roots = np.column_stack([0.5 + slowing * conflict, np.zeros(periods)])
    logs = panel(shocks, periods, places + 1, root=roots, scale=[[1] * places + [0]])
    hub = logs.pop(logs.columns[-1])
    routes = pd.DataFrame({"date": logs.index}).merge(
        pd.DataFrame({"to": logs.columns}), how="cross"
    )
    return logs.assign(Hub=hub), routes.assign(origin="Hub", conflict=conflict.ravel())
