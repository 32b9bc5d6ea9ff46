"""From places to markets: groups join, tightest first, where their mean prices are linked."""

import heapq
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from oneprice.core.samples import FEW_OBSERVATIONS
from oneprice.delineation.verdict.evidence import proportion
from oneprice.delineation.verdict.grouping import Groups
from oneprice.delineation.verdict.links import Link, Standard, link
from oneprice.delineation.verdict.sample import Price, Sample

Members = tuple[int, ...]

# A group is tried with so many of its nearest, and with those that its parts were tried with.
_NEAREST = 8


class Join(NamedTuple):
    """Two groups, the smaller first, and the typical gap between a place of each."""

    first: Members
    second: Members
    spread: float
    linked: bool

    @property
    def members(self) -> Members:
        """The group that they make."""
        return tuple(sorted(self.first + self.second))


@dataclass(eq=False)
class Evidence:
    """The prices of groups and the tests between them, each computed once."""

    sample: Sample
    standard: Standard
    _prices: dict[Members, Price] = field(default_factory=dict)
    _links: dict[tuple[Members, Members], tuple[Link, float]] = field(default_factory=dict)

    def price(self, group: Members) -> Price:
        """Return the price of a place, or of a group that has been formed."""
        return self.sample.prices[group[0]] if len(group) == 1 else self._prices[group]

    def link(self, first: Members, second: Members) -> Link:
        """Test two groups' mean prices against each other."""
        return self._tested(first, second)[0]

    def holds(self, first: Members, second: Members, cutoff: float) -> bool:
        """Say whether two groups are linked at `cutoff`."""
        found = self.link(first, second)
        return found.pvalue <= cutoff and bool(self.standard.is_material(found))

    def _tested(self, first: Members, second: Members) -> tuple[Link, float]:
        """Return the link, and the first price's change for a unit change in the second."""
        if (first, second) not in self._links:
            prices, standard, slope = (self.price(first), self.price(second)), self.standard, 1.0
            found = link(self.sample, standard, *prices, lone=len(first + second) == 2)[0]
            if standard.proportional and found.dependence_pvalue <= standard.level:
                ratio, pvalue = proportion(self.sample, *prices, standard.seed)
                # Doubled, as the better of two tests is taken.
                if (
                    ratio > 0
                    and (pvalue := np.maximum(2 * pvalue, found.dependence_pvalue)) < found.pvalue
                ):
                    unknown: Any = dict.fromkeys(("half_life", "shift", "shift_at"), np.nan)
                    found = found._replace(pvalue=pvalue, slow_pvalue=1.0, **unknown)
                    slope = ratio
            self._links[first, second] = found, slope
        return self._links[first, second]

    def form(self, join: Join) -> None:
        """Give a join's group its price: the mean of the two, with their lasting gap taken out."""
        if join.members in self._prices:
            return
        found, slope = self._tested(join.first, join.second)
        first, second = self.price(join.first).values, self.price(join.second).values
        # The smaller group is brought to the larger; equals meet halfway.
        share = 0.5 if len(join.first) == len(join.second) else 1.0
        first, second = first / slope**share, second * slope ** (1 - share)
        gap = first - second
        lasting = np.zeros(len(gap))
        late = np.arange(len(gap)) >= found.shift_at
        for part in (late, ~late):
            if (seen := part & ~np.isnan(gap)).any():
                lasting[part] = gap[seen].mean()
        aligned = np.stack([first - share * lasting, second + (1 - share) * lasting])
        quoted = np.stack([self._quoted(join.first), self._quoted(join.second)])
        total = quoted.sum(axis=0)
        mean = np.nansum(aligned * quoted, axis=0) / np.where(total > 0, total, np.nan)
        self._prices[join.members] = self.sample.price(mean)

    def _quoted(self, group: Members) -> np.ndarray:
        return np.count_nonzero(~np.isnan(self.sample.values[:, list(group)]), axis=1)


