"""The prices of groups of places, and the evidence between them, each computed once."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from oneprice.core.lags import Lags
from oneprice.delineation.verdict.following import Following, following
from oneprice.delineation.verdict.forest import Members, Sides
from oneprice.delineation.verdict.links import Link, Standard, link
from oneprice.delineation.verdict.reversion import GapFit, fit_gap, gap_shapes
from oneprice.delineation.verdict.sample import LEAST_PERIODS, Price, Sample

QUOTED, FRESH, FILLED = range(3)

# A price is sticky if it changes in under this share of periods, and so many changes are left.
_STICKY = {1 / 3: LEAST_PERIODS, 1 / 2: 4 * LEAST_PERIODS}
_ROUNDING = 1e-9
_CLEAR_SHIFT = 0.9


class GroupPrice(NamedTuple):
    """A group's mean log price, and the number of places behind it, in three rows.

    A price that seldom changes says what the market was when it last did. So `QUOTED` has it as it
    is, `FRESH` only where it has just changed, and `FILLED` joins those points by straight lines.
    """

    means: np.ndarray
    counts: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "GroupPrice":
        """Return that of one place."""
        means, rows = np.tile(values, (3, 1)), np.flatnonzero(~np.isnan(values))
        fresh = np.abs(np.diff(values[rows], prepend=np.inf)) > _ROUNDING
        if any(least <= fresh.sum() < share * len(rows) for share, least in _STICKY.items()):
            means[FRESH, rows[~fresh]] = np.nan
            means[FILLED, rows] = np.interp(rows, rows[fresh], values[rows[fresh]])
        return cls(means, (~np.isnan(means)).astype(float))


class Gap(NamedTuple):
    """The gap between two groups, on the rows where it is tested."""

    values: np.ndarray
    rows: np.ndarray
    fit: GapFit
    averaging: float


@dataclass(eq=False)
class Evidence:
    """What the prices say about any two groups that have been formed."""

    sample: Sample
    standard: Standard
    _groups: dict[Members, GroupPrice] = field(default_factory=dict)
    _prices: dict[Members, Price] = field(default_factory=dict)
    _gaps: dict[Sides, Gap | None] = field(default_factory=dict)
    _followings: dict[Sides, Following] = field(default_factory=dict)
    _links: dict[Sides, Link] = field(default_factory=dict)

    def with_lags(self, lags: Lags) -> "Evidence":
        """Return the same with other lags, keeping what does not depend on them."""
        kept = self._groups, self._prices, self._gaps, self._followings
        return Evidence(replace(self.sample, lags=lags), self.standard, *map(dict, kept))  # type: ignore[arg-type]

    def group(self, members: Members) -> GroupPrice:
        """Return the price of a place, or of a group that has been formed."""
        if members not in self._groups:
            (place,) = members
            self._groups[members] = GroupPrice.of(self.sample.values[:, place])
        return self._groups[members]

    def price(self, members: Members) -> Price:
        """Return a group's quoted price with its surprises."""
        if members not in self._prices:
            self._prices[members] = self.sample.price(self.group(members).means[QUOTED])
        return self._prices[members]

    def link(self, sides: Sides) -> Link:
        """Put two groups' mean prices to the tests of a pair."""
        if sides not in self._links:
            (first, second), lone = map(self.price, sides), len(sides.members) == 2
            self._links[sides] = link(self.sample, self.standard, first, second, lone)[0]
        return self._links[sides]

    def gap(self, sides: Sides) -> Gap | None:
        """Return the gap with its likelihoods; None if it is too short or never changes."""
        if sides not in self._gaps:
            self._gaps[sides] = self._fitted(sides)
        return self._gaps[sides]

    def _fitted(self, sides: Sides) -> Gap | None:
        one, other = map(self.group, sides)
        fresh = [np.count_nonzero(price.counts[FRESH]) for price in (one, other)]
        if len(sides.first) == len(sides.second) and fresh[0] > fresh[1]:
            one, other = other, one
        gap, horizon = one.means[FRESH] - other.means[FILLED], self.standard.horizon
        rows = self.sample.rows_of(gap)
        if len(rows) < LEAST_PERIODS:
            return None
        gap = self.sample.adjusted(gap[rows], rows)
        if np.ptp(gap) <= _ROUNDING:
            return None
        averaging = np.mean(1 / one.counts[FRESH, rows] + 1 / other.counts[FILLED, rows])
        fit = fit_gap(gap, self.sample.times(rows), gap_shapes(horizon), horizon, averaging)
        return Gap(gap, rows, fit, averaging)

    def following(self, sides: Sides) -> Following:
        """Weigh the smaller group's following the larger; for equals, the mean of both ways."""
        if sides not in self._followings:
            one, other = (self.group(members).means for members in sides)
            ways = [(one, other), (other, one)][: 1 + (len(sides.first) == len(sides.second))]
            horizon = self.standard.horizon
            found = [following(self.sample, a[FRESH], b[FILLED], horizon) for a, b in ways]
            self._followings[sides] = Following(*np.mean(found, axis=0))
        return self._followings[sides]

    def form(self, sides: Sides, slope: float = 1.0) -> None:
        """Give two groups one price: the mean of theirs, with their lasting gap taken out.

        `slope` is the first price's change for a unit change in the second.
        """
        if sides.members in self._groups:
            return
        one, other = map(self.group, sides)
        # The smaller group is brought to the larger; equals meet halfway.
        share = 0.5 if len(sides.first) == len(sides.second) else 1.0
        first, second = one.means / slope**share, other.means * slope ** (1 - share)
        lasting = self.lasting_gap(sides, first[FILLED] - second[FILLED])
        total = np.nan_to_num(first - share * lasting) * one.counts
        total += np.nan_to_num(second + (1 - share) * lasting) * other.counts
        counts = one.counts + other.counts
        self._groups[sides.members] = GroupPrice(total / np.where(counts, counts, np.nan), counts)

    def lasting_gap(self, sides: Sides, gap: np.ndarray) -> np.ndarray:
        """Return the mean of a gap in each period: one before a clear shift, and one after."""
        found, late = self.gap(sides), np.zeros(len(gap), dtype=bool)
        if found and found.fit.chance_of_shift > _CLEAR_SHIFT:
            late[found.rows[found.fit.before] + 1 :] = True
        lasting = np.zeros(len(gap))
        for part in (late, ~late):
            if (seen := part & ~np.isnan(gap)).any():
                lasting[part] = gap[seen].mean()
        return lasting
