"""The paper's further tables: by measure, period, good and border."""

from typing import Any

import pandas as pd

from oneprice.borders import Width
from oneprice.borders.pairs import MOST_GROUPS, groups
from oneprice.borders.regression_results import LN_DISTANCE
from oneprice.core.errors import listing
from oneprice.core.formats import MISSING
from oneprice.report import Table
from oneprice.report.plots.borders import SCALE
from oneprice.studies.borders.analysis.fits import POOLED, Fits
from oneprice.studies.borders.analysis.readings import RECOVERY_DRAWS
from oneprice.studies.borders.exhibits import common
from oneprice.studies.borders.exhibits.common import ERRORS, about, kilometres, stacked
from oneprice.studies.borders.sample.goods import KINDS, by_kind
from oneprice.studies.frames import from_rows

_MEASURES = {"sd": "S.d. of changes", "spread": "10–90% spread", "cycle": "HP cycle"}
_BY_BLOC = "Each border has its own dummy; a bloc's figure is the mean of those identified."


def for_the_referee(fits: Fits, good: str = "") -> list[Table | None]:
    """Return every further table that the panel can fill; with a `good`, those of the cities."""
    tables = [pooled(fits)] if good else [measures(fits), blocs(fits), goods(fits), borders(fits)]
    return [dispersion_by_good(fits), *tables, widths(fits, good), sides(fits, good)]


def _forms(fits: Fits) -> dict[str, Fits]:
    return {
        _MEASURES[measure] + ("" if distance == "log" else ", quadratic"): one
        for (measure, distance), one in fits.by_form.items()
    }


def dispersion_of_goods(fits: Fits) -> pd.DataFrame:
    """Return the mean and s.d. of dispersion, in thousandths, by good and group of pairs."""
    rows: dict[str, dict] = {good: {} for good in fits.panel.goods}
    for good, row in rows.items():
        pairs = fits.pairs(fits.panel.spans_of_goods[0], good)
        for name, mask in groups(pairs).items():
            values = SCALE * pairs["dispersion"][mask]
            row |= {(name, "Mean"): values.mean(), (name, "S.d."): values.std()}
    return from_rows(rows, "Good")


def dispersion_by_good(fits: Fits) -> Table | None:
    """Tabulate the rest of the paper's table 3."""
    if len(fits.panel.goods) == 1:
        return None
    frame = dispersion_of_goods(fits)
    sets = "; ".join(f"{kind} are {listing(names)}" for kind, names in KINDS.items()).lower()
    return Table(
        **about(fits.panel, "dispersion-by-good"),
        frame=pd.concat([frame, by_kind(frame.drop(columns="S.d.", level=1))]).rename_axis("Good"),
        caption=f"Dispersion by kind of good, {fits.panel.spans_of_goods[0]}",
        note=f"Times 1,000. S.d. is across pairs. Of the paper's categories, {sets}.",
        decimals=1,
    )


def measures(fits: Fits) -> Table | None:
    """Tabulate the tops of the paper's tables 10, 12 and D."""
    found = {
        (form, f"({number})"): fit
        for form, one in list(_forms(fits).items())[1:]
        for number, fit in one.specifications.items()
    }
    return _regressions(
        fits,
        "regressions-varied",
        "Regressions by other measures",
        found,
        "Measure",
        "Specification",
    )


def blocs(fits: Fits) -> Table | None:
    """Tabulate tables 5 and 7, and the rest of 10, 12 and D."""
    spans = fits.panel.whole, *fits.panel.subperiods
    found = {
        (f, str(span)): one.by_border(span) for f, one in _forms(fits).items() for span in spans
    }
    return _regressions(
        fits, "blocs", "Border effects by bloc and period", found, "Measure", "Period"
    )


def pooled(fits: Fits) -> Table | None:
    """Tabulate each good's regression, then the pooled one."""
    found = {(good,): fits.by_border(good=good) for good in (*fits.panel.goods, POOLED)}
    return _regressions(fits, "goods", "Distance and the border by good", found, "Good")


def _regressions(fits: Fits, name: str, caption: str, found: dict, *stubs: str) -> Table | None:
    if not (found := {key: fit for key, fit in found.items() if fit}):
        return None
    note = f"{_BY_BLOC} {ERRORS}" if any(len(fit.blocs) for fit in found.values()) else ERRORS
    return Table(**about(fits.panel, name), **stacked(found, *stubs), caption=caption, note=note)


