"""The main tables of what borders and distance add."""

from itertools import product

import pandas as pd

from oneprice.borders.timing import LOCAL, ONE_CURRENCY
from oneprice.report import Table
from oneprice.report.plots.borders import SCALE
from oneprice.studies.borders.analysis.fits import Fits
from oneprice.studies.borders.analysis.readings import Readings
from oneprice.studies.borders.exhibits.common import ERRORS, about, stacked
from oneprice.studies.borders.sample.goods import by_kind
from oneprice.studies.frames import from_rows

_TESTED = "Times 1,000, at equal distance. p is the larger of those for dispersion and its square."
_HEADINGS = [
    *product(["Dispersion"], ["Within a country", "Across borders", "Ratio"]),
    *product(["A border", "Twice the distance"], ["Adds", "p"]),
]


def real_border(found: Readings) -> Table | None:
    """Tabulate borders and distance in one currency, in local ones, and on placebo prices."""
    if found.placebos.empty:
        return None
    converted = found.panel.log_rates is not None
    total, local = (ONE_CURRENCY, LOCAL) if converted else ("Actual prices", "Actual prices")
    read = {total: found.total.to_frame(), "Placebo prices": found.placebos}
    if converted:
        read |= {local: found.local.to_frame(), "Placebo, not converted": found.local_placebos}
    if found.without_seasons:
        read[f"{local}, without seasons"] = found.without_seasons.to_frame()
    frame = from_rows({name: rows.mean() for name, rows in read.items()}, "Prices")
    frame[["within", "across", "border", "distance"]] *= SCALE
    return Table(
        **about(found.panel, "real-border"),
        frame=frame.set_axis(pd.MultiIndex.from_tuples(_HEADINGS), axis=1).dropna(
            axis=1, how="all"
        ),
        caption="What borders and distance add, beside what they add to unrelated prices",
        note=f"{_TESTED} Placebo prices are simulated: means of {len(found.placebos)} draws of a "
        "random walk for each place, with its own volatility.",
        formats={"p": "p", "Ratio": 1},
        decimals=2,
    )


def real_by_good(found: dict[str, Readings]) -> Table:
    """Tabulate each good's border in one currency and in local ones, then the tradeable goods'."""
    rows: dict[str, dict] = {good: {} for good in found}
    for good, one in found.items():
        for title, effect in ((ONE_CURRENCY, one.total.border), (LOCAL, one.local.border)):
            rows[good] |= {(title, "Adds"): SCALE * effect.size, (title, "p"): effect.pvalue}
    frame = from_rows(rows, "Good")
    return Table(
        **about(one.panel, "real-border"),
        frame=pd.concat([frame, by_kind(frame.drop(columns="p", level=1))]).rename_axis("Good"),
        caption=f"What the border adds between Engel and Rogers's cities, {one.panel.whole}",
        note=f"{_TESTED} The last two rows are means of the paper's categories.",
        formats={"p": "p"},
        decimals=2,
    )


def regressions(fits: Fits) -> Table | None:
    """Tabulate specifications 1 to 4: the paper's table 4."""
    if not fits.main:
        return None
    return Table(
        **about(fits.panel, "regressions"),
        **stacked({(f"({n})",): fit for n, fit in fits.specifications.items()}, "Specification"),
        caption=f"Regressions of dispersion, {fits.panel.whole}",
        note=ERRORS,
    )
