"""P-values and critical values, always from one and the same distribution."""

from typing import Any, Literal, TypedDict

import numpy as np

Tail = Literal["lower", "upper"]

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
WILD_REPLICATIONS = 1999

_ROUNDING = 1e-7


class Inference(TypedDict, total=False):
    """The fields of a `HypothesisTest` that its null distribution decides."""

    pvalue: float
    critical_values: dict[str, float]
    pvalue_error: float | None
    pvalue_bound: Literal["<", ">"] | None
    replications: int
    failed_replications: int
    draws: np.ndarray | None


def simulated_inference(statistic: float, draws: np.ndarray, tail: Tail) -> Inference:
    r"""Compare a statistic with draws from its null distribution.

    The p-value is :math:`p = (1 + \#\{\text{draws as extreme}\}) / (1 + R)` (Davison and Hinkley
    1997, section 4.2), with Monte Carlo error :math:`\sqrt{p (1 - p) / R}`. Draws that are NaN
    are counted as failed. With no draws the p-value is NaN.
    """
    usable = draws[~np.isnan(draws)]
    failed = len(draws) - len(usable)
    if len(usable) == 0 or np.isnan(statistic):
        return Inference(pvalue=np.nan, critical_values={}, failed_replications=failed)
    sign = 1 if tail == "lower" else -1
    ordered = np.sort(sign * usable)
    extreme = int(np.searchsorted(ordered, sign * statistic, side="right"))
    pvalue = (1 + extreme) / (1 + len(usable))
    # The order statistic beyond which p <= level, so that the two can never disagree.
    ranks = {name: int(level * (len(usable) + 1) + 1e-9) for name, level in LEVELS.items()}
    return Inference(
        pvalue=pvalue,
        critical_values={
            name: float(sign * ordered[rank - 1]) for name, rank in ranks.items() if rank
        },
        pvalue_error=float(np.sqrt(pvalue * (1 - pvalue) / len(usable))),
        pvalue_bound="<" if extreme == 0 else None,
        replications=len(usable),
        failed_replications=failed,
        draws=usable,
    )


def drawn_inference(statistic: float, draws: np.ndarray, tail: Tail) -> Inference:
    """Return `simulated_inference`, counting a draw that differs only by rounding as a tie.

    A price that seldom moves has few patterns of signs, so that many replications are the data.
    """
    tied = np.abs(draws - statistic) <= _ROUNDING * max(abs(statistic), 1)
    return simulated_inference(statistic, np.where(tied, statistic, draws), tail)


def distribution_inference(statistic: float, distribution: Any, tail: Tail) -> Inference:
    """Compare a statistic with a frozen SciPy distribution, such as ``chi2(3)``."""
    lower = tail == "lower"
    quantile = distribution.ppf if lower else distribution.isf
    return Inference(
        pvalue=float(distribution.cdf(statistic) if lower else distribution.sf(statistic)),
        critical_values={name: float(quantile(level)) for name, level in LEVELS.items()},
    )


def tabulated_inference(
    statistic: float, probabilities: np.ndarray, quantiles: np.ndarray, tail: Tail
) -> Inference:
    """Interpolate, on the normal scale, in a table of rising quantiles; beyond it give a bound."""
    from scipy.special import ndtr, ndtri

    scores = ndtri(probabilities)
    sign = 1 if tail == "lower" else -1
    bound: Literal["<", ">"] | None = None
    if not quantiles[0] <= statistic <= quantiles[-1]:
        bound = "<" if (statistic < quantiles[0]) == (tail == "lower") else ">"
    return Inference(
        pvalue=float(ndtr(sign * np.interp(statistic, quantiles, scores))),
        critical_values={
            name: float(np.interp(sign * ndtri(level), scores, quantiles))
            for name, level in LEVELS.items()
        },
        pvalue_bound=bound,
    )
