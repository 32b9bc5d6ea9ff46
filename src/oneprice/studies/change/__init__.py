"""When places joined or parted, and what did it: Hastings, Phillips, Ubilava and Vasnev (2022)."""

from __future__ import annotations

import re
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from pydantic import Field

from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count, date_span, number, p_equals, percent, period_name
from oneprice.studies.definition import Study
from oneprice.studies.parameters import Period, StudyParameters, Trusted

# The command line reads STUDY, so whatever is slow to import waits until it is needed.
if TYPE_CHECKING:
    import pandas as pd

    from oneprice.change import (
        AdjustmentSpeed,
        BeforeAfter,
        EventStudy,
        IntegrationPath,
        Remoteness,
    )
    from oneprice.core.many import Results
    from oneprice.data.dataset import StudyData

__all__ = ["STUDY", "Findings", "Sample", "logs_of", "on_the_authors", "prepare"]

_ANSWER_WORDS, _FINDING_WORDS, _MOST_FINDINGS = 50, 40, 5
_TESTS = re.compile(r" \([^()]*p [=<] [^()]*\)")


class Parameters(StudyParameters):
    """What can be changed in the study of change."""

    WORDS: ClassVar = {
        "min_segment": "At least {} periods between changes",
        "max_breaks": "Changes allowed: {}",
    }

    data: str = Field(
        "somalia-cereals",
        description="A data set of the catalogue, or the path of your own price file",
    )
    at: Period = Field("auto", description="A date to compare before and after; auto for none")
    events: str = Field(
        "", description="A file of places and the dates at which something reached them"
    )
    anticipation: int = Field(
        0, ge=0, description="Periods before an event in which a place may already respond"
    )
    routes: str = Field(
        "", description="A file of routes: two places, perhaps a date, and numbers about them"
    )
    hub: str = Field(
        "", description="The place from which remoteness is measured; empty for all the others"
    )
    markets: list[str] = Field([], description="The places to study; [] for all")
    start: Period = Field("auto", description="First period; auto for the first with a price")
    end: Period = Field("auto", description="Last period; auto for the last with a price")
    spikes: Literal["keep", "mask"] = Field(
        "keep", description="Keep isolated spikes that look like errors, or treat them as missing"
    )
    min_segment: int | None = Field(
        None, ge=3, description="The fewest periods between changes; null for a tenth of the sample"
    )
    max_breaks: int = Field(5, ge=1, le=12, description="The most changes to look for")
    level: float = Field(0.05, ge=0.01, le=0.2, description="Size of the tests")
    replications: int = Field(999, ge=99, description="Draws for each bootstrap and permutation")
    trust: Trusted = Field(
        ["copies"],
        description="What the screen for faults must leave as it is: kinds, places, or all",
    )
    robustness: dict[str, list[Any]] = Field(
        {"min_segment": [24], "max_breaks": [1], "start": ["2012-01"]},
        description="Other values to try, one parameter at a time, for the headline result",
    )


STUDY = Study(
    name="change",
    title="When markets joined or parted",
    question="Have these places come closer or moved apart, when, and what did it?",
    notebook="07_integration_change.ipynb",
    parameters=Parameters,
    paper="Hastings, Phillips, Ubilava and Vasnev (2022)",
    method="Bai and Perron (2003), Callaway and Sant'Anna (2021), and Hastings et al. (2022)",
    references=(
        "Hastings, J. V., S. G. Phillips, D. Ubilava and A. Vasnev (2022). Price transmission in "
        "conflict-affected states: evidence from cereal markets of Somalia. Journal of African "
        "Economies, doi 10.1093/jae/ejab012.",
    ),
    departures=(
        "We have the authors' code and data but not their printed tables, so no number is scored "
        "against the paper.",
    ),
    own_file_defaults={
        "spikes": "mask",
        "trust": [],
        "robustness": {"min_segment": [24], "max_breaks": [1], "spikes": ["keep"]},
    },
    in_a_paper=r"At the end of the sample the fitted mean log gap between two places is "
    r"\result{change}{spread_at_last}.",
    companion_files={"events": "table", "routes": "table"},
    least_periods=24,
    least_markets=2,
)


