"""The exhibits of a currency union's effect."""

from dataclasses import replace

import numpy as np

from oneprice.borders import UnionTiming
from oneprice.borders.pairs import MOST_GROUPS
from oneprice.borders.timing import LOCAL, ONE_CURRENCY
from oneprice.core.formats import percent, period_name
from oneprice.report import Figure, Table
from oneprice.report.plots.borders import SCALE
from oneprice.studies.borders.analysis.fits import Fits, Union
from oneprice.studies.borders.exhibits.common import about, thousandths
from oneprice.studies.borders.sample.panel import Span
from oneprice.studies.frames import from_rows

_ROLES = {"union": "The union", "placebo": "Placebo", "overlaps": "Overlaps"}


def union(found: Union) -> Table:
    """Tabulate dispersion across borders before and after the union, and the differences."""
    panel, result, borders = found.panel, found.effect, found.effect.borders
    picks = {f"{panel.params.union} borders": borders["union"], "Controls": ~borders["union"]}
    others = borders.loc[~borders["union"], "blocs"].drop_duplicates().sort_values()
    if 1 < len(others) <= MOST_GROUPS:
        picks |= {f"of which {name}": borders["blocs"] == name for name in others}
    rows: dict[str, list] = {}
    for name, mask in picks.items():
        before, after = (SCALE * borders.loc[mask, when] for when in ("before", "after"))
        growth = (after / before).pow(1 / mask.sum()).prod() - 1
        rows[name] = [int(mask.sum()), before.mean(), after.mean(), (after - before).mean(), growth]
    rows["Difference in differences"] = ["", "", "", SCALE * result.effect, result.proportion]
    for over in ("dates", "countries"):
        absolute, logs = result.estimates.xs(over, level="over")[["low", "high"]].to_numpy()
        if not np.isnan(absolute).any():
            ends = (thousandths(end, 2) for end in absolute), map(percent, np.expm1(logs))
            rows[f"95% interval over {over}"] = ["", "", "", *map(" to ".join, ends)]
    columns = ["Borders", *map(str, panel.around_union), "Change", "In proportion"]
    return Table(
        **about(panel, "union"),
        frame=from_rows(rows, "Between").set_axis(columns, axis=1),
        caption=f"Dispersion across borders, before and after {period_name(panel.union_start)}",
        note="Times 1,000. Each border counts once, and proportions are geometric means. The "
        "interval over dates asks whether these borders changed by more than chance; that over "
        f"countries, whether other countries would have shown the same. {' '.join(result.notes)}",
        formats={"In proportion": "%"},
        decimals=2,
    )


def union_dates(timing: UnionTiming) -> Table | None:
    """Tabulate the union's effect as if it had begun at each of several dates."""
    rows: dict[str, dict] = {}
    for at, step in timing.steps.iterrows():
        span = Span(step["first"], step["last"])
        row = rows[period_name(at)] = {
            ("", "Role"): _ROLES[step["role"]],
            ("", "Periods"): str(span),
        }
        for title, kind in ((ONE_CURRENCY, ""), (LOCAL, "local_")):
            if f"{kind}effect" in step:
                row[title, "Effect"] = np.expm1(step[f"{kind}effect"])
                row[title, "p"] = step[f"{kind}pvalue"]
    if not rows:
        return None
    return Table(
        name="union-dates",
        frame=from_rows(rows, "Date"),
        caption="The union's effect, had it begun at other dates",
        note="The change across the union's borders against that across the others, in proportion. "
        "A placebo's periods lie on one side of the union's start, so it should show nothing.",
        formats={"Effect": "%", "p": "p"},
    )


def before_after(found: Union, fits: Fits) -> Figure:
    """Plot the paper's figure 2: each border's effect, or failing that its dispersion."""
    result, changes = found.effect, about(found.panel, "before-after")
    each = [fits.on(found.panel).by_border(span) for span in found.panel.around_union]
    effects = [fit.coefficients.reindex(result.borders.index) for fit in each if fit]
    if len(effects) == 2 and not np.isnan(effects).any():
        result = replace(result, borders=result.borders.assign(before=effects[0], after=effects[1]))
        changes["caption"] = "The effect of each border, before and after the union began"
    return Figure.of(result.plot(), **changes)
