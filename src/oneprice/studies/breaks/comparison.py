"""Our values under the names of published.csv, with their Monte Carlo tolerances."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from oneprice.report.scorecard import Ours, OurValues
from oneprice.studies.breaks import limits
from oneprice.studies.breaks.battery import Tests
from oneprice.studies.breaks.estimates import CHANGES, CRITERIA, OUTLIERS, PHI3, TAU
from oneprice.studies.breaks.regressions import TERMS, coefficients, periods_to
from oneprice.studies.breaks.sample import Sample
from oneprice.studies.breaks.tables import limit_pvalues
from oneprice.unitroot.design import LEVEL

PAPER_REPLICATIONS = 50_000
STANDARD_ERRORS = 3

Rows = Iterator[tuple[str, str, Any]]


def our_values(
    sample: Sample,
    plain: Tests,
    known: Tests,
    bootstraps: Tests,
    searches: Tests,
    pairs: Tests,
    draws: limits.Draws,
) -> OurValues:
    """Return everything that the paper reports for Brazilian fines, and its table 9."""
    if not sample.is_iron_ore:
        return {}
    rows = [*_without_break(plain), *_known_date(sample, known, draws), *_searches(searches, pairs)]
    for (_, label), test in bootstraps.items():
        rows.append(("Table 8", f"{label}: p", _pvalue(test.pvalue, test.replications)))
    ours = {(table, f"BR f, {quantity}"): value for table, quantity, value in rows}
    return ours | dict(_percentage_points(draws))


def _regression(table: str, case: str, fit: Any, position: int) -> Rows:
    for term, (estimate, ratio) in coefficients(fit, position).iterrows():
        yield table, f"{case}: {term}", estimate
        if term != TERMS[LEVEL]:
            yield table, f"{case}: t ratio of {term[0]}", ratio


def _without_break(plain: Tests) -> Rows:
    for (_, label), test in plain.items():
        if label in (TAU, PHI3, CHANGES):
            yield "Section 4.1" if label == PHI3 else "Table 2", label, test.statistic
        if label == TAU:
            yield from _regression("Table 2", "ADF", test.regression, 0)
        if label == CHANGES:
            yield "Table 2", "ADF on the changes: lagged change", test.rho


def _known_date(sample: Sample, known: Tests, draws: limits.Draws) -> Rows:
    pvalues = limit_pvalues(known, draws, sample)
    for (name, label), test in known.items():
        if "pulses" in label:
            continue
        position = periods_to(sample.series[name], test.breaks[0])
        if label.endswith("AO"):
            table = "Table 4"
            yield from _regression("Table 3", f"model {label[0]}", test.trend_regression, position)
        else:
            table = "Table 6"
            yield from _regression("Table 5", label, test.regression, position)
            yield "Table 5", f"{label}: lags", test.lags
        pvalue = _pvalue(pvalues[name, label], len(draws["endpoint"]))
        values = (test.lags, test.rho, test.rho_error, test.statistic, pvalue)
        for quantity, value in zip(("lags", "α", "s.e. of α", "τ", "p"), values, strict=True):
            yield table, f"{label}: {quantity}", value


def _searches(searches: Tests, pairs: Tests) -> Rows:
    printed = {f"{m}, {short}, {words}" for (m, _), words in CRITERIA.items() for short in OUTLIERS}
    for table, tests in (("Table 10", searches), ("Table 7", pairs)):
        for (_, label), test in tests.items():
            if label in printed or tests is pairs:
                yield table, f"{label}: break", " and ".join(map(str, test.breaks))
                yield table, f"{label}: lags", test.lags
                yield table, f"{label}: τ", test.statistic


def _error(share: float, replications: int) -> float:
    """Return the standard error of the difference between our share of draws and the paper's."""
    return float(np.sqrt(share * (1 - share) * (1 / replications + 1 / PAPER_REPLICATIONS)))


def _pvalue(pvalue: float, replications: int) -> Ours:
    return Ours(pvalue, tolerance=STANDARD_ERRORS * _error(pvalue, replications) + 0.0005)


def _percentage_points(draws: limits.Draws) -> Iterator[tuple[tuple[str, str], Ours]]:
    for (model, share), column in draws["endpoint"].items() if draws else ():
        if share not in limits.PAPER_FRACTIONS and round(share, 1) != share:
            continue
        for point in limits.POINTS:
            # A quantile's error is that of a share, over the density around it.
            width = min(point, 1 - point) / 2
            low, value, high = column.quantile([point - width, point, point + width])
            error = _error(point, len(column)) * (high - low) / (2 * width)
            quantity = f"Model {model}, λ = {share:.2f}: {100 * point:g}% point"
            yield ("Table 9", quantity), Ours(value, tolerance=STANDARD_ERRORS * error + 0.005)
