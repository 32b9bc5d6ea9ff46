"""Prices that move in lockstep: copies of each other, or set by one authority."""

import numpy as np

from oneprice.delineation.verdict.grouping import Groups
from oneprice.delineation.verdict.sample import LEAST_PERIODS

_LEAST_MOVES = 3
_NEARLY_ALL, _CLOSE = 0.9, 0.95
_ROUNDING = 1e-9


def _in_lockstep(first: np.ndarray, second: np.ndarray) -> bool:
    """Say whether nearly all changes are equal, in logs or in money, or rare and on one date."""
    both = np.column_stack([first, second])
    both = both[~np.isnan(both).any(axis=1)]
    if len(both) < LEAST_PERIODS or np.ptp(both, axis=0).min() <= _ROUNDING:
        return False
    if np.ptp(both[:, 0] - both[:, 1]) <= _ROUNDING:
        return True
    logs, money = np.diff(both, axis=0), np.diff(np.exp(both - both.max()), axis=0)
    moved = np.abs(logs) > _ROUNDING
    either = moved.any(axis=1)
    equal = (np.ptp(logs, axis=1) <= _ROUNDING) | (np.ptp(money, axis=1) <= _ROUNDING)
    alike = moved.all(axis=1) if either.mean() <= 0.5 else equal
    return either.sum() >= _LEAST_MOVES and alike[either].mean() >= _NEARLY_ALL


def lockstep_groups(values: np.ndarray) -> Groups:
    """Return the groups of places whose prices move in lockstep, the fullest series first."""
    changes = np.diff(values, axis=0)
    seen, known = (~np.isnan(changes)).astype(float), np.nan_to_num(changes)
    squares = (known**2).T @ seen
    close = known.T @ known >= _CLOSE * np.sqrt(squares * squares.T)
    close &= (squares > 0) & (squares.T > 0)
    groups: dict[int, list[int]] = {}
    for place in np.argsort(np.isnan(values).sum(axis=0), kind="stable").tolist():
        heads = (head for head in np.flatnonzero(close[place]).tolist() if head in groups)
        head = next((h for h in heads if _in_lockstep(values[:, h], values[:, place])), place)
        groups.setdefault(head, []).append(place)
    return sorted(group for group in groups.values() if len(group) > 1)