@dataclass(frozen=True, eq=False)
class Sample:
    """What the estimators take.

    Attributes
    ----------
    logs : DataFrame
    events : dict
        By place, the date at which it was reached; empty if there are none.
    routes, coordinates : DataFrame or None
    has_speed : bool
        Whether some gap moves in enough consecutive periods.
    """

    logs: pd.DataFrame
    events: dict[Hashable, str]
    routes: pd.DataFrame | None
    coordinates: pd.DataFrame | None
    has_speed: bool
    notes: tuple[str, ...]

    @property
    def description(self) -> str:
        """How many prices there are, and how ragged."""
        prices, cells = int(self.logs.count().sum()), self.logs.size
        missing = f", or {percent(prices / cells)} of a full panel" * (prices < cells)
        places = listing(self.logs.columns, 12)
        return " ".join([f"There are {prices:,} prices for {places}{missing}.", *self.notes])


def logs_of(data: StudyData, params: Parameters) -> pd.DataFrame:
    """Return the log prices of the chosen places and periods."""
    from oneprice.data.screen import find_spikes, mask_spikes
    from oneprice.data.transforms import log_prices, select

    start, end = (None if one == "auto" else one for one in (params.start, params.end))
    prices = select(data["prices"], markets=params.markets or None, start=start, end=end)
    if params.spikes == "mask":
        prices = mask_spikes(prices, find_spikes(prices))
    return log_prices(prices).dropna(axis=1, how="all")


def prepare(data: StudyData, params: Parameters) -> Sample:
    """Cut the sample, and refuse a date, events or routes that it cannot bear."""
    from oneprice.change.comparison import both_sides
    from oneprice.change.events import event_study
    from oneprice.change.gaps import gaps_of
    from oneprice.change.levels import remoteness
    from oneprice.data.about_places import events_in, routes_in

    logs, everywhere = logs_of(data, params), data["prices"].columns
    gaps, events, routes, coordinates, notes = gaps_of(logs), {}, None, None, []
    if spikes := logs_of(data, params.changed(spikes="keep")).count().sum() - logs.count().sum():
        notes.append(f"Treated as missing: {count(spikes, 'isolated spike')}.")
    if params.at != "auto":
        both_sides(gaps, params.at, None)
    if "events" in data:
        events = events_in(data["events"], everywhere)
        events = {place: date for place, date in events.items() if place in logs} or events
        event_study(logs, events, anticipation=params.anticipation, replications=0)
    if "routes" in data and (routes := routes_in(data["routes"], everywhere, logs.columns)).empty:
        notes.append("No route joins two of these places, so all pairs stand in for routes.")
        routes = None
    if "coordinates" in data:
        try:
            remoteness(logs, data["coordinates"])
            coordinates = data["coordinates"]
        except InputError as error:
            notes.append(f"Prices are not compared with distance. {error}")
    if not (moves := gaps.closable):
        notes.append("No gap moves in enough consecutive periods to show how fast it closes.")
    return Sample(logs, events, routes, coordinates, moves, tuple(notes))


