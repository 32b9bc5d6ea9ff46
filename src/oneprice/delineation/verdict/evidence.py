"""The tests on one price and on one pair of prices, each on the periods that it has."""

from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.two_step import engle_granger
from oneprice.cointegration.var.reduced_rank import triangle_of
from oneprice.core.errors import InputError
from oneprice.core.half_lives import half_life
from oneprice.core.inference import LEVELS
from oneprice.core.lags import lag_choice
from oneprice.core.least_squares import ols
from oneprice.core.long_run_variance import long_run_variance, newey_west_bandwidth
from oneprice.core.results import HypothesisTest
from oneprice.delineation.verdict.sample import Sample
from oneprice.unitroot.design import Design, trend_terms
from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.nonparametric import kpss
from oneprice.unitroot.surfaces import SHORTEST, covers, surface_inference

STATIONARY, INTEGRATED, UNCLEAR, UNTESTED = "I(0)", "I(1)", "unclear", "not tested"
COPY = "the gap never changes, so one price is a copy of the other"

_MOST_DEPENDENCE_LAGS = 6
_WALKS = 1999


def _past_the_bound(statistic: float, inference: Any) -> float:
    """Return a unit-root p-value, carried beyond its table so that many tests can be adjusted.

    The normal score is continued from the 1% point at four fifths of its slope there.
    """
    from scipy.special import ndtr, ndtri

    if inference.get("pvalue_bound") != "<":
        return inference["pvalue"]
    critical, scores = inference["critical_values"], ndtri([LEVELS["1%"], LEVELS["5%"]])
    slope = 0.8 * (scores[1] - scores[0]) / (critical["5%"] - critical["1%"])
    return min(inference["pvalue"], float(ndtr(scores[0] + slope * (statistic - critical["1%"]))))


def _checked(sample: Sample, rows: np.ndarray, *series: np.ndarray) -> None:
    lags = lag_choice(sample.lags, sample.max_lags, len(rows)).most
    if not covers(len(rows), lags):
        needed = max(SHORTEST, 4 * lags + 3)
        raise InputError(f"{len(rows)} usable periods, and {needed} are needed")
    if any(np.ptp(values) <= 8 * np.finfo(float).eps * np.abs(values).max() for values in series):
        raise InputError("a price does not move")


def _verdict(unit_root: HypothesisTest, stationarity: HypothesisTest, level: float) -> str:
    votes = (unit_root.rejects(level), stationarity.rejects(level))
    return {(True, False): STATIONARY, (False, True): INTEGRATED}.get(votes, UNCLEAR)


def order_of_integration(sample: Sample, column: int, level: float) -> dict[str, Any]:
    """Test a price with a trend, and its changes without (Haldrup 2003, section 2.2.2)."""
    rows = sample.rows(column)
    try:
        _checked(sample, rows, sample.values[rows, column])
        price = sample.adjusted(sample.values[rows, column], rows)
        options: dict[str, Any] = {"lags": sample.lags, "max_lags": sample.max_lags}
        root, stable = adf(price, trend="ct", **options), kpss(price, trend="ct")
        changes = adf(np.diff(price), **options)
    except InputError as error:
        return {"nobs": len(rows), "order": UNTESTED, "problem": str(error)}
    return {
        "nobs": len(rows),
        "adf": root.statistic,
        "adf_pvalue": root.pvalue,
        "kpss": stable.statistic,
        "kpss_pvalue": stable.pvalue,
        "changes_pvalue": changes.pvalue,
        "order": _verdict(root, stable, level),
    }


