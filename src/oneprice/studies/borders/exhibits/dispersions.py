"""The exhibits that describe a panel and its dispersion."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oneprice.borders.pairs import bloc_groups, groups
from oneprice.borders.timing import LOCAL, ONE_CURRENCY
from oneprice.core.formats import count, period_name
from oneprice.report import Figure, Table, plot_each, style
from oneprice.report.plots.borders import SCALE, UNIT
from oneprice.report.plots.time_axis import label_time, places
from oneprice.studies.borders.analysis.fits import Fits
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.sample.panel import Panel, Span
from oneprice.studies.frames import from_rows
from oneprice.studies.sample import screening_report

_MOST_WINDOWS, _LEAST_WINDOWS = 40, 6
_MEASURES = {
    "sd": "standard deviation of the log price gap's changes over {}",
    "spread": "10th to 90th percentile spread of the log price gap's changes over {}",
    "cycle": "standard deviation of the log price gap's Hodrick-Prescott cycle",
}


def coverage(panel: Panel) -> Table:
    """Tabulate what the sample has of each country, or of each market: the paper's table 1."""
    logs, where, rows = panel.logs, panel.locations if panel.has_borders else None, {}
    keys = logs.columns if where is None else where["country"]
    for name, series in logs.T.groupby(keys, sort=False):
        first, last = map(period_name, logs.index[series.notna().any()][[0, -1]])
        rows[name] = {"From": first, "To": last, "Prices missing": series.isna().mean(axis=None)}
        if where is not None:
            rows[name] |= {"Places": len(series), "Bloc": where.loc[series.index[0], "bloc"]}
    return Table(
        **about(panel, "coverage"),
        frame=from_rows(rows, "Market" if where is None else "Country"),
        caption="The places in the sample",
        formats={"Prices missing": "%"},
        folded=True,
    )


def set_aside(panel: Panel) -> list[str | Table]:
    """Report the suspected errors, and the prices that the sample leaves out."""
    return screening_report(panel.spikes, panel.params.spikes, panel.left_out)


def dispersion(fits: Fits) -> Table:
    """Tabulate dispersion by group of pairs and by subperiod: the paper's table 3."""
    panel, whole, rows = fits.panel, fits.pairs(), {}
    for name, mask in (groups(whole) | bloc_groups(whole)).items():
        inside = whole[mask]
        row = rows[name] = {"Pairs": len(inside)}
        if "distance" in inside:
            row["Mean km"] = inside["distance"].mean()
        row["Mean"], row["S.d."] = SCALE * inside["dispersion"].agg(["mean", "std"])
        for span in panel.subperiods:
            row[str(span)] = SCALE * fits.pairs(span)["dispersion"].reindex(inside.index).mean()
    measure = _MEASURES[whole.attrs["measure"]].format(count(whole.attrs["horizon"], "period"))
    note = f"The {measure}, times 1,000, on the dates that both places have. S.d. is across pairs."
    if len(rows) > 3:
        note += " Groups named for continents or blocs hold pairs across borders."
    if lost := panel.logs.shape[1] * (panel.logs.shape[1] - 1) // 2 - len(whole):
        note += f" Left out for having too few changes: {count(lost, 'pair')}."
    return Table(
        **about(panel, "dispersion"),
        frame=from_rows(rows, "Pairs of places"),
        caption=f"Dispersion of relative prices, {panel.whole}",
        note=note,
        formats={"Mean km": 0},
        decimals=2,
    )


def picture(fits: Fits) -> Figure:
    """Plot dispersion against distance (the paper's figure 1), or else the prices themselves."""
    if fits.main and fits.local.main:
        both = {ONE_CURRENCY: fits.main, LOCAL: fits.local.main}
        top = fits.pairs()["dispersion"].max()
        drawn = fits.main.plot() if fits.local is fits else plot_each(both, row_height=2.7, top=top)
        return Figure.of(drawn, **about(fits.panel, "distance"))
    logs = fits.panel.logs
    shown = logs[logs.count().nlargest(len(style.PALETTE)).index]
    gaps = shown.iloc[:, 1:].sub(shown.iloc[:, 0], axis=0)
    which = (
        f" The {shown.shape[1]} most complete markets are drawn." if shown.size < logs.size else ""
    )
    return _lines(
        100 * (gaps - gaps.mean()),
        "Log points × 100 (about %)",
        name="distance",
        caption=f"Price gaps to {shown.columns[0]}, around their own averages",
        note=f"A gap that closes keeps returning to zero.{which}",
    )


def over_time(fits: Fits) -> Figure | None:
    """Plot each group's mean dispersion in a moving window."""
    panel, whole, rows = fits.panel, fits.pairs(), {}
    index, length, picks = panel.logs.index, max(12 * panel.horizon, 2 * panel.least), groups(whole)
    for end in range(len(index), length - 1, -max((len(index) - length) // _MOST_WINDOWS, 1)):
        window = replace(panel.part(Span(index[end - length], index[end - 1])), locations=None)
        values = SCALE * fits.dispersion(window)["dispersion"][whole.index]
        rows[index[end - 1]] = {
            name: values[mask].mean() if 2 * values[mask].count() > mask.sum() else np.nan
            for name, mask in picks.items()
        }
    if len(means := pd.DataFrame(rows).T.sort_index()) < _LEAST_WINDOWS or not means.count().any():
        return None
    caption = f"Mean dispersion over the preceding {length} periods"
    return _lines(
        means, UNIT, name="rolling", caption=caption, note="Blank where most pairs lack prices."
    )


def _lines(frame: pd.DataFrame, unit: str, *, name: str, caption: str, note: str) -> Figure:
    figure, axes = style.canvas(height=3.2)
    for column, values in frame.items():
        axes.plot(places(frame.index), values, ".-", ms=2, lw=1, label=style.label(column, 24))
    axes.set_ylabel(unit)
    label_time(axes, frame.index)
    style.legend_below(figure)
    return Figure(
        name=name, figure=figure, caption=caption, note=note, alt=f"Line chart. {caption}."
    )
