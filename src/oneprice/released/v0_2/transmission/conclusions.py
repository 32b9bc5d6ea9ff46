"""The verdict's leader, as the source."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oneprice.delineation import Delineation


@dataclass(frozen=True)
class Leader:
    """The place that serves as the source, and whether the verdict shows that it leads."""

    name: str
    shown: bool


def leader(found: "Delineation") -> Leader:
    """Return the largest market's leader or, failing one, its place that seems to adjust least."""
    market, name = max(zip(found.markets, found.leaders, strict=True), key=lambda one: len(one[0]))
    if name is not None:
        return Leader(str(name), shown=True)
    members = found.places.loc[market] if len(market) > 1 else found.places
    ranked = members.sort_values(["adjustment_pvalue", "present"], ascending=False)
    return Leader(str(ranked.index[0]), shown=False)
