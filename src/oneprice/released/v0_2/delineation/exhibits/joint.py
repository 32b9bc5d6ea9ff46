"""The tables of the analyses of the prices together."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oneprice import delineation as results
from oneprice.cointegration.var.model import CASES
from oneprice.core.errors import listing
from oneprice.core.half_lives import period_unit
from oneprice.report.exhibits import Table
from oneprice.studies.delineation.analysis import Direction
from oneprice.studies.delineation.sample import Block
from oneprice.studies.frames import from_rows, titled

Tests = Mapping[Any, Any]


def _table(name: str, caption: str, frame: pd.DataFrame, note: str = "", **fields: Any) -> Table:
    """Return a table for the appendix, in which a heading that ends in "p" is a p-value's."""
    headings = frame.columns.get_level_values(-1)
    formats = {heading: "p" for heading in headings if str(heading).split()[-1] == "p"}
    fields.setdefault("formats", formats)
    fields.setdefault("folded", True)
    table = Table(name=name, caption=caption, frame=frame, note=note, **fields)
    table.code = __name__
    return table


def rank(fit: results.JohansenFit) -> Table:
    """Tabulate Johansen's tests of the rank."""
    headings: dict[str, Any] = {"eigenvalue": "Eigenvalue"}
    for key, name in (("trace", "Trace"), ("max_eigen", "Maximum eigenvalue")):
        headings |= {key: (name, "Statistic"), f"{key}_critical_5%": (name, "5% point")}
        headings |= {f"{key}_pvalue": (name, "p"), f"{key}_asymptotic_pvalue": (name, "Limit p")}
    caption = f"Johansen's tests of the cointegration rank ({CASES[fit.deterministic].words})"
    note = (
        f"Each rank has {fit.trace_tests[0].replications:,} wild-bootstrap samples; limit p is "
        "asymptotic. By limit p the five deterministic cases, from none to an unrestricted trend, "
        f"give ranks {listing(fit.ranks_by_case())}."
    )
    return _table("rank", caption, titled(fit.to_frame(), headings, "Null: rank"), note)


def var_checks(fit: results.JohansenFit, checks: pd.DataFrame) -> list[Table]:
    """Tabulate the checks on each equation's residuals, and any choice of the VAR's order."""
    headings = {"sd": "Residual s.d.", "autocorrelation": "Autocorrelation p", "arch": "ARCH p"}
    frame = titled(checks, headings | {"normality": "Normality p"}, "Equation")
    note = "The wild bootstrap allows for ARCH and for errors that are not normal."
    tables = [_table("residuals", "Checks on the residuals of the VAR", frame, note, decimals=4)]
    if fit.orders is not None:
        frame = titled(fit.orders, {"aic": "AIC", "bic": "BIC", "lm": "LM p"}, "Order")
        note = "The usual rule takes the lowest order without autocorrelation, or else AIC's."
        tables.append(_table("var-order", "The choice of the VAR's order", frame, note))
    return tables


def restrictions(tests: Tests) -> Table:
    """Tabulate the likelihood-ratio tests."""
    rows = {
        name: {"Rank": test.estimates.beta.shape[1], "LR": test.statistic, "df": test.df}
        | {"p": test.pvalue, "χ² p": test.asymptotic_pvalue}
        for name, test in tests.items()
    }
    caption = "Likelihood-ratio tests of what the grouping implies"
    note = (
        "Each test takes its rank as given, and p is from a wild bootstrap. The tests of trend, "
        "mean and leaders also take the gaps as given."
    )
    frame = from_rows(rows, "Hypothesis")
    return _table("restrictions", caption, frame, note, decimals=2, folded=False)


def stationarity(tests: Tests, means: Tests) -> Table:
    """Tabulate Nyblom and Harvey's tests, and those of a zero mean."""
    rows = {
        name: {"Gaps": len(test.names), "Lags": test.lags, "Statistic": test.statistic}
        | {"5% point": test.critical_values.get("5%"), "p": test.pvalue}
        for name, test in tests.items()
    }
    for name, test in means.items():
        rows[name] |= {"Zero mean: F": test.statistic, "Zero mean: p": test.pvalue}
    caption = "Nyblom and Harvey's test that all the gaps are stationary, then their mean"
    note = "The mean is tested only where stationarity stands and the levels can be compared. "
    note += " ".join(dict.fromkeys(warning for test in tests.values() for warning in test.notes))
    return _table("nyblom-harvey", caption, from_rows(rows, "Group"), note, decimals=2)


def correlations(found: results.Correlations, block: Block) -> Table:
    """Tabulate each pair's correlations."""
    headings = {"simple": "Simple", "partial": "Partial", "conditional": "Net of other places"}
    if found.below_benchmark is not None:
        headings["below_benchmark"] = "As high as benchmark: p"
    frame = titled(found.to_frame(), headings, "First", "Second")
    return _table("correlations", f"Correlations of {block.moving}", frame)


