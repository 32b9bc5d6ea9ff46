"""A ragged panel, and the periods on which its prices are tested together."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.lags import Lags
from oneprice.core.least_squares import cross_products
from oneprice.core.seasons import SEASONAL_LEVEL
from oneprice.delineation.verdict.dependence import surprises

Gaps = Literal["all", "longest", "close"]

LEAST_PERIODS = 15
_ALIGNMENTS = 60
_PRICES_A_WAVE = 20
_SETTLING = 12
_NO_SEASON = 1e-8


class Price(NamedTuple):
    """The log price of a place or of a group, and its surprises; both NaN where there is none."""

    values: np.ndarray
    surprises: np.ndarray


@dataclass(frozen=True, eq=False)
class Sample:
    """Prices with their seasonal terms and common factors, as arrays, and how to test them.

    A price is NaN wherever a factor is.
    """

    values: np.ndarray
    seasonals: np.ndarray
    factors: np.ndarray
    gaps: Gaps
    lags: Lags | Literal["auto"]
    max_lags: int | None

    def window(self, rows: slice) -> "Sample":
        """Return the same for some periods."""
        arrays = {name: getattr(self, name)[rows] for name in ("values", "seasonals", "factors")}
        return replace(self, **arrays)

    def rows(self, *columns: int) -> np.ndarray:
        """Return the periods on which some places are tested together."""
        return self.rows_of(self.values[:, list(columns)].sum(axis=1))

    def rows_of(self, series: np.ndarray) -> np.ndarray:
        """Return the periods on which a series is tested."""
        rows = np.flatnonzero(~np.isnan(series))
        if self.gaps != "longest":
            return rows
        return max(reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)), key=len)

    def times(self, rows: np.ndarray) -> np.ndarray:
        """Return the dates of `rows`, in periods."""
        return np.arange(len(rows)) if self.gaps == "close" else rows

    def seasonal(self, rows: np.ndarray) -> np.ndarray:
        """Return the seasonal terms of `rows`, or none if these are too few to estimate them."""
        terms = self.seasonals[rows]
        return terms if len(rows) >= 2 * (terms.shape[1] + 1) else terms[:, :0]

    @cached_property
    def waves(self) -> np.ndarray:
        """The seasonal terms, recombined so that the smoothest come first."""
        basis, sizes, _ = np.linalg.svd(self.seasonals - self.seasonals.mean(axis=0), False)
        basis = basis[:, sizes > 1e-8]
        moves = np.diff(basis, axis=0)
        return basis @ np.linalg.eigh(moves.T @ moves)[1] * np.sqrt(len(basis))

    def common_terms(self, rows: np.ndarray) -> np.ndarray:
        """Return the factors of `rows`, and as many seasonal waves as so many prices can bear."""
        waves = self.waves[rows, : 2 * max(len(rows) // _PRICES_A_WAVE, 1)]
        return np.column_stack([self.factors[rows], waves])

    def adjusted(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Return a series less its seasonal pattern, if it clearly has one."""
        from scipy.special import fdtrc

        terms = self.seasonals.shape[1]
        if not terms or len(rows) < 2 * (terms + 1):
            return values
        pattern, rank, ratio = _seasonal_fit(values, self.seasonals, rows)
        clear = fdtrc(rank, len(rows) - rank - 2, ratio) <= SEASONAL_LEVEL
        return values - pattern if clear else values

    def price(self, values: np.ndarray) -> Price:
        """Return a series of log prices with its surprises."""
        rows, found = np.flatnonzero(~np.isnan(values)), np.full(len(values), np.nan)
        if len(rows) >= LEAST_PERIODS:
            controls = self.seasonal(rows), self.factors[rows]
            found[rows[1:]] = surprises(values[rows], self.times(rows), *controls)
        return Price(np.ascontiguousarray(values), found)

    @cached_property
    def prices(self) -> list[Price]:
        """Each place's price."""
        return [self.price(values) for values in self.values.T]

    @cached_property
    def shared(self) -> np.ndarray:
        """The number of periods that each pair shares."""
        seen = (~np.isnan(self.values)).astype(float)
        return seen.T @ seen

    @cached_property
    def variances(self) -> np.ndarray:
        """The variance of each pair's gap; NaN where they share too few periods."""
        return gap_variances(self.values)

    @cached_property
    def change_variances(self) -> np.ndarray:
        """The variance of the changes in each pair's gap."""
        return gap_variances(np.diff(self.values, axis=0))

    @cached_property
    def distances(self) -> np.ndarray:
        """The `variances`, raised where the periods are few, since a gap has then had no time."""
        return self.variances * (1 + _SETTLING / self.shared.clip(1)) ** 2


def gap_variances(values: np.ndarray) -> np.ndarray:
    """Return the variance of the gap between each two columns; NaN if they share too few rows."""
    seen, values = (~np.isnan(values)).astype(float), np.nan_to_num(values)
    values = (values - values.sum(axis=0) / seen.sum(axis=0).clip(1)) * seen
    counts, sums, squares = seen.T @ seen, values.T @ seen, (values**2).T @ seen
    counts[counts < LEAST_PERIODS] = np.nan
    means = (sums - sums.T) / counts
    return ((squares + squares.T - 2 * values.T @ values) / counts - means**2).clip(0)


@compiled
def _seasonal_fit(
    values: np.ndarray, seasonals: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, int, float]:
    """Return a series' seasonal pattern, its rank and its F ratio, as `core.seasons` has them.

    That function's decomposition would be most of a pair's cost.
    """
    terms, count = seasonals.shape[1], len(rows) - 1
    changes, gram = np.ones((terms + 2, count)), np.empty((terms + 2, terms + 2))
    for i in range(count):
        for j in range(terms):
            changes[j + 1, i] = seasonals[rows[i + 1], j] - seasonals[rows[i], j]
        changes[terms + 1, i] = values[i + 1] - values[i]
    cross_products(changes, 0, count, gram)
    last, rank = terms + 1, -1
    total = gram[last, last] - gram[last, 0] ** 2 / count
    for j in range(last):
        # A season that is always missing adds nothing.
        if gram[j, j] <= _NO_SEASON:
            continue
        rank += 1
        for row in range(last + 1):
            if row != j:
                share = gram[row, j] / gram[j, j]
                for column in range(j, last + 1):
                    gram[row, column] -= share * gram[j, column]
    pattern = np.zeros(count + 1)
    for j in range(terms):
        if gram[j + 1, j + 1] > _NO_SEASON:
            for i in range(count + 1):
                pattern[i] += seasonals[rows[i], j] * gram[j + 1, last] / gram[j + 1, j + 1]
    return pattern, rank, (total / gram[last, last] - 1) * (count - rank - 1) / rank


def price_levels(values: np.ndarray) -> np.ndarray:
    """Return each place's level, in a fit of log prices by a level a place and a mean a period."""
    seen, known = (~np.isnan(values)).astype(float), np.nan_to_num(values)
    quoted, periods = seen.sum(axis=1).clip(1), seen.sum(axis=0).clip(1)
    by_period, by_place = known.sum(axis=1), known.sum(axis=0)
    levels = by_place / periods
    for _ in range(_ALIGNMENTS):
        levels = (by_place - (by_period - seen @ levels) / quoted @ seen) / periods
    return levels


def common_price(values: np.ndarray) -> np.ndarray:
    """Return the mean of several log prices, so aligned that a missing one does not move it."""
    levels, quoted = price_levels(values), (~np.isnan(values)).sum(axis=1)
    total = np.nansum(values - levels, axis=1)
    return total / np.where(quoted > 0, quoted, np.nan) + levels.mean()
