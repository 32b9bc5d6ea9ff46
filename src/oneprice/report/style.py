"""The look of every figure: one palette, one page width, and text that stays text."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oneprice.report.fonts import FAMILY

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#8A8A8A"
PALE = "#E6E6E6"
# From weak to strong.
SHADES = "RdYlBu"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)

WIDTH_INCHES = 7.5

SETTINGS: dict[Any, Any] = {
    # A dollar sign in a market's name is a dollar sign. Write Greek letters as they are.
    "text.parse_math": False,
    "font.family": FAMILY,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": PALE,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "image.cmap": "cividis",
    "pdf.fonttype": 42,
}


@contextmanager
def applied() -> Iterator[None]:
    """Use the style for a while.

    Matplotlib's own ``rc_context`` puts back every setting, and so would undo those that a
    notebook's backend makes as it starts, without which no picture shows.
    """
    before = {name: mpl.rcParams[name] for name in SETTINGS}
    mpl.rcParams.update(SETTINGS)
    try:
        yield
    finally:
        mpl.rcParams.update(before)


def canvas(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """Return a page-wide figure and its axes; `options` go to `Figure.subplots`."""
    mpl.rcParams.update(SETTINGS)
    figure = Figure(figsize=(WIDTH_INCHES, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def small_multiples(
    count: int, columns: int = 3, *, row_height: float = 1.8, **options: Any
) -> tuple[Figure, list[Axes]]:
    """Return a figure with `count` panels, filled row by row."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure, grid = canvas(rows, columns, height=rows * row_height + 0.6, squeeze=False, **options)
    panels = list(grid.flat)
    for position in range(count, len(panels)):
        panels[position].remove()
        panels[position - columns].tick_params(labelbottom=True)
    return figure, panels[:count]


def legend_below(figure: Figure, handles: Sequence[Any] | None = None, columns: int = 4) -> None:
    """Put one legend under the panels, with each label once."""
    if handles is None:
        handles = [item for axes in figure.axes for item in axes.get_legend_handles_labels()[0]]
    unique = {handle.get_label(): handle for handle in handles}
    figure.legend(unique.values(), unique, loc="outside lower center", ncols=columns)


def label(name: object, most: int = 32) -> str:
    """Make a market's name fit a legend, tick or panel title."""
    text = " ".join(str(name).split())
    if len(text) > most:
        # Long names often differ only at the end, so cut the middle.
        text = f"{text[: most * 2 // 3 - 1]}…{text[-(most // 3) :]}"
    # Matplotlib leaves out of a legend whatever begins with an underscore.
    return f"\N{ZERO WIDTH SPACE}{text}" if text.startswith("_") else text


def years(periods: Any) -> Any:
    """Place periods on a time axis as fractional years; other labels are returned as they are."""
    if isinstance(periods, pd.Period):
        return float(years(pd.PeriodIndex([periods]))[0])
    if not isinstance(periods, pd.PeriodIndex):
        return periods
    starts = periods.to_timestamp(how="start")
    return np.asarray(starts.year + (starts.day_of_year - 1) / (365 + starts.is_leap_year))


def year_axis(axes: Axes, ticks: int = 8) -> None:
    """Label a `years` axis with whole years, or with months where it spans fewer than two."""
    low, high = axes.get_xlim()
    if high - low >= 2:
        axes.xaxis.set_major_locator(mpl.ticker.MaxNLocator(ticks, integer=True, steps=[1, 2, 5]))
        axes.xaxis.set_major_formatter("{x:.0f}")
        return
    months = int(np.ceil(18 * (high - low) / ticks))
    axes.xaxis.set_major_locator(mpl.ticker.MultipleLocator(months / 12))
    axes.xaxis.set_major_formatter(
        lambda x, _: f"{round(x * 12) // 12}-{round(x * 12) % 12 + 1:02}"
    )
