"""The main table of regressions."""

from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.released.v0_2.borders.exhibits.common import regression_table
from oneprice.report import Table


def regressions(fits: Fits) -> Table | None:
    """Tabulate specifications 1 to 4: the paper's table 4."""
    caption = f"Regressions of dispersion, {fits.panel.whole}"
    return regression_table(
        fits.panel, "regressions", caption, fits.specifications, "specification"
    )
