"""Where the states lie: on a map, or along a scale of prices."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator, PercentFormatter

from oneprice.convergence.classification import Classification
from oneprice.convergence.steps import NOT_INTEGRATED, STATES
from oneprice.core.errors import InputError, listing
from oneprice.report import drawing, style
from oneprice.report.drawing import Caption
from oneprice.report.plots.outlines import together

COLOURS = dict(zip(STATES, (style.BLUE, style.VERMILION, style.GREY), strict=True))
MARKERS = dict(zip(STATES, "so^", strict=True))

_FILLS = COLOURS | {NOT_INTEGRATED: "#CFCFCF"}
_OUTLINE_COLUMNS = ("region", "ring", "longitude", "latitude")
# Regions under this share of the whole area would vanish, so they get a dot.
_SMALLEST_SHARE = 2e-4
_FLATTEST_CONE = 1e-4
_ROWS_A_PANEL, _MOST_PANELS = 27, 3


def counted(result: Classification) -> dict[str, str]:
    """Return the legend's label for each state that occurs."""
    counts = result.states.value_counts()
    return {s: f"{s.capitalize()} ({counts[s]:,})" for s in STATES if s in counts}


def _meaning(result: Classification) -> str:
    if result.indices:
        return "Integrated: the index keeps a steady ratio to the benchmark's."
    return "Integrated: the price keeps returning to the benchmark. Converging: the gap is closing."


def dots(result: Classification, axes: Axes) -> Caption:
    """Draw each region's way from its first gap to its last, dearest at the top."""
    table = result.to_frame().dropna(subset="state").sort_values("last_gap", ascending=False)
    is_named = len(table) <= _ROWS_A_PANEL * _MOST_PANELS
    count = -(-len(table) // _ROWS_A_PANEL) if is_named else 1
    rows, labels = -(-len(table) // count), counted(result)
    drawing.set_height(axes, min(1.3 + 0.16 * max(rows, 5), 4.3))
    panels = drawing.split(axes, 1, count, sharex=True)[0] if count > 1 else [axes]
    for number, panel in enumerate(panels):
        part = table.iloc[number * rows : (number + 1) * rows]
        at = np.arange(len(part))
        first, last = np.expm1(part[["first_gap", "last_gap"]].to_numpy().T)
        panel.axvline(0, color=style.BLACK, linewidth=0.6, linestyle=":")
        panel.hlines(at, first, last, color=style.GREY, linewidth=0.6)
        for state, label in labels.items():
            chosen, colour = (part["state"] == state).to_numpy(), COLOURS[state]
            panel.plot(
                last[chosen], at[chosen], MARKERS[state], ms=4.5, zorder=3, label=label, c=colour
            )
        panel.plot(first, at, "|", color=style.BLACK, ms=5, label="At the start")
        names = [style.label(name, 32 if count == 1 else 18) for name in part.index]
        panel.set_yticks(at if is_named else [], names if is_named else [], size=7.5)
        panel.set_ylim(rows - 0.3, -0.7)
        panel.xaxis.set_major_locator(MaxNLocator(8 // count + 1, steps=[1, 2, 5]))
        panel.xaxis.set_major_formatter(PercentFormatter(1))
    subject = "Index" if result.indices else "Price"
    panels[(count - 1) // 2].set_xlabel(f"{subject} above or below the benchmark")
    return Caption(
        "Where each price began and ended, against the benchmark",
        "A dot plot of the last gaps, sorted, with a marker for each state.",
        _meaning(result),
    )


def regions(result: Classification, axes: Axes, outlines: pd.DataFrame | None = None) -> Caption:
    """Fill each region's outline by its state: figure 2 of Gluschenko (2006)."""
    if outlines is None or not set(_OUTLINE_COLUMNS) <= set(outlines.columns):
        raise InputError(f"A map needs outlines=, with the columns {listing(_OUTLINE_COLUMNS)}.")
    states = result.states.dropna()
    if (outlines := outlines[outlines["region"].isin(states.index)]).empty:
        raise InputError(f"The outlines have none of the regions, {listing(states.index)}.")
    points = albers(outlines["longitude"].to_numpy(), outlines["latitude"].to_numpy())
    parts = outlines.groupby(["region", "ring"], observed=True).indices
    # The largest first, so that an enclave is drawn over the region around it.
    rings = sorted(((key[0], points[at]) for key, at in parts.items()), key=lambda r: -area(r[1]))
    fills = [_FILLS[states[region]] for region, _ in rings]
    shapes = [ring for _, ring in rings]
    axes.add_collection(PolyCollection(shapes, facecolors=fills, edgecolors="w", linewidths=0.35))
    smallest = _SMALLEST_SHARE * sum(map(area, shapes))
    for region, ring in dict(reversed(rings)).items():
        if area(ring) < smallest:
            axes.plot(*ring.mean(axis=0), "o", ms=4, mfc=_FILLS[states[region]], mec="k", mew=0.4)
    for state, label in counted(result).items():
        axes.fill([], [], facecolor=_FILLS[state], label=label)
    axes.margins(0.01)
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    drawing.set_height(axes, 4.1)
    return Caption(
        "The geography of integration",
        "A map with each region coloured as integrated, converging or not integrated.",
        f"{_meaning(result)} Dots mark regions too small to see.",
    )


def albers(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Project degrees by Albers's equal-area cone, fitted to their extent, on a unit sphere."""
    south, north = np.radians(latitude.min() + np.ptp(latitude) * np.array([1, 5]) / 6)
    # About the equator the cone opens into a cylinder, which a very flat cone stands in for.
    cone = (np.sin(south) + np.sin(north)) / 2
    cone = np.copysign(max(abs(cone), _FLATTEST_CONE), cone)
    height = np.cos(south) ** 2 + 2 * cone * (np.sin(south) - np.sin(np.radians(latitude)))
    radius, east = np.sqrt(height) / cone, together(longitude)
    angle = cone * np.radians(east - (east.min() + east.max()) / 2)
    points = np.column_stack([radius * np.sin(angle), -radius * np.cos(angle)])
    return points - points.mean(axis=0)


def area(ring: np.ndarray) -> float:
    """Return the area inside a ring of points."""
    x, y = ring.T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)
