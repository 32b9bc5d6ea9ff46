"""The placebos: the same methods on random walks made of the gaps, and on other years."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.clubs import Clubs
from oneprice.convergence.estimation import LEAST_REGIME, Gap, observed_splits, window_positions
from oneprice.convergence.null import Testing
from oneprice.convergence.steps import CONVERGING, INTEGRATED, STATES, CalibratedRegion
from oneprice.core.simulation import generator, simulate
from oneprice.data.transforms import periods_per_year

__all__ = ["break_counts", "club_placebos", "placebo", "tally"]

KINDS = (INTEGRATED, CONVERGING, "lasting gap", "diverging")
LASTING, DIVERGING = KINDS[2:]
RULES = {"calibrated": "Calibrated rule", "paper": "Paper's rule"}
ANYWHERE, NEAR = "Anywhere", 0.05

# Few draws cost a Monte Carlo test some power, but leave its size exact.
_REPLICATIONS = 99
_LEAST_PANELS, _CLUB_PANELS = 3, 19
_MOST_WINDOWS = 10
_STARTS = ("Below parity", "Near parity", "Above parity")


@dataclass(frozen=True, repr=False)
class Placebo:
    """What a classification with these `settings` finds where there is nothing.

    Attributes
    ----------
    found : ndarray
        Of flags, by panel, market and kind: `KINDS`, then the first two by the paper's rule.
    first : Series
        The log gap that each market's walks begin at.
    """

    found: np.ndarray
    first: pd.Series
    settings: Mapping[str, Any]

    def counts(self, kind: str) -> np.ndarray:
        """Return how many markets are of a kind, in each panel."""
        return self.found[:, :, KINDS.index(kind)].sum(axis=1)

    def rates(self) -> pd.DataFrame:
        """Return the share of false verdicts by rule, and by where the walks begin."""
        rules = (self.settings["rule"], "paper")
        columns = [(f"Called {state}", RULES[rule]) for rule in rules for state in KINDS[:2]]
        starts = np.digitize(self.first, [-NEAR, NEAR])
        groups = {name: starts == k for k, name in enumerate(_STARTS) if (starts == k).any()}
        rows = {}
        for name, chosen in (groups | {ANYWHERE: starts >= 0}).items():
            found = self.found[:, chosen][:, :, [0, 1, -2, -1]]
            shares = dict(sorted(zip(columns, found.mean(axis=(0, 1)), strict=True)))
            rows[name] = {("", "Walks"): found[:, :, 0].size} | shares
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(index="Walks begin")


def placebo(gaps: pd.DataFrame, settings: Mapping[str, Any], *, walks: int) -> Placebo:
    """Classify panels of random walks made of `gaps`, by a classification's `settings`."""
    splits = window_positions(gaps.index, settings["break_window"])
    how = {**settings, "replications": _REPLICATIONS, "seasons": None, "break_window": splits}
    found = simulate(
        _found,
        *(gaps.to_numpy(), how),
        replications=max(math.ceil(len(_STARTS) * walks / gaps.shape[1]), _LEAST_PANELS),
        seed=settings["seed"],
        chunk=max(20 // gaps.shape[1], 1),
        stream=1,
        label="Classifying random walks",
    )
    return Placebo(found, gaps.bfill().iloc[0], settings)


def _found(rng: np.random.Generator, panels: int, gaps: np.ndarray, how: Any) -> np.ndarray:
    walks = [shuffled(rng, gaps, how["break_window"]) for _ in range(panels)]
    result = classify_convergence(np.hstack(walks), **how)
    by_paper = [result.paper_states == state for state in KINDS[:2]]
    return np.column_stack([flags(result), *by_paper]).reshape(panels, gaps.shape[1], -1)


def shuffled(rng: np.random.Generator, gaps: np.ndarray, kept: tuple[int, ...] = ()) -> np.ndarray:
    """Return walks from each first gap: a period's changes share a random sign, unless `kept`."""
    carried = pd.DataFrame(gaps).ffill().bfill().to_numpy()
    signs = rng.choice([-1.0, 1.0], (len(gaps), 1))
    signs[[0, *kept[: max(len(gaps) // 10, 1)]]] = 1
    walks = np.cumsum(signs * np.diff(carried, axis=0, prepend=0), axis=0)
    return np.where(np.isnan(gaps), np.nan, walks)


def flags(result: Classification) -> pd.DataFrame:
    """Say which of `KINDS` each market is."""
    table = result.to_frame()
    states = [table["state"] == state for state in KINDS[:2]]
    frame = pd.concat([*states, table["lasting_gap"], table["diverging"]], axis=1, keys=KINDS)
    return frame.astype("boolean").fillna(False).astype(bool)


def counts(states: pd.Series) -> dict[str, int]:
    """Count the markets in each state."""
    return {state: int((states == state).sum()) for state in STATES}


def tally(result: Classification, reported: Classification) -> dict[str, int]:
    """Return the counts, and how many markets are in another state than was `reported`."""
    states, before = result.states.dropna().align(reported.states.dropna(), join="inner")
    found = {state.capitalize(): n for state, n in counts(result.states).items()}
    return found | {"Changed state": int((states != before).sum())}


def break_counts(result: Classification) -> list[int]:
    """Count the gaps that jump in any break window, and then in the same part of other years."""
    gaps = result.gaps
    splits = np.array(window_positions(gaps.index, result.settings["break_window"]))
    if not len(splits):
        return []
    year = periods_per_year(gaps)
    step = year * -(-len(splits) // year)
    shifts = sorted(range(-len(gaps) // step * step, len(gaps), step), key=abs)
    inside = range(LEAST_REGIME, len(gaps) - LEAST_REGIME + 1)
    windows = [splits + k for k in shifts if splits[0] + k in inside and splits[-1] + k in inside]
    testing, jumps = Testing.checked(0, "z-tau", 0, 0), np.zeros(len(windows), dtype=int)
    for name, fit in result.fits.items():
        first = gaps.index.get_loc(fit.gap.index[0])
        series = gaps[name].iloc[first : first + len(fit.gap)]
        for k, window in enumerate(windows[:_MOST_WINDOWS]):
            dates = observed_splits(series, window - first)
            jumps[k] += CalibratedRegion(Gap(series), dates, testing, result.level, 0).breaks("c")
    return jumps[:_MOST_WINDOWS].tolist()


def club_placebos(
    find_clubs: Callable[[pd.DataFrame], Clubs], logs: pd.DataFrame, *, seed: int
) -> list[Clubs]:
    """Repeat a search for clubs in panels of random walks made of `logs`."""
    rng = generator(seed, 2)
    walks = (shuffled(rng, logs.to_numpy()) for _ in range(_CLUB_PANELS))
    return [find_clubs(pd.DataFrame(walk, logs.index)) for walk in walks]
