"""The gaps themselves: whether they are jointly stationary, and whether they are still closing."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.common_trends import nyblom_harvey
from oneprice.core.errors import listing
from oneprice.core.formats import count, p_equals
from oneprice.core.half_lives import period_unit
from oneprice.core.workers import run_tasks
from oneprice.delineation.means import zero_mean_test
from oneprice.delineation.preparation import price_gaps
from oneprice.delineation.transition.models import convergence_model, trend_cycle
from oneprice.delineation.verdict.results import Delineation
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.delineation.block import Block, Shown, section
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import Sample
from oneprice.studies.delineation.verdicts import names

_MOST_PATHS = 6
_LONGEST_PATH = 1500


def _outcome(pvalue: float, level: float) -> str:
    return "rejected" if pvalue <= level else "not rejected"


def _within(market: list[Any]) -> list[tuple[Any, Any]]:
    return [(market[0], place) for place in market[1:]]


@section
def stationarity(block: Block, sample: Sample, params: Parameters) -> Shown:
    """Show the Nyblom-Harvey test and, where it does not reject, the zero-mean test."""
    groups = {"All places": list(block.logs)}
    if len(block.markets) > 1:
        groups |= {names(market, 4): market for market in block.markets if len(market) > 1}
    rows: dict[str, tuple[float, ...]] = {}
    for name, places in groups.items():
        # Every price is adjusted alike, so that the base of the gaps cannot matter.
        gaps = price_gaps(block.adjusted(places))
        test = nyblom_harvey(gaps, replications=params.replications, seed=params.seed)
        follows = not (test.rejects(params.level) or sample.incomparable)
        mean = zero_mean_test(gaps) if follows else None
        rows[name] = (
            gaps.shape[1],
            test.lags,
            test.statistic,
            test.critical_values["5%"],
            test.pvalue,
        )
        rows[name] += (mean.statistic, mean.pvalue) if mean else (np.nan, np.nan)
    columns = ["Gaps", "Lags", "Statistic", "5% point", "p", "Zero mean: F", "Zero mean: p"]
    frame = pd.DataFrame(rows.values(), pd.Index(rows, name="Group"), columns)
    outcomes = [
        f"{_outcome(p, params.level)} for {name if n else 'the places as a whole'} ({p_equals(p)})"
        for n, (name, p) in enumerate(frame["p"].items())
    ]
    text = f"That every gap is stationary is {listing(outcomes)}; see [[table-nyblom-harvey]]."
    means = frame["Zero mean: p"].dropna()
    subjects = {"All places": "the places as a whole"}
    if said := [
        f"{_outcome(p, params.level)} for {subjects.get(name, name)} ({p_equals(p)})"
        for name, p in means.items()
    ]:
        text += f" Where it stands, a mean gap of zero is {listing(said)}."
    table = Table(
        name="nyblom-harvey",
        frame=frame,
        caption="Nyblom and Harvey's test that all the gaps are stationary, then their mean",
        note="One gap that drifts, or closes very slowly, is enough to reject; which place is "
        "the base does not matter. The mean is tested only where stationarity "
        "stands and the levels of the prices can be compared.",
        formats={"p": "p", "Zero mean: p": "p"},
        decimals=2,
    )
    return [text, table]


def followed_pairs(block: Block, found: Delineation) -> list[tuple[Any, Any]]:
    """Pair each place with its market's first, and each first with the nearest earlier place."""
    pairs = [pair for market in block.markets for pair in _within(market)]
    tau = found.pairs["adf"].fillna(np.inf)
    for head in (market[0] for market in block.markets[1:]):
        earlier = list(block.logs)[: list(block.logs).index(head)]
        pairs.append((min(earlier, key=lambda place: tau[place, head]), head))
    return pairs[:_MOST_PATHS]


def _models(gap: pd.Series, horizon: int) -> list[Any]:
    first, second = (convergence_model(gap, order=k, horizon=horizon) for k in (1, 2))
    return [trend_cycle(gap), first, second]


