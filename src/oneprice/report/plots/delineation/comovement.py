"""Pictures of correlations, principal components and factors."""

import numpy as np
from matplotlib.axes import Axes

from oneprice.core.checks import check_choice
from oneprice.core.errors import InputError
from oneprice.core.formats import number
from oneprice.delineation.comovement.components import (
    ONE_MARKET_SHARE,
    FactorModel,
    PrincipalComponents,
)
from oneprice.delineation.comovement.correlation import Correlations
from oneprice.report import style
from oneprice.report.drawing import Caption, set_height
from oneprice.report.plots.delineation.grids import name_ticks

_MOST_WRITTEN, _DARK = 12, 0.6
_CAPTIONS = {
    "simple": "Simple correlations",
    "partial": "Correlations net of seasons and common factors",
    "conditional": "Correlations net of all the other prices",
}


def correlations(found: Correlations, axes: Axes, which: str = "partial") -> Caption:
    """Draw one of the matrices as a heat map, without seaborn, as every `analyze` draws it."""
    check_choice("which", which, _CAPTIONS)
    matrix = getattr(found, which)
    shown = matrix.mask(np.eye(len(matrix), dtype=bool))
    set_height(axes, float(np.clip(2.0 + 0.25 * len(matrix), 2.8, 6.4)))
    image = axes.imshow(shown, cmap="RdBu", vmin=-1, vmax=1)
    name_ticks(axes, matrix.index)
    if len(matrix) > _MOST_WRITTEN:
        axes.figure.colorbar(image, ax=axes, shrink=0.6, label="Correlation")
    else:
        for row, column in np.argwhere(shown.notna().to_numpy()):
            value = shown.iat[row, column]
            colour = "white" if abs(value) > _DARK else style.BLACK
            axes.text(column, row, number(value, 2), c=colour, size=7, ha="center", va="center")
    return Caption(_CAPTIONS[which], "A heat map of the correlation of each pair of prices.")


def scree(found: PrincipalComponents, axes: Axes) -> Caption:
    """Draw each component's share of the variance, against Haldrup's rule of thumb."""
    set_height(axes, 2.6)
    shares = 100 * found.shares
    axes.bar(shares.index, shares, label="Share")
    axes.plot(shares.cumsum(), "o-", color=style.VERMILION, ms=4, label="Cumulative")
    axes.axhline(100 * ONE_MARKET_SHARE, color=style.GREY, ls="--", lw=1, label="Rule of thumb")
    axes.set(xlabel="Component", ylabel="Percent of variance", ylim=(0, 104))
    axes.locator_params(axis="x", integer=True)
    return Caption(found.method, f"A scree plot. {found.conclusion}")


def loadings(found: PrincipalComponents | FactorModel, axes: Axes) -> Caption:
    """Draw each price's loading on each component or factor."""
    if found.loadings.empty:
        raise InputError("This model has no factor, so there are no loadings to draw.")
    import seaborn

    table, what = found.loadings.iloc[:, :_MOST_WRITTEN], str(found.loadings.columns.name)
    set_height(axes, float(np.clip(1 + 0.25 * len(table), 2, 7.5)))
    written = len(table) <= 2 * _MOST_WRITTEN
    numbers = table.map(lambda value: number(value, 2)) if written else False
    seaborn.heatmap(
        table, vmin=-1, vmax=1, cmap="RdBu", annot=numbers, fmt="", cbar=not written, ax=axes
    )
    axes.set_yticks(np.arange(len(table)) + 0.5, map(style.label, table.index), rotation=0)
    axes.set(xlabel=what.capitalize(), ylabel="")
    return Caption(f"Each price's loading on each {what}", "A heat map of the loadings.")
