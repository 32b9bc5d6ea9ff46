"""What the study concludes, as values. The wording is in `text`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import betainc

from oneprice.convergence import BetaConvergence, Classification, Clubs, Dispersion
from oneprice.convergence.dispersion import ALL
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED
from oneprice.convergence.transition import RISING_VOLATILITY
from oneprice.studies.convergence import analysis
from oneprice.studies.convergence.analysis import DIVERGING, KINDS, LASTING, Placebo, flags

__all__ = ["breaks", "clubs", "headline", "metrics"]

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


def narrowed(result: Classification) -> list[str]:
    """Return the markets that are not integrated, though they began off parity and halved it."""
    table = result.to_frame()[result.states == NOT_INTEGRATED]
    first, last = table["first_gap"].abs(), table["last_gap"].abs()
    has_halved = (first > 2 * result.settings["tolerance"]) & (last <= first / 2)
    return [] if result.indices else list(first[has_halved].sort_values(ascending=False).index)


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


def breaks(result: Classification, by_window: Sequence[int]) -> Breaks | None:
    """Hold the jumps in the break window, if there is one, against those in the others."""
    if not by_window:
        return None
    jumps, *placebos = by_window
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
    """How the markets group in each span, the sample first.

    Attributes
    ----------
    by_chance : int
        In how many of the placebo's `panels` random walks group as the sample does.
    turbulent : bool
        The sample's volatility rises, which the log t test takes for divergence.
    """

    groupings: tuple[Grouping, ...]
    by_chance: int
    panels: int
    tolerance: float
    turbulent: bool

    @property
    def stands(self) -> bool:
        """Whether no placebo panel groups so, and rising volatility cannot be the cause."""
        return self.groupings[0] != "no club" and self.by_chance == 0 and not self.turbulent


def clubs(spans: Mapping[str, Clubs], placebos: Sequence[Clubs], tolerance: float) -> ClubFinding:
    """Hold the grouping against those of the placebo panels."""
    ours = tuple(_grouping(found, tolerance) for found in spans.values())
    same = sum(_grouping(placebo, tolerance) == ours[0] for placebo in placebos)
    turbulent = ours[0] != "one price" and RISING_VOLATILITY in next(iter(spans.values())).notes
    return ClubFinding(ours, same, len(placebos), tolerance, turbulent)


def _grouping(found: Clubs, tolerance: float) -> Grouping:
    """Name the outcome. Where prices are already equal, the log t test would only sort noise."""
    if np.abs(np.log(found.paths.to_numpy()[len(found.paths) // 2 :])).max() <= tolerance:
        return "one price"
    if len(found.clubs) == 1 and not found.divergent:
        return "one club"
    return "clubs" if found.clubs else "no club"


def metrics(result: Classification, spread: Dispersion | None) -> dict[str, float]:
    """Return the headline numbers."""
    counts = analysis.counts(result.states)
    found: dict[str, float] = {state.replace(" ", "_"): n for state, n in counts.items()}
    found["converging_by_paper_tables"] = analysis.counts(result.paper_states)[CONVERGING]
    found["diverging"] = int(result.to_frame()["diverging"].sum())
    if spread is not None:
        found["dispersion_ratio"] = spread.late[ALL] / spread.early[ALL]
        found["dispersion_pvalue"] = spread.pvalue
    return found


def _at_least(hits: float, trials: float, rate: float) -> float:
    """Return the binomial upper tail, for counts that need not be whole."""
    return float(betainc(hits, trials - hits + 1, rate)) if hits else 1.0
