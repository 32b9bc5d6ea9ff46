"""The paper's further tables: by measure, period, good and border."""

from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.released.v0_2.borders.exhibits.common import regression_table
from oneprice.report import Table
from oneprice.studies.borders.analysis.regressions import POOLED, form_name
from oneprice.studies.borders.exhibits import effects
from oneprice.studies.borders.exhibits import goods as of_goods
from oneprice.studies.borders.exhibits.effects import planted

__all__ = ["for_the_referee", "planted"]


def for_the_referee(fits: Fits, good: str = "") -> list[Table | None]:
    """Return every further table that the panel can fill; with a `good`, those of the cities."""
    tables = [pooled(fits)] if good else [measures(fits), blocs(fits), goods(fits), borders(fits)]
    return [dispersion_by_good(fits), *tables, widths(fits, good), sides(fits, good)]


def dispersion_by_good(fits: Fits) -> Table | None:
    """Tabulate the rest of the paper's table 3."""
    return of_goods.dispersion_by_good(fits.panel, fits.by_good())


def measures(fits: Fits) -> Table | None:
    """Tabulate the tops of the paper's tables 10, 12 and D."""
    found = {
        (form_name(*form), number): fit
        for form, one in list(fits.by_form.items())[1:]
        for number, fit in one.specifications.items()
    }
    named = "regressions-varied", "Regressions by other measures"
    return regression_table(fits.panel, *named, found, "measure", "specification")


def blocs(fits: Fits) -> Table | None:
    """Tabulate tables 5 and 7, and the rest of 10, 12 and D."""
    found = fits.by_form_and_period([fits.panel.whole, *fits.panel.subperiods])
    caption = "Border effects by bloc and period"
    return regression_table(fits.panel, "blocs", caption, found, "measure", "period")


def pooled(fits: Fits) -> Table | None:
    """Tabulate each good's regression, then the pooled one."""
    found = {good: fits.by_border(good=good) for good in (*fits.panel.goods, POOLED)}
    return regression_table(fits.panel, "goods", "Distance and the border by good", found, "good")


def _by_good(fits: Fits) -> dict:
    spans = fits.panel.spans_of_goods
    return {good: fits.by_form_and_period(spans, good) for good in fits.panel.goods}


def goods(fits: Fits) -> Table | None:
    """Tabulate tables 6, 8, 9, 11, 13 and E."""
    return of_goods.blocs_by_good(fits.panel, _by_good(fits))


def borders(fits: Fits) -> Table | None:
    """Tabulate every border's effect, if there are several: tables A to C."""
    return of_goods.each_border(fits.panel, _by_good(fits))


def widths(fits: Fits, good: str = "") -> Table | None:
    """Tabulate the width of each bloc's border, in both forms."""
    span = fits.panel.subperiods[-1] if fits.panel.simulated else fits.panel.whole
    return effects.widths(fits.panel, fits.by_border(span, good), span)


def sides(fits: Fits, good: str) -> Table | None:
    """Tabulate each border as seen from either side."""
    return effects.sides(fits.panel, fits.by_border(good=good))
