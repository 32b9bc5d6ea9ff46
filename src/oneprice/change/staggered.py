"""Differences in differences with staggered dates (Callaway and Sant'Anna 2021), and placebos."""

from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled

NEVER = 10**9
EFFECT, EFFECT_SCALE, TREND, TREND_SCALE, LEAD, PATH = range(6)
_HIGHEST_ROOT = 0.9


class Design(NamedTuple):
    """The outcomes, a row a pair and NaN where missing, and how they are compared.

    Attributes
    ----------
    both : bool
        A pair is reached once both of its places are, and not once either is.
    anticipation, baseline : int
        Periods before its date in which a pair may already respond; and before those, the periods
        that it is compared with.
    waiting : bool
        Pairs that are reached later serve as controls until then.
    width : int
        Periods in a step of the path.
    """

    outcomes: np.ndarray
    first: np.ndarray
    second: np.ndarray
    both: bool
    anticipation: int
    baseline: int
    waiting: bool
    width: int


def pair_dates(design: Design, dates: np.ndarray) -> np.ndarray:
    """Return the period in which each pair is reached, given that of each place."""
    return (np.maximum if design.both else np.minimum)(dates[design.first], dates[design.second])


@compiled
def event_time(design: Design, dates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the summed effects and their count, by periods from the date plus the sample's length.

    An effect is a reached pair's change since its cohort's baseline, less the controls' mean
    change since the same baseline. Pairs already reached are never controls.
    """
    outcomes, length = design.outcomes, design.outcomes.shape[1]
    effects, counts = np.zeros(2 * length), np.zeros(2 * length)
    is_cohort = np.zeros(length, dtype=np.bool_)
    for date in dates:
        if date < length:
            is_cohort[date] = True
    for cohort in range(length):
        if not is_cohort[cohort]:
            continue
        stop = cohort - design.anticipation
        sums, numbers = np.zeros((2, length)), np.zeros((2, length))
        for pair in range(len(dates)):
            date = dates[pair]
            if date < cohort or (cohort < date < NEVER and not design.waiting):
                continue
            total, seen = 0.0, 0
            for t in range(max(stop - design.baseline, 0), stop):
                if not np.isnan(outcomes[pair, t]):
                    total += outcomes[pair, t]
                    seen += 1
            if seen == 0:
                continue
            base, side = total / seen, int(date > cohort)
            for t in range(min(date - design.anticipation, length) if side else length):
                if not np.isnan(outcomes[pair, t]):
                    sums[side, t] += outcomes[pair, t] - base
                    numbers[side, t] += 1
        for t in range(length):
            if numbers[0, t] and numbers[1, t]:
                effects[length + t - cohort] += (
                    sums[0, t] - numbers[0, t] * sums[1, t] / numbers[1, t]
                )
                counts[length + t - cohort] += numbers[0, t]
    return effects, counts


def steps_of(length: int, width: int) -> np.ndarray:
    """Return the first period, counted from the date, of each step of the path."""
    return width * np.arange(-length // width, -(-length // width))


def summary(design: Design, dates: np.ndarray) -> np.ndarray:
    """Return the effect and the earlier trend, each with a scale; the lead; and then the path.

    The scales are rough standard errors from the path's own noise. They let a placebo on a calm
    place stand in for a volatile one. The lead is the mean time from the baseline to the effects.
    """
    effects, counts = event_time(design, pair_dates(design, dates))
    length = len(counts) // 2
    time, steps = np.arange(-length, length), steps_of(length, design.width)
    found = np.full(PATH + len(steps), np.nan)
    sums, numbers = (
        np.bincount((time - steps[0]) // design.width, x, len(steps)) for x in (effects, counts)
    )
    np.divide(sums, numbers, out=found[PATH:], where=numbers > 0)
    early, late = ((counts > 0) & side for side in (time < -design.anticipation, time >= 0))
    if not (early.any() and late.any()):
        return found
    (t0, w0, y0), (t1, w1, y1) = (
        (time[at], counts[at], effects[at] / counts[at]) for at in (early, late)
    )
    base = t0 >= -design.anticipation - design.baseline
    found[EFFECT] = w1 @ y1 / w1.sum()
    found[LEAD] = w1 @ t1 / w1.sum() - w0[base] @ t0[base] / w0[base].sum()
    t0, y0 = t0 - w0 @ t0 / w0.sum(), y0 - w0 @ y0 / w0.sum()
    variance = _long_run(np.append(np.sqrt(w0) * y0, np.sqrt(w1) * (y1 - found[EFFECT])))
    found[EFFECT_SCALE] = np.sqrt(variance * (1 / w0[base].sum() + 1 / w1.sum()))
    if len(t0) > 3:
        found[TREND] = w0 @ (t0 * y0) / (w0 @ t0**2)
        variance = _long_run(np.sqrt(w0) * (y0 - found[TREND] * t0))
        found[TREND_SCALE] = np.sqrt(variance / (w0 @ t0**2))
    return found


def _long_run(residuals: np.ndarray) -> float:
    squares = residuals @ residuals + 1e-12
    root = min(max(residuals[1:] @ residuals[:-1] / squares, 0), _HIGHEST_ROOT)
    return squares / len(residuals) * (1 + root) / (1 - root)


def draw_placebos(
    rng: np.random.Generator, count: int, design: Design, dates: np.ndarray, shifts: tuple[int, int]
) -> np.ndarray:
    """Deal the dates out to the places at random, all moved by one of `shifts`; summarise each."""
    reached = (dates > 0) & (dates < NEVER)
    return np.array(
        [
            summary(design, rng.permutation(dates + reached * rng.integers(*shifts, endpoint=True)))
            for _ in range(count)
        ]
    )
