"""The rule by which two groups join: their gap passes, and one price follows the other."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oneprice.delineation.verdict.evidence import proportion
from oneprice.delineation.verdict.forest import Forest, Sides
from oneprice.delineation.verdict.group_prices import Evidence, Gap
from oneprice.delineation.verdict.links import WEAK_CORRELATION
from oneprice.delineation.verdict.reversion import (
    JOINED,
    PASSING,
    SPLIT,
    WANDERING,
    GapFit,
    Pool,
    Shapes,
    fit_gap,
    gap_shapes,
)
from oneprice.delineation.verdict.sample import LEAST_PERIODS

# A mistake about a single place makes few false pairs, so it may be so many times as likely.
# The same goes for two groups that differ no more than their own places would make them.
_LONE_ALLOWANCE = 3.0
# The Bayes factor for following, times the level, that a group with no rivals needs.
_LEAST_FOLLOWING = 0.135
_UNDECIDED, _STRICTER, _MAY_HAVE_JOINED = 0.5, 0.4, 0.05
_EDGE = 1.7
_SURE_MARGINS = (5.0, 50.0)


class Weight(NamedTuple):
    """The doubt about a join, the ratio of the prices' moves, and whether it holds only of late."""

    doubt: float
    slope: float = 1.0
    late: bool = False


