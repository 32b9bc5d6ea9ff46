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


def straddles_parity(values: np.ndarray) -> bool:
    """Say whether the gap spends a fair share of its time on each side of zero."""
    return bool(min(np.mean(values >= 0), np.mean(values <= 0)) >= _LEAST_SHARE_ON_A_SIDE)


def break_effect(gap: np.ndarray, split: int) -> str:
    """Say where a break took the gap, if the jump and the stretches on either side of it agree."""
    old, new = (part[~np.isnan(part)] for part in (gap[:split], gap[split:]))
    size = stretch(len(old) + len(new))
    before, after = np.median(old[-size:]), np.median(new[:size])
    if (new[0] - old[-1]) * (after - before) <= 0:
        return "unclear"
    if abs(after) < abs(before):
        return "towards parity" if abs(new[0]) < abs(old[-1]) else "unclear"
    if before * after < 0:
        return "across parity"
    return "away from parity" if abs(new[0]) > abs(old[-1]) else "unclear"
