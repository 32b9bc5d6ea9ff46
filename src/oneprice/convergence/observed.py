"""What a gap's own values show, whatever a model says of them. Missing values are passed over."""

import numpy as np

# One year of the paper's seven.
_STRETCHES, _LEAST_STRETCH = 7, 3
_LEAST_SHARE_ON_A_SIDE = 0.1


def stretch(length: int) -> int:
    """Return how many periods stand for the beginning, or the end, of a sample."""
    return max(length // _STRETCHES, min(_LEAST_STRETCH, length // 2))


def ends(gap: np.ndarray) -> tuple[float, float]:
    """Return the median gap over the first stretch, and over the last."""
    values = gap[~np.isnan(gap)]
    size = stretch(len(values))
    return float(np.median(values[:size])), float(np.median(values[-size:]))


def lately(gap: np.ndarray, split: int) -> np.ndarray:
    """Return the second half of the values, or those since a later break."""
    since, values = (part[~np.isnan(part)] for part in (gap[split:], gap))
    return since[-(len(values) // 2) :]


def straddles_zero(values: np.ndarray) -> bool:
    """Say whether a series spends a fair share of its time on each side of zero."""
    return bool(min(np.mean(values >= 0), np.mean(values <= 0)) >= _LEAST_SHARE_ON_A_SIDE)


def break_effect(gap: np.ndarray, split: int, *, trending: bool) -> str:
    """Say where a break took the gap, if the jump and the stretches on either side of it agree.

    Without a trend to tell them apart, the two regimes as a whole must agree too.
    """
    old, new = (part[~np.isnan(part)] for part in (gap[:split], gap[split:]))
    sizes = [1, stretch(len(old) + len(new))] + ([] if trending else [len(gap)])
    effects = {_effect(np.median(old[-size:]), np.median(new[:size])) for size in sizes}
    return effects.pop() if len(effects) == 1 else "unclear"


def _effect(before: float, after: float) -> str:
    if abs(after) < abs(before):
        return "towards parity"
    return "across parity" if before * after < 0 else "away from parity"
