"""Figures A1 to A3 of Gluschenko (2006), from our own simulation."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from oneprice.convergence.paper_tables import LEVELS, printed_values
from oneprice.convergence.simulated_tables import DATES, CriticalValues
from oneprice.report import drawing, style
from oneprice.report.drawing import Caption

_COLOURS = {
    "τNL": style.VERMILION,
    "τ0": style.GREEN,
    "τc": style.SKY,
    "τct": style.BLUE,
    "τctt": style.GREY,
}
_TAIL = np.linspace(0.002, 0.1, 99)
_RATIO = "t ratio of λ"


def distributions(tables: CriticalValues, axes: Axes) -> Caption:
    """Draw the densities, distribution functions and tails without a break."""
    drawing.set_height(axes, 3)
    density, cumulative, tail = drawing.split(axes, 1, 3)[0]
    edges, probabilities = np.linspace(-7, 3, 51), np.linspace(0.002, 0.998, 250)
    for name in _COLOURS:
        values = tables.draws(name)
        heights = np.histogram(values, edges)[0] / len(values) / np.diff(edges)
        density.plot((edges[1:] + edges[:-1]) / 2, heights, **_line(name))
        cumulative.plot(np.quantile(values, probabilities), probabilities, **_line(name))
    _tails(tail, tables, _COLOURS, 1.4)
    _printed(tail, "τNL", [("5", 0)])
    density.set(title="Densities", xlabel=_RATIO, ylabel="Density")
    cumulative.set(title="Distributions", xlabel=_RATIO, ylabel="Cumulative probability")
    tail.set(title="Left-hand tails")
    return Caption(
        "Null distributions without a break (the paper's figures A1 and A2)",
        "Densities, distribution functions and left-hand tails of five unit-root statistics.",
    )


def tails(tables: CriticalValues, axes: Axes) -> Caption:
    """Draw the tails with a break, beside two of Dickey and Fuller's."""
    _tails(axes, tables, ("τc", "τct"), 1.4)
    for name, model in (("τNL", "5*"), ("τ0", "7*")):
        _tails(axes, tables, [f"{name}({date})" for date in DATES.values()], 0.6)
        _printed(axes, name, [(model, split) for split in DATES])
    return Caption(
        "Left-hand tails with a break, a thin line for each date (the paper's figure A3)",
        "Left-hand tails of the statistics with a break, beside two Dickey-Fuller tails.",
    )


def _line(name: str) -> dict[str, Any]:
    family = name.split("(")[0]
    return {
        "color": _COLOURS[family],
        "label": name if name == family else f"{family} with a break",
        "linestyle": "--" if family.startswith("τc") else "-",
    }


def _tails(axes: Axes, tables: CriticalValues, names: Iterable[str], width: float) -> None:
    for name in names:
        axes.plot(np.quantile(tables.draws(name), _TAIL), _TAIL, linewidth=width, **_line(name))
    axes.set(xlabel=_RATIO, ylabel="Cumulative probability")


def _printed(axes: Axes, name: str, columns: list[tuple[str, int]]) -> None:
    points = np.concatenate([printed_values()[column][:4] for column in columns])
    levels, label = LEVELS[:4] * len(columns), f"{name}, printed"
    axes.plot(points, levels, "o", ms=4, mfc="w", color=_COLOURS[name], label=label)
