"""A paragraph for each section: what its tables do not say for themselves."""

from oneprice.borders.pairs import ALL_PAIRS
from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.released.v0_2.borders.analysis.long_run import Groups
from oneprice.studies.borders.text.sections import (
    on_panel,
    on_regressions,
    on_sides,
    on_walks,
    on_width,
)


def regressions(fits: Fits) -> str:
    """Say what the paper's specifications can and cannot show on this sample."""
    return on_regressions(fits.panel, fits.pairs(), fits.specifications, fits.by_border())


def width(fits: Fits, good: str = "") -> str:
    """Give the narrowest border's width, with the wider of its intervals."""
    return on_width(fits.panel, fit) if (fit := fits.by_border(good=good)) else ""


def sides(fits: Fits, good: str = "") -> str:
    """Read the border whose two sides differ most, if they clearly do."""
    return on_sides(fits.panel, fit) if (fit := fits.by_border(good=good)) else ""


def panel_sample(groups: Groups) -> str:
    """Say what the panel of all series is made of, and what it leaves out."""
    dropped = groups.tested[ALL_PAIRS].dropped if ALL_PAIRS in groups.tested else []
    return on_panel(groups.tested, groups.refused, groups.bases, dropped)


def false_alarms(groups: Groups, level: float) -> str:
    """Count the rejections on the simulated panel, where each is false."""
    return on_walks(groups.tested, level)
