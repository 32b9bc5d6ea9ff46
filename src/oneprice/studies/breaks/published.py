"""Our values under the names of published.csv, with their Monte Carlo tolerances."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.many import Results
from oneprice.moved import retired_names
from oneprice.report.scorecard import STANDARD_ERRORS, Ours, OurValues
from oneprice.studies.breaks import STUDY, paper
from oneprice.studies.breaks.paper import CHANGES, PHI3, POINTS, TAU, Draws
from oneprice.studies.breaks.parameters import PAPER_FRACTIONS, PAPER_REPLICATIONS
from oneprice.studies.breaks.sample import Sample
from oneprice.unitroot.design import LEVEL

__all__ = ["ours"]

# Where 1973 falls in the samples that are not public.
_FRACTIONS = {"LKAB": PAPER_FRACTIONS[1], "CVRD": PAPER_FRACTIONS[0]}

Rows = Iterator[tuple[str, str, Any]]


def ours(
    sample: Sample,
    draws: Draws,
    plain: Results,
    known: Results,
    searches: Results,
    pairs: Results,
    held: Results,
    afresh: Results,
) -> OurValues:
    """Return what the paper reports that needs no prices, and its results for Brazilian fines.

    A simulated value comes with what a method that is not the paper's gives: midpoint sums, or
    the bootstrap `afresh`. Where that agrees too, the row cannot tell.
    """
    if not sample.compared:
        return {}
    values: dict[tuple[str, str], Any] = dict(_percentage_points(draws)) | dict(
        _printed_taus(draws)
    )
    if not sample.is_iron_ore:
        return values
    rows = [*_without_break(plain), *_known_date(known, draws), *_searches(searches, pairs)]
    rivals = afresh.flat()
    for key, test in held.flat().items():
        rival = rivals[key].pvalue if key in rivals else None
        pvalue = _pvalue(test.pvalue, test.replications, rival)
        rows.append(("Table 8", f"{key[0]}: p", pvalue))
    return values | {(table, f"BR f, {quantity}"): value for table, quantity, value in rows}


def _regression(table: str, case: str, test: Any, fit: Any) -> Rows:
    for term, (estimate, ratio) in paper.coefficients(test, fit).iterrows():
        yield table, f"{case}: {term}", estimate
        if term != paper.TERMS[LEVEL]:
            yield table, f"{case}: t ratio of {term[0]}", ratio


def _without_break(plain: Results) -> Rows:
    for (label, _), test in plain.flat().items():
        if label in (TAU, PHI3, CHANGES):
            yield "Section 4.1" if label == PHI3 else "Table 2", label, test.statistic
        if label == TAU:
            yield from _regression("Table 2", "ADF", test, test.regression)
        if label == CHANGES:
            yield "Table 2", "ADF on the changes: lagged change", test.root


def _known_date(known: Results, draws: Draws) -> Rows:
    for (label, _), test in known.flat().items():
        if "pulses" in label:
            continue
        if label.endswith("AO"):
            table = "Table 4"
            yield from _regression("Table 3", f"model {label[0]}", test, test.trend_regression)
        else:
            table = "Table 6"
            yield from _regression("Table 5", label, test, test.regression)
            yield "Table 5", f"{label}: lags", test.lags
        pvalue = _limit_pvalue(test.statistic, test.model, paper.fraction(test), draws)
        values = (test.lags, test.root, test.root_error, test.statistic, pvalue)
        for quantity, value in zip(("lags", "α", "s.e. of α", "τ", "p"), values, strict=True):
            yield table, f"{label}: {quantity}", value


def _searches(searches: Results, pairs: Results) -> Rows:
    for table, tests in (("Table 10", searches), ("Table 7", pairs)):
        for (label, _), test in tests.flat().items():
            if "pulses" not in label and "Zivot" not in label:
                yield table, f"{label}: break", " and ".join(map(str, test.breaks))
                yield table, f"{label}: lags", test.lags
                yield table, f"{label}: τ", test.statistic


def _error(share: float, replications: int) -> float:
    """Return the standard error of the difference between our share of draws and the paper's."""
    return float(np.sqrt(share * (1 - share) * (1 / replications + 1 / PAPER_REPLICATIONS)))


def _pvalue(pvalue: float, replications: int, rival: float | None) -> Ours:
    error = _error(pvalue, replications)
    # A value within its error of zero would be matched by any method that finds nothing.
    return Ours(pvalue, error=error, rival=0.0 if pvalue <= STANDARD_ERRORS * error else rival)


def _limit_pvalue(tau: float, model: str, share: float, draws: Draws) -> Ours:
    own, rival = (
        float((draws[rule][model, share] <= tau).mean()) for rule in ("endpoint", "midpoint")
    )
    return _pvalue(own, len(draws["endpoint"]), rival)


def _printed_taus(draws: Draws) -> Iterator[tuple[tuple[str, str], Ours]]:
    """Yield the p-values of tables 4 and 6 for the series that are not public, from their τ."""
    for row in pd.read_csv(str(STUDY.published)).itertuples():
        case, _, quantity = row.quantity.partition(": ")
        source = case.split()[0]
        if row.exhibit in ("Table 4", "Table 6") and quantity == "τ" and source in _FRACTIONS:
            model = case.split(", ")[1]
            pvalue = _limit_pvalue(float(row.published), model, _FRACTIONS[source], draws)
            yield (row.exhibit, f"{case}: p"), pvalue


def _percentage_points(draws: Draws) -> Iterator[tuple[tuple[str, str], Ours]]:
    for (model, share), column in draws["endpoint"].items():
        if share not in PAPER_FRACTIONS and round(share, 1) != share:
            continue
        # A quantile's error is that of a share, over the density around it.
        points = np.array(POINTS)
        widths = np.minimum(points, 1 - points) / 2
        low, values, high = np.nanquantile(column, [points - widths, points, points + widths])
        slopes = (high - low) / (2 * widths)
        rivals = draws["midpoint"][model, share].quantile(POINTS)
        for point, value, slope, rival in zip(POINTS, values, slopes, rivals, strict=True):
            quantity = f"Model {model}, λ = {share:.2f}: {100 * point:g}% point"
            error = _error(point, len(column)) * slope
            yield ("Table 9", quantity), Ours(value, error=error, rival=rival)


__getattr__ = retired_names(__name__)
