"""Haldrup's own tests on a price and on a gap, with missing periods closed up as he advises."""

from functools import lru_cache
from typing import Any

import numpy as np

from oneprice.cointegration.two_step import engle_granger
from oneprice.core.errors import InputError
from oneprice.core.inference import LEVELS
from oneprice.core.lags import LagChoice, lag_choice
from oneprice.core.long_run_variance import long_run_variance, newey_west_bandwidth
from oneprice.delineation.verdict.sample import LEAST_PERIODS, Price, Sample
from oneprice.unitroot.design import Design, trend_terms
from oneprice.unitroot.surfaces import MOST_LAGS, covers, surface_inference

STATIONARY, INTEGRATED, UNCLEAR, UNTESTED = "I(0)", "I(1)", "unclear", "not tested"

_WALKS = 499


def _past_the_bound(statistic: float, inference: Any) -> float:
    """Return a unit-root p-value, carried beyond its table so that many tests can be adjusted.

    The normal score is continued from the 1% point at four fifths of its slope there.
    """
    if inference.get("pvalue_bound") != "<":
        return inference["pvalue"]
    from scipy.special import ndtr, ndtri

    critical, scores = inference["critical_values"], ndtri([LEVELS["1%"], LEVELS["5%"]])
    slope = 0.8 * (scores[1] - scores[0]) / (critical["5%"] - critical["1%"])
    return min(inference["pvalue"], float(ndtr(scores[0] + slope * (statistic - critical["1%"]))))


def _lags(sample: Sample, length: int) -> LagChoice:
    rule, most = lag_choice(
        "aic" if sample.lags == "auto" else sample.lags, sample.max_lags, length
    )
    return LagChoice(rule, min(most, MOST_LAGS))


@lru_cache(maxsize=512)
def _design(length: int, trend: str, choice: LagChoice) -> Design:
    return Design(length, trend_terms(trend, length), choice)


def tabulated_tests(sample: Sample, series: np.ndarray, trend: str = "c") -> dict[str, float]:
    """Run ADF and KPSS without the public functions' checks, which cost more than the tests."""
    length, choice = len(series), _lags(sample, len(series))
    if not covers(length, choice.most):
        return {}
    centred = series - series.mean()
    if trend == "ct":
        time = np.arange(length) - (length - 1) / 2
        centred = centred - time * (time @ centred) / (time @ time)
    (tau,), (lags,) = _design(length, trend, choice).statistics(centred.reshape(1, -1, 1))
    if not np.isfinite(tau):
        return {}
    sums = centred.cumsum() / length
    eta = sums @ sums / long_run_variance(centred, newey_west_bandwidth(centred))
    unit_root = surface_inference(tau, "tau", trend, choice, length, "lower")
    return {
        "adf": tau,
        "lags": lags,
        "adf_pvalue": _past_the_bound(tau, unit_root),
        "kpss": eta,
        "kpss_pvalue": surface_inference(eta, "kpss", trend, None, length, "upper")["pvalue"],
    }


def order_of_integration(sample: Sample, column: int, level: float) -> dict[str, Any]:
    """Test a price with a trend, and its changes without (Haldrup 2003, section 2.2.2)."""
    rows = sample.rows(column)
    untested = {"nobs": len(rows), "order": UNTESTED}
    if len(rows) < LEAST_PERIODS:
        return untested | {"problem": f"{len(rows)} usable periods, and {LEAST_PERIODS} are needed"}
    if np.isnan(sample.prices[column].surprises).all():
        return untested | {"problem": "the price follows a rule exactly, with no random part"}
    price = sample.adjusted(sample.values[rows, column], rows)
    if not (found := tabulated_tests(sample, price, "ct")):
        return untested
    votes = (found["adf_pvalue"] <= level, found["kpss_pvalue"] <= level)
    return found | {
        "nobs": len(rows),
        "changes_pvalue": tabulated_tests(sample, np.diff(price)).get("adf_pvalue", np.nan),
        "order": {(True, False): STATIONARY, (False, True): INTEGRATED}.get(votes, UNCLEAR),
    }


def proportion(sample: Sample, first: Price, second: Price, seed: int) -> tuple[float, float]:
    """Return Engle and Granger's slope, and the p-value of the weaker of its two orders if near."""
    rows = sample.rows_of(first.values + second.values)
    pair = np.column_stack([sample.adjusted(price.values[rows], rows) for price in (first, second)])
    first_moves, second_moves = (pair - pair.mean(axis=0)).T
    slope = first_moves @ second_moves / (second_moves @ second_moves)
    # Its critical values lie beyond Dickey and Fuller's, so most pairs need no simulation.
    if not tabulated_tests(sample, first_moves - slope * second_moves).get("adf_pvalue", 1) < 0.05:
        return slope, np.nan
    lags = "aic" if sample.lags == "auto" else sample.lags
    options: dict[str, Any] = {"lags": lags, "max_lags": sample.max_lags, "seed": seed}
    try:
        test = engle_granger(pair, replications=_WALKS, **options)
    except InputError:
        return np.nan, np.nan
    weaker = test.orders.sort_values(["pvalue", "statistic"]).iloc[-1]
    if weaker["pvalue"] > 1 / (_WALKS + 1):
        return slope, weaker["pvalue"]
    return slope, _past_the_bound(weaker["statistic"], vars(test))
