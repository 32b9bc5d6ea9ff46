"""The paper's variants of each test, and the exhibits that are laid out as its own are."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.inference import simulated_inference
from oneprice.core.least_squares import Fit
from oneprice.core.many import Results, collect, vary
from oneprice.report import style
from oneprice.report.exhibits import Figure, Table
from oneprice.studies.breaks.parameters import PAPER_FRACTIONS
from oneprice.unitroot.break_terms import PULSE, RAMP, STEP
from oneprice.unitroot.design import LEVEL
from oneprice.unitroot.joint import BROKEN, IF_KNOWN, JointTest
from oneprice.unitroot.known_break import perron
from oneprice.unitroot.results import BreakTest

__all__ = [
    *("box_pierce", "broken_trends", "criteria", "densities", "fractions", "limit_pvalues"),
    *("limits", "outliers", "regressions", "trend_table", "with_lags_held"),
]

Specifications = dict[str, dict[str, Any]]
# By quadrature, what `perron_limit` drew.
Draws = Mapping[str, pd.DataFrame]

TAU, PHI3, CHANGES = "ADF τ", "ADF Φ₃", "ADF τ on the changes"
PULSES = {"angelov": "pulses from j = 1", "perron": "pulses from j = 0"}
CRITERIA = {
    ("A", "min-t"): "lowest τ",
    ("C", "min-t"): "lowest τ",
    ("A", "max-break-t"): "highest t(θ)",
    ("A", "max-abs-break-t"): "largest |t(θ)|",
    ("C", "min-break-t"): "lowest t(γ)",
    ("C", "max-abs-break-t"): "largest |t(γ)|",
    ("C", "max-f"): "largest F(θ, γ)",
}
TERMS = {
    "constant": "μ, constant",
    "trend": "β, trend",
    STEP: "θ, level shift",
    RAMP: "γ, slope shift",
    PULSE: "d, pulse",
    LEVEL: "α, lagged price",
}
POINTS = (0.01, 0.025, 0.05, 0.1, 0.9, 0.95, 0.975, 0.99)
RULES = {"endpoint": "End-point sums", "midpoint": "Midpoint sums"}


def outliers(tests: Results, models: str = "AC", both_pulses: bool = True) -> Specifications:
    """Return both outliers for each model, and the rule for pulses that `tests` do not have."""
    others = [rule for rule in PULSES if both_pulses and rule != tests.arguments.get("pulses")]
    variants: Specifications = {}
    for model in models:
        variants[f"{model}, AO"] = additive = {"model": model, "outlier": "additive"}
        variants |= {f"{model}, AO, {PULSES[one]}": additive | {"pulses": one} for one in others}
        variants[f"{model}, IO"] = {"model": model, "outlier": "innovational"}
    return {label: one | _tau(tests) for label, one in variants.items()}


def _tau(tests: Results) -> dict[str, str]:
    return {"statistic": "tau"} if "statistic" in tests.arguments else {}


def criteria(searches: Results, replications: int) -> Specifications:
    """Return the searches of table 10. The one that is `searches` itself keeps all its draws."""
    variants, given = {}, searches.arguments.items()
    for (model, criterion), words in CRITERIA.items():
        for label, changes in outliers(searches, model, criterion == "min-t").items():
            changes["criterion"] = criterion
            is_given = all(item in given for item in changes.items())
            fewer = changes | {"replications": replications}
            variants[f"{label}, {words}"] = {} if is_given else fewer
    return variants


def with_lags_held(tests: Results, **changes: Any) -> Results:
    """Repeat tests so that their replications keep the lags that the data chose (appendix A)."""
    held = {
        label: collect(
            {name: test.update(lags=test.lags, **changes) for name, test in found.items()},
            level="series",
        )
        for label, found in tests.items()
    }
    return collect(held, level=tests.levels[0])


def fractions(known: Results, compared: bool) -> list[float]:
    """Return the break fractions at which the limit is of use: the tests' own, and the paper's."""
    wanted = {*map(fraction, known.flat().values()), *(PAPER_FRACTIONS if compared else ())}
    return sorted(wanted | {tenth / 10 for tenth in range(1, 10)}) if wanted else []


def fraction(test: BreakTest) -> float:
    """Return the share of a series that precedes its break, kept off the very ends."""
    return min(max(round(test.positions[0] / len(test.series), 4), 0.02), 0.98)


def limit_pvalues(known: Results, draws: Draws) -> list[float]:
    """Return the paper's p-value for each test: from the limit, under a constant variance."""
    return [
        simulated_inference(test.statistic, limit_for(draws, "endpoint", test), "lower")["pvalue"]
        for test in known.flat().values()
    ]


def limit_for(draws: Draws, rule: str, test: Any) -> Any:
    """Return the draws from the limit at a test's own model and break fraction."""
    return draws[rule][test.model, fraction(test)].to_numpy()


def limits(draws: Draws) -> Table | None:
    """Tabulate percentage points by model and break fraction: table 9."""
    if not draws:
        return None
    points = pd.concat({RULES[rule]: frame.quantile(POINTS).T for rule, frame in draws.items()})
    return Table(
        name="limits",
        frame=points.rename_axis(["Integrals", "Model", "λ"]).rename(columns="{:.1%}".format),
        caption="Percentage points of the limiting distribution of τ, by break fraction λ",
        note=f"{len(draws['endpoint']):,} simulated paths. The paper's end-point sums carry a "
        "discretisation bias that pushes the lower tail out; midpoint sums do not.",
        decimals=2,
        simulated=True,
    )


