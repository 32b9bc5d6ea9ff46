"""When it was otherwise: markets that split, and places that joined one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from oneprice.delineation.verdict.following import following
from oneprice.delineation.verdict.forest import Sides
from oneprice.delineation.verdict.group_prices import FILLED, FRESH, Gap
from oneprice.delineation.verdict.reversion import (
    JOINED,
    PASSING,
    SPLIT,
    WANDERING,
    fit_gap,
    gap_shapes,
)
from oneprice.delineation.verdict.weighing import Scales, Weight

_DATES = tuple(np.linspace(0.15, 0.9, 31))
_CLEARLY_FOLLOWING = 3.0
_POSSIBLE, _PROBABLE = 0.2, 0.5
# Heavy tails would make a normal likelihood of the variances too sure.
_VARIANCE_WEIGHT = 0.5


class Change(NamedTuple):
    """Two groups that "split" or "joined", at about a row."""

    sides: Sides
    direction: str
    at: int


def _dated(scales: Scales, gap: Gap, kind: int) -> int:
    """Return the median position of a change of this kind."""
    sample, horizon = scales.evidence.sample, scales.evidence.standard.horizon
    shapes, times = gap_shapes(horizon, _DATES), sample.times(gap.rows)
    fit = fit_gap(gap.values, times, shapes, horizon)
    shares = shapes.table[shapes.kinds == kind, 4 if kind == SPLIT else 3]
    order = np.argsort(shares)
    positions = (shares[order] * len(times)).astype(int)
    # The shapes take the variance as given, but a step in it dates the change too.
    sums = (np.diff(gap.values) ** 2 / np.sqrt(np.diff(times))).cumsum()
    early, late = positions, len(sums) - positions
    variances = np.clip([sums[early - 1] / early, (sums[-1] - sums[early - 1]) / late], 1e-30, None)
    steps = -_VARIANCE_WEIGHT * (early * np.log(variances[0]) + late * np.log(variances[1])) / 2
    chances = (fit.prior * fit.likelihoods)[shapes.kinds == kind][order] * np.exp(
        steps - steps.max()
    )
    return int(positions[np.searchsorted(chances.cumsum(), chances.sum() / 2)])


def _were_linked(scales: Scales, sides: Sides, gap: Gap, until: int) -> bool:
    """Say whether two groups pass the rule for a join on their first so many shared prices."""
    evidence, standard = scales.evidence, scales.evidence.standard
    if not scales.kinds_in(sides, gap, slice(until))[WANDERING] <= standard.level:
        return False
    one, other = (evidence.group(members).means for members in sides)
    early = np.where(np.arange(one.shape[1]) < gap.rows[until], one[FRESH], np.nan)
    found = following(evidence.sample, early, other[FILLED], standard.horizon)
    return found.evidence > _CLEARLY_FOLLOWING


def changes(scales: Scales, apart: list[Sides], ties: dict[Sides, Weight]) -> Iterator[Change]:
    """Yield the groups that are `apart` but were one market, and the `ties` that came late."""
    level = scales.evidence.standard.level
    for sides in apart:
        gap, kinds = scales.evidence.gap(sides), scales.kinds(sides, pooled=False)
        if gap and kinds[SPLIT] >= _POSSIBLE and kinds[PASSING] + kinds[JOINED] <= 2 * level:
            at = _dated(scales, gap, SPLIT)
            if _were_linked(scales, sides, gap, at):
                yield Change(sides, "split", int(gap.rows[at]))
    for sides, weight in ties.items():
        gap, kinds = scales.evidence.gap(sides), scales.kinds(sides)
        if gap and (weight.late or kinds[JOINED] > max(_PROBABLE, kinds[PASSING] / level)):
            yield Change(sides, "joined", int(gap.rows[_dated(scales, gap, JOINED)]))
