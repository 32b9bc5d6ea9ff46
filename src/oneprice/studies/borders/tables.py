"""The tables that describe a panel, its dispersion and the effect of a union."""

import pandas as pd

from oneprice.core.errors import listing
from oneprice.report.exhibits import Table
from oneprice.studies.borders import estimates, goods, shown
from oneprice.studies.borders.recovery import DRAWS, recovery
from oneprice.studies.borders.sample import Panel, has_borders
from oneprice.studies.borders.shown import SCALE, about
from oneprice.studies.borders.spans import date


def coverage(panel: Panel) -> Table:
    """Tabulate what the sample has of each country, or of each market: the paper's table 1."""
    logs, places = panel.logs, panel.locations
    countries = places["country"] if places is not None and has_borders(panel) else None
    rows = {}
    for name, series in logs.T.groupby(
        logs.columns if countries is None else countries, sort=False
    ):
        dates = logs.index[series.notna().any()]
        row = {
            "From": date(dates[0]),
            "To": date(dates[-1]),
            "Prices missing": series.isna().mean(axis=None),
        }
        if places is not None and countries is not None:
            row = {"Bloc": places.loc[series.index[0], "bloc"], "Places": len(series)} | row
        rows[name] = row
    stub = "Market" if countries is None else "Country"
    return Table(
        **about(panel, "coverage"),
        frame=pd.DataFrame(rows.values(), pd.Index(rows, name=stub)),
        caption="The places in the sample",
        formats={"Prices missing": "%"},
        folded=panel.simulated or len(rows) > 15,
    )


def dispersion(panel: Panel) -> Table:
    """Tabulate dispersion by group of pairs and by subperiod: the paper's table 3."""
    whole = estimates.pairs(panel)
    rows = {}
    for name, mask in (estimates.groups(whole) | estimates.bloc_groups(whole)).items():
        inside = whole[mask]
        rows[name] = {"Pairs": len(inside)}
        if "distance" in inside:
            rows[name]["Mean km"] = inside["distance"].mean()
        rows[name]["Mean"], rows[name]["S.d."] = SCALE * inside["dispersion"].agg(["mean", "std"])
        for span in panel.subperiods:
            values = estimates.pairs(panel, span)["dispersion"].reindex(inside.index)
            rows[name][str(span)] = SCALE * values.mean()
    return Table(
        **about(panel, "dispersion"),
        frame=pd.DataFrame(rows.values(), pd.Index(rows, name="Pairs of places")),
        caption=f"Dispersion of relative prices, {panel.whole}",
        note=f"Dispersion is {shown.measure(panel)}, times 1,000. S.d. is across pairs."
        + " Groups named for continents or blocs hold pairs across borders." * (len(rows) > 3)
        + " The last columns are means in subperiods." * bool(panel.subperiods),
        formats={"Mean km": 0},
        decimals=2,
    )


def by_good(panel: Panel) -> pd.DataFrame:
    """Return the mean and s.d. of dispersion, in thousandths, by good and group of pairs."""
    span, rows = estimates.category_spans(panel)[0], {}
    for good in panel.goods:
        table = estimates.pairs(panel, span, good)
        rows[good] = {
            (name, heading): SCALE * table.loc[mask, "dispersion"].agg(statistic)
            for name, mask in estimates.groups(table).items()
            for heading, statistic in (("Mean", "mean"), ("S.d.", "std"))
        }
    frame = pd.DataFrame(rows.values(), list(rows))
    return frame.set_axis(pd.MultiIndex.from_tuples(frame.columns), axis=1)


def dispersion_by_good(panel: Panel) -> Table | None:
    """Tabulate dispersion by good and group of pairs: the rest of the paper's table 3."""
    if len(panel.goods) == 1:
        return None
    frame = by_good(panel)
    kinds = goods.by_kind(frame.drop(columns="S.d.", level=1))
    sets = (f"{kind.lower()} are {listing(names).lower()}" for kind, names in goods.KINDS.items())
    return Table(
        **about(panel, "dispersion-by-good"),
        frame=pd.concat([frame, kinds]).rename_axis("Good"),
        caption=f"Dispersion by kind of good, {estimates.category_spans(panel)[0]}",
        note="Times 1,000. S.d. is across pairs. The last rows are means of the paper's "
        f"categories: {'; '.join(sets)}.",
        decimals=1,
        folded=True,
    )


def union(panel: Panel) -> Table | None:
    """Tabulate dispersion across borders before and after the union, and the differences."""
    spans, result = estimates.around_union(panel), estimates.union(panel)
    if spans is None or result is None:
        return None
    borders = result.borders
    picks = {f"{panel.params.union} borders": borders["union"], "Controls": ~borders["union"]}
    others = borders.loc[~borders["union"], "blocs"].drop_duplicates().sort_values()
    if 1 < len(others) <= estimates.MOST_GROUPS:
        picks |= {f"of which {name}": borders["blocs"] == name for name in others}
    rows: dict[str, list] = {}
    for name, mask in picks.items():
        before, after = (SCALE * borders.loc[mask, when] for when in ("before", "after"))
        growth = (after / before).pow(1 / mask.sum()).prod() - 1
        rows[name] = [int(mask.sum()), before.mean(), after.mean(), (after - before).mean(), growth]
    rows["Difference in differences"] = ["", "", "", SCALE * result.effect, result.proportion]
    for over in ("dates", "countries"):
        rows[f"95% interval over {over}"] = ["", "", "", *shown.intervals(result, over, 2)]
    columns = ["Borders", *map(str, spans), "Change", "In proportion"]
    return Table(
        **about(panel, "union"),
        frame=pd.DataFrame(rows.values(), pd.Index(rows, name="Between"), columns, dtype=object),
        caption=f"Dispersion across borders, before and after {date(panel.union_start)}",
        note="Times 1,000. Each border counts once, and proportions are geometric means. The "
        "interval over dates asks whether these borders changed by more than chance; that over "
        "countries, whether other countries would have shown the same. Both are jackknives.",
        formats={"In proportion": "%"},
        decimals=2,
    )


def planted(panel: Panel) -> Table:
    """Tabulate the planted effects beside their estimates on fresh draws of the panel."""
    headings = {
        "planted": "Planted",
        "mean": "Mean estimate",
        "deviation": "S.d. of estimates",
        "white_error": "White s.e.",
        "dyadic_error": "Dyadic s.e.",
    }
    frame = (SCALE * recovery(panel.params.seed)).rename(columns=headings)
    return Table(
        **about(panel, "planted"),
        frame=frame.rename_axis(["Period", "Term"]),
        caption=f"Planted effects, and their estimates in {DRAWS} further draws of the panel",
        note="Standard deviation of two-month changes, times 1,000; borders are averaged by bloc. "
        "The last two columns are the means of the standard errors that the regressions report.",
        decimals=2,
    )
