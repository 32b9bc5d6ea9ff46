"""Whether a union's borders changed, when they did, and whether prices or exchange rates did it."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders.dispersion import pair_dispersion
from oneprice.borders.union import UnionEffect
from oneprice.core.errors import InputError
from oneprice.studies.borders import currencies, estimates
from oneprice.studies.borders.border_findings import MOSTLY
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.spans import LEAST_CHANGES, Span

Cause = Literal["exchange rates", "prices", "unknown"]
ONE_CURRENCY, LOCAL, RATES = "In one currency", "In local currencies", "Exchange rates alone"
# Exchange rates count as fixed once they move less than this share of what they did.
_FIXED = 0.05
_LEAST_RATIO = 1e-6


class Change(NamedTuple):
    """A difference in differences of log dispersion, with its p-value over dates."""

    logs: float
    pvalue: float

    @classmethod
    def of(cls, result: UnionEffect) -> "Change":
        """Take it from a comparison of two periods."""
        return cls(*result.estimates.loc[("log", "dates"), ["effect", "pvalue"]])

    @property
    def proportion(self) -> float:
        """The change as a proportion: -0.6 is 60% lower."""
        return float(np.expm1(self.logs))

    def follows(self, other: "Change", level: float) -> bool:
        """Say whether it is more than chance, and in the direction of `other`."""
        return self.pvalue <= level and self.logs * other.logs > 0


class Step(NamedTuple):
    """The change between the windows on either side of a date."""

    before: Span
    after: Span
    change: Change


@dataclass(frozen=True, kw_only=True)
class UnionFinding:
    """A union's effect, and how it stands up to other dates and to local currencies.

    Attributes
    ----------
    change, local : Change
        Between the subperiods before and after the union, in one currency and in local ones.
    changed : bool
        `change` is more than chance.
    general : bool
        It is also more than the differences between countries.
    at_start : Change or None
        Between the windows on either side of the union's start.
    turning : Period or None
        Of the dates with a clear step in the direction of `change`, the one that best divides the
        years into a before and an after.
    placebos, false_alarms : int
        The dates whose windows end before the union, and those with a clear step in that
        direction, at least half as large as the one at its start.
    dated : bool
        The turning point is the union's start, and no placebo date rivals it.
    still_floating : bool
        The members' exchange rates went on moving in the union's first window.
    """

    change: Change
    local: Change
    changed: bool
    general: bool
    cause: Cause
    at_start: Change | None
    turning: pd.Period | None
    placebos: int
    false_alarms: int
    dated: bool
    still_floating: bool

    @property
    def credited(self) -> bool:
        """Whether the change can be put down to the union."""
        return self.dated and not (self.cause == "exchange rates" and self.still_floating)


@lru_cache(maxsize=8)
def union_finding(panel: Panel) -> UnionFinding | None:
    """Judge the union, if the panel has one."""
    result, own = estimates.union(panel), estimates.union(currencies.local(panel))
    if result is None or own is None:
        return None
    level, start = panel.params.level, panel.union_start
    change, local = Change.of(result), Change.of(own)
    changed = change.pvalue <= level
    at_start = steps(panel)[start].change if start in steps(panel) else None
    clear = {at: step for at, step in steps(panel).items() if step.change.follows(change, level)}
    turning = max(clear, key=partial(_explained, panel), default=None)
    rival = MOSTLY * abs(at_start.logs) if start in clear and at_start else 0
    placebos = [at for at, step in steps(panel).items() if step.after.last < start]
    alarms = sum(at in clear and abs(clear[at].change.logs) >= rival for at in placebos)
    return UnionFinding(
        change=change,
        local=local,
        changed=changed,
        general=bool(result.estimates.loc[("log", "countries"), "pvalue"] <= level),
        cause=_cause(panel, change, local),
        at_start=at_start,
        turning=turning,
        placebos=len(placebos),
        false_alarms=alarms,
        dated=changed and turning == start and not alarms,
        still_floating=_still_floating(panel),
    )


def _explained(panel: Panel, at: pd.Period) -> float:
    """Return the sum of squares that a shift at this date explains of the yearly log ratio.

    The steps themselves date a change poorly: one wide year makes a whole window wide.
    """
    means = yearly(panel).get(ONE_CURRENCY, pd.DataFrame(columns=[True, False], dtype=float))
    ratio = np.log((means[True] / means[False]).clip(_LEAST_RATIO)).dropna()
    shifted = ratio.groupby([start < at for start in ratio.index]).transform("mean")
    return float(((shifted - ratio.mean()) ** 2).sum())


def _cause(panel: Panel, change: Change, local: Change) -> Cause:
    if currencies.hides_rates(panel) or not change.logs:
        return "unknown"
    if local.logs / change.logs < MOSTLY:
        return "exchange rates"
    return "prices" if local.follows(change, panel.params.level) else "unknown"


def _still_floating(panel: Panel) -> bool:
    if RATES not in (table := yearly(panel)):
        return False
    rates = table[RATES, True]
    before, after = rates[rates.index < panel.union_start], rates[rates.index >= panel.union_start]
    return bool(after.head(1).mean() > _FIXED * before.mean())


def block_length(panel: Panel) -> int:
    """Return the periods in a year, or in as many years as a measure of dispersion needs."""
    year = max(round(panel.per_year), 1)
    return year * math.ceil((LEAST_CHANGES + panel.horizon) / year)


def _starts(panel: Panel) -> range:
    """Return the positions that lie a whole number of blocks from the union's start."""
    block = block_length(panel)
    return range(panel.logs.index.get_loc(panel.union_start) % block, len(panel.logs), block)


