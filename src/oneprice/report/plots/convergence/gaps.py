"""Price gaps over time, and their fitted paths."""

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from oneprice.convergence.classification import Classification
from oneprice.convergence.gap_fit import GapFit
from oneprice.convergence.steps import NOT_INTEGRATED, STATES
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import date_span, number
from oneprice.report import drawing, style
from oneprice.report.drawing import Caption
from oneprice.report.plots.convergence.states import COLOURS, counted
from oneprice.report.plots.time_axis import label_time, places

_LOG_GAP = "Log of price over benchmark"
# Of a cell in the grid of trajectories, the shares that its curves take.
_WIDE, _HIGH = 0.92, 0.52


def path(fit: GapFit, axes: Axes) -> Caption:
    """Draw one gap and its long-run path."""
    time = places(fit.gap.index)
    axes.axhline(0, color=style.BLACK, linewidth=0.6, linestyle=":")
    label = "Gap, less its seasons" if fit.seasonal else "Gap"
    axes.plot(time, fit.gap.to_numpy(), color=style.BLACK, linewidth=0.9, label=label)
    axes.plot(*_broken_path(fit, time).T, color=style.VERMILION, label="Fitted path")
    axes.set_ylabel(_LOG_GAP)
    label_time(axes, fit.gap.index)
    return Caption(fit.heading, "A log price gap over time, with its fitted path.")


def together(result: Classification, axes: Axes) -> Caption:
    """Draw all the gaps: by name if they are few, and otherwise by state."""
    gaps, time = result.gaps[list(result.fits)].astype(float), places(result.gaps.index)
    if len(result.fits) <= len(style.PALETTE):
        for name, gap in gaps.items():
            axes.plot(time, gap.to_numpy(), linewidth=1, label=style.label(name, 24))
    else:
        states = result.states.dropna().to_numpy()
        for state, label in counted(result).items():
            look = {"lw": 0.5, "alpha": 0.6, "zorder": 1} if state == NOT_INTEGRATED else {"lw": 1}
            lines = axes.plot(time, gaps.to_numpy()[:, states == state], c=COLOURS[state], **look)
            lines[0].set_label(label)
    if window := result.settings["break_window"]:
        first, last = (time[gaps.index.get_loc(period)] for period in window)
        axes.axvspan(first, last, color=style.PALE, zorder=0, label="Break window")
    axes.axhline(0, color=style.BLACK, linewidth=0.8)
    axes.set_ylabel(_LOG_GAP)
    label_time(axes, gaps.index, 8)
    return Caption(
        "Each price's gap from the benchmark",
        "One line for each log price gap over time, around a line at zero.",
    )


def trajectories(
    result: Classification, axes: Axes, regions: Sequence[Hashable] | None = None
) -> Caption:
    """Draw each gap with its path, in a grid on one axes: eighty of their own take seconds."""
    states = result.states.dropna()
    names = list(states.index if regions is None else regions)
    if not names or (unknown := [name for name in names if name not in result.fits]):
        cause = f"{listing(unknown)} has no fit" if names else "regions is empty"
        raise InputError(f"{cause}. Choose from {listing(result.fits)}.")
    names.sort(key=lambda name: STATES.index(states[name]))
    columns, height, size = (6, 0.68, 6.5) if len(names) > 12 else (min(len(names), 3), 1.5, 9)
    rows, index = -(-len(names) // columns), result.gaps.index
    curves, parities = [], []
    colours: list[str] = []
    widths: list[float] = []
    for position, name in enumerate(names):
        fit, state, (row, column) = result.fits[name], states[name], divmod(position, columns)
        time = column + _WIDE * index.get_indexer(fit.gap.index) / (len(index) - 1)
        lines = [np.column_stack([time, fit.gap]), np.array([[column, 0], [column + _WIDE, 0]])]
        if state == NOT_INTEGRATED:
            colours, widths = [*colours, COLOURS[state]], [*widths, 0.7]
        else:
            lines.append(_broken_path(fit, time))
            colours, widths = [*colours, style.BLACK, COLOURS[state]], [*widths, 0.7, 1.5]
        heights = np.concatenate(lines)[:, 1]
        low, high = np.nanmin(heights), np.nanmax(heights)
        for line in lines:
            line[:, 1] = _HIGH * (line[:, 1] - low) / (high - low) - row
        parities.append(lines.pop(1))
        curves += lines
        title = f"{style.label(name, 120 // columns)}\nscale {number(low, 2)} to {number(high, 2)}"
        axes.text(column, _HIGH + 0.02 - row, title, size=size, va="bottom", in_layout=False)
    corners = np.array([(-0.02, -0.04), (_WIDE + 0.02, -0.04), (_WIDE + 0.02, 0.9), (-0.02, 0.9)])
    cells = [corners + np.array([k % columns, -(k // columns)]) for k in range(len(names))]
    axes.add_collection(PolyCollection(cells, facecolors="#F5F5F5", zorder=0))
    axes.add_collection(LineCollection(parities, colors=style.BLACK, lw=0.5, linestyles=":"))
    axes.add_collection(LineCollection(curves, colors=colours, linewidths=widths))
    for state in dict.fromkeys(states[name] for name in names):
        axes.plot([], [], color=COLOURS[state], label=state.capitalize())
    axes.set(xlim=(-0.02, columns), ylim=(0.95 - rows, 0.95))
    axes.set_axis_off()
    drawing.set_height(axes, rows * height + 0.4)
    return Caption(
        "Log gaps and their fitted long-run paths",
        "A small chart for each series: its gap, and the fitted path coloured by state.",
        f"Each runs from {date_span(index)}, on the scale under its name; the dotted line "
        "is parity. A gap is shown less its seasonal pattern, and in grey if it is not integrated.",
    )


def _broken_path(fit: GapFit, time: np.ndarray) -> np.ndarray:
    """Return the points of the path, with a hole where it jumps."""
    points = np.column_stack([time, fit.path])
    if fit.break_date is None:
        return points
    return np.insert(points, fit.path.index.get_loc(fit.break_date), np.nan, axis=0)
