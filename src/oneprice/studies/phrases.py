"""How every study writes a range and a refusal."""

from collections.abc import Callable, Iterable, Sequence

import pandas as pd

from oneprice.core.formats import MISSING, count, number

_MOST_REFUSALS = 3


def from_to(
    values: Iterable[float], decimals: int = 0, form: Callable[[float, int], str] = number
) -> str:
    """Write the range of the values that exist, or one number if its ends round alike."""
    known = [value for value in values if not pd.isna(value)]
    if not known:
        return MISSING
    return " to ".join(dict.fromkeys(form(end(known), decimals) for end in (min, max)))


def with_refusals(note: str, reasons: Sequence[str]) -> str:
    """Add to a table's note why rows are missing; each reason begins with what it concerns."""
    sentences = [f"Not run for {reason}" for reason in reasons[:_MOST_REFUSALS]]
    if (more := len(reasons) - _MOST_REFUSALS) > 0:
        sentences.append(f"{count(more, 'other')} could not be run either.")
    return " ".join([note, *sentences])