def on_the_authors(cereals: Results) -> str:
    """Say what the authors' regression gives: for the first result, and without copied prices."""
    speed, screened, *_ = cereals.values()
    if "conflict" not in speed.placebos:
        return ""
    row, placebos = speed.coefficients.loc["conflict"], len(speed.placebos) - 1
    return (
        "Hastings, Phillips, Ubilava and Vasnev (2022) study these prices and routes. We have "
        "their code and data but not their printed table, so no number is compared with the paper. "
        "A unit of their index of conflict on a route, in the month before, takes "
        f"{number(row['estimate'])} from the share of a gap that goes in a month, or "
        f"{number(screened.coefficients['estimate']['conflict'])} once prices that copy another "
        f"town's are left out. Of {placebos} placebos with conflict shifted in time, "
        f"{round(row['placebo_pvalue'] * (placebos + 1)) - 1} give as large a t ratio."
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """The first screen of the report, from the results. Any but the path may be None."""

    path: IntegrationPath
    sides: BeforeAfter | None = None
    effect: EventStudy | None = None
    speed: AdjustmentSpeed | None = None
    centred: AdjustmentSpeed | None = None
    levels: Remoteness | None = None
    variations: Results | None = None

    @property
    def figure(self) -> str:
        """The picture of the user's own question, or else of the path."""
        return "event" if self.effect else "before-after" if self.sides else "spread"

    def scope(self, title: str) -> str:
        """Name the prices, the places and the years."""
        return (
            f"{title}: {count(len(self.path.names), 'place')}, {date_span(self.path.spread.index)}"
        )

    @property
    def answer(self) -> str:
        """The leading claim, and the next if there is room."""
        return " ".join(self._parts()[0])

    @property
    def findings(self) -> list[str]:
        """The claims that follow."""
        return self._parts()[1]

    def _parts(self) -> tuple[list[str], list[str]]:
        first, *others = [claim for claim in self._claims() if claim]
        # The answer is for a reader without statistics, unless the test is what was asked for.
        answer = [first if self.effect or self.sides else _TESTS.sub("", first)]
        if others and len(f"{answer[0]} {_TESTS.sub('', others[0])}".split()) <= _ANSWER_WORDS:
            answer.append(_TESTS.sub("", others.pop(0)))
        return answer, [one for one in others if len(one.split()) <= _FINDING_WORDS][
            :_MOST_FINDINGS
        ]

    def _claims(self) -> list[str]:
        """Return the claims, the most important first."""
        path, speed, levels = self.path, self.speed, self.levels
        claims = [self.effect.conclusion] if self.effect else []
        claims += [self.sides.verdict, self.sides.among_placebos] if self.sides else []
        claims += [self._history()]
        linked = speed.linked if speed else []
        # What varies over time is what the routes were given for, even if it does nothing.
        timed = list(speed.placebos) if speed else []
        claims += [speed.sentence(name) for name in timed] if speed else []
        claims += [self._doubt_about(name) for name in timed if name in linked]
        claims += [self._doubt()]
        claims += [f"{levels.extremes} {levels.beyond_distance}"] if levels else []
        claims += path.speed_sentences[-1:]
        if speed:
            claims += [speed.pooled, *(speed.sentence(one) for one in linked if one not in timed)]
        return claims

    def _history(self) -> str:
        """Give one change in full, and several by their dates."""
        from oneprice.change.wording import gap_text

        path, steps = self.path, self.path.steps
        if len(steps) < 2:
            return path.sentences[0] if path.sentences else path.steady
        moves = [
            f"{verb} around {listing(map(period_name, dates))}"
            for direction, verb in (("apart", "widened"), ("closer", "narrowed"))
            if len(dates := steps["at"][steps["direction"] == direction])
        ]
        first, last = path.ends
        rough = listing(map(period_name, path.turbulent["at"])) if len(path.changes) else "this"
        why = f" Turbulence in all prices accounts for {rough}." * bool(len(path.turbulent))
        return (
            f"The typical gap between two places {', and '.join(moves)}: it was {gap_text(first)} "
            f"at first and {gap_text(last)} at last.{why}"
        )

    def _doubt_about(self, name: str) -> str:
        """Say so if an attribute's link is lost once gaps are measured from their means."""
        if self.speed is None or self.centred is None or name in self.centred.linked:
            return ""
        row, reported = self.centred.coefficients.loc[name], self.speed.coefficients["estimate"]
        return (
            f"The link with {name.replace('_', ' ')} is fragile: with each gap measured from its "
            f"usual level, the coefficient of {number(reported[name])} becomes "
            f"{number(row['estimate'])}, which could be chance ({p_equals(row['pvalue'])})."
        )

    def _doubt(self) -> str:
        """Name the specifications that disagree on whether the spread changed."""
        changed = _has_changed(self.path)
        others = self.variations.items() if self.variations else ()
        differing = [name for name, one in others if _has_changed(one) != changed]
        if not differing:
            return ""
        settings = listing(name[0].lower() + name[1:] for name in differing)
        return f"{'No' if changed else 'A'} change in the spread is found with: {settings}."

    @property
    def metrics(self) -> dict[str, Any]:
        """The headline numbers."""
        found: dict[str, Any] = {
            "spread_at_first": self.path.ends[0],
            "spread_at_last": self.path.ends[1],
            "changes": len(self.path.changes),
            "p_no_change": self.path.pvalue,
        }
        if self.sides:
            found |= {"before_after": self.sides.direction, "p_before_after": self.sides.pvalue}
        if self.effect:
            found |= {"effect": self.effect.effect, "p_effect": self.effect.pvalue}
        if self.speed:
            slowing = self.speed.coefficients["estimate"][list(self.speed.placebos)]
            found |= {"half_life": self.speed.half_life, **slowing.add_prefix("slowing_by_")}
        return found


def _has_changed(path: IntegrationPath) -> bool:
    return path.drift.shown or not path.changes.empty
