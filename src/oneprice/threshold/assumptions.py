"""Quick checks of what these models take for granted: a gap that returns, at a steady scale."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import number
from oneprice.core.least_squares import Fit
from oneprice.threshold.hypotheses import straight_line
from oneprice.threshold.specification import sample_of

# Large-sample 5% points: Dickey and Fuller's with a constant, and Engle and Granger's for two.
_MARGIN, RESIDUAL = -2.86, -3.34
_GROWTH, _LEAST_CHANGES = 10, 5


class Flaw(NamedTuple):
    """What is wrong, as a clause for a conclusion, and as a note with the remedy."""

    clause: str
    note: str


WANDERS = Flaw(
    "the gap is hard to tell from one that never returns",
    "The gap may wander or grow without bound, and the estimates then mean nothing. Test it first, "
    "with margin_unit_root or engle_granger.",
)


def wanders(line: Fit, critical: float = _MARGIN) -> bool:
    """Say whether the t ratio of a `straight_line` falls short of rejecting a unit root."""
    return not line.coefficients[1] < critical * line.standard_errors[1]


def growth(margin: pd.Series) -> Flaw | None:
    """Notice changes that grow tenfold over the sample, as in levels under fast inflation."""
    sizes = np.abs(np.diff(margin.to_numpy()))
    sizes = sizes[sizes > 0]
    if (quarter := len(sizes) // 4) < _LEAST_CHANGES:
        return None
    if (ratio := np.median(sizes[-quarter:]) / np.median(sizes[:quarter])) <= _GROWTH:
        return None
    return Flaw(
        "the gap grows in scale, as it does under inflation",
        f"The gap's changes are {number(ratio, 0)} times as large in the last quarter of the "
        "sample as in the first, so the last periods decide the result. Deflate the prices, or "
        "take logs.",
    )


def flaw_of(gap: pd.Series, lags: int = 0, critical: float = _MARGIN) -> Flaw | None:
    """Return the first assumption that a gap fails; None too if it has too many holes to tell."""
    if found := growth(gap):
        return found
    try:
        line = straight_line(sample_of(gap, lags=lags)[1])[1]
    except InputError:
        return None
    return WANDERS if wanders(line, critical) else None


def qualified(sentence: str, flaw: Flaw | None) -> str:
    """Add to a conclusion why it cannot be relied on."""
    return f"{sentence} This cannot be relied on: {flaw.clause}." if flaw else sentence


def notes_on(flaw: Flaw | None) -> tuple[str, ...]:
    """Return the flaw's note, if there is one."""
    return (flaw.note,) if flaw else ()
