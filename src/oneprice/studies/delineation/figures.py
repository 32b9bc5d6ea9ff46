"""The figures of prices, evidence and stability."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch, Rectangle

from oneprice.delineation.verdict.pairs import CONFLICTING, SAME, SEPARATE, TOO_LITTLE
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.sample import common_price
from oneprice.report import style
from oneprice.report.exhibits import Figure
from oneprice.studies.delineation.sample import Sample

# Colour, mark and the mark's colour: the marks carry the verdict in print.
_LOOK = {
    SAME: (style.BLUE, "=", "white"),
    CONFLICTING: (style.SKY, "≈", style.BLACK),
    TOO_LITTLE: (style.PALE, "?", style.BLACK),
    SEPARATE: (style.VERMILION, "×", "white"),
}
_MOST_LINES, _MOST_MARKED, _MOST_NAMED = 12, 20, 45


def name_ticks(axes: Axes, places: Any, *, across: bool = True, down: bool = True) -> None:
    """Label a matrix with its places, if they can be read."""
    labels = [style.label(place, 28) for place in places] if len(places) <= _MOST_NAMED else []
    size = 8 if len(places) <= _MOST_MARKED else 6
    if across:
        slant: Any = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(range(len(labels)), labels, fontsize=size, **slant)
    axes.set_yticks(range(len(labels) * down), labels * down, fontsize=size)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def prices(sample: Sample) -> Figure:
    """Plot the log prices, and their gaps to the average."""
    logs, time = sample.logs, style.years(sample.logs.index)
    average = common_price(logs.to_numpy())
    gaps = logs.sub(average, axis=0)[logs.count(axis=1) > 1].reindex(logs.index)
    figure, panels = style.canvas(2, height=5.4, sharex=True)
    for axes, frame in zip(panels, (logs, gaps), strict=True):
        for n, (place, series) in enumerate(frame.items()):
            look: Any = {
                "ls": "--" if n >= len(style.PALETTE) else "-",
                "label": style.label(place, 26),
            }
            crowd = {"color": style.BLUE, "alpha": 0.3}
            # A price between two missing ones makes no line.
            alone = series.notna() & series.shift(1).isna() & series.shift(-1).isna()
            dots = {"marker": ".", "markersize": 2, "markevery": alone.to_numpy()}
            look = look if logs.shape[1] <= _MOST_LINES else crowd
            axes.plot(time, series.to_numpy(), lw=0.8, **look, **dots)
    panels[0].set(title="Prices", ylabel="Log real price" if sample.deflated else "Log price")
    panels[1].set(title="Gaps to the average", ylabel="Log points")
    style.year_axis(panels[1])
    if logs.shape[1] <= _MOST_LINES:
        style.legend_below(figure, panels[0].get_lines())
    return Figure(
        name="prices",
        figure=figure,
        caption="Prices, and their gaps to the average of all places",
        alt="Line charts of each place's log price, and of its gap to the average, over time.",
    )


def evidence(found: Delineation, name: str = "evidence", of: str = "places") -> Figure:
    """Plot the verdict on each pair, ordered by market."""
    verdicts = found.evidence
    codes = verdicts.map({verdict: n for n, verdict in enumerate(_LOOK)}.get).astype(float)
    figure, axes = style.canvas(height=float(np.clip(2.2 + 0.3 * len(codes), 3, 6.4)))
    colours = ListedColormap([colour for colour, _, _ in _LOOK.values()])
    edges = np.arange(len(codes) + 1) - 0.5
    lines = {"edgecolor": "white", "linewidth": 1 if len(codes) <= _MOST_MARKED else 0}
    axes.pcolormesh(edges, edges, codes, cmap=colours, vmin=-0.5, vmax=len(_LOOK) - 0.5, **lines)
    for (row, column), verdict in np.ndenumerate(verdicts):
        if verdict and len(codes) <= _MOST_MARKED:
            axes.text(column, row, _LOOK[verdict][1], c=_LOOK[verdict][2], ha="center", va="center")
    corner = -0.5
    for size in map(len, found.counted_markets):
        outline: Any = {"fill": False, "edgecolor": style.BLACK, "linewidth": 1.6, "clip_on": False}
        axes.add_patch(Rectangle((corner, corner), size, size, **outline))
        corner += size
    axes.set(aspect="equal", xlim=edges[[0, -1]], ylim=edges[[-1, 0]])
    name_ticks(axes, verdicts.index)
    keys = [Patch(color=c, label=f"{mark} {verdict}") for verdict, (c, mark, _) in _LOOK.items()]
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(1.02, 1))
    return Figure(
        name=name,
        figure=figure,
        caption=f"The verdict on each pair of {of}, ordered by market",
        note="Each outlined square is a market.",
        alt=f"A matrix of verdicts on pairs. {found.conclusion}",
    )


def _moves(found: Delineation) -> pd.DataFrame:
    """Say if each place stays in its market (0), splits off (1) or joins a larger one (2)."""
    kept = pd.DataFrame(np.nan, found.memberships.index, found.evidence.index)
    for row, members in found.memberships.iterrows():
        homes = {tuple(m): members[m].mode().min() for m in found.markets}
        sizes = {market: (members[list(market)] == home).sum() for market, home in homes.items()}
        for market, home in homes.items():
            rivals = [m for m in homes if m != market and homes[m] == home]
            joined = any(sizes[rival] >= sizes[market] for rival in rivals)
            broken = len(market) > 1 and sizes[market] == 1
            state = np.where((members[list(market)] != home) | broken, 1, 2 * joined)
            kept.loc[row, list(market)] = np.where(members[list(market)].isna(), np.nan, state)
    return kept


def stability(found: Delineation) -> Figure | None:
    """Plot where each place goes on rolling windows and with other lags."""
    if found.stability.empty:
        return None
    states = _moves(found)
    kinds = list(states.index.unique("varied"))
    height = float(np.clip(2 + 0.25 * states.shape[1], 2.6, 7.5))
    widths = [len(states.loc[kind]) for kind in kinds]
    figure, grid = style.canvas(1, len(kinds), height=height, width_ratios=widths, squeeze=False)
    looks = {"As reported": style.BLUE, "Split off": style.ORANGE, "Joined to another": style.BLACK}
    colours = ListedColormap(list(looks.values()))
    for axes, kind in zip(grid[0], kinds, strict=True):
        part = states.loc[kind].T
        across, down = (np.arange(size + 1) - 0.5 for size in part.shape[::-1])
        lines = {"edgecolor": "white", "linewidth": 1 if len(part) <= _MOST_NAMED else 0}
        axes.pcolormesh(across, down, part, cmap=colours, vmin=-0.5, vmax=2.5, **lines)
        axes.invert_yaxis()
        name_ticks(axes, part.index, across=False, down=kind == kinds[0])
        labels = [setting.split(" to ")[-1] for setting in part.columns]
        axes.set_xticks(range(len(labels)), labels, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_xlabel("Last period of the window" if kind == "window" else "Lags, whole sample")
    style.legend_below(figure, [Patch(color=colour, label=what) for what, colour in looks.items()])
    return Figure(
        name="stability",
        figure=figure,
        caption="Where each place goes on rolling windows, and with other lags",
        note="A blank cell could not be tested. A window has half the sample, and so less power: "
        "a split there is weaker evidence than a link.",
        alt="A grid of places against windows and lag choices, marking changes of market.",
    )
