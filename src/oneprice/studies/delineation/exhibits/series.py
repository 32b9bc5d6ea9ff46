"""The prices and their gaps over time, and what was left out of them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from oneprice.delineation.verdict.sample import common_price
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.report.plots.time_axis import label_time, places
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.sample import Spikes, screening_report

_MOST_LINES = 12


def prices(sample: Sample) -> Figure:
    """Plot the log prices, and their gaps to the average."""
    logs, time = sample.logs, places(sample.logs.index)
    gaps = logs.sub(common_price(logs.to_numpy()), axis=0).mask(logs.count(axis=1) < 2, axis=0)
    figure, panels = style.canvas(2, height=4.3, sharex=True)
    for axes, frame in zip(panels, (logs, gaps), strict=True):
        for n, (place, series) in enumerate(frame.items()):
            look: Any = {"ls": "--" if n >= len(style.PALETTE) else "-"}
            look = look if logs.shape[1] <= _MOST_LINES else {"color": style.BLUE, "alpha": 0.3}
            # A price between two missing ones makes no line.
            alone = series.notna() & series.shift(1).isna() & series.shift(-1).isna()
            dots = {"marker": ".", "markersize": 2, "markevery": alone.to_numpy()}
            axes.plot(time, series.to_numpy(), lw=0.8, label=style.label(place, 26), **look, **dots)
    panels[0].set(ylabel="Log real price" if sample.deflated else "Log price")
    panels[1].set(ylabel="Gap to the average")
    label_time(panels[1], logs.index, ticks=8)
    if logs.shape[1] <= _MOST_LINES:
        style.legend_below(figure, panels[0].get_lines())
    return Figure(
        name="prices",
        figure=figure,
        caption="Prices, and their gaps to the average of all places",
        alt="Line charts of each place's log price, and of its gap to the average, over time.",
    )


def screening(sample: Sample, rule: Spikes) -> list[str | Table]:
    """List the suspected typos, and the prices left out of places that stay."""
    in_part = sample.left_out[sample.left_out["kept"]]
    return screening_report(sample.spikes, rule, in_part, "place")


def paths(fits: Mapping[str, Sequence[Any]], dates: pd.Index) -> Figure:
    """Plot each gap with its trend, and the forecasts of its two error-correction models."""
    figure, panels = style.small_multiples(len(fits), 2, row_height=1.7)
    for axes, (name, (trend, first, second)) in zip(panels, fits.items(), strict=True):
        others = {"First-order forecast": first, "Second-order forecast": second}
        trend.plot(axes, legend=False, others=others, dates=dates[-len(trend.gaps) :])
        axes.set_title(style.label(name, 44))
    style.legend_below(figure)
    return Figure(
        name="convergence",
        figure=figure,
        caption="Gaps, their smoothed trends, and the forecasts of the error-correction models",
        alt="A panel for each gap, with its smoothed trend and two forecast paths.",
        folded=True,
    )
