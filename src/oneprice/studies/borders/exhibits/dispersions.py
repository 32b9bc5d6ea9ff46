"""The exhibits that describe a panel and its dispersion."""

from collections.abc import Callable

import pandas as pd

from oneprice.borders import BorderRegression, PairDispersion
from oneprice.borders.over_time import like_for_like
from oneprice.borders.pairs import SCALE, groups
from oneprice.borders.tables import LOCAL, ONE_CURRENCY
from oneprice.core.formats import period_name
from oneprice.core.frames import from_rows
from oneprice.moved import retired_names
from oneprice.report import Figure, Table, plot_each, style
from oneprice.report.plots.borders import UNIT
from oneprice.report.plots.time_axis import label_time, places
from oneprice.studies.borders.analysis.regressions import in_local_currencies
from oneprice.studies.borders.exhibits.common import about
from oneprice.studies.borders.sample.panel import Panel, Span
from oneprice.studies.sample import screening_report

_MOST_WINDOWS, _LEAST_WINDOWS = 40, 6


def the_sample(panel: Panel) -> list[str | Table]:
    """Show what the sample has, the suspected errors, and the prices that it leaves out."""
    return [coverage(panel), *screening_report(panel.spikes, panel.params.spikes, panel.left_out)]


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


def against_distance(panel: Panel, pairs: PairDispersion, fit: BorderRegression | None) -> Figure:
    """Plot dispersion against distance (the paper's figure 1), or else the prices themselves."""
    return first_picture(panel, fit, in_local_currencies(pairs, fit))


def first_picture(
    panel: Panel, fit: BorderRegression | None, local: BorderRegression | None
) -> Figure:
    """Return `against_distance`, given the regression in local currencies too."""
    if fit:
        both, top = {ONE_CURRENCY: fit, LOCAL: local or fit}, fit.pairs["dispersion"].max()
        drawn = plot_each(both, row_height=2.7, top=top) if local else fit.plot()
        return Figure.of(drawn, **about(panel, "distance"))
    logs = panel.logs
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


def in_a_moving_window(panel: Panel, pairs: PairDispersion) -> Figure | None:
    """Plot each group's mean dispersion in a moving window, like for like."""
    return rolling(
        panel, pairs, lambda span: pairs.update(sample=span, locations=None, log_rates=None)
    )


def rolling(
    panel: Panel, pairs: pd.DataFrame, measured: Callable[[Span], pd.DataFrame]
) -> Figure | None:
    """Return `in_a_moving_window`, given how to measure the pairs in a window."""
    whole, index = pairs.dropna(subset="dispersion"), panel.logs.index
    length = max(12 * panel.horizon, 2 * panel.least)
    ends = range(len(index), length - 1, -max((len(index) - length) // _MOST_WINDOWS, 1))
    windows = [Span(index[end - length], index[end - 1]) for end in reversed(ends)]
    values = pd.DataFrame(
        {span.last: measured(span)["dispersion"] for span in windows}, whole.index
    )
    lines = {
        name: SCALE * like_for_like(values[mask].to_numpy(float), least_share=0.5)
        for name, mask in groups(whole).items()
    }
    if (
        len(means := pd.DataFrame(lines, values.columns)) < _LEAST_WINDOWS
        or not means.count().any()
    ):
        return None
    return _lines(
        means,
        UNIT,
        name="rolling",
        caption=f"Mean dispersion over the preceding {length} periods",
        note="Each window is compared with the fullest on the pairs that both have, so a place "
        "that enters or leaves makes no step. Blank where most of those pairs lack prices.",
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


__getattr__ = retired_names(__name__)
