"""Grids of a verdict: on each pair, and of each place when the grouping is repeated."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Rectangle

from oneprice.core.errors import InputError
from oneprice.delineation.verdict.pairs import CONFLICTING, SAME, SEPARATE, TOO_LITTLE
from oneprice.delineation.verdict.results import Delineation
from oneprice.delineation.verdict.wording import lag_words
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height

# Colour, mark and the mark's colour: the marks carry the verdict in print.
_LOOK = {
    SAME: (style.BLUE, "=", "white"),
    CONFLICTING: (style.SKY, "≈", style.BLACK),
    TOO_LITTLE: (style.PALE, "?", style.BLACK),
    SEPARATE: (style.VERMILION, "×", "white"),
}
_MOST_MARKED, _MOST_NAMED = 20, 45


def name_ticks(axes: Axes, places: Any, *, across: bool = True) -> None:
    """Label a matrix with its places, if they can be read."""
    labels = [style.label(place, 28) for place in places] if len(places) <= _MOST_NAMED else []
    size = 8 if len(places) <= _MOST_MARKED else 6
    if across:
        slant: Any = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(range(len(labels)), labels, fontsize=size, **slant)
    axes.set_yticks(range(len(labels)), labels, fontsize=size)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _grid(axes: Axes, codes: pd.DataFrame, colours: dict[str, str], ruled: bool) -> None:
    """Colour each cell by its code, a position in `colours`, and label those for the legend."""
    down, across = (np.arange(size + 1) - 0.5 for size in codes.shape)
    lines: Any = {"edgecolor": "white", "linewidth": 1 if ruled else 0}
    scale: Any = {"vmin": -0.5, "vmax": len(colours) - 0.5}
    axes.pcolormesh(across, down, codes, cmap=ListedColormap([*colours.values()]), **scale, **lines)
    for label, colour in colours.items():
        axes.plot([], [], "s", color=colour, markersize=9, label=label)
    axes.set(xlim=across[[0, -1]], ylim=down[[-1, 0]])


def matrix(found: Delineation, axes: Axes) -> Caption:
    """Plot the verdict on each pair, ordered by market."""
    verdicts = found.evidence
    codes = verdicts.map({verdict: n for n, verdict in enumerate(_LOOK)}.get).astype(float)
    set_height(axes, float(np.clip(2.0 + 0.25 * len(codes), 2.8, 6.4)))
    colours = {f"{mark} {verdict}": colour for verdict, (colour, mark, _) in _LOOK.items()}
    _grid(axes, codes, colours, ruled=len(codes) <= _MOST_MARKED)
    for (row, column), verdict in np.ndenumerate(verdicts):
        if verdict and len(codes) <= _MOST_MARKED:
            axes.text(column, row, _LOOK[verdict][1], c=_LOOK[verdict][2], ha="center", va="center")
    corner = -0.5
    for size in map(len, found.counted_markets):
        outline: Any = {"fill": False, "edgecolor": style.BLACK, "linewidth": 1.6, "clip_on": False}
        axes.add_patch(Rectangle((corner, corner), size, size, **outline))
        corner += size
    axes.set(aspect="equal")
    name_ticks(axes, verdicts.index)
    return Caption(
        caption="The verdict on each pair, ordered by market",
        note="Each outlined square is a market.",
        alt=f"A matrix of verdicts on pairs. {found.conclusion}",
    )


def _moves(found: Delineation) -> pd.DataFrame:
    """Say if each place stays in its market (0), splits off (1) or joins a larger one (2)."""
    places = found.evidence.index
    reported = pd.factorize(found.places.loc[places, "market"])[0]
    states = np.full((len(found.memberships), len(places)), np.nan)
    for state, row in zip(states, found.memberships[places].to_numpy(float), strict=True):
        seen = ~np.isnan(row)
        ours, theirs = reported[seen], row[seen].astype(int)
        shared = np.zeros((reported.max() + 1, theirs.max() + 1), int)
        np.add.at(shared, (ours, theirs), 1)
        # A market's home is the new group that has most of its places.
        home, size = shared.argmax(axis=1), shared.max(axis=1)
        joined = ((home[:, None] == home) & (size[:, None] <= size)).sum(axis=1) > 1
        broken = (shared.sum(axis=1) > 1) & (size == 1)
        state[seen] = np.where((theirs != home[ours]) | broken[ours], 1, 2 * joined[ours])
    return pd.DataFrame(states, found.memberships.index, places)


def stability(found: Delineation, axes: Axes) -> Caption:
    """Plot where each place goes on rolling windows and with other lags."""
    if found.stability.empty:
        raise InputError("The grouping was not repeated. Use checks=True, and a longer sample.")
    states = _moves(found).T
    set_height(axes, float(np.clip(1.7 + 0.22 * len(states), 2.3, 7.5)))
    looks = {"As reported": style.BLUE, "Split off": style.ORANGE, "Joined to another": style.BLACK}
    _grid(axes, states, looks, ruled=len(states) <= _MOST_NAMED)
    name_ticks(axes, states.index, across=False)
    labels = [
        f"To {setting.split(' to ')[-1]}" if varied == "window" else lag_words(setting)
        for varied, setting in states.columns
    ]
    axes.set_xticks(range(len(labels)), labels, rotation=45, ha="right", rotation_mode="anchor")
    windows = sum(varied == "window" for varied, _ in states.columns)
    axes.axvline(windows - 0.5, color="white", linewidth=6)
    return Caption(
        caption="Where each place goes on rolling windows, and with other lags",
        note="A blank cell could not be tested.",
        alt="A grid of places against windows and lag choices, marking changes of market.",
    )
