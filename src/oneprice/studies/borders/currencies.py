"""A panel with its exchange rates taken out, or with only its exchange rates left in."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from oneprice.core.simulation import generator
from oneprice.studies.borders.sample import Panel

_MOST_DRAWS, _PAIRS_IN_ALL_DRAWS = 10, 20_000
_LEAST_YEARS = 4
_PLACEBO_STREAM = 2003


def has_moving_rates(panel: Panel) -> bool:
    """Say whether the exchange rate between some two places is known to move."""
    if panel.log_rates is None:
        return False
    changes = panel.log_rates - panel.log_rates.mean()
    return bool((changes.max(axis=1) - changes.min(axis=1)).max() > 1e-9)


def hides_rates(panel: Panel) -> bool:
    """Say whether the prices came converted from several currencies, at rates that are unknown."""
    places = panel.locations
    return panel.log_rates is None and places is not None and places["currency"].nunique() > 1


@lru_cache(maxsize=16)
def local(panel: Panel) -> Panel:
    """Return the prices in each place's own currency; `panel` itself if that changes nothing."""
    if panel.log_rates is None or not has_moving_rates(panel):
        return panel
    goods = {name: logs + panel.log_rates for name, logs in panel.goods.items()}
    return replace(panel, goods=goods, log_rates=0 * panel.log_rates)


def with_logs(panel: Panel, logs: pd.DataFrame) -> Panel:
    """Return a panel of these prices alone, with the gaps of the main good."""
    return replace(panel, goods={next(iter(panel.goods)): logs.where(panel.logs.notna())})


def placebos(panel: Panel) -> Iterator[tuple[Panel, Panel]]:
    """Yield draws of unrelated random walks in place of local prices: converted, and as they are.

    Each walk moves as much as its place's price does against the average of all places.
    """
    own = local(panel)
    changes = own.logs.diff(panel.horizon)
    scale = changes.sub(changes.mean(axis=1), axis=0).std() / np.sqrt(panel.horizon)
    names = sorted(own.logs, key=str)
    pairs = len(names) * (len(names) - 1) // 2
    for draw in range(np.clip(_PAIRS_IN_ALL_DRAWS // pairs, 1, _MOST_DRAWS)):
        shocks = generator(panel.params.seed, _PLACEBO_STREAM, draw).standard_normal(changes.shape)
        walks = pd.DataFrame(shocks.cumsum(axis=0), changes.index, names)[changes.columns] * scale
        unconverted = with_logs(own, walks)
        yield (
            unconverted if own is panel else with_logs(panel, walks - panel.log_rates),
            unconverted,
        )


def without_seasons(panel: Panel) -> Panel | None:
    """Take each place's mean change for the time of year out of monthly or quarterly prices."""
    logs = panel.logs
    if not 1 < panel.per_year <= 12 or len(logs) < _LEAST_YEARS * panel.per_year:
        return None
    if panel.params.measure == "cycle":  # It filters levels, which the changes do not fix.
        return None
    changes = logs.diff(panel.horizon)
    # What all places share would otherwise enter the means of those with other dates unequally.
    changes = changes.sub(changes.mean(axis=1), axis=0)
    changes -= changes.groupby(logs.index.month).transform("mean")
    return with_logs(
        panel, changes.fillna(0).groupby(np.arange(len(logs)) % panel.horizon).cumsum()
    )
