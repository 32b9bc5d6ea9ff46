"""How the study writes durations, counts of routes and refusals."""

import math
from collections.abc import Iterable, Mapping

from oneprice.core.errors import listing
from oneprice.core.formats import number
from oneprice.studies.band_tar.analysis import Routes
from oneprice.studies.phrases import with_refusals


def duration(length: float, routes: Routes) -> str:
    """Write a half-life: "1.7 months"."""
    if math.isnan(length):
        return "an unknown time"
    return (
        "an unlimited time" if math.isinf(length) else f"{number(length, 1)} {routes.model.unit}s"
    )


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


def noted(text: str, *outcomes: Mapping) -> str:
    """Add to a table's note why rows are missing."""
    refused = [item for some in outcomes for item in getattr(some, "refused", {}).items()]
    named = ((", ".join(key) if isinstance(key, tuple) else key, why) for key, why in refused)
    return with_refusals(text, [f"{name}: {why}" for name, why in named])
