"""What ``result.plot()`` does around a function of `oneprice.report.plots`.

Such a function takes the result, the axes and its options, labels what should be in the legend,
and returns a `Caption`. A user's own Matplotlib settings are left as they were.
"""

import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from importlib import import_module
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from oneprice.core.errors import InputError
from oneprice.core.results import Plottable
from oneprice.report import style
from oneprice.report.exhibits import slug
from oneprice.report.fonts import fit_fonts

_HEIGHT_INCHES = 3.4


@dataclass(frozen=True)
class Caption:
    """What a report prints around a picture; `alt` is for a reader who cannot see it."""

    caption: str
    alt: str
    note: str = ""


# The figures that were made here, which may be resized, and the fields of their exhibits.
_resizable: WeakSet[Any] = WeakSet()
_described: WeakKeyDictionary[Any, tuple[dict[str, Any], str]] = WeakKeyDictionary()


def draw(
    result: Any, kind: str, function: str, axes: Axes | None, legend: bool, options: dict[str, Any]
) -> Axes:
    """Draw `result` by ``oneprice.report.plots.<function>``, in a new figure if need be."""
    module, _, name = f"oneprice.report.plots.{function}".rpartition(".")
    drawer = getattr(import_module(module), name)
    is_new = axes is None
    with style.applied():
        if axes is None:
            _resizable.add(figure := _new_figure(_HEIGHT_INCHES))
            axes = figure.subplots()
        figure = _root(axes)
        others = set(figure.axes) - {axes}
        try:
            caption = drawer(result, axes, **options)
        except Exception:
            if is_new:
                _close(figure)
            raise
        drawn = [one for one in figure.axes if one not in others]
        labelled = [one for one in drawn if one.get_legend_handles_labels()[0]]
        if legend and labelled and is_new:
            style.legend_below(figure)
        elif legend and labelled:
            labelled[0].legend()
        _keep_text_plain(drawn)
        if is_new:
            fit_fonts(figure)
    _described[figure] = {"name": kind.replace("_", "-"), **asdict(caption)}, f"{module}.{name}"
    return drawn[0]


def plot_each(
    results: Mapping[Any, Plottable],
    *,
    kind: str | None = None,
    columns: int = 3,
    row_height: float = 2.0,
    **options: Any,
) -> Axes:
    """Draw the same picture of several results side by side, and return the first axes.

    Parameters
    ----------
    results : mapping
        By the title of its panel.
    kind, **options
        As for each result's ``plot``.
    columns : int
    row_height : float
        In inches.
    """
    if not results:
        raise InputError("There is no result to draw.")
    if len(results) == 1:
        return next(iter(results.values())).plot(kind=kind, **options)
    columns = min(columns, len(results))
    rows = -(-len(results) // columns)
    with style.applied():
        figure = _new_figure(rows * row_height + 0.6)
        for position, (title, result) in enumerate(results.items()):
            axes = figure.add_subplot(rows, columns, position + 1)
            axes = result.plot(axes, kind=kind, legend=False, **options)
            axes.set_title(style.label(title, 96 // columns))
            if position % columns:
                axes.set_ylabel("")
            if position + columns < len(results):
                axes.set_xlabel("")
        if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
            style.legend_below(figure)
        fit_fonts(figure)
    return figure.axes[0]


def set_height(axes: Axes, inches: float) -> None:
    """Give the figure a height, unless it is the user's or holds other pictures."""
    if (figure := _root(axes)) in _resizable:
        figure.set_figheight(inches)


def split(axes: Axes, rows: int, columns: int, **options: Any) -> np.ndarray:
    """Replace `axes` with a grid of panels; `options` are ``sharex`` and ``sharey``."""
    if (place := axes.get_subplotspec()) is None:
        raise InputError("This picture has several panels, so `ax` must be one of a grid.")
    grid = place.subgridspec(rows, columns)
    axes.remove()
    return grid.subplots(squeeze=False, **options)


def adopt(drawn: Any) -> tuple[Figure, dict[str, Any], str]:
    """Take a figure from pyplot, which would show it again; return it, its fields and its code."""
    _close(figure := _root(drawn))
    title = figure.get_suptitle() or next((axes.get_title() for axes in figure.axes), "")
    measured = next((axes.get_ylabel() for axes in figure.axes), "")
    plain = {
        "name": slug(title or measured, "figure"),
        "caption": title,
        "alt": title or "A figure",
    }
    return figure, *_described.get(figure, (plain, ""))


def _root(drawn: Any) -> Any:
    return drawn.figure.figure


def _new_figure(height: float) -> Any:
    # Through pyplot, so that a notebook shows it, and ``plt.show()`` does.
    from matplotlib import pyplot

    return pyplot.figure(figsize=(style.WIDTH_INCHES, height), layout="constrained")


def _close(figure: Figure) -> None:
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)


def _keep_text_plain(drawn: list[Axes]) -> None:
    """Make the tick labels now: made later, a name with dollar signs would be read as TeX."""
    for axes in drawn:
        axes.get_xticklabels(), axes.get_yticklabels()
        for text in axes.findobj(Text):
            if "\\mathdefault" not in text.get_text():
                text.set_parse_math(False)