def _dependence(sample: Sample, pair: np.ndarray, rows: np.ndarray) -> tuple[float, float]:
    """Test that two prices neither lead each other nor move together, given seasons and factors.

    Returns the likelihood ratio's p-value, and the correlation of the prices' own surprises.
    """
    from scipy.special import chdtrc

    lags = int(np.clip(len(rows) // 50 + 1, 1, _MOST_DEPENDENCE_LAGS))
    series = np.column_stack([pair, sample.factors[rows]])
    series = series - series[0]
    past = np.stack([series[lags - j : len(rows) - j] for j in range(lags + 1)], axis=2)
    seasonal, count = sample.seasonal(rows)[lags:], len(rows) - lags
    seasonal = seasonal[:, np.ptp(seasonal, axis=0) > 0]
    shared = np.column_stack([np.ones(count), seasonal, past[:, 2:].reshape(count, -1)])
    columns = np.column_stack([shared, past[:, 0, 1:], past[:, 1, 1:], past[:, :2, 0]])
    if (spare := count - columns.shape[1]) < 1:
        raise InputError("too few periods for the seasonal terms and factors")
    # The triangle's columns have the data's cross-products net of the shared terms.
    net = triangle_of(columns)[shared.shape[1] :, shared.shape[1] :]
    alone = [ols(net[:, i - 2], net[:, i * lags : (i + 1) * lags]).residuals for i in (0, 1)]
    spread = np.linalg.norm(alone[0]) * np.linalg.norm(alone[1])
    ratio = 2 * np.log(spread / max(abs(net[-2, -2] * net[-1, -1]), 1e-300))
    return float(chdtrc(2 * lags + 1, (spare + 1 + lags / 2) * ratio)), alone[0] @ alone[1] / spread


def pair_evidence(sample: Sample, first: int, second: int, whole: bool) -> dict[str, Any]:
    """Return the tests on a pair and, if `whole`, the gap's half-life."""
    rows = sample.rows(first, second)
    found: dict[str, Any] = {"nobs": len(rows)}
    try:
        pair = sample.values[:, [first, second]][rows]
        _checked(sample, rows, *pair.T)
        gap = pair[:, 0] - pair[:, 1]
        if np.ptp(gap) <= 64 * np.finfo(float).eps * np.abs(pair).max():
            raise InputError(COPY)
        found["dependence_pvalue"], found["correlation"] = _dependence(sample, pair, rows)
        found |= _gap_tests(sample, sample.adjusted(gap, rows), whole)
    except InputError as error:
        return {"nobs": len(rows), "problem": str(error)}
    return found | {"start": rows[0], "end": rows[-1]}


def _gap_tests(sample: Sample, gap: np.ndarray, whole: bool) -> dict[str, float]:
    """Run ADF and KPSS without the public functions' checks, which cost more than the tests."""
    length, centred = len(gap), gap - gap.mean()
    choice = lag_choice(sample.lags, sample.max_lags, length)
    design = Design(length, trend_terms("c", length), choice)
    (tau,), (lags,) = design.statistics(centred.reshape(1, -1, 1))
    if not np.isfinite(tau):
        raise InputError("the gap follows a rule exactly, with no random part")
    sums = centred.cumsum() / length
    eta = sums @ sums / long_run_variance(centred, newey_west_bandwidth(centred))
    return {
        "mean_gap": gap.mean(),
        "half_life": _half_life(design.fit(pd.Series(gap))[0].coefficients[1:])
        if whole
        else np.nan,
        "adf": tau,
        "lags": lags,
        "adf_pvalue": _past_the_bound(
            tau, surface_inference(tau, "tau", "c", choice, length, "lower")
        ),
        "kpss": eta,
        "kpss_pvalue": surface_inference(eta, "kpss", "c", None, length, "upper")["pvalue"],
    }


def _half_life(coefficients: np.ndarray) -> float:
    return half_life(coefficients[0], coefficients[1:])


def proportion(sample: Sample, first: int, second: int, seed: int) -> dict[str, float]:
    """Run Engle and Granger's test both ways, and keep the weaker so that order cannot matter."""
    rows = sample.rows(first, second)
    pair = np.column_stack([sample.adjusted(sample.values[rows, i], rows) for i in (first, second)])
    options: dict[str, Any] = {"lags": sample.lags, "max_lags": sample.max_lags, "seed": seed}
    try:
        tests = [engle_granger(p, replications=_WALKS, **options) for p in (pair, pair[:, ::-1])]
    except InputError:
        return {}
    weaker = max(tests, key=lambda test: test.statistic)
    pvalue = _past_the_bound(weaker.statistic, vars(weaker))
    return {"slope": tests[0].slopes.iloc[0], "engle_granger_pvalue": pvalue}