def densities(known: Results, draws: Draws) -> Figure | None:
    """Draw the null densities of the first series' tau: figures 1 and 2."""
    if not (known["A, IO"] and known["C, IO"]):
        return None
    figure, panels = style.canvas(1, 2, height=3.0, sharey=True)
    for axes, test in zip(panels, (known["A, IO"].first(), known["C, IO"].first()), strict=True):
        others = {f"Limit, {RULES[rule].lower()}": limit_for(draws, rule, test) for rule in draws}
        test.plot(axes, kind="null", legend=False, others=others)
        axes.set(title=f"Model {test.model}, λ = {fraction(test):.2f}", xlabel="τ")
    style.legend_below(figure)
    caption = f"Distribution of τ under a unit root, for {test.names[0]}"
    return Figure.of(figure, name="densities", caption=caption, simulated=True)


def broken_trends(verdict: JointTest, names: Iterable[str]) -> Results:
    """Fit the trends of models A, B and C, at the known break or else the date that fits best."""
    trends = {}
    for name in filter(verdict.tests.get, names):
        if test := verdict.test_for(name, IF_KNOWN) or verdict.test_for(name, BROKEN):
            (date,) = test.best_dates or test.breaks
            with suppress(InputError):
                fit = perron(test.series, break_at=date, outlier="additive", lags=0, replications=0)
                trends[name] = vary(fit, model=["A", "B", "C"])
    return collect(trends, level="series")


def coefficients(test: Any, fit: Fit) -> pd.DataFrame:
    """Restate a test's fit as the paper does: model C's slope dummy as t·DU, and α for α − 1."""
    restate = np.eye(len(fit.names))
    if STEP in fit.names and RAMP in fit.names:
        restate[fit.names.index(STEP), fit.names.index(RAMP)] = -test.positions[0]
    estimates = restate @ fit.coefficients
    ratios = estimates / np.sqrt(np.diag(restate @ fit.covariance @ restate.T))
    frame = pd.DataFrame({"Estimate": estimates, "t": ratios}, index=fit.names)
    frame["Estimate"] += frame.index == LEVEL
    return frame.loc[[term for term in TERMS if term in fit.names]].rename(index=TERMS)


def trend_table(trends: Results) -> Table | None:
    """Tabulate the broken trends: table 3."""
    fits = {
        (f"{name} ({test.breaks[0]})", f"Model {model}"): coefficients(test, test.trend_regression)
        for (name, model), test in trends.flat().items()
    }
    note = (
        "Time t counts periods from 1. Model C's slope dummy is t·DU, so its jump at the break is "
        "θ + γ·TB. The t ratios ignore autocorrelation, and overstate the precision."
    )
    caption = "Broken trends fitted to the log price, with a break after the date in brackets"
    return _coefficient_table("trends", caption, fits, note)


def regressions(tests: Results) -> Table | None:
    """Tabulate the test regressions that hold their own trend: tables 2 and 5."""
    fits = {
        (name, label): coefficients(test, test.regression)
        for (label, name), test in tests.flat().items()
        if getattr(test, "outlier", "") != "additive"
    }
    note = "The t ratio of α is τ, the test of α = 1. Model C's slope dummy is t·DU."
    caption = "The test regressions, without their lagged changes"
    return _coefficient_table("regressions", caption, fits, note)


def _coefficient_table(name: str, caption: str, fits: Mapping[Any, Any], note: str) -> Table | None:
    if not fits:
        return None
    formats: Any = {"Estimate": 4, "t": 2}
    return Table(name=name, caption=caption, frame=stacked(fits), note=note, formats=formats)


def stacked(fits: Mapping[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
    """Stack the series, with a pair of columns for each model."""
    blocks = {}
    for name in dict.fromkeys(name for name, _ in fits):
        wide = pd.concat({key[1]: fit for key, fit in fits.items() if key[0] == name}, axis=1)
        blocks[name] = wide.loc[[term for term in TERMS.values() if term in wide.index]]
    return pd.concat(blocks).rename_axis(["Series", "Term"]) if blocks else pd.DataFrame()


def box_pierce(checks: Results, orders: Results) -> Table | None:
    """Set each regression's Breusch-Godfrey test beside a tally of Box-Pierce tests by order."""
    rows, by_order = {}, {order: tests for (order, _), tests in orders.items()}
    for key, check in checks.items():
        most = check.call.data.regression.df // 2
        found = [tests[key] for order, tests in by_order.items() if order <= most and key in tests]
        pvalues = pd.Series([one.pvalue for one in found if not one.notes], dtype=float)
        rows[key] = check.pvalue, len(pvalues), sum(pvalues <= 0.1), pvalues.min()
    if not rows:
        return None
    columns = ["Breusch-Godfrey p", "Box-Pierce orders", "Rejecting at 10%", "Lowest p"]
    index = pd.MultiIndex.from_tuples(list(rows), names=["Regression", "Series"])
    return Table(
        name="residuals",
        frame=pd.DataFrame(list(rows.values()), index=index, columns=columns),
        caption="Tests for autocorrelation in the residuals",
        note=f"Breusch-Godfrey's F test is of {checks.arguments['lags']} lags together. The "
        f"modified Box-Pierce test is run at every order up to {max(by_order)} for which its "
        "covariance is positive definite. It is erratic where that is nearly singular, and the "
        "lowest of many p-values overstates the evidence.",
    )
