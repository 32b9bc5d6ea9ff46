"""Where the states lie: a map, or without outlines a sorted dot plot."""

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from oneprice.convergence.classification import Classification
from oneprice.convergence.steps import NOT_INTEGRATED, STATES
from oneprice.report import style
from oneprice.report.exhibits import Figure
from oneprice.studies.convergence.figures import COLOURS, MARKERS
from oneprice.studies.convergence.sample import Sample

_FILLS = COLOURS | {NOT_INTEGRATED: "#CFCFCF"}
# Regions under this share of the whole area would vanish, so they get a dot.
_SMALLEST_SHARE = 2e-4
_MOST_NAMED = 100


def pattern(result: Classification, sample: Sample) -> Figure:
    """Show each market's state: the paper's figure 2."""
    states = result.states.dropna()
    if sample.outlines is None:
        return _dots(result.to_frame().dropna(subset="state"), sample)
    return _map(states, sample.outlines[sample.outlines["region"].isin(states.index)])


def albers(longitude: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Project degrees by Albers's equal-area cone, fitted to their extent, on a unit sphere."""
    south, north = np.radians(latitude.min() + np.ptp(latitude) * np.array([1, 5]) / 6)
    cone = (np.sin(south) + np.sin(north)) / 2
    height = np.cos(south) ** 2 + 2 * cone * (np.sin(south) - np.sin(np.radians(latitude)))
    radius = np.sqrt(height) / cone
    angle = cone * np.radians(longitude - (longitude.min() + longitude.max()) / 2)
    return np.column_stack([radius * np.sin(angle), -radius * np.cos(angle)])


def area(ring: np.ndarray) -> float:
    """Return the area inside a ring of points."""
    x, y = ring.T
    return float(abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2)


def _map(states: pd.Series, outlines: pd.DataFrame) -> Figure:
    points = albers(outlines["longitude"].to_numpy(), outlines["latitude"].to_numpy())
    parts = outlines.groupby(["region", "ring"]).indices
    # The largest first, so that an enclave is drawn over the region around it.
    rings = sorted(((key[0], points[at]) for key, at in parts.items()), key=lambda r: -area(r[1]))
    figure, axes = style.canvas(height=4.6)
    fills = [_FILLS[states[region]] for region, _ in rings]
    shapes = [ring for _, ring in rings]
    axes.add_collection(PolyCollection(shapes, facecolors=fills, edgecolors="w", linewidths=0.35))
    smallest = _SMALLEST_SHARE * sum(map(area, shapes))
    for region, ring in dict(reversed(rings)).items():
        if area(ring) < smallest:
            axes.plot(*ring.mean(axis=0), "o", ms=4, mfc=_FILLS[states[region]], mec="k", mew=0.4)
    axes.margins(0.01)
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    keys = [
        Patch(facecolor=_FILLS[state], label=f"{state.capitalize()} ({(states == state).sum()})")
        for state in STATES
        if (states == state).any()
    ]
    style.legend_below(figure, keys)
    return Figure(
        name="pattern",
        figure=figure,
        caption="The geography of integration",
        note="Albers equal-area projection of Natural Earth's outlines, in which the border of "
        "Karelia and Murmansk is missing and has been approximated. Only the sample's regions "
        "are drawn; autonomous districts take the colour of the region that contains them. Dots "
        "mark regions too small to see.",
        alt="A map with each region coloured as integrated, converging or not integrated.",
    )


def _dots(table: pd.DataFrame, sample: Sample) -> Figure:
    table = table.sort_values("last_gap")
    states, first, last = (table[name] for name in ("state", "first_gap", "last_gap"))
    rows = np.arange(len(last))
    figure, axes = style.canvas(height=1.4 + 0.14 * min(max(len(last), 6), _MOST_NAMED))
    axes.axvline(0, color=style.BLACK, linewidth=0.6, linestyle=":")
    axes.hlines(rows, first, last, color=style.GREY, linewidth=0.6)
    axes.plot(first, rows, "|", color=style.BLACK, ms=5, label="At the start")
    for state, colour in COLOURS.items():
        if (chosen := (states[last.index] == state).to_numpy()).any():
            label = f"{state.capitalize()} ({chosen.sum()})"
            axes.plot(last[chosen], rows[chosen], MARKERS[state], color=colour, ms=5, label=label)
    named = rows[:: -(-len(last) // _MOST_NAMED)]
    axes.set_yticks(named, [style.label(name) for name in last.index[named]], size=7.5)
    axes.set(xlabel="Log of price over benchmark", ylabel=sample.noun.capitalize())
    axes.set(ylim=(-0.7, len(last) - 0.3))
    style.legend_below(figure)
    return Figure(
        name="pattern",
        figure=figure,
        caption=f"Each {sample.noun}'s state, at its gap at the end of the sample",
        note="The line runs from its gap at the start. Both are medians over a stretch.",
        alt="A dot plot of the last log gaps, sorted, with a marker for each state.",
    )
