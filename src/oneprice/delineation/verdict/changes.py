"""When it was otherwise: markets that split, and places that joined one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oneprice.delineation.verdict.following import following
from oneprice.delineation.verdict.forest import Sides
from oneprice.delineation.verdict.group_prices import FILLED, FRESH, Gap
from oneprice.delineation.verdict.reversion import JOINED, SPLIT, fit_gap, gap_shapes
from oneprice.delineation.verdict.weighing import Scales

_DATES = tuple(np.linspace(0.15, 0.9, 31))
_CLEARLY_FOLLOWING = 3.0


class Change(NamedTuple):
    """Two groups that "split" or "joined", at about a row."""

    sides: Sides
    direction: str
    at: int


def _dated(scales: Scales, gap: Gap, kind: int) -> int:
    """Return the median row of a change of this kind."""
    sample, horizon = scales.evidence.sample, scales.evidence.standard.horizon
    shapes = gap_shapes(horizon, _DATES)
    fit = fit_gap(gap.values, sample.times(gap.rows), shapes, horizon)
    chances = (fit.prior * fit.likelihoods)[shapes.kinds == kind]
    shares = shapes.table[shapes.kinds == kind, 4 if kind == SPLIT else 3]
    order = np.argsort(shares)
    median = shares[order][np.searchsorted(chances[order].cumsum(), chances.sum() / 2)]
    return int(gap.rows[int(median * len(gap.rows))])


def changes(scales: Scales, apart: list[Sides], together: list[Sides]) -> Iterator[Change]:
    """Yield the groups that are `apart` but were one market, and those `together` that were not."""
    evidence, standard = scales.evidence, scales.evidence.standard
    for kind, candidates in ((SPLIT, apart), (JOINED, together)):
        for sides in candidates:
            gap = evidence.gap(sides)
            if gap is None or scales.kinds(sides)[kind] < 1 - standard.level:
                continue
            at = _dated(scales, gap, kind)
            if kind == JOINED:
                yield Change(sides, "joined", at)
                continue
            one, other = (evidence.group(members).means for members in sides)
            early = np.where(np.arange(one.shape[1]) < at, one[FRESH], np.nan)
            found = following(evidence.sample, early, other[FILLED], standard.horizon)
            if found.evidence > _CLEARLY_FOLLOWING:
                yield Change(sides, "split", at)