@dataclass(frozen=True, eq=False)
class Scales:
    """Weighs joins among some places, whose gaps lend each other strength.

    The gaps that are pooled are those of a tree grown on the variance of the gaps' changes. They
    are all but independent, and are chosen without regard to whether they pass.
    """

    evidence: Evidence
    places: list[int]
    pooled: Evidence

    @cached_property
    def _pool(self) -> tuple[Pool, np.ndarray]:
        """The pool, and for each side of each of its gaps, which places are on it."""
        sample, fits, sides = self.pooled.sample, [], []
        for join in Forest(sample.change_variances, self.places).merge_all():
            if gap := self.pooled.gap(join):
                fits.append(gap.fit)
                sides.append(join)
            self.pooled.form(join)
        marks = np.zeros((2, len(fits), sample.values.shape[1]))
        for row, (first, second) in enumerate(sides):
            marks[0, row, list(first)] = marks[1, row, list(second)] = 1
        return Pool.of(fits, self._shapes), marks

    @property
    def _shapes(self) -> Shapes:
        return gap_shapes(self.evidence.standard.horizon)

    def prior(self, sides: Sides, fit: GapFit) -> np.ndarray:
        """Return the weights of the shapes of two groups' gap, given the other gaps."""
        pool, marks = self._pool
        first, second = (marks[:, :, list(members)].mean(axis=2) for members in sides)
        # A pooled gap that parts the same places is this one over again.
        return pool.prior(fit, 1 - first[0] * second[1] - first[1] * second[0])

    def _chances(self, sides: Sides, pooled: bool = True) -> np.ndarray:
        """Return the chance that a gap has each shape; NaN if it cannot be tested."""
        if (gap := self.evidence.gap(sides)) is None:
            return np.full(len(self._shapes.kinds), np.nan)
        chances = (self.prior(sides, gap.fit) if pooled else gap.fit.prior) * gap.fit.likelihoods
        return chances / chances.sum()

    def kinds(self, sides: Sides, pooled: bool = True) -> np.ndarray:
        """Return the chance that a gap is of each kind."""
        return np.bincount(self._shapes.kinds, self._chances(sides, pooled))

    def wandering(self, sides: Sides, pooled: bool = True) -> float:
        """Return the chance that a gap wanders at the end of the sample."""
        return float(1 - self.kinds(sides, pooled)[[PASSING, JOINED]].sum())

    def independence(self, sides: Sides) -> float:
        """Return the doubt that one price follows the other, given the others that it might."""
        shared = self.evidence.sample.shared[np.ix_(sides.members, self.places)]
        others = max(int((shared.max(axis=0) >= LEAST_PERIODS).sum()) - len(sides.first), 1)
        rivals = {"fdr": others / len(sides.second), "holm": others * (others + 1) / 2, "none": 1}
        odds = np.exp(min(-self.evidence.following(sides).evidence, 50))
        return _LEAST_FOLLOWING * max(rivals[self.evidence.standard.adjustment], 1) * odds

    def doubt(self, sides: Sides) -> float:
        """Return the larger of the doubts that the gap passes and that one price follows."""
        return float(np.clip(np.maximum(self._unsteadiness(sides), self.independence(sides)), 0, 1))

    def _unsteadiness(self, sides: Sides) -> float:
        gap = self.evidence.gap(sides)
        slight = len(sides.first) == 1 or (gap is not None and self._pool[0].is_ordinary(gap.fit))
        allowed = slight and self.evidence.standard.adjustment != "holm"
        return self.wandering(sides) / (_LONE_ALLOWANCE if allowed else 1)

    def plain_link(self, sides: Sides) -> Weight | None:
        """Return the weight of a link that the likelihoods show."""
        level = self.evidence.standard.level
        if self._unsteadiness(sides) <= level and self.independence(sides) <= level:
            return Weight(self.doubt(sides)) if self._is_material(sides) else None
        return None

    def is_sure(self, sides: Sides) -> bool:
        """Say whether both doubts are far below the level."""
        doubts = np.array([self._unsteadiness(sides), self.independence(sides)])
        return bool((doubts * _SURE_MARGINS <= self.evidence.standard.level).all())

    def any_link(self, sides: Sides) -> Weight | None:
        """Return the weight of a link, by the first way that shows one."""
        return (
            self.plain_link(sides)
            or self._link_by_lags(sides)
            or self._link_of_late(sides)
            or self._link_at_the_edge(sides)
            or self._link_in_proportion(sides)
        )

    def _is_material(self, sides: Sides) -> bool:
        """Say that the tie is not slight, nor the gap shown to be slow by a regression on lags."""
        found, follows = self.evidence.link(sides), self.evidence.following(sides)
        closest = np.nanmax([follows.correlation, found.correlation, found.lasting_correlation, 0])
        return closest >= WEAK_CORRELATION and not self.evidence.standard.is_slow(found)

    def _link_by_lags(self, sides: Sides) -> Weight | None:
        """Let the tests of a pair, which allow any dynamics, settle a place that is in doubt."""
        standard, chances, shapes = self.evidence.standard, self._chances(sides), self._shapes
        roots, _, fast_roots = shapes.table.T[:3]
        # A gap with a fast part and a slow one that still returns is no objection to those tests.
        objections = (shapes.kinds == WANDERING) & ((roots == 1) | (fast_roots == 0))
        if not (
            len(sides.first) == 1
            and chances @ objections <= _UNDECIDED
            and chances @ (shapes.kinds == SPLIT) <= standard.level
            and self.independence(sides) <= standard.level
        ):
            return None
        found = self.evidence.link(sides)
        doubt = max(found.pvalue / _STRICTER, self.independence(sides))
        return Weight(doubt) if doubt <= standard.level and standard.is_material(found) else None

    def kinds_in(self, sides: Sides, gap: Gap, part: slice) -> np.ndarray:
        """Return the chance of each kind for a part of a gap; NaN if it cannot be tested."""
        values, horizon = gap.values[part], self.evidence.standard.horizon
        if len(values) < LEAST_PERIODS or not np.ptp(values):
            return np.full(4, np.nan)
        times = self.evidence.sample.times(gap.rows[part])
        fit = fit_gap(values, times, self._shapes, horizon, gap.averaging)
        chances = self.prior(sides, fit) * fit.likelihoods
        return np.bincount(self._shapes.kinds, chances / chances.sum())

    def _link_of_late(self, sides: Sides) -> Weight | None:
        """Link two groups whose gap wandered at first, if it clearly passes in its later half."""
        gap, kinds = self.evidence.gap(sides), self.kinds(sides, pooled=False)
        if gap is None or not kinds[JOINED] > max(_MAY_HAVE_JOINED, kinds[PASSING]):
            return None
        late = self.kinds_in(sides, gap, slice(len(gap.rows) // 2, None))
        doubt = np.maximum((1 - late[PASSING]) / _STRICTER, self.independence(sides))
        close = self.evidence.following(sides).correlation >= WEAK_CORRELATION
        return Weight(doubt, late=True) if close and doubt <= self.evidence.standard.level else None

    def _link_at_the_edge(self, sides: Sides) -> Weight | None:
        """Link two groups by their closest places, if these are much closer than the others.

        So it is along a road, where the means of two stretches say little about where they meet.
        """
        sample, standard = self.evidence.sample, self.evidence.standard
        across = sample.distances[np.ix_(*sides)]
        if across.size == 1 or np.isnan(across).all():
            return None
        row, column = divmod(int(np.nanargmin(across)), across.shape[1])
        one, other = sides.first[row], sides.second[column]
        # In a short sample the closest of many pairs stands out by chance.
        by_chance = np.exp(-_EDGE * np.sqrt(standard.horizon / sample.shared[one, other]))
        edge = Sides.of((one,), (other,))
        if across[row, column] >= by_chance * np.nanmean(across):
            return None
        return self.plain_link(edge) if self.wandering(edge, False) < _UNDECIDED else None

    def _link_in_proportion(self, sides: Sides) -> Weight | None:
        evidence, standard = self.evidence, self.evidence.standard
        if not (standard.proportional and self.independence(sides) <= standard.level):
            return None
        first, second = map(evidence.price, sides)
        slope, pvalue = proportion(evidence.sample, first, second, standard.seed)
        doubt = np.maximum(pvalue / _STRICTER, self.independence(sides))
        close = evidence.following(sides).correlation >= WEAK_CORRELATION
        return Weight(doubt, slope) if slope > 0 and close and doubt <= standard.level else None