class _Forest:
    """Groups so far, each under its first place, with the mean variance of the gaps between."""

    def __init__(self, variances: np.ndarray, places: list[int]) -> None:
        self.groups: dict[int, Members] = {place: (place,) for place in places}
        self.sums, self.counts = np.nan_to_num(variances), (~np.isnan(variances)).astype(float)

    def spreads(self, at: int, others: list[int]) -> np.ndarray:
        """Return the typical gaps from one group to others; infinite with no shared periods."""
        counts = self.counts[at, others]
        return np.where(counts > 0, np.sqrt(self.sums[at, others] / counts.clip(1)), np.inf)

    def nearest(self, at: int, count: int) -> list[int]:
        others = [other for other in self.groups if other != at]
        return [others[i] for i in np.argsort(self.spreads(at, others), kind="stable")[:count]]

    def candidates(self, at: int, others: list[int], linked: bool) -> list[tuple[float, Join]]:
        pairs = (
            sorted([self.groups[at], self.groups[o]], key=lambda g: (len(g), g)) for o in others
        )
        joins = zip(pairs, self.spreads(at, others).tolist(), strict=True)
        return [(spread, Join(pair[0], pair[1], spread, linked)) for pair, spread in joins]

    def is_open(self, join: Join) -> bool:
        return all(self.groups.get(group[0]) == group for group in (join.first, join.second))

    def merge(self, join: Join) -> tuple[int, int]:
        """Join two groups, and return the key that stays and the one that goes."""
        kept, gone = sorted((join.first[0], join.second[0]))
        for matrix in (self.sums, self.counts):
            matrix[kept] += matrix[gone]
            matrix[:, kept] += matrix[:, gone]
        self.groups[kept] = join.members
        del self.groups[gone]
        return kept, gone


def _grow(forest: _Forest, evidence: Evidence, cutoff: float | None) -> list[Join]:
    """Make each join that is linked at `cutoff`, tightest first; with none, make every join."""
    near: dict[int, set[int]] = {at: set() for at in forest.groups}
    waiting: list[tuple[float, Join]] = []

    def propose(at: int) -> None:
        near[at] = (near[at] | set(forest.nearest(at, _NEAREST))) & forest.groups.keys() - {at}
        for other in near[at]:
            near[other].add(at)
        for candidate in forest.candidates(at, sorted(near[at]), linked=cutoff is not None):
            heapq.heappush(waiting, candidate)

    for at in forest.groups:
        propose(at)
    joins = []
    while waiting:
        join = heapq.heappop(waiting)[1]
        if forest.is_open(join) and (
            cutoff is None
            or (join.spread <= evidence.standard.max_gap and evidence.holds(*join[:2], cutoff))
        ):
            evidence.form(join)
            kept, gone = forest.merge(join)
            near[kept] |= near.pop(gone)
            propose(kept)
            joins.append(join)
    return joins


@dataclass(frozen=True, eq=False)
class Tree:
    """The linked joins, and the cutoff that their p-values had to reach."""

    evidence: Evidence
    places: list[int]
    links: list[Join]
    cutoff: float

    def _forest(self) -> _Forest:
        forest = _Forest(self.evidence.sample.variances, self.places)
        for join in self.links:
            forest.merge(join)
        return forest

    @cached_property
    def groups(self) -> Groups:
        """The markets, and each place that could not be tested on its own."""
        untested = set(range(len(self.evidence.sample.variances))) - set(self.places)
        groups = [*map(list, self._forest().groups.values()), *([place] for place in untested)]
        # Places without a market come last, so that the markets are numbered without a break.
        return sorted(groups, key=lambda group: (not self.counted[group[0]], group))

    @cached_property
    def counted(self) -> np.ndarray:
        """Say for each place whether it is linked, or has prices enough to stand alone."""
        sample = self.evidence.sample
        seen = ~np.isnan(sample.values[:, self.places])
        compared = (seen & (seen.sum(axis=1, keepdims=True) > 1)).sum(axis=0)
        counted = np.zeros(sample.values.shape[1], dtype=bool)
        counted[self.places] = compared >= FEW_OBSERVATIONS
        counted[[place for join in self.links for place in join.members]] = True
        return counted

    @cached_property
    def joins(self) -> list[Join]:
        """Every join down to one group: tightest first, but none before its parts."""
        joins = self.links + _grow(self._forest(), self.evidence, None)
        heights: dict[Members, float] = {}
        for join in joins:
            parts = (heights.get(group, 0.0) for group in (join.first, join.second))
            heights[join.members] = max(join.spread, *parts)
        return sorted(joins, key=lambda join: heights[join.members])


def grow_tree(sample: Sample, standard: Standard) -> Tree:
    """Group the places, lowering the cutoff until the grouping that it gives would set it."""
    shared = ~np.isnan(sample.variances) & ~np.eye(len(sample.variances), dtype=bool)
    random = np.array([not np.isnan(price.surprises).all() for price in sample.prices])
    places = np.flatnonzero(random & (shared & random).any(axis=1)).tolist()
    pairs = max(len(places) * (len(places) - 1) // 2, 1)
    evidence, cutoff = Evidence(sample, standard), standard.cutoff(pairs, pairs)
    while True:
        links = _grow(_Forest(sample.variances, places), evidence, cutoff)
        due = standard.cutoff(sum(len(join.first) * len(join.second) for join in links), pairs)
        if due >= cutoff:
            return Tree(evidence, places, links, cutoff)
        cutoff = due
