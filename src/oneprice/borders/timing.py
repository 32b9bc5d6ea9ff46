"""When a currency union's borders changed: its effect at made-up dates, and year by year."""

import math
from collections.abc import Collection, Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.borders.dispersion import Measure, measured, rates_by_place
from oneprice.borders.over_time import like_for_like
from oneprice.borders.pairs import as_log_prices, pair_table
from oneprice.borders.regression_results import four_digits
from oneprice.borders.tables import LOCAL, ONE_CURRENCY, union_dates
from oneprice.borders.union import between_members, border_means, check_sides, compared
from oneprice.core import formats
from oneprice.core.calendars import calendar_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_frame, check_count, locate
from oneprice.core.errors import InputError
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.types import PanelLike

RATES = "Exchange rates alone"
_COLUMNS = ["role", "first", "last", "effect", "pvalue", "explained"]
_LEAST_RATIO = 1e-6


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnionTiming(Plottable, Result):
    """A union's effect as if it had begun at each of several dates.

    ``plot`` draws the kinds "years" (`yearly`) and "steps" (the effect at each date).

    Attributes
    ----------
    start : label
        The union's first period.
    periods : Index
        Those of the sample.
    block : int
        The periods in a row of `yearly`. A window of `steps` is two blocks.
    steps : DataFrame
        By date: its ``role`` ("union", "placebo", or "overlaps" if a window straddles the start);
        the ``first`` and ``last`` periods compared; the ``effect`` in logs and its ``pvalue`` over
        dates; and the sum of squares that a shift there ``explained`` of the yearly log ratio of
        the union's borders to the others. With exchange rates, also ``local_effect`` and
        ``local_pvalue``. A date with too few prices has no row.
    yearly : DataFrame
        Mean dispersion by each block's first period. The columns are what was measured, then
        "union" or "controls". Each block is compared with the fullest on the pairs that both have.
    """

    start: Any
    periods: pd.Index
    block: int
    steps: pd.DataFrame
    yearly: pd.DataFrame

    _plots: ClassVar = {"years": "borders.years", "steps": "borders.steps"}

    def turning_point(self, level: float = 0.05, direction: float | None = None) -> Any:
        """Return the date with a clear step that best divides the years, or None if none has one.

        The steps alone date a change poorly: one wide year makes a whole window wide. With a
        `direction`, only steps of its sign count.
        """
        clear = self.steps["pvalue"] <= level
        if direction is not None:
            clear &= self.steps["effect"] * direction > 0
        return self.steps.loc[clear, "explained"].idxmax() if clear.any() else None

    @property
    def settled_from(self) -> Any:
        """The block from which the union's borders were never wider than under the union."""
        series = self.yearly[ONE_CURRENCY, "union"].dropna()
        wider = series > series[series.index >= self.start].max()
        return series.index[series.index > series.index[wider].max()][0] if wider.any() else None

    def to_frame(self) -> pd.DataFrame:
        """Return `steps`."""
        return self.steps.copy()

    def table(self) -> pd.DataFrame:
        """Return `steps` as a table for a report, with the effects as proportions."""
        return union_dates(self)

    def _row(self) -> dict[str, Any]:
        at_start, turning = self.steps.reindex([self.start]).iloc[0], self.turning_point()
        return {
            "start": formats.period_name(self.start),
            "change": np.expm1(float(at_start["effect"])),
            "pvalue": float(at_start["pvalue"]),
            "best_date": "" if turning is None else formats.period_name(turning),
            "nobs": len(self.periods),
        }

    def _formats(self) -> dict[str, int | str]:
        return {"change": "%"}

    @property
    def conclusion(self) -> str:
        """The date that fits best, at the 5% level."""
        if (at := self.turning_point()) is None:
            return "Against the others, the union's borders show no clear step at any date."
        effect, pvalue = self.steps.loc[at, ["effect", "pvalue"]]
        return (
            f"The clear step that fits best is {formats.percent(np.expm1(effect))} at {at} "
            f"({formats.p_equals(pvalue)}). The union began in {self.start}."
        )

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Mean dispersion": four_digits(self.yearly)}