def goods(fits: Fits) -> Table | None:
    """Tabulate tables 6, 8, 9, 11, 13 and E."""
    rows: dict[Any, Any] = {}
    for form, one in _forms(fits).items() if len(fits.panel.goods) > 1 else ():
        for span in fits.panel.spans_of_goods:
            found = {
                good: {**(SCALE * fit.bloc_coefficients), "Adj. R²": fit.adjusted_r2}
                for good in list(fits.panel.goods)[1:]
                if (fit := one.by_border(span, good))
            }
            found |= {"Mean": dict(pd.DataFrame(found).mean(axis=1))} if found else {}
            rows |= {(form, str(span), good): row for good, row in found.items()}
    if not rows:
        return None
    return Table(
        **about(fits.panel, "goods"),
        frame=from_rows(rows, "Measure", "Period", "Good").rename(columns=common.heading),
        caption="Distance and border effects by kind of good",
        note=f"Times 1,000. {_BY_BLOC}",
        formats={"Adj. R²": 3},
        decimals=2,
    )


def borders(fits: Fits) -> Table | None:
    """Tabulate every border's effect, if there are several: tables A to C."""
    rows: dict[tuple[str, str], dict] = {}
    for span in fits.panel.spans_of_goods:
        for good in fits.panel.goods:
            fit = fits.by_border(span, good)
            for term, value in fit.coefficients.dropna().items() if fit else ():
                rows.setdefault((str(span), common.heading(term)), {})[good] = SCALE * value
    if len({term for _, term in rows}) <= 2:
        return None
    return Table(
        **about(fits.panel, "borders"),
        frame=from_rows(rows, "Period", "Term"),
        caption="The effect of each border that is identified",
        note="Times 1,000. A dash is a border without data for that good, or not identified.",
        decimals=2,
    )


def _interval(width: Width) -> str | None:
    low, high = kilometres(width.low), kilometres(width.high)
    if MISSING in (low, high):
        return None
    return low if width.low > common.WIDEST else f"{low} to {high}"


def widths(fits: Fits, good: str = "") -> Table | None:
    """Tabulate the width of each bloc's border, in both forms."""
    span = fits.panel.subperiods[-1] if fits.panel.simulated else fits.panel.whole
    if (fit := fits.by_border(span, good)) is None or not fit.coefficients.get(LN_DISTANCE, 0) > 0:
        return None
    rows = {}
    for bloc in fit.bloc_coefficients[fit.blocs.unique()].dropna().nsmallest(MOST_GROUPS).index:
        for form in ("engel-rogers", "parsley-wei"):
            white, dyadic = (fit.width(bloc, form=form, errors=e) for e in ("white", "dyadic"))
            rows[bloc, form.title()] = {
                "Width, km": kilometres(white.estimate),
                "95% interval, White": _interval(white),
                "95% interval, dyadic": _interval(dyadic),
            }
    if not rows:
        return None
    return Table(
        **about(fits.panel, "widths"),
        frame=from_rows(rows, "Border", "Form"),
        caption=f"The distance that adds as much dispersion as the border, {span}",
        note="Engel-Rogers is exp(border / distance coefficient); Parsley-Wei is that less one, "
        "times the mean distance across borders. Intervals are Fieller's.",
    )


def sides(fits: Fits, good: str) -> Table | None:
    """Tabulate each border as seen from either side."""
    if (frame := fits.sides(good)).empty:
        return None
    titles = {"from_first": "Against the first", "from_second": "Against the second"}
    columns = {
        (title, heading): SCALE * frame[name + suffix]
        for name, title in (titles | {"difference": "Second less first"}).items()
        for suffix, heading in (("", "Effect"), ("_error", "s.e."))
    }
    return Table(
        **about(fits.panel, "sides"),
        frame=pd.DataFrame(columns).rename_axis("Border"),
        caption="Each border against the dispersion inside each of its countries",
        note="Times 1,000, at equal distance, with dyadic errors (Gorodnichenko and Tesar 2009).",
        decimals=2,
    )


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
        frame=(SCALE * recovery).set_axis(headings, axis=1).rename(index=common.heading),
        caption=f"Planted effects, and their estimates in {RECOVERY_DRAWS} draws of the panel",
        note="Standard deviation of two-month changes, times 1,000; borders are averaged by bloc.",
        decimals=2,
    )
