"""A classification held against chance: the same steps on random walks made of the gaps."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy.special import betainc

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.estimation import window_positions
from oneprice.convergence.steps import CONVERGING, INTEGRATED
from oneprice.convergence.tables import check_whole, described
from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice, check_count
from oneprice.core.errors import listing
from oneprice.core.formats import count, percent
from oneprice.core.results import Result
from oneprice.core.simulation import simulate

KINDS = (INTEGRATED, CONVERGING, "lasting gap", "diverging")
LASTING, DIVERGING = KINDS[2:]
RULES = {"calibrated": "Calibrated rule", "paper": "Paper's rule"}
ANYWHERE, NEAR = "Anywhere", 0.05
# Several counts are held against chance at once.
COUNT_LEVEL = 0.025

Answer = Literal["one market", "becoming one", "mostly one", "tied", "mostly tied", "not shown"]

# Few draws cost a Monte Carlo test some power, but leave its size exact.
_REPLICATIONS = 99
_LEAST_PANELS = 3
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

    @property
    def sentence(self) -> str:
        """How often the rule errs."""
        shares = self.rates().loc[ANYWHERE]
        passed = [INTEGRATED] if self.settings["indices"] else [CONVERGING, INTEGRATED]
        called = listing(f"{percent(shares[f'Called {s}'].iloc[0])} as {s}" for s in passed)
        return (
            f"Random walks made from these gaps pass too, with tests of size "
            f"{percent(self.settings['level'])}: {called}."
        )

    def table(self, noun: str = "region") -> pd.DataFrame:
        """Return `rates`, with what a report prints around them."""
        return described(
            self.rates(),
            name="false-verdicts",
            caption="Placebo: random walks that are taken for converging or integrated",
            note=f"{count(len(self.found), 'panel')} of walks, each from a {noun}'s own first gap "
            "and made of its own changes. A period's changes share a sign, so the walks move "
            f"together as the gaps do. Near parity is within {percent(NEAR)}.",
            formats=dict.fromkeys(RULES.values(), ".1%") | {"Walks": 0},
        )


@dataclass(frozen=True)
class Count:
    """The markets of one kind, beside the number that random walks give."""

    names: tuple[str, ...]
    by_chance: float
    pvalue: float

    @property
    def stands(self) -> bool:
        """Whether chance cannot account for them."""
        return self.pvalue <= COUNT_LEVEL


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AgainstChance(Result):
    """The count of each kind of region, and whether chance can account for it.

    Attributes
    ----------
    counts : dict
        For "integrated", "converging", "lasting gap" and "diverging": the regions' ``names``, the
        number ``by_chance``, a ``pvalue``, and whether the count ``stands``.
    markets : int
        How many were classified.
    placebo : Placebo
        What was found among the walks; ``placebo.rates()`` has the shares of false verdicts.
    """

    counts: dict[str, Count]
    markets: int
    placebo: Placebo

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

    @property
    def conclusion(self) -> str:
        """How often walks pass, and which counts are more than they explain."""
        standing = listing(self.to_frame().query("stands").index)
        verdict = f"More than chance: {standing}." if standing else "No count is more than chance."
        return f"{self.placebo.sentence} {verdict}"

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each kind: its regions, those that chance gives, and the test."""
        rows = {
            kind: (len(some.names), some.by_chance, some.pvalue, some.stands)
            for kind, some in self.counts.items()
            if kind == INTEGRATED or not self.placebo.settings.get("indices")
        }
        columns = ["regions", "by_chance", "pvalue", "stands"]
        return pd.DataFrame(rows.values(), pd.Index(rows, name="kind"), columns)

    def table(self, kind: str = "counts", *, noun: str = "region") -> pd.DataFrame:
        """Return a table for a report: the "counts", or the rates of "false-verdicts".

        `noun` is what to call a series.
        """
        check_choice("kind", kind, ("counts", "false-verdicts"))
        if kind == "false-verdicts":
            return self.placebo.table(noun)
        headings = [f"{noun.capitalize()}s", "Among random walks", "pvalue", "More than chance"]
        return described(
            self.to_frame().set_axis(headings, axis=1).rename(index=str.capitalize),
            name="chance",
            caption="Each count, beside what random walks give",
            note="A count stands, at 2.5%, if it is too large for the walks' rate, or its own "
            "p-values are too small (Simes 1986).",
            formats={"Among random walks": 1},
        )

    def _row(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for kind in KINDS[:2]:
            row |= {kind: len(self.counts[kind].names), f"{kind}_pvalue": self.counts[kind].pvalue}
        return row | {"nobs": self.markets}

    def _terms(self) -> pd.DataFrame:
        frame = self.to_frame()
        excess = (frame["regions"] - frame["by_chance"]).rename("estimate")
        return excess.rename(lambda kind: f"{kind.capitalize()}, beyond chance").to_frame()


@estimator
def against_chance(result: Classification, *, walks: int = 250) -> AgainstChance:
    """Hold each count of a classification against panels of random walks, classified alike.

    Each walk begins at a region's first gap and is made of its own changes, and a period's changes
    share a random sign. A count stands, at 2.5%, if it is too large for the walks' rate by a
    binomial test that allows for their passing together, or if its p-values are too small (Simes
    1986).

    Parameters
    ----------
    result : Classification
        Its own arguments and seed are used.
    walks : int
        A third of the walks to classify; there are at least three panels.
    """
    check_whole(result)
    check_count("walks", walks, least=1)
    return headline(result, placebo(result.gaps, result.settings, walks=walks))


def headline(result: Classification, placebo: Placebo) -> AgainstChance:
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
        pvalue = at_least(len(names) / crowding, markets / crowding, rate)
        if names and result.rule == "calibrated":
            column = "flag_pvalue" if kind in (LASTING, DIVERGING) else "pvalue"
            ordered = np.sort(table.loc[found[kind], column])
            pvalue = min(pvalue, np.min(ordered * markets / np.arange(1, len(names) + 1)))
        counts[kind] = Count(names, float(rate * markets), float(pvalue))
    method = "Counts of regions, against random walks"
    return AgainstChance(method=method, counts=counts, markets=markets, placebo=placebo)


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


def at_least(hits: float, trials: float, rate: float) -> float:
    """Return the binomial upper tail, for counts that need not be whole."""
    return float(betainc(hits, trials - hits + 1, rate)) if hits else 1.0
