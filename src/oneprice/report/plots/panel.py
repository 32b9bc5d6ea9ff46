"""Pictures of a panel unit-root test."""

import numpy as np
from matplotlib.axes import Axes

from oneprice.core.errors import InputError
from oneprice.report import drawing, style
from oneprice.report.drawing import Caption
from oneprice.unitroot.panel.results import PanelTest

_MOST_NAMED = 25


def roots(test: PanelTest, axes: Axes) -> Caption:
    """Plot each series' own root, in order, beside the panel's."""
    series = test.estimates.sort_values("root")
    rows, named = np.arange(len(series)), len(series) <= _MOST_NAMED
    axes.plot(series["root"], rows, "o", markersize=4 if named else 2, label="Each series")
    axes.axvline(test.root, color=style.VERMILION, label="The panel")
    axes.axvline(1, color=style.GREY, linestyle="--", linewidth=1, label="A random walk")
    axes.set_xlabel("Estimated root")
    if named:
        axes.set_yticks(rows, [style.label(name) for name in series.index])
        drawing.set_height(axes, 1.3 + 0.18 * len(series))
    else:
        axes.set_ylabel("Series, in order of their roots")
    return Caption(
        "The root of each series, and of the panel",
        "Dot plot of the series' autoregressive roots, with a line at the panel's and one at 1.",
        "Estimated roots are biased downwards, so even a random walk's usually lies below 1.",
    )


def null(test: PanelTest, axes: Axes) -> Caption:
    """Plot the statistic among those of the bootstrap's random walks."""
    if test.draws is None or not len(test.draws):
        raise InputError("There are no replications to draw. Set replications above zero.")
    draws = test.draws[np.isfinite(test.draws)]
    looks = {"histtype": "stepfilled", "color": style.SKY}
    axes.hist(draws, "sqrt", label="If every series has a unit root", **looks)  # type: ignore[arg-type]
    axes.axvline(test.statistic, color=style.VERMILION, label="These series")
    axes.set(xlabel="Test statistic", ylabel="Replications")
    drawing.set_height(axes, 2.8)
    return Caption(
        "The panel's statistic among those of simulated random walks",
        "Histogram of the bootstrap's statistics, with a line at the observed one.",
        "The p-value is the share that lies to the left of the line.",
    )
