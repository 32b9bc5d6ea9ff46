"""What borders and distance add: beside placebos, from either side, and border by border."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from oneprice.borders import BorderRegression, PairDispersion, border_sides
from oneprice.borders.pairs import SCALE
from oneprice.borders.regression_results import LN_DISTANCE
from oneprice.borders.tables import LOCAL, ONE_CURRENCY, term_name
from oneprice.core.frames import from_rows
from oneprice.moved import retired_names
from oneprice.report import Figure, Table
from oneprice.studies.borders.analysis.headline import Union
from oneprice.studies.borders.analysis.readings import RECOVERY_DRAWS, Readings
from oneprice.studies.borders.analysis.regressions import by_border
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.sample.goods import by_kind
from oneprice.studies.borders.sample.panel import Panel, Span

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


def real_by_good(found: Mapping[str, Readings]) -> Table:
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
        note=f"{_TESTED} Any changes span two months, since some prices are bimonthly. "
        "The last two rows are means of the paper's categories.",
        formats={"p": "p"},
        decimals=2,
    )


def one_border(
    panel: Panel, each: BorderRegression | None, last: BorderRegression | None = None
) -> list[Table | None]:
    """Tabulate the borders' widths and two sides, from a fit with a dummy for each.

    The widths are those of the `last` subperiod, if its fit is given.
    """
    fit, span = (last, panel.subperiods[-1]) if last else (each, panel.whole)
    return [widths(panel, fit, span), sides(panel, each)]


def widths(panel: Panel, fit: BorderRegression | None, span: Span) -> Table | None:
    """Tabulate the width of each bloc's border, where distance adds to dispersion."""
    if fit is None or not fit.coefficients.get(LN_DISTANCE, 0) > 0:
        return None
    if fit.bloc_coefficients[fit.blocs.unique()].isna().all():
        return None
    table = Table.of(fit.widths(), **about(panel, "widths"))
    table.caption += f", {span}"
    return table


def sides(panel: Panel, fit: BorderRegression | None) -> Table | None:
    """Tabulate each border as seen from either side."""
    if fit is None or (frame := border_sides(fit.pairs, effects=fit.arguments["effects"])).empty:
        return None
    titles = {"from_first": "Against the first", "from_second": "Against the second"}
    columns = {
        (title, heading): SCALE * frame[name + suffix]
        for name, title in (titles | {"difference": "Second less first"}).items()
        for suffix, heading in (("", "Effect"), ("_error", "s.e."))
    }
    return Table(
        **about(panel, "sides"),
        frame=pd.DataFrame(columns).rename_axis("Border"),
        caption="Each border against the dispersion inside each of its countries",
        note="Times 1,000, at equal distance, with dyadic errors (Gorodnichenko and Tesar 2009).",
        decimals=2,
    )


def border_by_border(found: Union, pairs: PairDispersion, fit: BorderRegression | None) -> Figure:
    """Plot the paper's figure 2: each border's effect, or failing that its dispersion."""
    panel = found.panel
    fits = by_border(panel, pairs, fit, [panel.whole, *panel.around_union])
    form = next((form for form, _ in fits), "")
    return before_and_after(found, [fits.get((form, str(span))) for span in panel.around_union])


def before_and_after(found: Union, each: Sequence[BorderRegression | None]) -> Figure:
    """Return `border_by_border`, given the two periods' fits with a dummy for each border."""
    result, changes = found.effect, about(found.panel, "before-after")
    effects = [fit.coefficients.reindex(result.borders.index) for fit in each if fit]
    if len(effects) == 2 and not np.isnan(effects).any():
        result = replace(result, borders=result.borders.assign(before=effects[0], after=effects[1]))
        changes["caption"] = "The effect of each border, before and after the union began"
    return Figure.of(result.plot(), **changes)


def planted(recovery: pd.DataFrame) -> Table:
    """Tabulate the planted effects beside their estimates on fresh draws of the panel."""
    headings = [
        "Planted",
        "Mean estimate",
        "S.d. of estimates",
        "Mean White s.e.",
        "Mean dyadic s.e.",
    ]
    return Table(
        name="simulated-planted",
        simulated=True,
        frame=(SCALE * recovery).set_axis(headings, axis=1).rename(index=term_name),
        caption=f"Planted effects, and their estimates in {RECOVERY_DRAWS} draws of the panel",
        note="Standard deviation of two-month changes, times 1,000; borders are averaged by bloc.",
        decimals=2,
    )


__getattr__ = retired_names(__name__)