def loadings(found: results.PrincipalComponents, model: results.FactorModel | None) -> Table:
    """Tabulate each place's loadings on the first two components, and on the factors."""
    frame = found.loadings.iloc[:, :2].add_prefix("Component ")
    if model is not None:
        frame = frame.join(model.loadings.add_prefix("Factor ")).assign(Own=model.uniqueness)
    frame = frame.rename_axis(index="Place", columns=None)
    note = "Factors are rotated by varimax; own is the share of variance that they leave. "
    note += " ".join(model.notes if model else ())
    return _table("loadings", "Loadings on components and factors", frame, note, decimals=2)


def zero_loadings(tests: Tests) -> Table | None:
    """Tabulate the tests of zero loadings."""
    if not tests:
        return None
    rows = {n: {"LR": t.statistic, "Restrictions": t.df, "p": t.pvalue} for n, t in tests.items()}
    frame = from_rows(rows, "Zero loading of")
    note = "P-values allow for changing volatility, and not for autocorrelation."
    return _table("zero-loadings", "Tests of zero loadings", frame, note, decimals=1)


def granger(directions: Mapping[tuple[Any, Any], Direction], block: Block) -> Table:
    """Tabulate Granger's tests in each direction."""
    rows: dict[Any, dict[Any, float]] = {pair: {} for pair in directions}
    for row, (alone, given, current) in zip(rows.values(), directions.values(), strict=True):
        for name, test in {"Pairwise": alone, "Given the other places": given}.items():
            row |= {(name, "F"): test.statistic, (name, "p"): test.pvalue}
            row[name, "Partial R²"] = test.partial_r2
        row["Constant variance", "p"] = alone.classical_pvalue
        row["With current price", "p"] = current.pvalue
        row["Residual LM", "p"] = alone.autocorrelation_pvalue
    caption = f"Granger causality among {block.moving}, up to lag {alone.lags}"
    note = (
        "Seasons and input prices are removed first. P-values are not adjusted for their number. "
        "The last three are of the pairwise test, and a small LM p-value asks for more lags."
    )
    return _table("granger", caption, from_rows(rows, "Cause", "Effect"), note)


def responses(fit: results.ErrorCorrection) -> Table:
    """Tabulate each price's response to the gaps."""
    base, *others = fit.adjustment.index
    frame = fit.adjustment.set_axis(others, axis=1).assign(**{"No response: p": fit.pvalues})
    caption = f"Response of each price to last period's gaps to {base}"
    note = "A price that closes its own gap has a negative entry in its own column."
    return _table("error-correction", caption, frame.rename_axis("Change in"), note)


def engle_granger(tests: Tests) -> Table:
    """Tabulate Engle and Granger's test for each pair, both ways round."""
    rows = {
        pair: {"Slope": test.slopes.iloc[0], "τ": test.statistic, "Lags": test.lags}
        | {"p": test.pvalue, "Reversed: p": test.orders["pvalue"].iloc[1]}
        for pair, test in tests.items()
    }
    frame = from_rows(rows, "Price", "Regressed on")
    note = "P-values are not adjusted for their number, nor prices for seasons."
    return _table("engle-granger", "Engle-Granger tests of each pair", frame, note, decimals=2)


def convergence(fits: Mapping[str, Sequence[Any]], block: Block) -> Table:
    """Tabulate where each gap stands, and where it is heading."""
    rows: dict[str, dict[Any, float]] = {name: {} for name in fits}
    for row, (trend, *corrections) in zip(rows.values(), fits.values(), strict=True):
        last = trend.to_frame().iloc[0] * (1 if trend.converged else np.nan)
        ending = {"Gap": last["last"], "RMSE": last["last_error"]}
        ending |= {} if block.incomparable else {"p": trend.terminal_test.pvalue}
        row |= {("Trend at the end", name): value for name, value in ending.items()}
        row["Residual LM", "p"] = trend.autocorrelation_pvalue
        for order, fit in zip(("First order", "Second order"), corrections, strict=True):
            values = (fit.limit, fit.half_life) if fit.converged else (np.nan, np.nan)
            row[order, "Limit"], row[order, "Half-life"] = values
    caption = "Convergence in progress: where each gap stands, and where it is heading"
    note = (
        f"Gaps and limits are in log points, half-lives in {period_unit(block.dates)}s; ∞ means no "
        "pull towards any level. A finite half-life is no test: a random walk yields one too."
    )
    formats = {"p": "p", "Half-life": 1}
    return _table("convergence", caption, from_rows(rows, "Gap"), note, formats=formats)