@estimator
def union_timing(
    log_prices: PanelLike,
    locations: pd.DataFrame,
    members: Collection[str],
    start: Hashable,
    *,
    block: int | None = None,
    measure: Measure = "sd",
    horizon: int = 2,
    smoothing: float = 1600,
    least: int = 10,
    log_rates: PanelLike | None = None,
) -> UnionTiming:
    r"""Repeat `union_effect` in short windows around the union's start and around made-up ones.

    .. math:: \overline{\Delta \ln V}_{union}(s) - \overline{\Delta \ln V}_{controls}(s)

    Each date s lies a whole number of blocks from `start`, and its change is from the two blocks
    before it to the two from it on. Long periods, such as Beck's (2003) four years, cannot tell a
    union from the steady exchange rates that went before it.

    Parameters
    ----------
    log_prices : DataFrame or array_like
        In one currency; periods down and places across.
    locations, members
        As for `union_effect`.
    start : label
        The union's first period.
    block : int, optional
        In periods. By default a year, or as many years as hold `least` changes.
    measure, horizon, smoothing, least
        As for `pair_dispersion`.
    log_rates : DataFrame, optional
        Each place's log exchange rate, to repeat it all in local currencies.
    """
    frame = as_log_prices(as_frame(log_prices, trim=True))
    index, series = frame.index, {ONE_CURRENCY: frame.to_numpy()}
    if log_rates is not None:
        rates = rates_by_place(log_rates, frame, log_prices)
        series[RATES] = np.where(frame.isna(), np.nan, rates)
        series[LOCAL] = frame.to_numpy() + rates
    of = partial(measured, measure=measure, horizon=horizon, smoothing=smoothing, least=least)
    pairs, begins = pair_table(frame.columns, locations), locate(index, start, "start")
    block = (
        _whole_years(index, least + horizon) if block is None else check_count("block", block, 3)
    )
    starts = np.arange(begins % block, len(index), block)
    whole = starts[starts + block <= len(index)]
    means = {
        name: _yearly([levels[at : at + block] for at in whole], pairs, members, of)
        for name, levels in series.items()
    }
    yearly = pd.concat(means, axis=1).set_axis(index[whole])
    rows = {}
    for at, first, stop in _windows(starts, begins, 2 * block, len(index)):
        try:
            step = _step(series[ONE_CURRENCY][first:stop], at - first, pairs, members, of)
            rows[at] = [_role(at, first, stop, begins), index[first], index[stop - 1], *step]
            rows[at].append(_explained(means[ONE_CURRENCY], whole < at))
            if LOCAL in series:
                rows[at] += _step(series[LOCAL][first:stop], at - first, pairs, members, of)
        except InputError:  # Too few prices in a window.
            rows.pop(at, None)
    columns = [*_COLUMNS, "local_effect", "local_pvalue"] if LOCAL in series else _COLUMNS
    return UnionTiming(
        method="A currency union's effect at its own start and at other dates",
        names=names_of(frame),
        start=index[begins],
        periods=index,
        block=block,
        steps=pd.DataFrame(list(rows.values()), index[list(rows)], columns),
        yearly=yearly.dropna(how="all"),
    )


def _whole_years(index: pd.Index, periods: int) -> int:
    calendar = calendar_of(index)
    year = 1 if calendar is None else max(round(calendar.per_year), 1)
    return year * math.ceil(periods / year)


def _windows(
    starts: np.ndarray, begins: int, window: int, length: int
) -> Iterator[tuple[int, ...]]:
    """Yield each date and the ends of its windows. Only the union's own may be cut short."""
    for at in starts:
        if at == begins or window <= at <= length - window:
            yield at, max(at - window, 0), min(at + window, length)


def _role(at: int, first: int, stop: int, begins: int) -> str:
    if at == begins:
        return "union"
    return "overlaps" if first < begins < stop else "placebo"


def _step(
    levels: np.ndarray, at: int, pairs: pd.DataFrame, members: Collection[str], of: partial
) -> list[float]:
    sides = [as_frame(side, trim=True).to_numpy() for side in np.split(levels, [at])]
    estimates = compared(sides, pairs, members, of)[0]
    return estimates.loc[("log", "dates"), ["effect", "pvalue"]].tolist()


def _yearly(
    blocks: list[np.ndarray], pairs: pd.DataFrame, members: Collection[str], of: partial
) -> pd.DataFrame:
    """Return each block's mean dispersion across the union's borders, and across the others."""
    crossing = pairs[pairs["border"]]
    codes, least = crossing["countries"].array.codes, max(of.keywords["least"] // 2, 3)
    inside = between_members(crossing.iloc[np.unique(codes, return_index=True)[1]], members)
    check_sides(inside, members)
    values = np.reshape([of(levels, least=least)[0] for levels in blocks], (-1, len(pairs)))
    values, in_union = values.T[crossing.index], between_members(crossing, members)

    def group(rows: np.ndarray) -> np.ndarray:
        def over_borders(pairs: np.ndarray) -> np.ndarray:
            return pd.DataFrame(border_means(pairs, codes[rows])).mean().to_numpy()

        return like_for_like(values[rows], over_borders)

    return pd.DataFrame({"union": group(in_union), "controls": group(~in_union)})


def _explained(means: pd.DataFrame, before: np.ndarray) -> float:
    ratio = np.log((means["union"] / means["controls"]).clip(_LEAST_RATIO))
    shifted = ratio.groupby(before).transform("mean")[ratio.notna()]
    return float(((shifted - ratio.mean()) ** 2).sum())
