"""The exhibits of a currency union's effect."""

from oneprice.borders import UnionTiming
from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.report import Figure, Table
from oneprice.studies.borders.analysis.headline import Union
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.exhibits.effects import before_and_after


def union(found: Union) -> Table:
    """Tabulate dispersion across borders before and after the union, and the differences."""
    return Table.of(found.effect.table(), **about(found.panel, "union"))


def union_dates(timing: UnionTiming) -> Table | None:
    """Tabulate the union's effect as if it had begun at each of several dates."""
    return Table.of(timing.table()) if len(timing.steps) else None


def before_after(found: Union, fits: Fits) -> Figure:
    """Plot the paper's figure 2: each border's effect, or failing that its dispersion."""
    spans = found.panel.around_union
    return before_and_after(found, [fits.on(found.panel).by_border(span) for span in spans])
