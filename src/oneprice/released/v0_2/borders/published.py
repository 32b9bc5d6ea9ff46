"""The paper's numbers beside ours, and where the two disagree."""

import pandas as pd

from oneprice.data.dataset import StudyData
from oneprice.released.v0_2.borders.analysis.fits import Fits
from oneprice.released.v0_2.borders.analysis.long_run import Groups
from oneprice.report.scorecard import OurValues
from oneprice.studies.borders.analysis.regressions import FORMS, form_name
from oneprice.studies.borders.conclusions import UnionVerdict
from oneprice.studies.borders.exhibits.goods import group_means
from oneprice.studies.borders.published import keyed, long_run, of_goods, paragraphs, short_run
from oneprice.studies.borders.sample.panel import Span


def our_values(
    data: StudyData, fits: Fits, cities: Fits | None, roots: pd.DataFrame, tests: Groups
) -> OurValues:
    """Return what the real data identify of the paper's numbers, and its arithmetic redone."""
    if data.kind != "real" or cities is None:
        return keyed([])
    panel, usual, by_city = fits.panel, fits.in_form(*FORMS[0]), cities.in_form(*FORMS[0])
    later = Span(pd.Period("1995-01"), panel.whole.last)
    numbered = {form_name(*form): one.specifications for form, one in fits.by_form.items()}
    periods = fits.by_form_and_period([panel.whole, later, *panel.subperiods])
    by_good = {good: by_city.by_border(good=good) for good in cities.panel.goods}
    return keyed(
        [
            *short_run(next(iter(panel.goods)), usual.pairs(later), numbered, periods),
            *of_goods(by_good, group_means(by_city.by_good())),
            *long_run(roots, usual.numbered(roots, "root"), tests.tested),
        ]
    )


def contrasts(
    data: StudyData,
    fits: Fits,
    cities: Fits | None,
    roots: pd.DataFrame,
    union: UnionVerdict | None,
) -> list[str]:
    """Return a paragraph for each of the paper's claims that these prices bear on."""
    if data.kind != "real" or cities is None:
        return []
    fit = fits.in_form(*FORMS[0]).numbered(roots, "root").get("(2)")
    return paragraphs(union, roots, fit, group_means(cities.in_form(*FORMS[0]).by_good()))
