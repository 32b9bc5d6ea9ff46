"""What the study concludes of borders, of a union and of the long run."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders import GapTests, UnionEffect, UnionTiming, border_sides
from oneprice.borders.effects import Effect
from oneprice.borders.pair_frames import in_years
from oneprice.borders.pairs import ALL_PAIRS
from oneprice.borders.timing import RATES
from oneprice.core.errors import InputError
from oneprice.moved import retired_names
from oneprice.studies.borders.analysis.headline import Union
from oneprice.studies.borders.analysis.long_run import turbulent_spell
from oneprice.studies.borders.analysis.readings import Readings
from oneprice.studies.borders.analysis.regressions import POOLED
from oneprice.studies.borders.sample.panel import Panel, Span

__all__ = ["Conclusions", "of_borders", "of_cities", "of_goods", "of_long_run", "of_union"]

BorderKind = Literal["unidentified", "none", "undivided", "nominal", "mostly nominal", "real"]
Cause = Literal["exchange rates", "prices", "unknown"]
Check = Literal["demeaning", "turbulence", "many groups"]

# The part of an effect that is left in local currencies, below which it is called nominal.
_MOSTLY = 0.5
# Exchange rates count as fixed once they move less than this share of what they did.
_FIXED = 0.05


class Borders(NamedTuple):
    """What borders and distance do, and the readings that show it.

    `kind` is "none" if there is no border even in one currency, and "undivided" if there is one
    but exchange rates cannot be told from prices. It is "nominal" if it goes in local currencies,
    "mostly nominal" if less than half stays, and otherwise "real".
    """

    kind: BorderKind
    distance_matters: bool
    readings: Readings


def of_borders(found: Readings) -> Borders:
    """Judge the borders and the distance between places."""
    total, local, level = found.total, found.local, found.panel.params.level
    kind = border_kind(total.border, local.border, level, hidden=found.panel.hides_rates)
    # Without pairs inside a country, prices that offset exchange rates could pass for distance.
    guarded = not np.isnan(local.within) or total.distance.is_clear(level)
    return Borders(kind, guarded and local.distance.is_clear(level), found)


def border_kind(total: Effect, real: Effect, level: float, *, hidden: bool) -> BorderKind:
    """Judge a border by its effect in one currency and in local ones."""
    if np.isnan(total.size):
        return "unidentified"
    # If prices offset exchange rates, a border shows in local currencies alone, and is none.
    if not total.is_clear(level):
        return "none"
    if hidden:
        return "undivided"
    if real.size < _MOSTLY * total.size:
        return "mostly nominal" if real.is_clear(level) else "nominal"
    return "real" if real.is_clear(level) else "undivided"


def sides_differ(sides: pd.DataFrame) -> pd.Series:
    """Say of each border whether its countries' own dispersions are two errors apart."""
    return sides["difference"].abs() > 2 * sides["difference_error"]


class Goods(NamedTuple):
    """How many goods show some real border, and whether unequal sides blur its pooled size."""

    real: int
    tried: int
    pooled: Readings
    blurred: bool
    by_good: Mapping[str, Readings] = {}


def of_goods(found: dict[str, Readings], local_sides: pd.DataFrame) -> Goods:
    """Judge the border good by good."""
    kinds = [of_borders(one).kind for good, one in found.items() if good != POOLED]
    real = kinds.count("real") + kinds.count("mostly nominal")
    return Goods(real, len(kinds), found[POOLED], bool(sides_differ(local_sides).any()), found)


def of_cities(cities: Panel, total: Mapping[str, Any], local: Mapping[str, Any]) -> Goods:
    """Judge each good's `border_effects` in one currency and in local ones."""
    found = {good: Readings(cities, total[good], local[good]) for good in total if good in local}
    return of_goods(found, border_sides(local[POOLED].call.data, effects="good"))


class Change(NamedTuple):
    """A difference in differences of log dispersion, with its p-value over dates."""

    logs: float
    pvalue: float

    @classmethod
    def of(cls, result: UnionEffect) -> "Change":
        """Take it from a comparison of two periods."""
        return cls(*result.estimates.loc[("log", "dates"), ["effect", "pvalue"]])

    def follows(self, other: "Change", level: float) -> bool:
        """Say whether it is more than chance, and in the direction of `other`."""
        return self.pvalue <= level and self.logs * other.logs > 0


