"""How the study's tables and sentences write intervals, routes and refusals."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.studies.band_tar.conclusions import Span, median
from oneprice.studies.band_tar.estimates import Outcomes, Routes

_MOST_REFUSALS = 3


def frame_of(rows: Mapping[Any, Mapping[Any, Any]], *stubs: str) -> pd.DataFrame:
    """Return a table's frame. Headings given as pairs make two rows; the stub is the route."""
    frame = pd.DataFrame(rows.values())
    if any(isinstance(column, tuple) for column in frame.columns):
        pairs = [column if isinstance(column, tuple) else ("", column) for column in frame.columns]
        frame.columns = pd.MultiIndex.from_tuples(pairs)
    return frame.set_axis(pd.Index(list(rows)).set_names(["Route", *stubs]))


def with_interval(heading: str, value: float, ends: tuple[float, float]) -> dict[Any, float]:
    """Return the three columns of an estimate and its interval."""
    return {(heading, "Estimate"): value, (heading, "From"): ends[0], (heading, "To"): ends[1]}


def decimals(routes: Routes) -> int:
    """Return the decimals for amounts of money."""
    return max(route.decimals for route in routes.values())


def money(routes: Routes) -> str:
    """Name the units of the amounts in a table."""
    return " or ".join(dict.fromkeys(route.unit for route in routes.values()))


def periods(routes: Routes) -> str:
    """Name the unit of time, in the plural."""
    return f"{next(iter(routes.values())).fit.unit}s"


def duration(half_lives: Iterable[float], unit: str) -> str:
    """Write the median of some half-lives: "1.7 months"."""
    middle = median(half_lives)
    if math.isnan(middle):
        return "an unknown time"
    return "an unlimited time" if math.isinf(middle) else f"{number(middle, 1)} {unit}"


def percent_span(ends: Span, decimals: int) -> str:
    """Write a range of shares: "3% to 5%", or one share if they round alike."""
    return " to ".join(dict.fromkeys(percent(end, decimals) for end in ends))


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
