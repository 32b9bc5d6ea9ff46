"""The regressions behind the tests, in the paper's notation, and checks on their residuals."""

from contextlib import suppress

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.least_squares import Fit
from oneprice.report.exhibits import Table
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.estimates import KNOWN, SEARCHED, TAU
from oneprice.studies.breaks.sample import Sample
from oneprice.unitroot.break_terms import PULSE, RAMP, STEP, broken_trend
from oneprice.unitroot.design import LEVEL, fit_levels
from oneprice.unitroot.residual_tests import residual_autocorrelation
from oneprice.unitroot.results import UnitRootTest

TERMS = {
    "constant": "μ, constant",
    "trend": "β, trend",
    STEP: "θ, level shift",
    RAMP: "γ, slope shift",
    PULSE: "d, pulse",
    LEVEL: "α, lagged price",
}
_ORDERS = 15


def coefficients(fit: Fit, position: int) -> pd.DataFrame:
    """Return estimates and t ratios, with model C's slope dummy as t·DU and α for δ = α − 1."""
    restate = np.eye(len(fit.names))
    if STEP in fit.names and RAMP in fit.names:
        restate[fit.names.index(STEP), fit.names.index(RAMP)] = -position
    estimates = restate @ fit.coefficients
    ratios = estimates / np.sqrt(np.diag(restate @ fit.covariance @ restate.T))
    frame = pd.DataFrame({"Estimate": estimates, "t": ratios}, index=fit.names)
    frame["Estimate"] += frame.index == LEVEL
    return frame.loc[[term for term in TERMS if term in fit.names]].rename(index=TERMS)


def trend_dates(sample: Sample, decisive: Tests) -> dict[str, pd.Period]:
    """Return each detailed series' known break, or failing that the date that fits best."""
    dates = {name: test.best_dates[0] for name, test in decisive.of(SEARCHED).items()}
    dates |= {name: test.breaks[0] for name, test in decisive.of(KNOWN).items()}
    return {name: dates[name] for name in sample.detailed if name in dates}


def broken_trends(y: pd.Series, date: pd.Period) -> dict[str, Fit]:
    """Fit the trends of models A, B and C: the paper's equation (7)."""
    positions = [periods_to(y, date)]
    return {m: fit_levels(y, broken_trend(m, len(y), positions))[0] for m in "ABC"}


def periods_to(y: pd.Series, date: pd.Period) -> int:
    """Count the periods of the old regime."""
    return int((y.index <= date).sum())


def trend_table(sample: Sample, decisive: Tests) -> Table | None:
    """Tabulate the broken trends: the paper's table 3."""
    blocks = {}
    for name, date in trend_dates(sample, decisive).items():
        y = sample.series[name]
        blocks[f"{name} ({date})"] = {
            f"Model {model}": coefficients(fit, periods_to(y, date))
            for model, fit in broken_trends(y, date).items()
        }
    if not blocks:
        return None
    return Table(
        name="trends",
        frame=_stacked(blocks),
        caption="Broken trends fitted to the log price, with a break after the date in brackets",
        note="Time t counts periods from 1. Model C's slope dummy is t·DU, so its jump at the "
        "break is θ + γ·TB. The t ratios ignore autocorrelation, and overstate the precision.",
        formats={"Estimate": 4, "t": 2},
        folded=len(blocks) > 2,
    )


def regression_table(sample: Sample, plain: Tests, known: Tests) -> Table | None:
    """Tabulate the test regressions: the paper's tables 2 and 5."""
    blocks = {
        name: {"No break": coefficients(t.regression, 0)} for name, t in plain.of(TAU).items()
    }
    for model in "AC":
        for name, test in known.of(f"{model}, IO").items():
            position = periods_to(sample.series[name], test.breaks[0])
            blocks[name][f"Model {model}, IO"] = coefficients(test.regression, position)
    if not blocks:
        return None
    return Table(
        name="regressions",
        frame=_stacked(blocks),
        caption="The test regressions, without their lagged changes",
        note="The t ratio of α is τ, the test of α = 1. Model C's slope dummy is t·DU.",
        formats={"Estimate": 4, "t": 2},
        folded=len(blocks) > 2,
    )


def _stacked(blocks: dict[str, dict[str, pd.DataFrame]]) -> pd.DataFrame:
    wide = {name: pd.concat(models, axis=1) for name, models in blocks.items()}
    ordered = {
        name: frame.loc[[term for term in TERMS.values() if term in frame.index]]
        for name, frame in wide.items()
    }
    return pd.concat(ordered).rename_axis(["Series", "Term"])


def residual_checks(plain: Tests, known: Tests) -> pd.DataFrame:
    """Test the residuals of each regression: the modified Box-Pierce test at orders 1 to 15."""
    tests = {(name, "No break"): test for name, test in plain.of(TAU).items()} | known
    rows = {}
    for key, test in sorted(tests.items(), key=lambda item: list(plain.of(TAU)).index(item[0][0])):
        orders = range(1, min(_ORDERS, test.regression.df // 2) + 1)
        with suppress(InputError):
            rows[*key] = _check(test, orders)
    columns = ["Breusch-Godfrey p", "Box-Pierce orders", "Rejecting at 10%", "Lowest p"]
    index = pd.MultiIndex.from_tuples(list(rows), names=["Series", "Regression"])
    return pd.DataFrame(list(rows.values()), index=index, columns=columns)


def _check(test: UnitRootTest, orders: range) -> tuple[float, int, int, float]:
    by_order = [
        residual_autocorrelation(test, lags=k, method="modified-box-pierce") for k in orders
    ]
    pvalues = [found.pvalue for found in by_order if not found.notes]
    overall = residual_autocorrelation(test, lags=min(4, orders[-1])).pvalue
    return overall, len(pvalues), sum(p <= 0.1 for p in pvalues), min(pvalues, default=np.nan)


def residual_table(checks: pd.DataFrame) -> Table:
    """Tabulate the tests for autocorrelation left in the residuals."""
    return Table(
        name="residuals",
        frame=checks,
        caption="Tests for autocorrelation in the residuals of the test regressions",
        note="Breusch-Godfrey's F test is of four lags together. The modified Box-Pierce test is "
        "run at every order up to 15 for which its covariance is positive definite. It is erratic "
        "where that is nearly singular, and the lowest of many p-values overstates the evidence.",
        formats={"Breusch-Godfrey p": "p", "Lowest p": "p"},
        folded=True,
    )
