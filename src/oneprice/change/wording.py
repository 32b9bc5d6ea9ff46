"""Phrases that the results of this package share."""

import math

from oneprice.core.formats import number, percent


def gap_text(log_gap: float) -> str:
    """Word a log gap as the percentage by which the dearer price exceeds the cheaper."""
    share = math.expm1(log_gap)
    return percent(share, 1 if abs(share) < 0.095 else 0)


def from_to(before: float, after: float) -> str:
    """Word a change in the spread: "widened from 12% to 25%"."""
    verb = "widened" if after > before else "narrowed"
    return f"{verb} from {gap_text(before)} to {gap_text(after)}"


def duration(periods: float, unit: str) -> str:
    """Word a half-life."""
    return "no finite time" if math.isinf(periods) else f"{number(periods, 1)} {unit}s"
