"""What the evidence comes to, as values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.multiple_tests import adjusted
from oneprice.core.results import HypothesisTest
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.delineation import Delineation, EngleGrangerTest, FactorModel
from oneprice.delineation.verdict.pairs import CONFLICTING, SEPARATE
from oneprice.delineation.verdict.ties import CUT_OFF, LOOSELY_TIED
from oneprice.moved import retired_names
from oneprice.studies.delineation.analysis import NO_TREND, ONE_TO_ONE, Direction
from oneprice.studies.delineation.sample import Sample

__all__ = [
    "cointegrated",
    "leads",
    "metrics",
    "objection",
    "smallest_model",
    "support",
]

# A placebo that links more pairs than this, twice the usual level, puts the links in doubt.
_HIGH_PLACEBO = 0.1
# Among hundreds of pairs a few conflict by chance.
_MANY_CONFLICTS = 0.1


class Share(NamedTuple):
    """So many `hits` of a `total`."""

    hits: int
    total: int

    @classmethod
    def of(cls, outcomes: Iterable[bool]) -> "Share":
        """Count the outcomes that are true."""
        outcomes = list(outcomes)
        return cls(int(sum(outcomes)), len(outcomes))

    @property
    def rate(self) -> float:
        """The share of hits; NaN of none."""
        return self.hits / self.total if self.total else math.nan


@dataclass(frozen=True)
class Support:
    """How firmly the evidence stands behind a grouping.

    Attributes
    ----------
    separate, linked, conflicting : Share
        Pairs in different markets that are shown separate; pairs within one that are linked, and
        those whose tests conflict.
    between : Share
        As `separate`, for pairs of places that each share a market with others.
    any_apart : bool
        Some place is shown to be cut off or only loosely tied.
    placebo : Share
        Unrelated pairs that are linked.
    left_out : Share
        Of all the places in the file, those with too few prices to be given a market.
    has_levels : bool
        The levels of the prices can be compared, so that a premium means something.
    other_cause : {"", "cost", "inflation"}
        What could explain the links without trade.
    """

    longest: int
    separate: Share
    linked: Share
    conflicting: Share
    between: Share
    any_apart: bool
    placebo: Share
    left_out: Share
    has_levels: bool
    objection: str
    other_cause: str

    @property
    def placebo_fails(self) -> bool:
        """Whether so many unrelated pairs are linked as to put the links in doubt."""
        return self.placebo.rate > _HIGH_PLACEBO

    @property
    def placebo_tells(self) -> bool:
        """Whether the placebo is evidence: it is none if its test misses most true links too."""
        return self.placebo_fails or not self.linked.rate < 0.5

    @property
    def doubts(self) -> list[str]:
        """What speaks against the grouping, gravest first. A test without power does not."""
        none_separate = self.separate.rate == 0 and not self.any_apart
        present = {
            "short": self.longest < FEW_OBSERVATIONS,
            "none separate": none_separate,
            "few separate": self.between.rate < 0.5 and not none_separate,
            self.objection: bool(self.objection),
            "conflicts": self.conflicting.rate > _MANY_CONFLICTS,
        }
        return [doubt for doubt, holds in present.items() if holds]


def takes_out_inflation(found: Delineation) -> bool:
    """Say whether the verdict was reached net of a general price level."""
    return found.arguments["inflation"] is not None


def support(found: Delineation, sample: Sample, objection: str = "") -> Support:
    """Weigh a grouping against its own pairs, its placebo and any `objection`."""
    market = found.places["market"].where(found.places["counted"])
    first, second = (market[found.pairs.index.get_level_values(side)].to_numpy() for side in (0, 1))
    inside, across = found.pairs[first == second], found.pairs[np.abs(first - second) > 0]
    separate, placebo = Share.of(across["verdict"] == SEPARATE), found.placebo.get("linked", [])
    shared = list(found.shared_markets)
    between = found.pairs[(first != second) & np.isin(first, shared) & np.isin(second, shared)]
    indexed = takes_out_inflation(found)
    rose = not (math.isnan(found.shared_rise) or indexed)
    # A cause that ties every price would leave no pair separate.
    ruled_out = indexed or sample.inputs is not None or (separate.hits and not rose)
    suspected = Share.of(placebo).rate > _HIGH_PLACEBO or not ruled_out
    cause = "inflation" if rose and not sample.deflated else "cost"
    dropped = len(sample.dropped)
    return Support(
        longest=int(found.pairs["nobs"].max()),
        separate=separate,
        linked=Share.of(inside["linked"]),
        conflicting=Share.of(inside["verdict"] == CONFLICTING),
        between=Share.of(between["verdict"] == SEPARATE),
        any_apart=bool(found.alone.keys() & {CUT_OFF, LOOSELY_TIED}),
        placebo=Share.of(placebo),
        left_out=Share(len(found.uncounted) + dropped, len(found.places) + dropped),
        has_levels=not sample.incomparable,
        objection=objection,
        other_cause=cause if suspected and found.joins["linked"].any() else "",
    )


class Regrouping(NamedTuple):
    """Of the pairs inside a market, those that another grouping `kept`; of the rest, it `added`."""

    kept: Share
    added: Share

    @classmethod
    def of(cls, found: Delineation, markets: pd.Series) -> "Regrouping":
        """Compare the verdict with each place's market in another, where both give it one."""
        reported = found.places["market"].where(found.places["counted"])
        both = pd.concat([reported, markets], axis=1).dropna().to_numpy()
        first, second = np.triu_indices(len(both), 1)
        before, after = (both[first] == both[second]).T
        return cls(Share.of(after[before]), Share.of(after[~before]))

    @property
    def is_same(self) -> bool:
        """Whether the two group their places alike."""
        return self.kept.hits == self.kept.total and not self.added.hits


