"""The tools for stationary prices: correlations, principal components and factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import setp

from oneprice.core.errors import listing
from oneprice.core.formats import count, number, p_equals
from oneprice.delineation.comovement.components import (
    ONE_MARKET_SHARE,
    FactorModel,
    PrincipalComponents,
    factor_analysis,
    most_factors,
    principal_components,
)
from oneprice.delineation.comovement.correlation import Correlations, correlations
from oneprice.delineation.comovement.loadings import LoadingTest, loading_test
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.delineation.block import Block, Shown, section
from oneprice.studies.delineation.figures import name_ticks
from oneprice.studies.delineation.rejections import rejections
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.delineation.tables import titled

_MOST_FACTORS, _MOST_SLANTED = 4, 7
_LEAST_PLACES = 3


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
        below = rejections(pairs["below_benchmark"], level)
        text += (
            f"The benchmark, {' with '.join(benchmark)}, has a partial correlation of "
            f"{number(found.partial.loc[*benchmark], 2)}, and "
            f"{below.firm} of the other {below.tests} pairs fall below it by more than chance, "
            "given their number ([[table-correlations]])."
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


def fewest_factors(net: pd.DataFrame, level: float) -> FactorModel | None:
    """Return the first model that is not rejected, or the largest; None for two places."""
    if net.shape[1] < _LEAST_PLACES:
        return None
    for factors in range(min(most_factors(net.shape[1]), _MOST_FACTORS) + 1):
        if not (model := factor_analysis(net, count=factors)).rejects(level):
            break
    return model


def _factor_reading(model: FactorModel, level: float) -> str:
    factors, evidence = model.loadings.shape[1], p_equals(model.pvalue)
    if factors == 0:
        return f"No common factor is found ({evidence})"
    if not model.df:
        return f"It takes at least {count(factors, 'factor')}, which is the most that can be fitted"
    fits = "is still rejected" if model.rejects(level) else "is the smallest that fits"
    return f"A model with {count(factors, 'factor')} {fits} ({evidence})"


@section
def components(block: Block, level: float) -> Shown:
    """Show principal components, the fewest factors that fit, and whom each factor reaches."""
    net = block.net_movements
    found, model = principal_components(net), fewest_factors(net, level)
    text = f"{found.conclusion[:-1]} ([[figure-scree]])."
    frame = found.loadings.iloc[:, :2].add_prefix("Component ")
    if model is not None:
        frame = frame.join(model.loadings.add_prefix("Factor ")).assign(Own=model.uniqueness)
        text += f" {_factor_reading(model, level)}; see [[table-loadings]]."
    table = Table(
        name="loadings",
        frame=frame.rename_axis(index="Place", columns=None),
        caption=f"Loadings of {block.moving} on components and factors",
        note="Factors are fitted by maximum likelihood and rotated by varimax; own is the share "
        "of variance that they leave. " + " ".join(model.notes if model else ()),
        decimals=2,
        folded=True,
    )
    shown: Shown = [text, _scree(found, block), table]
    if model is None or model.loadings.empty:
        return shown
    return shown + zero_loadings(block, level)


@dataclass(frozen=True)
class Reach:
    """For each place, the test that a single common factor does not move it."""

    tests: dict[Any, LoadingTest]
    level: float

    @property
    def unreached(self) -> list[Any]:
        """The places whose loading may be zero."""
        return [place for place, test in self.tests.items() if not test.rejects(self.level)]


def reach(net: pd.DataFrame, level: float) -> Reach:
    """Test each place's loading on one common factor."""
    others = {place: [name for name in net if name != place] for place in net}
    return Reach({place: loading_test(net, [rest]) for place, rest in others.items()}, level)


@section
def zero_loadings(block: Block, level: float) -> Shown:
    """Show Haldrup's zero restrictions: by market if there are several, or else place by place."""
    net, markets = block.net_movements, [market for market in block.markets if len(market) > 1]
    if len(markets) > 1:
        test = loading_test(net[[place for market in markets for place in market]], markets)
        tests = {"Every place, on the other markets' factors": test}
        verdict = "is rejected" if test.rejects(level) else "is not rejected"
        text = (
            f"That each of the {len(markets)} markets has a factor which moves only its own "
            f"places {verdict} ({p_equals(test.pvalue, test.pvalue_bound)})"
        )
        note = "The factors may be correlated. The markets were found in the same prices."
    else:
        found = reach(net, level)
        tests = {str(place): test for place, test in found.tests.items()}
        text = "A common factor moves every place"
        if found.unreached:
            text = f"A common factor is not shown to move {listing(found.unreached)}"
        note = "Each row tests one place's loading in a model with one factor."
    rows = [(test.statistic, test.df, test.pvalue) for test in tests.values()]
    table = Table(
        name="zero-loadings",
        frame=pd.DataFrame(
            rows, pd.Index(tests, name="Zero loading of"), ["LR", "Restrictions", "p"]
        ),
        caption=f"Tests of zero loadings, for {block.moving}",
        note=f"{note} P-values allow for changing volatility, and not for autocorrelation.",
        formats={"p": "p", "LR": 1},
        folded=True,
    )
    return [f"{text}; see [[table-zero-loadings]].", table]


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
