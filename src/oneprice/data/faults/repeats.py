"""Prices that nobody observed: one value carried on for years, or another place's prices."""

import numpy as np

from oneprice.data.faults.record import Fault, Panel

_FILLER_YEARS, _FILLER_PRICES, _FILLER_DAYS = 2, 12, 180
# The shares of periods with a change at which a price is called flexible, and not sticky.
_FLEXIBLE, _NOT_STICKY = 0.7, 0.5
_LEAST_CHANGES = 12
_EQUAL_BY_CHANCE = 0.25
_LOCKSTEP = 0.995
# One price that is converted to a standard unit may be rounded in two ways.
_ROUNDING = 5e-5


def _changes(values: np.ndarray) -> np.ndarray:
    """Return 1 where a price differs from the place's last, 0 where not, and else NaN."""
    rows = np.where(np.isfinite(values), np.arange(len(values))[:, None], 0)
    last = np.take_along_axis(values, np.maximum.accumulate(rows, axis=0), axis=0)
    moves = np.abs(values[1:] - last[:-1])
    changes = np.where(np.isfinite(moves), moves > _ROUNDING * np.abs(values[1:]), np.nan)
    return np.vstack([np.full_like(values[:1], np.nan), changes])


def filler(panel: Panel) -> list[Fault]:
    """Leave out a value that stands for years, if neither this price nor the others are sticky."""
    changes = _changes(panel.values)
    least = min(max(_FILLER_YEARS * panel.per_year, _FILLER_PRICES), _FILLER_DAYS)
    faults = []
    for place in range(changes.shape[1]):
        rows = np.flatnonzero(np.isfinite(panel.values[:, place]))
        if len(rows) < _FILLER_PRICES:
            continue
        starts = np.r_[0, np.flatnonzero(changes[rows, place] == 1)]
        lengths = np.diff(np.r_[starts, len(rows)])
        long = (lengths >= least) | (len(starts) == 1)
        rest = lengths[~long]
        moves_otherwise = rest.sum() >= _LEAST_CHANGES and 1 / rest.mean() >= _NOT_STICKY
        if not (moves_otherwise or (long.sum() <= 2 and rest.sum() < _LEAST_CHANGES)):
            continue
        for start, length in zip(starts[long], lengths[long], strict=True):
            run = rows[start : start + length]
            moves, share = _meanwhile(np.delete(changes[run[1:]], place, axis=1))
            if moves >= _LEAST_CHANGES - 1 and (len(starts) == 1 or share >= _FLEXIBLE):
                # A value that was carried forward was real the first time.
                value, run = float(panel.values[run[0], place]), run[1:] if start else run
                faults.append(panel.leave_out("filler", place, run, size=value))
    return faults


def _meanwhile(changes: np.ndarray) -> tuple[float, float]:
    """Return how often the median place changes, as a count and a share, of those that do."""
    moves, chances = np.nansum(changes, axis=0), np.isfinite(changes).sum(axis=0)
    telling = (moves > 0) & (2 * chances >= chances.max(initial=0))
    if not telling.any():
        return 0.0, 0.0
    return float(np.median(moves[telling])), float(np.median(moves[telling] / chances[telling]))


def copies(panel: Panel) -> list[Fault]:
    """Leave out a stretch that repeats another place's flexible price to the last digit."""
    values = panel.values.copy()
    changed = _changes(values) == 1
    # The place with more prices is taken for the original.
    order = np.argsort(-np.isfinite(values).sum(axis=0), kind="stable")
    found: dict[int, tuple[int, np.ndarray]] = {}
    ordered = np.ascontiguousarray(np.where(changed, values, np.nan).T[order])
    for rank, source in enumerate(order):
        matches = (ordered[rank + 1 :] == ordered[rank]).sum(axis=1)
        for copy in order[rank + 1 :][matches >= _LEAST_CHANGES]:
            if copy not in found and len(rows := _copied(values, changed, source, copy)):
                found[int(copy)] = int(source), rows
    if 2 * len(found) >= len(order):
        return []
    return [
        panel.leave_out("copies", copy, rows, others=panel.named([source]))
        for copy, (source, rows) in sorted(found.items())
        if not _administered(values[rows], source)
    ]


def _copied(values: np.ndarray, changed: np.ndarray, source: int, copy: int) -> np.ndarray:
    """Return the rows of the longest copied stretch, if the two seldom agree outside it."""
    rows = np.flatnonzero(np.isfinite(values[:, source] + values[:, copy]))
    equal = values[rows, source] == values[rows, copy]
    stretch = np.cumsum(~equal)
    moves = np.bincount(stretch, equal & changed[rows, source])
    inside = equal & (stretch == moves.argmax())
    flexible = moves.max() >= max(_LEAST_CHANGES, _FLEXIBLE * inside.sum())
    by_chance = equal[~inside].sum() > _EQUAL_BY_CHANCE * (~inside).sum()
    return rows[inside] if flexible and not by_chance else rows[:0]


def _administered(values: np.ndarray, source: int) -> bool:
    """Say whether most places that do not repeat a price still move exactly with it."""
    moves = np.diff(values, axis=0)
    own = np.where(np.isfinite(moves), moves[:, [source]], 0)
    others = np.nan_to_num(moves)
    scale = np.sqrt((own**2).sum(axis=0) * (others**2).sum(axis=0))
    differs = np.nansum(np.abs(values - values[:, [source]]), axis=0) > 0
    if not (telling := differs & (scale > 0)).any():
        return False
    return bool(np.median((own * others).sum(axis=0)[telling] / scale[telling]) >= _LOCKSTEP)
