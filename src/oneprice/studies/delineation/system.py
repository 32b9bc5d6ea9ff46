"""Cointegration in the block: pair by pair, and the rank of its VAR."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import pandas as pd

from oneprice.cointegration.two_step import EngleGrangerTest, engle_granger
from oneprice.cointegration.var.model import CASES
from oneprice.cointegration.var.procedure import johansen
from oneprice.cointegration.var.results import JohansenFit
from oneprice.core.errors import listing
from oneprice.core.formats import count, p_equals
from oneprice.report.exhibits import Table
from oneprice.studies.delineation.block import Block, Shown, section
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.rejections import Rejections, rejections
from oneprice.studies.delineation.tables import titled


def fitted(block: Block, params: Parameters, **changes: Any) -> JohansenFit:
    """Run Johansen's procedure with the study's parameters."""
    options: dict[str, Any] = {
        "order": params.order,
        "deterministic": params.deterministic,
        "impulses": block.impulses,
        "exog": block.controls(differenced=True),
        "level": params.level,
        "replications": params.replications,
        "seed": params.seed,
    }
    return johansen(block.logs, **options | changes)


@section
def rank(block: Block, params: Parameters) -> Shown:
    """Show the rank tests, in each deterministic case, and the checks on the residuals."""
    fit, places = fitted(block, params), block.logs.shape[1]
    implied = places - len(block.markets)
    cases = {
        case.words.capitalize(): fitted(
            block, params, order=fit.order, deterministic=name, replications=0
        ).rank
        for name, case in CASES.items()
    }
    text = (
        f"In a VAR of order {fit.order} the trace test finds rank {fit.rank} ([[table-rank]]). The "
        f"grouping of these {places} places into {count(len(block.markets), 'market')} implies "
        f"{implied}, so the two {'agree' if fit.rank == implied else 'differ'}. "
    )
    text += "".join(f"{note} " for note in fit.notes)
    if fit.rank == places:
        text += (
            "A full rank would make the prices themselves stationary, which speaks "
            "neither for nor against one market. "
        )
    text += (
        "By asymptotic p-values the five deterministic cases, from none to an unrestricted trend, "
        f"give ranks {listing(cases.values())}."
    )
    headings: dict[str, Any] = {"eigenvalue": "Eigenvalue"}
    for key, name in (("trace", "Trace"), ("max_eigen", "Maximum eigenvalue")):
        headings |= {key: (name, "Statistic"), f"{key}_critical_5%": (name, "5% point")}
        headings |= {f"{key}_pvalue": (name, "p"), f"{key}_asymptotic_pvalue": (name, "Limit p")}
    table = Table(
        name="rank",
        frame=titled(fit.to_frame(), headings, "Null: rank"),
        caption=f"Johansen's tests of the cointegration rank ({CASES[params.deterministic].words})",
        note=f"5% points and p-values are from {params.replications:,} wild-bootstrap samples at "
        "each rank; limit p is asymptotic.",
        formats={"p": "p", "Limit p": "p", "Statistic": 1, "5% point": 1},
    )
    return [text, table, *_residuals(fit, params.level, params.seed)]


@section
def _residuals(fit: JohansenFit, level: float, seed: int) -> Shown:
    checks, whole = fit.diagnostics(seed=seed), fit.autocorrelation(seed=seed)
    arch, normality = ((checks[test] <= level).sum() for test in ("arch", "normality"))
    remains = "remains, which weakens these tests" if whole.rejects(level) else "is not found"
    text = (
        f"Autocorrelation in the residuals {remains} ({p_equals(whole.pvalue)}). Of {len(checks)} "
        f"equations, {arch} show changing volatility and {normality} non-normal errors, which "
        "the wild bootstrap allows for ([[table-residuals]])."
    )
    headings = {"sd": "Residual s.d.", "autocorrelation": "Autocorrelation p", "arch": "ARCH p"}
    headings |= {"normality": "Normality p"}
    residuals = Table(
        name="residuals",
        frame=titled(checks, headings, "Equation"),
        caption="Checks on the residuals of the VAR",
        formats={heading: "p" if heading.endswith(" p") else 4 for heading in headings.values()},
        folded=True,
    )
    if fit.orders is None:
        return [text, residuals]
    orders = Table(
        name="var-order",
        frame=titled(fit.orders, {"aic": "AIC", "bic": "BIC", "lm": "LM p"}, "Order"),
        caption="The choice of the VAR's order",
        note="The rule lm takes the lowest order without autocorrelation, and AIC's if none is.",
        formats={"LM p": "p"},
        folded=True,
    )
    return [text, residuals, orders]


@dataclass(frozen=True)
class Cointegrated:
    """The pairs that are cointegrated in `either_order`, and those whose verdict it changes."""

    either_order: Rejections
    by_order: list[tuple[Any, Any]]


def cointegrated(tests: dict[tuple[Any, Any], EngleGrangerTest], level: float) -> Cointegrated:
    """Judge each pair by the weaker of its two tests, so that the order of places cannot matter."""
    weaker = pd.Series([test.orders["pvalue"].max() for test in tests.values()])
    by_order = [pair for pair, test in tests.items() if test.order_matters(level)]
    return Cointegrated(rejections(weaker, level), by_order)


def _cointegrated_reading(found: Cointegrated, stationary: bool) -> str:
    if stationary:
        return (
            "The prices are stationary themselves, so Engle and Granger's test says nothing about "
            "a link between them ([[table-engle-granger]])."
        )
    text = (
        "With the slope free, Engle and Granger's test finds cointegration in "
        f"{found.either_order.firm} of {count(found.either_order.tests, 'pair')}, whichever price "
        "is regressed on the other and given their number ([[table-engle-granger]])."
    )
    if found.by_order:
        pairs = listing((f"{first} with {second}" for first, second in found.by_order), 3)
        text += f" That choice changes the verdict for {pairs}."
    return text


@section
def two_step(block: Block, params: Parameters) -> Shown:
    """Show Engle and Granger's test for each pair, both ways round."""
    most = None if params.max_lags == "auto" else params.max_lags
    options: dict[str, Any] = {"lags": params.adf_lags, "max_lags": most, "seed": params.seed}
    tests = {
        pair: engle_granger(block.logs[list(pair)], replications=params.replications, **options)
        for pair in combinations(block.logs, 2)
    }
    rows = [(t.slopes.iloc[0], t.statistic, t.lags, *t.orders["pvalue"]) for t in tests.values()]
    index = pd.MultiIndex.from_tuples(tests, names=["Price", "Regressed on"])
    table = Table(
        name="engle-granger",
        frame=pd.DataFrame(rows, index, ["Slope", "τ", "Lags", "p", "Reversed: p"]),
        caption="Engle-Granger tests of each pair",
        note="P-values are from a wild bootstrap, and are not adjusted for their number. Prices "
        "are not seasonally adjusted.",
        formats={"p": "p", "Reversed: p": "p"},
        decimals=2,
        folded=True,
    )
    return [_cointegrated_reading(cointegrated(tests, params.level), block.stationary), table]