@dataclass(frozen=True, kw_only=True)
class UnionVerdict:
    """A union's effect, and how it stands up to other dates and to local currencies."""

    name: str
    start: pd.Period
    change: Change  # Between the subperiods before and after.
    changed: bool  # By more than chance.
    general: bool  # And by more than the differences between countries.
    cause: Cause
    steps: dict[pd.Period, Change]  # Between the windows on either side of each date.
    turning: pd.Period | None  # The clear step in the direction of the change that fits best.
    placebos: int  # The dates whose windows end before the union.
    false_alarms: int  # Those with a clear step, at least half as large as the one at the start.
    still_floating: bool  # The members' exchange rates went on moving in the union's first block.

    @property
    def dated(self) -> bool:
        """Whether the turning point is the union's start, and no placebo date rivals it."""
        return self.changed and self.turning == self.start and not self.false_alarms

    @property
    def credited(self) -> bool:
        """Whether the change can be put down to the union."""
        return self.dated and not (self.cause == "exchange rates" and self.still_floating)


def of_union(union: Union | None, timing: UnionTiming | None) -> UnionVerdict | None:
    """Judge the union, if there is one."""
    if union is None or timing is None:
        return None
    level, start, table = union.panel.params.level, timing.start, timing.steps
    change, local = Change.of(union.effect), Change.of(union.local)
    steps = {at: Change(*row) for at, *row in table[["effect", "pvalue"]].itertuples()}
    clear = {at: abs(step.logs) for at, step in steps.items() if step.follows(change, level)}
    placebos = [at for at, last in table["last"].items() if last < start]
    rates = timing.yearly.get((RATES, "union"), pd.Series(0.0, timing.yearly.index))
    before, after = rates[rates.index < start], rates[rates.index >= start]
    return UnionVerdict(
        name=union.panel.params.union,
        start=start,
        change=change,
        changed=change.pvalue <= level,
        general=bool(union.effect.estimates.loc[("log", "countries"), "pvalue"] <= level),
        cause="unknown" if union.panel.hides_rates else _cause(change, local, level),
        steps=steps,
        turning=timing.turning_point(level, change.logs),
        placebos=len(placebos),
        false_alarms=sum(clear.get(at, -1) >= _MOSTLY * clear.get(start, 0) for at in placebos),
        still_floating=bool(after.head(1).mean() > _FIXED * before.mean()),
    )


def _cause(change: Change, local: Change, level: float) -> Cause:
    if change.logs and local.logs / change.logs < _MOSTLY:
        return "exchange rates"
    return "prices" if local.follows(change, level) else "unknown"


class Reversion(NamedTuple):
    """Whether both wild panel tests reject in a group, and the checks after which they do not.

    Those are with each period's mean left in, without the turbulent `spell`, and at a level
    divided by the number of groups tried.
    """

    rejects: bool
    fails: tuple[Check, ...] = ()
    spell: Span | None = None

    @property
    def closes(self) -> bool:
        """Whether some of the group's gaps are shown to close."""
        return self.rejects and not self.fails


class Gaps(NamedTuple):
    """Whether price gaps close: pair by pair, and in each group."""

    reverting: int
    pairs: int
    half_life: float  # In years; NaN while most pairs may be random walks.
    groups: dict[str, Reversion]


def of_long_run(tested: pd.DataFrame, tests: Mapping[str, GapTests], level: float) -> Gaps:
    """Judge the pairs' own tests, and each group that has panel tests."""
    return judged(tested, tests, level, {name: partial(_again, one) for name, one in tests.items()})


def _again(tests: GapTests, block: pd.DataFrame, **changes: bool) -> float:
    """Return the p-value on the dates of `block`, or one if too little is left to test."""
    assert tests.call is not None
    try:
        gaps = tests.call.data.loc[block.index[0] : block.index[-1]]
        return tests.update(data=gaps, **changes).pvalue
    except InputError:
        return 1.0


def judged(
    tested: pd.DataFrame, tests: Mapping[str, Any], level: float, again: Mapping[str, Callable]
) -> Gaps:
    """Return `of_long_run`, given each group's way to a p-value on part of its block."""
    found = {}
    for name, group in tests.items():
        if not (pvalue := max(test.pvalue for test in group.wild)) <= level:
            found[name] = Reversion(False)
            continue
        spell, calm = turbulent_spell(group.block)
        failed: dict[Check, bool] = {
            "demeaning": again[name](group.block, demean=False) > level,
            "turbulence": spell is not None and again[name](calm) > level,
            # All the pairs together are the one test planned; the groups are a search.
            "many groups": name != ALL_PAIRS and pvalue > level / len(tests),
        }
        found[name] = Reversion(True, tuple(check for check in failed if failed[check]), spell)
    half_life = in_years(tested) if tested["rejects"].mean() >= 0.5 else np.nan
    return Gaps(int(tested["rejects"].sum()), len(tested), half_life, found)


class Conclusions(NamedTuple):
    """All that the answer and the findings are worded from."""

    borders: Borders
    union: UnionVerdict | None
    gaps: Gaps
    goods: Goods | None = None
    simulated: bool = False


__getattr__ = retired_names(__name__)
