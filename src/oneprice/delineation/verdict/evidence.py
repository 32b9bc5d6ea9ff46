"""The tests on one price and on one pair of prices, each on the periods that it has."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.inference import LEVELS
from oneprice.core.lags import Lags, lag_choice
from oneprice.core.least_squares import ols
from oneprice.core.results import HypothesisTest
from oneprice.delineation.seasons import deseasonalised
from oneprice.delineation.two_step import engle_granger
from oneprice.unitroot.design import Design, trend_terms
from oneprice.unitroot.dickey_fuller import adf
from oneprice.unitroot.nonparametric import kpss
from oneprice.unitroot.surfaces import SHORTEST, covers, surface_inference

Gaps = Literal["longest", "close"]

STATIONARY, INTEGRATED, UNCLEAR, UNTESTED = "I(0)", "I(1)", "unclear", "not tested"

_MOST_DEPENDENCE_LAGS = 6
_WALKS = 1999


@dataclass(frozen=True, eq=False)
class Sample:
    """Prices with their seasonal terms and common factors, as arrays, and how to test them."""

    values: np.ndarray
    seasonals: np.ndarray
    factors: np.ndarray
    gaps: Gaps
    lags: Lags
    max_lags: int | None

    def window(self, rows: slice) -> "Sample":
        """Return the same for some periods."""
        arrays = {name: getattr(self, name)[rows] for name in ("values", "seasonals", "factors")}
        return replace(self, **arrays)

    @cached_property
    def _seen(self) -> np.ndarray:
        return ~np.isnan(self.values) & ~np.isnan(self.factors).any(axis=1, keepdims=True)

    def rows(self, *columns: int) -> np.ndarray:
        """Return the periods on which some prices are tested together."""
        rows = np.flatnonzero(self._seen[:, list(columns)].all(axis=1))
        if self.gaps == "close":
            return rows
        return max(reversed(np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)), key=len)

    def seasonal(self, rows: np.ndarray) -> np.ndarray:
        """Return the seasonal terms of `rows`, or none if these are too few to estimate them."""
        terms = self.seasonals[rows]
        return terms if len(rows) >= 2 * (terms.shape[1] + 1) else terms[:, :0]

    def adjusted(self, values: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Return a series less its seasonal pattern, if it clearly has one."""
        return deseasonalised(values, self.seasonal(rows))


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
    net = np.linalg.qr(columns, mode="r")[shared.shape[1] :, shared.shape[1] :]
    alone = [ols(net[:, i - 2], net[:, i * lags : (i + 1) * lags]).residuals for i in (0, 1)]
    spread = np.linalg.norm(alone[0]) * np.linalg.norm(alone[1])
    ratio = 2 * np.log(spread / max(abs(net[-2, -2] * net[-1, -1]), 1e-300))
    return float(chdtrc(2 * lags + 1, (spare + 1 + lags / 2) * ratio)), alone[0] @ alone[1] / spread


def pair_evidence(sample: Sample, first: int, second: int, whole: bool) -> dict[str, Any]:
    """Return the tests that can link a pair and, if `whole`, those that can qualify the link."""
    rows = sample.rows(first, second)
    found: dict[str, Any] = {"nobs": len(rows)}
    try:
        pair = sample.values[np.ix_(rows, [first, second])]
        _checked(sample, rows, *pair.T)
        gap = pair[:, 0] - pair[:, 1]
        if np.ptp(gap) <= 64 * np.finfo(float).eps * np.abs(pair).max():
            raise InputError("the gap never changes, so one price is a copy of the other")
        gap = sample.adjusted(gap, rows)
        choice = lag_choice(sample.lags, sample.max_lags, len(gap))
        design = Design(len(gap), trend_terms("c", len(gap)), choice)
        fit, lags = design.fit(pd.Series(gap, name="gap"))
        tau = design.statistic(fit)
        inference = surface_inference(tau, "tau", "c", choice, len(gap), "lower")
        dependence, correlation = _dependence(sample, pair, rows)
    except InputError as error:
        return found | {"problem": str(error)}
    found |= {"start": rows[0], "end": rows[-1], "mean_gap": gap.mean(), "adf": tau, "lags": lags}
    found |= {"adf_pvalue": _past_the_bound(tau, inference), "dependence_pvalue": dependence}
    if whole:
        stable = kpss(gap)
        found |= {"kpss": stable.statistic, "kpss_pvalue": stable.pvalue}
        found |= {"correlation": correlation, "half_life": _half_life(fit.coefficients[1:])}
    return found


def _half_life(coefficients: np.ndarray, longest: int = 2000) -> float:
    """Return when a shock to the gap is last above half its size, from the ADF coefficients."""
    from scipy.signal import lfilter

    polynomial = np.convolve([1, -1], np.append(1, -coefficients[1:]))
    polynomial[1] -= coefficients[0]
    if np.abs(np.roots(polynomial)).max(initial=0) >= 1:
        return np.inf
    response = lfilter([1.0], polynomial, np.eye(1, longest)[0])
    if (last := np.flatnonzero(response >= 0.5)[-1]) == longest - 1:
        return np.inf
    return last + (response[last] - 0.5) / (response[last] - response[last + 1])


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
