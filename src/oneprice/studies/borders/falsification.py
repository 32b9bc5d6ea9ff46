"""The exhibits that try to break the findings: local currencies, placebo prices, placebo dates."""

import numpy as np
import pandas as pd

from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.borders import currencies, estimates, goods, union_findings
from oneprice.studies.borders.border_findings import Reading, border_finding, placebo, reading
from oneprice.studies.borders.estimates import POOLED
from oneprice.studies.borders.sample import Panel
from oneprice.studies.borders.shown import SCALE, about
from oneprice.studies.borders.spans import date
from oneprice.studies.borders.union_findings import LOCAL, ONE_CURRENCY, RATES

_TESTED = (
    "A p-value is the larger of those for dispersion and for its square, in which a calm country "
    "beside a restless one cannot pass for a border."
)


def _cells(found: Reading) -> dict[tuple[str, str], float]:
    return {
        ("Dispersion", "Within a country"): SCALE * found.within,
        ("Dispersion", "Across borders"): SCALE * found.across,
        ("Dispersion", "Ratio"): found.ratio,
        ("A border", "Adds"): SCALE * found.border.size,
        ("A border", "p"): found.border.pvalue,
        ("Twice the distance", "Adds"): SCALE * found.distance.size,
        ("Twice the distance", "p"): found.distance.pvalue,
    }


def border(panel: Panel) -> Table | None:
    """Tabulate borders and distance in one currency, in local ones, and on placebo prices."""
    if not estimates.can_regress(estimates.pairs(panel)):
        return None
    found, moving = border_finding(panel), currencies.has_moving_rates(panel)
    converted, unconverted = (pd.DataFrame(map(_cells, draws)).mean() for draws in placebo(panel))
    actual = ONE_CURRENCY if moving else "Actual prices"
    rows = {actual: _cells(found.total), "Placebo prices": dict(converted)}
    if moving:
        rows |= {LOCAL: _cells(found.local), "Placebo prices, not converted": dict(unconverted)}
    if adjusted := currencies.without_seasons(currencies.local(panel)):
        rows[f"{LOCAL if moving else actual}, without seasons"] = _cells(reading(adjusted))
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Prices")).dropna(axis=1, how="all")
    return Table(
        **about(panel, "real-border"),
        frame=frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1),
        caption="What is left of borders and distance without exchange rates, and without prices"
        if moving
        else "The effects found, beside those of unrelated prices",
        note="Times 1,000. Placebo prices are simulated: a random walk for each place, unrelated "
        f"to the others and with the place's own volatility; the rows are means of "
        f"{len(placebo(panel)[0])} draws. A border's effect is at equal distance, and is the mean "
        f"of the borders that are identified. {_TESTED}",
        formats={"p": "p", "Ratio": 1},
        decimals=2,
    )


def by_good(panel: Panel) -> Table:
    """Tabulate each good's border in one currency and in local ones, then the tradeable goods'."""
    rows = {}
    for good in (*panel.goods, POOLED):
        found = border_finding(panel, good)
        rows[good] = {
            (title, heading): value
            for title, effect in ((ONE_CURRENCY, found.total.border), (LOCAL, found.local.border))
            for heading, value in (("Border", SCALE * effect.size), ("p", effect.pvalue))
        }
    frame = pd.DataFrame(rows).T
    frame = pd.concat([frame, goods.by_kind(frame.drop(columns="p", level=1))])
    return Table(
        **about(panel, "real-border"),
        frame=frame.rename_axis("Good"),
        caption="The border's effect by good, with and without the exchange rate",
        note=f"Times 1,000, at equal distance. {_TESTED} The last two rows are means of the "
        "paper's categories.",
        formats={"p": "p"},
        decimals=2,
    )


def dates(panel: Panel) -> Table | None:
    """Tabulate the union's effect as if it had begun at each of several dates."""
    if estimates.union(panel) is None or not (steps := union_findings.steps(panel)):
        return None
    start = panel.union_start
    rows: dict[str, dict[tuple[str, str], object]] = {}
    versions = {ONE_CURRENCY: steps}
    if currencies.has_moving_rates(panel):
        versions[LOCAL] = union_findings.steps(currencies.local(panel))
    for at, step in steps.items():
        role = "Placebo" if step.after.last < start or step.before.first >= start else "Overlaps"
        rows[date(at)] = {
            ("", "Role"): "The union" if at == start else role,
            ("", "Before"): str(step.before),
            ("", "After"): str(step.after),
        }
        for title, found in versions.items():
            change = found[at].change
            rows[date(at)] |= {(title, "Effect"): change.proportion, (title, "p"): change.pvalue}
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Date"))
    return Table(
        **about(panel, "union-dates"),
        frame=frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1),
        caption="The union's effect, had it begun at other dates",
        note="The change across the union's borders against that across the others, in proportion. "
        "A placebo's windows lie on one side of the union's start, so it should show nothing.",
        formats={"Effect": "%", "p": "p"},
    )


def years(panel: Panel) -> Figure | None:
    """Plot dispersion year by year, across the union's borders and across the others."""
    if estimates.union(panel) is None or len(table := union_findings.yearly(panel)) < 2:
        return None
    starts = pd.PeriodIndex(table.index)
    middles = style.years(starts) + union_findings.block_length(panel) / panel.per_year / 2
    looks: dict[str, dict] = {
        ONE_CURRENCY: {"color": style.BLUE, "marker": "o", "markersize": 4},
        RATES: {"color": style.GREY, "linestyle": "--"},
        LOCAL: {"color": style.VERMILION, "marker": "^", "markersize": 4},
    }
    figure, panels = style.canvas(columns=2, sharey=True)
    for axes, inside, name in zip(
        panels, (True, False), (panel.params.union, "Other"), strict=True
    ):
        for measured in table.columns.unique(0):
            axes.plot(middles, SCALE * table[measured, inside], label=measured, **looks[measured])
        axes.axvline(style.years(panel.union_start), color="black", linewidth=0.8)
        axes.set_title(f"{style.label(name)} borders")
        style.year_axis(axes, ticks=5)
    panels[0].set(ylabel="Dispersion × 1,000", ylim=(0, 1.08 * SCALE * np.nanmax(table) or 1))
    style.legend_below(figure)
    return Figure(
        **about(panel, "union-years"),
        figure=figure,
        caption="Dispersion across borders, year by year",
        note=f"Each point uses only its own {union_findings.block_length(panel)} periods. The "
        f"upright line is the union's start, {date(panel.union_start)}.",
        alt="Line charts of yearly dispersion across the union's borders and across the others.",
    )
