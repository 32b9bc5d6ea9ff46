"""From places to linked groups: the best-covered places first, and the surest joins first."""

import numpy as np

from oneprice.delineation.verdict.forest import Forest, Members, Sides
from oneprice.delineation.verdict.group_prices import Evidence
from oneprice.delineation.verdict.sample import LEAST_PERIODS
from oneprice.delineation.verdict.weighing import Scales, Weight

_NEAREST = 8


def _join_all(forest: Forest, scales: Scales, only_sure: bool) -> dict[Sides, Weight]:
    """Make each join of near groups that is linked, tightest first, until none is left."""
    links: dict[Sides, Weight] = {}
    tried: set[Sides] = set()
    # A group that is linked, but not surely, must not go to a farther one in the meantime.
    waiting: set[Sides] = set()
    while True:
        before, promised = len(links), set[Members]()
        for proposed in forest.neighbours(_NEAREST):
            one, other = (forest.home(members[0]) for members in proposed)
            sides = Sides.of(one, other)
            # A group may join one that has grown since; if it grew itself, it looks around anew.
            free = [side for side in sides if side in proposed and side not in promised]
            if one == other or len(sides.first) not in map(len, free):
                continue
            if sides not in tried:
                tried.add(sides)
                weight = scales.plain_link(sides) if only_sure else scales.any_link(sides)
                if weight and only_sure and not scales.is_sure(sides):
                    waiting.add(sides)
                elif weight:
                    scales.evidence.form(sides, weight.slope)
                    forest.merge(sides)
                    links[sides] = weight
            if sides in waiting:
                promised |= {side for side in sides if len(side) == len(sides.first)}
        if len(links) == before:
            return links


def grow(
    evidence: Evidence, pooled: Evidence, places: list[int]
) -> tuple[dict[Sides, Weight], Scales]:
    """Return the joins that link the places, in order, and the scales that weighed the last.

    Places come in by classes, each with half the prices of the one before, and no join is undone.
    So places of a shorter class can add to a market, and cannot take from it.
    """
    sample, links = evidence.sample, dict[Sides, Weight]()
    classes = np.log2(np.diag(sample.shared)[places] / LEAST_PERIODS).astype(int)
    forest, scales = Forest(sample.distances), Scales(evidence, [], pooled)
    for length in np.unique(classes)[::-1]:
        newcomers = np.compress(classes == length, places).tolist()
        forest.add(newcomers)
        scales = Scales(evidence, scales.places + newcomers, pooled)
        for only_sure in (True, False):
            links |= _join_all(forest, scales, only_sure)
    return links, scales
