"""The gaps between pairs of places, and effects of pairs and of spans of time fitted to them.

Everything that is compared over time is compared within a pair, so that places which enter or
leave make no change.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from oneprice.core.calendars import calendar_of
from oneprice.core.checks import as_frame, as_panel
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count
from oneprice.core.samples import looks_like_indices
from oneprice.core.types import PanelLike

LEAST_SHARED = 6
# More pairs add time and no precision: 120 places are then each in 40 pairs.
MOST_PAIRS = 2400
_HIGHEST_LOG = 30


@dataclass(frozen=True, eq=False, repr=False)
class Gaps:
    """Log prices, and the pairs of them that are compared: `first` less `second`."""

    prices: pd.DataFrame
    first: np.ndarray
    second: np.ndarray
    notes: tuple[str, ...] = ()
    power: float = 1.0

    @cached_property
    def values(self) -> np.ndarray:
        """A row a pair and a column a period; NaN where either price is missing."""
        by_place = np.ascontiguousarray(self.prices.to_numpy().T)
        # Rounded, so that prices in a fixed ratio have a gap that is exactly constant.
        return (by_place[self.first] - by_place[self.second]).round(10)

    @cached_property
    def seen(self) -> np.ndarray:
        """Where `values` exist."""
        return ~np.isnan(self.values)

    @cached_property
    def sizes(self) -> np.ndarray:
        """The absolute gaps raised to `power`, zero where missing."""
        return np.where(self.seen, np.abs(self.values), 0.0) ** self.power

    @cached_property
    def roots(self) -> Self:
        """The same, with square roots for `sizes`."""
        return replace(self, power=0.5)

    @cached_property
    def places_seen(self) -> np.ndarray:
        """How many of the places that are in some pair have a price, by period."""
        used = np.union1d(self.first, self.second)
        return self.prices.iloc[:, used].notna().to_numpy().sum(axis=1)

    @property
    def names(self) -> tuple[str, ...]:
        """The places that are in some pair."""
        return tuple(map(str, self.prices.columns[np.union1d(self.first, self.second)]))

    @property
    def closable(self) -> bool:
        """Whether some gap changes from one period to the next often enough to have a speed."""
        return bool((np.abs(np.diff(self.values)) > 1e-9).sum(axis=1).max() >= LEAST_SHARED)

    def only(self, pairs: np.ndarray) -> Self:
        """Keep some pairs."""
        return replace(self, first=self.first[pairs], second=self.second[pairs])

    def by_place(self, values: np.ndarray) -> np.ndarray:
        """Sum, for each place, the rows of the pairs that it is in."""
        sums = np.zeros((self.prices.shape[1], *values.shape[1:]))
        np.add.at(sums, self.first, values)
        np.add.at(sums, self.second, values)
        return sums


def checked_logs(log_prices: PanelLike) -> pd.DataFrame:
    """Return a ragged panel of log prices, without the empty periods at its ends."""
    frame = as_frame(log_prices, least_series=2, trim=True)
    prices = as_panel(frame, least=0, gaps=True, constant=True) if len(frame) else frame
    if (prices.abs() > _HIGHEST_LOG).to_numpy().any():
        raise InputError(
            f"Values as large as {prices.abs().max().max():,.0f} are not log prices. Pass "
            "op.log_prices(prices)."
        )
    return prices


def gaps_of(log_prices: PanelLike, most_pairs: int = MOST_PAIRS) -> Gaps:
    """Pair the places that share enough periods, and say what that leaves out."""
    prices = checked_logs(log_prices)
    seen = prices.notna().to_numpy(float)
    first, second = np.nonzero(np.triu(seen.T @ seen >= LEAST_SHARED, 1))
    if len(first) == 0:
        raise InputError(
            f"No two places have prices in the same {LEAST_SHARED} periods, so no gap can be "
            "followed. Use a longer sample, or prices by month or quarter."
        )
    notes = []
    if len(alone := prices.columns.delete(np.union1d(first, second))):
        notes.append(
            f"Left out, for sharing fewer than {LEAST_SHARED} periods with every other place: "
            f"{listing(alone)}."
        )
    if len(first) > most_pairs:
        notes.append(f"Of {count(len(first), 'pair')}, {most_pairs:,} evenly spread are used.")
        kept = _spread_evenly(first, second, prices.columns, most_pairs)
        first, second = first[kept], second[kept]
    if are_indices(prices):
        notes.append(
            "These look like indices with a common base, whose gaps are zero in the base period "
            "by construction. Changes in their spread say little about markets."
        )
    return Gaps(prices, first, second, tuple(notes))


def are_indices(prices: pd.DataFrame) -> bool:
    """Say whether log prices share a base. Each must pass through it, which is quick to see."""
    lowest, highest = prices.max().min() + 1e-3, prices.min().max() - 1e-3
    return any(highest <= base <= lowest for base in (0, np.log(100))) and looks_like_indices(
        prices
    )


def _spread_evenly(first: np.ndarray, second: np.ndarray, names: pd.Index, most: int) -> np.ndarray:
    """Choose pairs in rounds that give each place one more, whatever the order of the columns."""
    rank = np.argsort(np.argsort(names.astype(str)))
    sums = rank[first] + rank[second]
    low = np.minimum(rank[first], rank[second])
    return np.sort(np.lexsort((low, sums, sums % len(names)))[:most])


def years_of(index: pd.Index) -> tuple[np.ndarray, pd.Index]:
    """Return where each year starts, and its label; or the same of spans of like length.

    Spans stand in for years where a year has under four periods, or there are under three years.
    """
    calendar = calendar_of(index)
    if calendar is not None and calendar.per_year >= 4 and len(index) >= 3 * calendar.per_year:
        years, starts = np.unique(calendar.dates[calendar.positions].year, return_index=True)
        return starts, pd.Index(years, name="year")
    starts = np.arange(0, len(index) - 2, max(4, len(index) // 12))
    return starts, index[starts].rename("from")


def periods_in_a_year(index: pd.Index) -> int:
    """Return the periods in a year, taken as 12 where there are no dates."""
    calendar = calendar_of(index)
    return 12 if calendar is None else calendar.per_year


def totals(values: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """Sum the columns within each of the spans that begin at `starts`."""
    return np.add.reduceat(values, starts, axis=-1, dtype=float)


def linked(weights: np.ndarray) -> np.ndarray:
    """Mark the largest set of columns that rows with weight in several of them tie together."""
    present = (weights > 0).astype(float)
    groups = connected_components(present.T @ present, directed=False)[1]
    return (groups == np.bincount(groups, present.sum(axis=0)).argmax()) & present.any(axis=0)


def column_effects(sums: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Fit ``sums / weights`` by an effect of each row plus one of each column; return the latter.

    This is weighted least squares with the rows' effects solved out. The effects of columns that
    rows tie together average zero. Leading axes of `sums` are further responses.
    """
    shares = ratio(weights, weights.sum(axis=1, keepdims=True))
    information = np.diag(weights.sum(axis=0)) - weights.T @ shares
    scores = sums.sum(axis=-2) - sums.sum(axis=-1) @ shares
    return solve_contrasts(information, scores.T).T


def solve_contrasts(information: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """Solve normal equations that fix only the differences within each linked set of effects."""
    scale = np.abs(information).max() or 1.0
    ties = np.abs(information) > 1e-12 * scale
    groups = connected_components(ties, directed=False)[1]
    return np.linalg.solve(information + max(scale, 1e-6) * (groups[:, None] == groups), scores)


def ratio(above: np.ndarray, below: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    """Divide, with a stated value where the divisor is zero."""
    out = np.full(np.broadcast(above, below).shape, otherwise)
    return np.divide(above, below, out=out, where=below > 0)
