"""What borders and distance add: in one currency, in local ones, on placebos and when planted."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders import BorderEffects, PairDispersion, border_regression, pair_dispersion
from oneprice.borders.effects import Effect
from oneprice.borders.pairs import pair_table
from oneprice.borders.regression_results import LN_DISTANCE
from oneprice.core.simulation import generator
from oneprice.data.datasets import _simulated_regions as planted
from oneprice.moved import retired_names
from oneprice.studies.borders.analysis.regressions import in_local_currencies, on_other_pairs
from oneprice.studies.borders.sample.panel import Panel

UNLOCATED = BorderEffects(method="Too few places with locations")
RECOVERY_DRAWS = 30
_REGIMES = {"before": ("1995", "1998"), "after": ("1999", "2002")}
_MOST_PLACEBOS, _PAIRS_IN_ALL_PLACEBOS, _PLACEBO_STREAM = 10, 20_000, 2003
_LEAST_YEARS = 4


class Readings(NamedTuple):
    """The effects in one currency, in local ones and without seasons; a row for each placebo."""

    panel: Panel
    total: BorderEffects
    local: BorderEffects
    without_seasons: BorderEffects | None = None
    placebos: pd.DataFrame = pd.DataFrame()
    local_placebos: pd.DataFrame = pd.DataFrame()


def with_placebos(panel: Panel, pairs: PairDispersion, effects: BorderEffects | None) -> Readings:
    """Repeat a call of `border_effects` in local currencies, without seasons and on placebos."""
    if effects is None:
        return Readings(panel, UNLOCATED, UNLOCATED)

    def read(logs: pd.DataFrame, tested: bool) -> BorderEffects:
        others = pairs.update(data=logs.where(panel.logs.notna()), log_rates=None)
        return unless_blind(panel, on_other_pairs(effects, pairs, others, tested=tested))

    local = in_local_currencies(pairs, effects) or effects
    found = Readings(panel, unless_blind(panel, effects), unless_blind(panel, local))
    return checked(found, read)


def checked(found: Readings, read: Callable[..., BorderEffects]) -> Readings:
    """Add what ``read(logs, tested)`` finds without seasons, and on unrelated random walks."""
    panel = found.panel
    if (adjusted := _without_seasons(panel.local)) is not None:
        found = found._replace(without_seasons=read(adjusted, tested=True))
    walks = _placebo_walks(panel)
    local = total = pd.concat(read(logs, tested=False).to_frame() for logs in walks)
    if panel.log_rates is not None:
        total = pd.concat(read(logs - panel.log_rates, tested=False).to_frame() for logs in walks)
    return found._replace(placebos=total, local_placebos=local)


def unless_blind(panel: Panel, found: BorderEffects) -> BorderEffects:
    """Drop the effect of distance where exchange rates that cannot be taken out pass for it."""
    blind = panel.hides_rates and np.isnan(found.within)
    return replace(found, distance=Effect()) if blind else found


def _own_changes(panel: Panel) -> pd.DataFrame:
    """Return each place's changes, less the average of all places."""
    changes = panel.logs.diff(panel.horizon)
    return changes.sub(changes.mean(axis=1), axis=0)


def _placebo_walks(panel: Panel) -> list[pd.DataFrame]:
    """Draw unrelated random walks, each moving as much as its place's local price does."""
    scale = _own_changes(panel.local).std() / np.sqrt(panel.horizon)
    names, logs = sorted(panel.logs, key=str), panel.logs
    draws = np.clip(
        _PAIRS_IN_ALL_PLACEBOS // (len(names) * (len(names) - 1) // 2), 1, _MOST_PLACEBOS
    )
    streams = (generator(panel.params.seed, _PLACEBO_STREAM, draw) for draw in range(draws))
    walks = (rng.standard_normal(logs.shape).cumsum(axis=0) for rng in streams)
    return [pd.DataFrame(walk, logs.index, names)[logs.columns] * scale for walk in walks]


def _without_seasons(panel: Panel) -> pd.DataFrame | None:
    """Take each place's mean change for the time of year out of monthly or quarterly prices."""
    short = len(panel.logs) < _LEAST_YEARS * panel.per_year
    # The cycle filters levels, which the changes do not fix.
    if short or not 1 < panel.per_year <= 12 or panel.params.measure == "cycle":
        return None
    changes = _own_changes(panel)
    changes -= changes.groupby(changes.index.month).transform("mean")
    return changes.fillna(0).groupby(np.arange(len(changes)) % panel.horizon).cumsum()


@cache
def recovery(seed: int) -> pd.DataFrame:
    """Return each effect planted in the simulated panel, and its estimates over fresh draws."""
    layout = pair_table(planted.regions().index, planted.regions())
    walks = [planted.dollar_walks(seed, draw) for draw in range(1, RECOVERY_DRAWS + 1)]

    def estimates(dispersion: pd.Series) -> pd.DataFrame:
        fit = border_regression(layout.assign(dispersion=dispersion), borders="each")
        return pd.concat([fit.to_frame(LN_DISTANCE, tested=False), fit.by_bloc(tested=False)])

    frames = {}
    for regime, (first, last) in _REGIMES.items():
        draws = (estimates(pair_dispersion(w.loc[first:last])["dispersion"]) for w in walks)
        terms = pd.concat(draws).groupby(level=0, sort=False)
        truth = estimates(planted.planted_dispersion(planted.ALL_ITEMS, regime))["coefficient"]
        found = (
            terms["coefficient"].agg(["mean", "std"]),
            terms[["white_error", "dyadic_error"]].mean(),
        )
        frames[f"{first}–{last}"] = pd.concat([truth.rename("planted"), *found], axis=1)
    return pd.concat(frames, names=["Period", "Term"])


__getattr__ = retired_names(__name__)
