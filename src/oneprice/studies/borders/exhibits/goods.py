"""The paper's tables by kind of good."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from oneprice.borders import BorderRegression, PairDispersion
from oneprice.borders.pairs import SCALE, groups
from oneprice.borders.tables import term_name
from oneprice.core.errors import listing
from oneprice.core.frames import from_rows
from oneprice.report import Table
from oneprice.studies.borders.analysis.regressions import by_border
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.sample.goods import KINDS, by_kind
from oneprice.studies.borders.sample.panel import Panel

# By good, and then by form and period.
ByGood = Mapping[str, Mapping[tuple[str, str], BorderRegression]]


def by_good(
    panel: Panel, pairs: PairDispersion, fit: BorderRegression | None
) -> list[Table | None]:
    """Return the tables that repeat a panel's dispersion and regression for each of its goods."""
    spans = panel.spans_of_goods
    first, last = spans[0]
    measured = {
        good: pairs.update(data=logs.loc[first:last], log_rates=None)
        for good, logs in panel.goods.items()
    }
    fits = {good: by_border(panel, pairs, fit, spans, good) for good in panel.goods}
    return [
        dispersion_by_good(panel, measured),
        blocs_by_good(panel, fits),
        each_border(panel, fits),
    ]


def group_means(by_good: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Return the mean and s.d. of dispersion, in thousandths, by good and group of pairs."""
    rows: dict[str, dict] = {good: {} for good in by_good}
    for good, row in rows.items():
        pairs = by_good[good].dropna(subset="dispersion")
        for name, mask in groups(pairs).items():
            values = SCALE * pairs["dispersion"][mask]
            row |= {(name, "Mean"): values.mean(), (name, "S.d."): values.std()}
    return from_rows(rows, "Good")


def dispersion_by_good(panel: Panel, by_good: Mapping[str, pd.DataFrame]) -> Table | None:
    """Tabulate the rest of the paper's table 3."""
    if len(by_good) == 1:
        return None
    frame = group_means(by_good)
    sets = "; ".join(f"{kind} are {listing(names)}" for kind, names in KINDS.items()).lower()
    return Table(
        **about(panel, "dispersion-by-good"),
        frame=pd.concat([frame, by_kind(frame.drop(columns="S.d.", level=1))]).rename_axis("Good"),
        caption=f"Dispersion by kind of good, {panel.spans_of_goods[0]}",
        note=f"Times 1,000. S.d. is across pairs. Of the paper's categories, {sets}.",
        decimals=1,
    )


def blocs_by_good(panel: Panel, fits: ByGood) -> Table | None:
    """Tabulate tables 6, 8, 9, 11, 13 and E."""
    rows: dict[Any, Any] = {}
    further = {good: fits[good] for good in list(fits)[1:]}
    for case in dict.fromkeys(case for one in further.values() for case in one):
        found = {
            good: {**(SCALE * one[case].bloc_coefficients), "Adj. R²": one[case].adjusted_r2}
            for good, one in further.items()
            if case in one
        }
        found["Mean"] = dict(pd.DataFrame(found).mean(axis=1))
        rows |= {(*case, good): row for good, row in found.items()}
    if not rows:
        return None
    return Table(
        **about(panel, "goods"),
        frame=from_rows(rows, "Measure", "Period", "Good").rename(columns=term_name),
        caption="Distance and border effects by kind of good",
        note="Times 1,000. Each border has its own dummy; a bloc's figure is the mean of those "
        "identified.",
        formats={"Adj. R²": 3},
        decimals=2,
    )


def each_border(panel: Panel, fits: ByGood) -> Table | None:
    """Tabulate every border's effect in the first form, if there are several: tables A to C."""
    rows: dict[tuple[str, str], dict] = {}
    form = next((form for one in fits.values() for form, _ in one), "")
    for span in map(str, panel.spans_of_goods):
        for good, one in fits.items():
            fit = one.get((form, span))
            for term, value in fit.coefficients.dropna().items() if fit else ():
                rows.setdefault((span, term_name(term)), {})[good] = SCALE * value
    if len({term for _, term in rows}) <= 2:
        return None
    return Table(
        **about(panel, "borders"),
        frame=from_rows(rows, "Period", "Term"),
        caption="The effect of each border that is identified",
        note="Times 1,000. A dash is a border without data for that good, or not identified.",
        decimals=2,
    )
