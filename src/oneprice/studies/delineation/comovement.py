"""The tools for stationary prices: correlations, principal components and factors."""

import numpy as np
from matplotlib.artist import setp

from oneprice.core.formats import count, number, p_equals
from oneprice.delineation.comovement.components import (
    ONE_MARKET_SHARE,
    PrincipalComponents,
    factor_analysis,
    most_factors,
    principal_components,
)
from oneprice.delineation.comovement.correlation import Correlations, correlations
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.delineation.block import Block, Shown, section
from oneprice.studies.delineation.figures import name_ticks
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.delineation.tables import titled

_MOST_FACTORS, _MOST_SLANTED = 4, 7


@section
def correlation(block: Block, sample: Sample, level: float) -> Shown:
    """Show simple and partial correlations, against the benchmark pair if there is one."""
    benchmark = sample.benchmark if set(sample.benchmark) <= set(block.logs) else []
    ordered = block.movements[[place for market in block.markets for place in market]]
    controls = block.controls(not block.stationary)
    found = correlations(ordered, factors=controls, benchmark=benchmark or None)
    pairs = found.to_frame()
    simple, partial, conditional = (number(value, 2) for value in pairs.iloc[:, :3].median())
    why = "" if block.stationary else ", since levels that may be integrated correlate by accident"
    text = (
        f"Correlations are of {block.moving}{why}. The median pair has {simple}; net of seasons "
        f"and any input prices, {partial}; and net of the other places too, {conditional} "
        "([[figure-correlations]]). "
    )
    headings = {"simple": "Simple", "partial": "Partial", "conditional": "Net of other places"}
    if benchmark and len(pairs) > 1:
        headings["below_benchmark"] = "As high as benchmark: p"
        text += (
            f"The benchmark, {' with '.join(benchmark)}, has a partial correlation of "
            f"{number(found.partial.loc[*benchmark], 2)}, and "
            f"{int((pairs['below_benchmark'] <= level).sum())} of the other {len(pairs) - 1} pairs "
            "fall significantly below it ([[table-correlations]])."
        )
    else:
        text += "No threshold makes a correlation high; a benchmark pair would give a yardstick."
    table = Table(
        name="correlations",
        frame=titled(pairs, headings, "First", "Second"),
        caption=f"Correlations of {block.moving}",
        formats={"As high as benchmark: p": "p"},
        folded=True,
    )
    return [text, _heat_maps(found, block), table]


def _heat_maps(found: Correlations, block: Block) -> Figure:
    figure, panels = style.canvas(1, 3, height=3.3)
    kinds = {
        "Simple": found.simple,
        "Partial": found.partial,
        "Net of other places": found.conditional,
    }
    for axes, (title, matrix) in zip(panels, kinds.items(), strict=True):
        shown = matrix.mask(np.eye(len(matrix), dtype=bool))
        image = axes.imshow(shown, cmap="RdBu", vmin=-1, vmax=1)
        name_ticks(axes, matrix.index, down=axes is panels[0])
        if len(matrix) > _MOST_SLANTED:
            setp(axes.get_xticklabels(), rotation=90, va="center")
        axes.set_title(title)
    figure.colorbar(image, ax=panels, shrink=0.6, label="Correlation")
    return Figure(
        name="correlations",
        figure=figure,
        caption=f"Correlations of {block.moving}, ordered by market",
        note="Partial correlations are net of seasonal terms and any input prices.",
        alt="Three heat maps of the correlations between places.",
    )


@section
def components(block: Block, level: float) -> Shown:
    """Show principal components, and the fewest factors that fit."""
    net = block.net_movements
    found = principal_components(net)
    text = f"{found.conclusion[:-1]} ([[figure-scree]])."
    frame = found.loadings.iloc[:, :2].add_prefix("Component ")
    model = None
    for factors in range(1, min(most_factors(net.shape[1]), _MOST_FACTORS) + 1):
        if not (model := factor_analysis(net, count=factors)).rejects(level):
            break
    if model is not None:
        frame = frame.join(model.loadings.add_prefix("Factor ")).assign(Own=model.uniqueness)
        fits = "is still rejected" if model.rejects(level) else "is the smallest that fits"
        verdict = f"{fits} ({p_equals(model.pvalue)})" if model.df else "cannot be tested"
        text += f" A model with {count(factors, 'factor')} {verdict}; see [[table-loadings]]."
    table = Table(
        name="loadings",
        frame=frame.rename_axis(index="Place", columns=None),
        caption=f"Loadings of {block.moving} on components and factors",
        note="Factors are fitted by maximum likelihood and rotated by varimax; own is the share "
        "of variance that they leave. " + " ".join(model.notes if model else ()),
        decimals=2,
        folded=True,
    )
    return [text, _scree(found, block), table]


def _scree(found: PrincipalComponents, block: Block) -> Figure:
    figure, axes = style.canvas(height=2.6)
    shares = 100 * found.shares
    axes.bar(shares.index, shares, label="Share")
    axes.plot(shares.cumsum(), "o-", color=style.VERMILION, ms=4, label="Cumulative")
    axes.axhline(100 * ONE_MARKET_SHARE, color=style.GREY, ls="--", lw=1, label="Rule of thumb")
    axes.set(xlabel="Component", ylabel="Percent of variance", xticks=shares.index, ylim=(0, 104))
    style.legend_below(figure)
    return Figure(
        name="scree",
        figure=figure,
        caption=f"Principal components of {block.moving}, net of seasons and any input prices",
        alt=f"A scree plot. {found.conclusion}",
    )
