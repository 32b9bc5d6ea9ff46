"""What the study concludes, as values. The wording is in `verdicts` and `prose`."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import betainc

from oneprice.convergence.classification import Classification
from oneprice.convergence.dispersion import BetaConvergence, Dispersion
from oneprice.convergence.steps import CONVERGING, INTEGRATED
from oneprice.studies.convergence.estimates import Transitions, break_counts
from oneprice.studies.convergence.sample import Sample
from oneprice.studies.convergence.trial import DIVERGING, KINDS, LASTING, Placebo, flags

Answer = Literal["one market", "becoming one", "mostly one", "tied", "mostly tied", "not shown"]

# Several counts are held against chance at once.
_COUNT_LEVEL = 0.025


@dataclass(frozen=True)
class Count:
    """The markets of one kind, beside the number that random walks give."""

    names: tuple[str, ...]
    by_chance: float
    pvalue: float

    @property
    def stands(self) -> bool:
        """Whether chance cannot account for them."""
        return self.pvalue <= _COUNT_LEVEL


@dataclass(frozen=True)
class Headline:
    """The count of each of `KINDS`, among so many classified `markets`."""

    counts: dict[str, Count]
    markets: int

    @property
    def answer(self) -> Answer:
        """The verdict, from the counts that chance cannot account for."""
        found = {kind: len(c.names) if c.stands else 0 for kind, c in self.counts.items()}
        joined = found[INTEGRATED] + found[CONVERGING]
        if joined == self.markets:
            return "becoming one" if found[CONVERGING] else "one market"
        if joined > self.markets / 2:
            return "mostly one"
        if (tied := joined + found[LASTING]) > self.markets / 2:
            return "tied" if tied == self.markets else "mostly tied"
        return "not shown"


def headline(result: Classification, placebo: Placebo) -> Headline:
    """Hold each count against the placebo.

    It stands if the markets are too many for chance, or their p-values too small (Simes 1986).
    The paper's p-values are too small anyway, so under its rule only the number counts.
    """
    table, found, markets = result.to_frame(), flags(result), len(result.fits)
    found[INTEGRATED] &= ~table["in_form_only"].fillna(False).astype(bool)
    counts = {}
    for kind in KINDS:
        draws, names = placebo.counts(kind), tuple(found.index[found[kind]])
        rate = (draws.sum() + 0.5) / (len(draws) * len(found) + 1)
        # Gaps that move together pass together, so they count for fewer independent trials.
        crowding = max(draws.var(ddof=1) / (len(found) * rate * (1 - rate)), 1)
        pvalue = _at_least(len(names) / crowding, markets / crowding, rate)
        if names and result.rule == "calibrated":
            column = "flag_pvalue" if kind in (LASTING, DIVERGING) else "pvalue"
            ordered = np.sort(table.loc[found[kind], column])
            pvalue = min(pvalue, np.min(ordered * markets / np.arange(1, len(names) + 1)))
        counts[kind] = Count(names, float(rate * markets), float(pvalue))
    return Headline(counts, markets)


@dataclass(frozen=True)
class Breaks:
    """How many gaps jump in the break window, and in each window with no event.

    Attributes
    ----------
    effects : dict
        Among the accepted models with a break, the count of each `GapFit.break_effect`.
    """

    jumps: int
    placebos: tuple[int, ...]
    pvalue: float
    effects: dict[str, int]

    @property
    def stands(self) -> bool:
        """Whether the window has more jumps than any other, and than chance would give it."""
        return self.jumps > max(self.placebos, default=0) and self.pvalue <= _COUNT_LEVEL


def breaks(result: Classification, sample: Sample) -> Breaks:
    """Hold the break window against others of its length."""
    jumps, *placebos = break_counts(sample, result)
    markets, effects = len(result.fits), result.to_frame()["break_effect"].dropna()
    rate = max(np.mean(placebos or [0]) / markets, result.level)
    counts = effects[effects != ""].value_counts().to_dict()
    return Breaks(jumps, tuple(placebos), _at_least(jumps, markets, rate), counts)


def catches_up(beta: BetaConvergence, spread: Dispersion) -> bool:
    """Say whether a slope below one is more than noise in the first period, which also gives it."""
    return beta.rejects() and spread.trend == "falls"


Grouping = Literal["one price", "one club", "clubs", "no club"]


@dataclass(frozen=True)
class ClubFinding:
    """How the markets group, and in how many of the placebo `panels` random walks do the same."""

    grouping: Grouping
    by_chance: int
    panels: int

    @property
    def stands(self) -> bool:
        """Whether no placebo panel groups so."""
        return self.grouping != "no club" and self.by_chance == 0


def grouping(found: Transitions, tolerance: float) -> Grouping:
    """Name the outcome. Where prices are already equal, the log t test would only sort noise."""
    later: pd.DataFrame = found.relative.iloc[len(found.relative) // 2 :]
    if np.abs(np.log(later)).max(axis=None) <= tolerance:
        return "one price"
    if found.is_one_club:
        return "one club"
    return "clubs" if found.clubs.clubs else "no club"


def clubs(found: Transitions, tolerance: float) -> ClubFinding:
    """Hold the grouping against those of the placebo panels."""
    ours = grouping(found, tolerance)
    same = sum(grouping(placebo, tolerance) == ours for placebo in found.placebos)
    return ClubFinding(ours, same, len(found.placebos))


def _at_least(hits: float, trials: float, rate: float) -> float:
    """Return the binomial upper tail, for counts that need not be whole."""
    return float(betainc(hits, trials - hits + 1, rate)) if hits else 1.0
