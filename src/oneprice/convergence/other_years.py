"""Whether more gaps jump in a break window than in the same part of other years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.classification import Classification
from oneprice.convergence.estimation import LEAST_REGIME, Gap, observed_splits, window_positions
from oneprice.convergence.null import Testing
from oneprice.convergence.placebo import COUNT_LEVEL, at_least
from oneprice.convergence.steps import CalibratedRegion
from oneprice.core.calendars import calendar_of
from oneprice.core.calls import estimator
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count
from oneprice.core.results import Result

_MOST_WINDOWS = 10
_EFFECTS = {
    "towards parity": "narrowed",
    "away from parity": "widened",
    "across parity": "changed sign and widened",
    "unclear": "did neither clearly",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Breaks(Result):
    """How many gaps jump in the break window, and in each window with no event.

    Attributes
    ----------
    jumps : int
    placebos : tuple of int
        The jumps in each other window, nearest first.
    pvalue : float
        Of so many jumps, at the other windows' rate or the tests' size if that is higher.
    effects : dict
        Among the accepted models with a break, the count of each `GapFit.break_effect`.
    """

    jumps: int
    placebos: tuple[int, ...]
    pvalue: float
    effects: dict[str, int]

    @property
    def stands(self) -> bool:
        """Whether the window has more jumps than any other, and than chance would give it."""
        return self.jumps > max(self.placebos, default=0) and self.pvalue <= COUNT_LEVEL

    def in_words(self, noun: str = "region") -> str:
        """Say whether the window stands out, and what the breaks did to the gaps."""
        text = f"The gap jumps inside the break window in {count(self.jumps, noun)}"
        if self.placebos:
            ends = dict.fromkeys(f"{end(self.placebos):,}" for end in (min, max))
            text += f", against {' to '.join(ends)} in the same part of other years"
        text += ": the window stands out." if self.stands else ": the window does not stand out."
        if not self.effects:
            return text
        effects = listing(f"{_EFFECTS[effect]} in {n:,}" for effect, n in self.effects.items())
        return f"{text} Where the accepted model has a break, the observed gap {effects}."

    @property
    def conclusion(self) -> str:
        """See `in_words`."""
        return self.in_words()

    def to_frame(self) -> pd.DataFrame:
        """Return the jumps in each window."""
        names = ["The break window", *(f"Other year {k + 1}" for k in range(len(self.placebos)))]
        return pd.DataFrame({"jumps": [self.jumps, *self.placebos]}, pd.Index(names, name="window"))

    def _row(self) -> dict[str, Any]:
        most = max(self.placebos, default=np.nan)
        return {"jumps": self.jumps, "most_in_other_years": most, "pvalue": self.pvalue}

    def _terms(self) -> pd.DataFrame:
        return pd.DataFrame({"estimate": [self.jumps]}, ["Gaps that jump"])


@estimator
def break_placebo(result: Classification) -> Breaks:
    """Count the gaps that jump in the break window, and in the same part of up to nine other years.

    A jump is a significant break in a constant gap, at the classification's own level.

    Parameters
    ----------
    result : Classification
        Made with a ``break_window``.
    """
    if (found := breaks(result, break_counts(result))) is None:
        raise InputError("This classification has no break_window, so there is no break to test.")
    return found


def breaks(result: Classification, by_window: Sequence[int]) -> Breaks | None:
    """Hold the jumps in the break window, if there is one, against those in the others."""
    if not by_window:
        return None
    jumps, *placebos = by_window
    markets, effects = len(result.fits), result.to_frame()["break_effect"].dropna()
    rate = max(np.mean(placebos or [0]) / markets, result.level)
    counts = effects[effects != ""].value_counts().to_dict()
    return Breaks(
        method="Jumps in the break window, against other years",
        jumps=jumps,
        placebos=tuple(placebos),
        pvalue=at_least(jumps, markets, rate),
        effects=counts,
    )


def break_counts(result: Classification) -> list[int]:
    """Count the gaps that jump in any break window, and then in the same part of other years."""
    gaps = result.gaps
    splits = np.array(window_positions(gaps.index, result.settings["break_window"]))
    if not len(splits):
        return []
    if (calendar := calendar_of(gaps.index)) is None:
        raise InputError("The gaps have no dates, so there are no other years to compare.")
    year = calendar.per_year
    step = year * -(-len(splits) // year)
    shifts = sorted(range(-len(gaps) // step * step, len(gaps), step), key=abs)
    inside = range(LEAST_REGIME, len(gaps) - LEAST_REGIME + 1)
    windows = [splits + k for k in shifts if splits[0] + k in inside and splits[-1] + k in inside]
    testing, jumps = Testing.checked(0, "z-tau", 0, 0), np.zeros(len(windows), dtype=int)
    for name, fit in result.fits.items():
        first = gaps.index.get_loc(fit.gap.index[0])
        series = gaps[name].iloc[first : first + len(fit.gap)]
        for k, window in enumerate(windows[:_MOST_WINDOWS]):
            dates = observed_splits(series, window - first)
            jumps[k] += CalibratedRegion(Gap(series), dates, testing, result.level, 0).breaks("c")
    return jumps[:_MOST_WINDOWS].tolist()
