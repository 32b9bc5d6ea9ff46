"""The tree of all places: linked groups first, tightest first, and cut at the widest gap."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from oneprice.core.lags import Lags
from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.delineation.verdict.changes import Change, changes
from oneprice.delineation.verdict.forest import Forest, Members, Sides
from oneprice.delineation.verdict.group_prices import QUOTED, Evidence
from oneprice.delineation.verdict.grouping import Groups, membership
from oneprice.delineation.verdict.growth import grow
from oneprice.delineation.verdict.links import Standard
from oneprice.delineation.verdict.lockstep import lockstep_groups
from oneprice.delineation.verdict.sample import Sample, gap_variances
from oneprice.delineation.verdict.weighing import Scales, Weight

# A gap is judged net of its shift only if the shift is what makes it wide.
_MOSTLY = 0.75


class Join(NamedTuple):
    """Two groups and their typical gap. If `tied` within the widest gap, they are `linked`."""

    sides: Sides
    spread: float
    tied: bool
    linked: bool


@dataclass(frozen=True, eq=False)
class Tree:
    """The places that could be tested, and the joins that tie them, however wide their gaps."""

    scales: Scales
    places: list[int]
    ties: dict[Sides, Weight]
    lockstep: Groups

    @property
    def evidence(self) -> Evidence:
        """The prices of the groups, and the tests between them."""
        return self.scales.evidence

    @cached_property
    def doubts(self) -> np.ndarray:
        """For each pair of places, the doubt about the join that tied them; NaN if none did."""
        doubts = np.full(self.evidence.sample.variances.shape, np.nan)
        for (first, second), weight in self.ties.items():
            doubts[np.ix_(first, second)] = doubts[np.ix_(second, first)] = weight.doubt
        for head, *copies in self.lockstep:
            doubts[copies], doubts[:, copies] = doubts[head], doubts[:, [head]]
            doubts[np.ix_([head, *copies], [head, *copies])] = 0.0
        return doubts

    @cached_property
    def cutoff(self) -> float:
        """The p-value at which a pair of places is linked on its own."""
        pairs = max(len(self.places) * (len(self.places) - 1) // 2, 1)
        return self.evidence.standard.cutoff(int(np.triu(~np.isnan(self.doubts), 1).sum()), pairs)

    @cached_property
    def net_variances(self) -> np.ndarray:
        """The variances of the gaps, net of large shifts and of any proportion that was allowed."""
        evidence, sample = self.evidence, self.evidence.sample
        values = sample.values.copy()
        for sides, weight in self.ties.items():
            first, second = (evidence.group(members).means[QUOTED] for members in sides)
            gap = first / weight.slope - second
            lasting, seen = evidence.lasting_gap(sides, gap), ~np.isnan(gap)
            values[:, list(sides.first)] /= weight.slope
            if seen.any() and lasting[seen].var() > _MOSTLY * gap[seen].var():
                values[:, list(sides.first)] -= lasting[:, None]
        return np.fmin(gap_variances(values), sample.variances)

    @cached_property
    def _inner_joins(self) -> list[Join]:
        """The joins within each group of tied places, by average linkage."""
        variances, joins = self.evidence.sample.variances, []
        tied = ~np.isnan(self.doubts) | np.eye(len(variances), dtype=bool)
        too_wide: set[Members] = set()
        for members in sorted(
            {tuple(np.flatnonzero(tied[place]).tolist()) for place in self.places}
        ):
            for sides in Forest(variances, members).merge_all() if len(members) > 1 else []:
                width = sides.spread(self.net_variances)
                if width > self.evidence.standard.max_gap or too_wide & set(sides):
                    too_wide.add(sides.members)
                joins.append(
                    Join(sides, sides.spread(variances), True, sides.members not in too_wide)
                )
        return joins

    def _forest(self, joins: list[Join]) -> Forest:
        forest = Forest(self.evidence.sample.variances, self.places)
        for join in joins:
            forest.merge(join.sides)
        return forest

    @property
    def links(self) -> list[Join]:
        """The joins within markets, none before its parts."""
        return [join for join in self._inner_joins if join.linked]

    @cached_property
    def groups(self) -> Groups:
        """The markets, and each place that could not be tested on its own."""
        untested = set(range(len(self.evidence.sample.variances))) - set(self.places)
        markets = self._forest(self.links).groups.values()
        groups = [*map(list, markets), *([place] for place in untested)]
        # Places without a market come last, so that the markets are numbered without a break.
        return sorted(groups, key=lambda group: (not self.counted[group[0]], group))

    @cached_property
    def counted(self) -> np.ndarray:
        """Say for each place whether it is tied to another, or has prices enough to stand alone."""
        sample = self.evidence.sample
        seen = ~np.isnan(sample.values[:, self.places])
        compared = (seen & (seen.sum(axis=1, keepdims=True) > 1)).sum(axis=0)
        counted = ~np.isnan(self.doubts).all(axis=0)
        counted[self.places] |= compared >= FEW_OBSERVATIONS
        return counted

    @cached_property
    def joins(self) -> list[Join]:
        """Every join down to one group: tightest first, but none before its parts."""
        variances, outer = self.evidence.sample.variances, self._forest(self._inner_joins)
        joins = self._inner_joins + [
            Join(sides, sides.spread(variances), False, False) for sides in outer.merge_all()
        ]
        heights: dict[Members, float] = {}
        for join in joins:
            self.evidence.form(join.sides)
            parts = (heights.get(group, 0.0) for group in join.sides)
            heights[join.sides.members] = max(np.nan_to_num(join.spread, nan=np.inf), *parts)
        return sorted(joins, key=lambda join: heights[join.sides.members])

    def doubt(self, join: Join) -> float:
        """Return the doubt about a join; within tied places, that of the weakest tie across it."""
        if join.tied:
            return float(self.doubts[np.ix_(*join.sides)].max())
        return self.scales.doubt(join.sides)

    @cached_property
    def changes(self) -> list[Change]:
        """Splits between each group of tied places and its nearest, and late joins in markets."""
        markets = membership(self.groups)
        ties = {s: w for s, w in self.ties.items() if np.ptp(markets[list(s.members)]) == 0}
        for join in self._inner_joins:
            self.evidence.form(join.sides)
        return list(changes(self.scales, self._forest(self._inner_joins).neighbours(1), ties))

    def with_lags(self, lags: Lags) -> "Tree":
        """Grow the tree again with other lags."""
        evidence, pooled = self.evidence.with_lags(lags), self.scales.pooled.with_lags(lags)
        return _grown(evidence, pooled, self.places, self.lockstep)


def _grown(evidence: Evidence, pooled: Evidence, places: list[int], lockstep: Groups) -> Tree:
    # Prices in lockstep are one piece of evidence, so the fullest of them stands for all.
    copies = {place for group in lockstep for place in group[1:]}
    ties, scales = grow(evidence, pooled, [place for place in places if place not in copies])
    return Tree(scales, places, ties, lockstep)


def grow_tree(sample: Sample, standard: Standard) -> Tree:
    """Group the places that have a random part, and share enough periods with another."""
    shared = ~np.isnan(sample.variances) & ~np.eye(len(sample.variances), dtype=bool)
    random = np.array([not np.isnan(price.surprises).all() for price in sample.prices])
    usable, lockstep = random & (shared & random).any(axis=1), lockstep_groups(sample.values)
    usable[[place for group in lockstep for place in group]] = True
    evidence, pooled = Evidence(sample, standard), Evidence(sample, standard)
    return _grown(evidence, pooled, np.flatnonzero(usable).tolist(), lockstep)
