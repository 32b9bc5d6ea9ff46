"""The exhibits that describe a panel and its dispersion."""

from dataclasses import replace

from oneprice.borders.pair_frames import dispersion_table
from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.report import Figure, Table
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.exhibits.dispersions import first_picture, rolling, the_sample
from oneprice.studies.borders.sample.panel import Panel


def set_aside(panel: Panel) -> list[str | Table]:
    """Report the suspected errors, and the prices that the sample leaves out."""
    return the_sample(panel)[1:]


def dispersion(fits: Fits) -> Table:
    """Tabulate dispersion by group of pairs and by subperiod: the paper's table 3."""
    periods = {name: fits.pairs(span) for name, span in fits.panel.periods.items()}
    frame = dispersion_table(fits.pairs(), periods, str(fits.panel.whole))
    return Table.of(frame, **about(fits.panel, "dispersion"))


def picture(fits: Fits) -> Figure:
    """Plot dispersion against distance (the paper's figure 1), or else the prices themselves."""
    return first_picture(fits.panel, fits.main, None if fits.local is fits else fits.local.main)


def over_time(fits: Fits) -> Figure | None:
    """Plot each group's mean dispersion in a moving window."""
    unlocated = replace(fits.panel, locations=None)
    return rolling(fits.panel, fits.pairs(), lambda span: fits.dispersion(unlocated.part(span)))