def smallest_model(models: Mapping[int, FactorModel], level: float) -> FactorModel:
    """Return the first factor model that is not rejected, or else the last."""
    fits = list(models.values())
    return next((model for model in fits if not model.rejects(level)), fits[-1])


def objection(tests: Mapping[str, HypothesisTest], level: float) -> str:
    """Return the gravest of the grouping's hypotheses that the VAR rejects, if any."""
    tested = (name for name in (NO_TREND, ONE_TO_ONE) if name in tests)
    return next((name for name in tested if tests[name].rejects(level)), "")


class Rejections(NamedTuple):
    """Of so many `tests`, those that reject `singly`, and the `firm` ones, given their number."""

    tests: int
    singly: int
    firm: int


def rejections(pvalues: Iterable[float], level: float) -> Rejections:
    """Count the rejections among the p-values that exist, holding the false discovery rate."""
    known = pd.Series(list(pvalues), dtype=float).dropna()
    return Rejections(len(known), *(int((p <= level).sum()) for p in (known, adjusted(known))))


class Leads(NamedTuple):
    """In how many directions one price helps to forecast another.

    `classical` takes the variance to be constant. `strongest` is the cause, effect and partial R²
    of the strongest lead given the other places, if any is firm.
    """

    pairwise: Rejections
    classical: Rejections
    given_others: Rejections
    strongest: tuple[Any, Any, float] | None


def leads(directions: Mapping[tuple[Any, Any], Direction], level: float) -> Leads:
    """Count the rejections of Granger's tests."""
    pairwise = [tests.pairwise for tests in directions.values()]
    given = pd.Series({pair: tests.given_others.pvalue for pair, tests in directions.items()})
    firm = [
        (first, second, directions[first, second].given_others.partial_r2)
        for first, second in given.index[adjusted(given) <= level]
    ]
    return Leads(
        rejections((test.pvalue for test in pairwise), level),
        rejections((test.classical_pvalue for test in pairwise), level),
        rejections(given, level),
        max(firm, key=lambda lead: lead[-1], default=None),
    )


class Cointegrated(NamedTuple):
    """The pairs that are cointegrated in `either_order`, and those whose verdict it changes."""

    either_order: Rejections
    by_order: list[tuple[str, ...]]


def cointegrated(tests: Mapping[Any, EngleGrangerTest], level: float) -> Cointegrated:
    """Judge each pair by the weaker of its two tests, so that the order of places cannot matter."""
    weaker = rejections((test.orders["pvalue"].max() for test in tests.values()), level)
    return Cointegrated(
        weaker, [test.names for test in tests.values() if test.order_matters(level)]
    )


def metrics(found: Delineation) -> dict[str, Any]:
    """Return the headline numbers."""
    tally = {f"pairs_{verdict.replace(' ', '_')}": n for verdict, n in found.tally.items()}
    sizes: dict[str, Any] = {"places": len(found.places), "markets": len(found.counted_markets)}
    sizes |= {"largest_market": max(map(len, found.markets)), "cut_off": len(found.cut_off)}
    sizes |= {"median_tie": found.ties["tie"].median()}
    return sizes | {"strict_markets": len(found.strict_markets) - len(found.uncounted)} | tally


__getattr__ = retired_names(__name__)
