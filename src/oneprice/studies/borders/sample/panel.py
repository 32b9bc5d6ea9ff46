"""A panel of log prices, its parts, and the settings that follow from its shape."""

from calendar import month_name
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from oneprice.core.formats import date_span, period_name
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
        if (self.first - 1).year < self.first.year < self.last.year < (self.last + 1).year:
            return f"{self.first.year}–{self.last.year}"
        return date_span(self)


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