@section
def convergence(block: Block, found: Delineation, sample: Sample, level: float) -> Shown:
    """Show the trend-cycle and error-correction models of up to six gaps."""
    gaps = block.gaps(followed_pairs(block, found)).iloc[-_LONGEST_PATH:]
    tasks = [(gap, len(gaps) // 5) for _, gap in gaps.items()]
    fits = dict(zip(gaps, run_tasks(_models, tasks, "Fitting gaps"), strict=True))
    frame = pd.DataFrame([_row(*models) for models in fits.values()], pd.Index(fits, name="Gap"))
    frame.columns = pd.MultiIndex.from_tuples(frame.columns)
    text = f"[[figure-convergence]] follows {count(len(fits), 'gap')}"
    text += f" over the last {len(gaps):,} periods. " if len(gaps) < len(block.logs) else ". "
    if sample.incomparable:
        frame = frame.drop(columns=[("Trend at the end", "p")])
        text += f"Whether a gap ends at zero is not tested, since {sample.incomparable}. "
    else:
        remaining = int((frame["Trend at the end", "p"] <= level).sum())
        text += f"At the end of the sample the trend differs from zero in {remaining} of them"
        joint = trend_cycle(gaps).terminal_test if len(fits) > 1 else None
        if joint and not np.isnan(joint.pvalue):
            verdict = _outcome(joint.pvalue, level)
            text += f", and that all have closed is {verdict} ({p_equals(joint.pvalue)})"
        text += ". "
    text += "[[table-convergence]] has each gap's estimated limit and half-life."
    failed = [
        f"{name} ({m.method.lower()})" for name in fits for m in fits[name] if not m.converged
    ]
    misfit = sum(models[0].autocorrelation_pvalue <= level for models in fits.values())
    table = Table(
        name="convergence",
        frame=frame,
        caption="Convergence in progress: where each gap stands, and where it is heading",
        note=f"Gaps and limits are in log points, half-lives in {period_unit(block.dates)}s; ∞ "
        "means no pull towards any level. A finite half-life is an estimate, not a test: a random "
        "walk yields one too. "
        f"The trend-cycle model leaves autocorrelation in {misfit} of the gaps.",
        formats={"p": "p", "Half-life": 1},
    )
    if failed:
        text += f" The fit failed, and is left blank, for {listing(failed)}."
    return [text, _paths(gaps, fits, block.dates[-len(gaps) :]), table]


def _row(trend: Any, *corrections: Any) -> dict[tuple[str, str], float]:
    last = trend.to_frame().iloc[0].where([trend.converged] * 3)
    ending = {"Gap": last["last"], "RMSE": last["last_error"], "p": trend.terminal_test.pvalue}
    row = {("Trend at the end", name): value for name, value in ending.items()}
    for order, fit in zip(("First order", "Second order"), corrections, strict=True):
        values = {"Limit": fit.limit, "Half-life": fit.half_life}
        row |= {(order, name): v if fit.converged else np.nan for name, v in values.items()}
    return row


def _paths(gaps: pd.DataFrame, fits: dict[str, list[Any]], dates: pd.Index) -> Figure:
    figure, panels = style.small_multiples(len(fits), 2, row_height=2.0)
    time = style.years(dates)
    for axes, (name, (trend, *corrections)) in zip(panels, fits.items(), strict=True):
        axes.plot(time, gaps[name].to_numpy(), color=style.GREY, lw=0.5, label="Gap")
        if trend.converged:
            path, band = trend.trend[name].to_numpy(), 1.96 * trend.trend_error[name].to_numpy()
            axes.plot(time, path, color=style.BLUE, label="Trend, with 95% band")
            axes.fill_between(time, path - band, path + band, color=style.BLUE, alpha=0.2, lw=0)
        looks = {"First": (style.GREEN, ":"), "Second": (style.VERMILION, "--")}
        for fit, (order, (colour, dashes)) in zip(corrections, looks.items(), strict=True):
            if fit.converged:
                ahead = time[-1] + np.median(np.diff(time)) * fit.forecast.index.to_numpy()
                axes.plot(
                    ahead,
                    fit.forecast[name].to_numpy(),
                    dashes,
                    c=colour,
                    label=f"{order}-order forecast",
                )
        axes.set(title=style.label(name, 44), ylabel="Log points")
        style.year_axis(axes, ticks=6)
    style.legend_below(figure)
    return Figure(
        name="convergence",
        figure=figure,
        caption="Gaps, their smoothed trends, and the forecasts of the error-correction models",
        alt="A panel for each gap, with its smoothed trend and two forecast paths.",
    )