@lru_cache(maxsize=8)
def steps(panel: Panel) -> dict[pd.Period, Step]:
    """Compare two blocks with the next two, at the union's start and at every other block's."""
    index, window, found = panel.logs.index, 2 * block_length(panel), {}
    for at in _starts(panel):
        if index[at] != panel.union_start and not window <= at <= len(index) - window:
            continue
        before = Span(index[max(at - window, 0)], index[at - 1])
        after = Span(index[at], index[min(at + window, len(index)) - 1])
        try:
            change = Change.of(estimates.union_between(panel, before, after))
        except InputError:  # Too few prices in a window.
            continue
        found[index[at]] = Step(before, after, change)
    return found


@lru_cache(maxsize=4)
def yearly(panel: Panel) -> pd.DataFrame:
    """Return the mean dispersion of the union's borders and of the others, block by block.

    Rows are the blocks' first periods. Columns are (what is measured, whether in the union).
    """
    series = {ONE_CURRENCY: panel.logs}
    if panel.log_rates is not None and currencies.has_moving_rates(panel):
        series[RATES] = panel.log_rates.where(panel.logs.notna())
        series[LOCAL] = currencies.local(panel).logs
    layout, block = estimates.layout(panel), block_length(panel)
    crossing = layout[layout["border"]]
    inside = (crossing["blocs"] == panel.params.union).groupby(crossing["countries"]).any()
    rows: dict[pd.Period, dict] = {}
    for at in _starts(panel):
        row = rows[panel.logs.index[at]] = {}
        for name, logs in series.items() if at + block <= len(panel.logs) else ():
            values = pair_dispersion(
                logs.iloc[at : at + block],
                measure=panel.params.measure,
                horizon=panel.horizon,
                least=LEAST_CHANGES // 2,
            )["dispersion"]
            means = (
                values[crossing.index].groupby(crossing["countries"]).mean().groupby(inside).mean()
            )
            row |= {(name, group): means[group] for group in (True, False)}
    table = pd.DataFrame({at: row for at, row in rows.items() if row}).T
    return table.dropna(how="all")


def settled_from(panel: Panel) -> pd.Period | None:
    """Return the block from which the union's borders were never wider than under the union."""
    if (table := yearly(panel)).empty:
        return None
    series = table[ONE_CURRENCY, True].dropna()
    wider = series > series[series.index >= panel.union_start].max()
    return series.index[series.index > series.index[wider].max()][0] if wider.any() else None
