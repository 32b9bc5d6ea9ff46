"""How the study writes durations, ranges, counts of routes and refusals."""

import math
from collections.abc import Callable, Iterable

from oneprice.core.errors import listing
from oneprice.core.formats import count, number
from oneprice.studies.band_tar.analysis import Routes
from oneprice.studies.band_tar.conclusions.verdict import Span
from oneprice.studies.outcomes import Outcomes

_MOST_REFUSALS = 3


def duration(length: float, routes: Routes) -> str:
    """Write a half-life: "1.7 months"."""
    if math.isnan(length):
        return "an unknown time"
    return (
        "an unlimited time" if math.isinf(length) else f"{number(length, 1)} {routes.model.unit}s"
    )


def from_to(ends: Span, decimals: int = 0, form: Callable[[float, int], str] = number) -> str:
    """Write a range, or one number if its ends round alike."""
    return " to ".join(dict.fromkeys(form(end, decimals) for end in ends))


def on_routes(names: Iterable[str], total: int, *, named: bool = False) -> str:
    """Say on how many routes something holds: "on 3 of the 8 routes"."""
    chosen = list(names)
    if total == 1:
        return "on this route" if chosen else "on no route"
    if len(chosen) == total:
        return "on both routes" if total == 2 else f"on all {total} routes"
    if not chosen:
        return "on neither route" if total == 2 else f"on none of the {total} routes"
    which = f" ({listing(chosen, 4)})" if named else ""
    return f"on {len(chosen)} of the {total} routes{which}"


def noted(text: str, *outcomes: Outcomes) -> str:
    """Add to a table's note why rows are missing."""
    refused = [(key, why) for some in outcomes for key, why in some.refused.items()]
    reasons = [
        f"Not run for {', '.join(key) if isinstance(key, tuple) else key}: {why}"
        for key, why in refused[:_MOST_REFUSALS]
    ]
    if (more := len(refused) - _MOST_REFUSALS) > 0:
        reasons.append(f"{count(more, 'other')} could not be run either.")
    return " ".join([text, *reasons])
