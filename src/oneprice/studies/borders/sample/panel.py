"""A panel of log prices, its parts, and the settings that follow from its shape."""

from calendar import month_name
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from oneprice.borders import PairDispersion
from oneprice.borders.places import as_locations
from oneprice.borders.tables import span_name
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import period_name
from oneprice.studies.borders.parameters import Parameters

LEAST_CHANGES = 10
_MOST_CELLS = 10_000_000


def in_words(period: pd.Period | None) -> str:
    """Write a period for a sentence, and a month by its name."""
    if period is not None and period.freqstr == "M":
        return f"{month_name[period.month]} {period.year}"
    return period_name(period)


class Span(NamedTuple):
    """A run of periods, both ends included."""

    first: pd.Period
    last: pd.Period

    def __str__(self) -> str:
        return span_name(self)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Panel:
    """Log prices in one currency, with all that the estimators need to know of them."""

    params: Parameters
    goods: Mapping[str, pd.DataFrame]  # The first is the main one.
    locations: pd.DataFrame | None
    log_rates: pd.DataFrame | None  # None unless some exchange rate is known to move.
    per_year: float
    horizon: int
    step: int
    least: int = LEAST_CHANGES
    subperiods: tuple[Span, ...] = ()
    union_start: pd.Period | None = None
    prefix: str = ""  # Of the names of its exhibits.
    simulated: bool = False
    hides_rates: bool = False  # The prices came converted, at rates that are unknown.
    own_coordinates: bool = False  # From the price file, so taken to be in one country.
    left_out: pd.DataFrame = field(default_factory=pd.DataFrame)
    spikes: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def logs(self) -> pd.DataFrame:
        """The main good's log prices."""
        return next(iter(self.goods.values()))

    @property
    def whole(self) -> Span:
        """The whole sample."""
        return Span(self.logs.index[0], self.logs.index[-1])

    @property
    def has_borders(self) -> bool:
        """Whether the places are known to lie in more than one country."""
        return self.locations is not None and self.locations["country"].nunique() > 1

    @property
    def members(self) -> list[str]:
        """The union's countries."""
        places = self.locations
        assert places is not None
        return places.loc[places["bloc"] == self.params.union, "country"].unique().tolist()

    @property
    def periods(self) -> dict[str, Span]:
        """The subperiods by name."""
        return {str(span): span for span in self.subperiods}

    @property
    def has_union(self) -> bool:
        """Whether there is a union to test. The default one may not apply to the places chosen."""
        if self.union_start is None or self.locations is None or not self.has_borders:
            return False
        if (self.params.union_start, self.params.union) == ("auto", "EMU"):
            shortest = min(len(prices) for prices in self.before_and_after)
            has_controls = 2 <= len(self.members) < self.locations["country"].nunique()
            return has_controls and shortest >= self.least + self.horizon
        if not self.members:
            raise InputError(
                f"No country is in the bloc union={self.params.union}. The locations' blocs are "
                f"{listing(self.locations['bloc'].unique())}."
            )
        return True

    @property
    def before_and_after(self) -> list[pd.DataFrame]:
        """The log prices of the subperiods `around_union`."""
        return [self.logs.loc[span.first : span.last] for span in self.around_union]

    @property
    def around_union(self) -> tuple[Span, ...]:
        """The subperiods just before the union and from its start."""
        at = [span.first for span in self.subperiods].index(self.union_start)
        return self.subperiods[at - 1 : at + 1]

    @property
    def spans_of_goods(self) -> list[Span]:
        """The subperiods that the further goods cover, after their span as a whole."""
        first = list(self.goods.values())[-1].first_valid_index()
        covered = [span for span in self.subperiods if first is not None and span.last >= first]
        return [Span(covered[0].first, covered[-1].last), *covered] if covered[1:] else [self.whole]

    @property
    def pair_lags(self) -> int:
        """The lags of each pair's test, held to a tenth of the typical market's length."""
        typical = min(len(self.logs) // self.step, int(self.logs.count().median()))
        return min(self.params.max_lags, typical // 10)

    @property
    def pair_draws(self) -> int:
        """The draws behind each pair's p-value: fewer, and still exact at 5%, for many pairs."""
        cells = self.logs.size * (self.logs.shape[1] - 1) // 2 // self.step
        return next((draws for draws in (199, 39) if draws * cells <= _MOST_CELLS), 19)

    @cached_property
    def local(self) -> "Panel":
        """The prices in each place's own currency; the panel itself if that changes nothing."""
        if self.log_rates is None:
            return self
        goods = {name: logs + self.log_rates for name, logs in self.goods.items()}
        return replace(self, goods=goods, log_rates=None)

    def following(self, pairs: PairDispersion) -> "Panel":
        """Return the panel with the prices, places, dates and settings of a call's result."""
        logs, used = pairs.call.data, pairs.arguments
        places, rates = used["locations"], used["log_rates"]
        in_call = {"measure": used["measure"], "horizon": used["horizon"]}
        in_call |= {"start": period_name(logs.index[0]), "end": period_name(logs.index[-1])}
        in_call["markets"] = list(map(str, logs.columns))
        ours: dict[str, Any] = {"measure": self.params.measure, "horizon": self.horizon}
        ours |= {"start": period_name(self.whole.first), "end": period_name(self.whole.last)}
        ours["markets"] = list(map(str, self.logs.columns))
        goods = {name: table.reindex_like(logs) for name, table in self.goods.items()}
        panel = replace(
            self,
            params=self.params.changed(**{k: v for k, v in in_call.items() if v != ours[k]}),
            goods=goods | {next(iter(goods)): logs},
            locations=None if places is None else as_locations(places, logs.columns),
            log_rates=None if rates is None else rates.reindex_like(logs),
            hides_rates=self.hides_rates or (rates is None and self.log_rates is not None),
            horizon=used["horizon"],
            least=used["least"],
            union_start=self.union_start if self.union_start in logs.index[1:] else None,
        )
        return panel._cut_at({span.first for span in self.subperiods})

    def with_union_from(self, start: pd.Period) -> "Panel":
        """Return the panel with its subperiods cut at another start of the union."""
        if start not in self.logs.index[1:]:
            raise InputError(
                f"A union from {period_name(start)} leaves nothing before it or nothing after: the "
                f"sample is {self.whole}."
            )
        firsts = {span.first for span in self.subperiods} - {self.union_start} | {start}
        return replace(self, union_start=start)._cut_at(firsts)

    def _cut_at(self, firsts: set[Any]) -> "Panel":
        index = self.logs.index
        ends = sorted({0, len(index), *(index.get_loc(at) for at in firsts if at in index)})
        spans = tuple(Span(index[a], index[b - 1]) for a, b in pairwise(ends))
        return replace(self, subperiods=spans if len(spans) > 1 else ())

    def part(self, span: Span, good: str = "") -> "Panel":
        """Return one good in some periods, without exchange rates."""
        logs = self.goods[good] if good else self.logs
        return replace(self, goods={good: logs.loc[span.first : span.last]}, log_rates=None)

    def with_logs(self, logs: pd.DataFrame) -> "Panel":
        """Return a panel of these prices alone, with the gaps of the main good."""
        return replace(self, goods={"": logs.where(self.logs.notna())}, log_rates=None)

    def has_tests_of(self, other: "Panel") -> bool:
        """Say whether each pair's unit-root test would be the same in both panels."""
        ours, theirs = ((one.pair_lags, one.step, one.params.seed) for one in (self, other))
        return ours == theirs and self.logs.equals(other.logs)
