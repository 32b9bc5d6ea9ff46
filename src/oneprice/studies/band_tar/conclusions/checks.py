"""What other forms, other periods and the other pairs show."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from oneprice.studies.band_tar.analysis import (
    EARLY,
    LATE,
    LONGER,
    THRESHOLDS,
    Fits,
    Routes,
    margin_of,
)
from oneprice.studies.band_tar.conclusions.verdict import headline, median
from oneprice.threshold import BandTar, RankedPairs


def moved_by_form(variants: Fits, routes: Routes) -> list[str]:
    """Return the routes whose threshold leaves its conditional interval in some other form."""
    moved = []
    for (name, form), fit in variants.items():
        low, high = routes[name].fit.conditional_interval
        if form != THRESHOLDS and (fit.threshold < low or fit.threshold > high):
            moved.append(name)
    return list(dict.fromkeys(moved))


@dataclass(frozen=True)
class Contrast:
    """The `routes` fitted on two samples, and their median `half_lives` by a straight line.

    The two intervals for the threshold overlap on the routes that are `alike`.
    """

    routes: list[str]
    half_lives: list[float]
    alike: list[str]


def contrast(fits: Fits, labels: Iterable[str] = (EARLY, LATE)) -> Contrast:
    """Compare the fits under two labels, by default the halves of the sample."""
    first, second = ({n: fit for (n, one), fit in fits.items() if one == label} for label in labels)
    both = [name for name in first if name in second]
    ends = {n: (first[n].threshold_interval, second[n].threshold_interval) for n in both}
    return Contrast(
        routes=both,
        half_lives=[median(side[n].line_half_life for n in both) for side in (first, second)],
        alike=[name for name, (a, b) in ends.items() if a[0] <= b[1] and b[0] <= a[1]],
    )


def later(parts: Fits, routes: Routes) -> dict[str, BandTar]:
    """Return the fits that take in the prices past the sample, on the linked routes."""
    return {n: parts[n, LONGER] for n in headline(routes).linked if (n, LONGER) in parts}


@dataclass(frozen=True)
class First:
    """How many `rivals` cannot be told from the first pair, and whether it is shown `fastest`."""

    rivals: int
    fastest: bool


def first(
    ranked: RankedPairs, prices: pd.DataFrame, unit_root: Callable, level: float
) -> First | None:
    """Judge the first of the ranked pairs, whose gap must also return; None without two."""
    if len(table := ranked.ranked) < 2:
        return None
    rivals = int((~(table["half_life_low"].iloc[1:] > table["half_life_high"].iloc[0])).sum())
    return First(rivals, not rivals and unit_root(margin_of(prices, table.index[0])).rejects(level))
