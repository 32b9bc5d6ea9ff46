"""The Engle-Granger two-step test for cointegration."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_panel, check_count
from oneprice.core.draws import normals
from oneprice.core.inference import LEVELS, Inference, simulated_inference
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.core.least_squares import Fit
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed, simulate
from oneprice.unitroot.design import TRENDS, Design, check_length, fit_series, trend_terms
from oneprice.unitroot.lanes import LANES
from oneprice.unitroot.results import DEFAULT_REPLICATIONS, UnitRootTest

# Past this length the null distribution has settled, so longer walks would only cost time.
_LONGEST_WALK = 1000
_MOST_TABULATED = 6


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EngleGrangerTest(UnitRootTest):
    """A unit-root test on the residuals of one price regressed on others.

    Attributes
    ----------
    relation : Fit
        The first step. Its standard errors are not valid for integrated prices.
    slopes : Series
        Its coefficients on the other prices.
    """

    relation: Fit
    slopes: pd.Series


def engle_granger(
    prices: Any,
    *,
    trend: str = "c",
    lags: Lags = "aic",
    max_lags: int | None = None,
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> EngleGrangerTest:
    r"""Test for cointegration (Engle and Granger 1987; Haldrup 2003, section 3.3.2).

    .. math:: p_{1t} = a + b' p_{2t} + v_t, \qquad
              \Delta \hat v_t = \delta \hat v_{t-1}
              + \sum_{j=1}^k \gamma_j \Delta \hat v_{t-j} + u_t

    The statistic is the t ratio of :math:`\delta`. Its p-value comes from both steps, and the
    choice of lags, repeated on independent random walks as long as the sample.

    Parameters
    ----------
    prices : DataFrame or array_like
        The first column is regressed on the rest.
    trend : {"n", "c", "ct"}
        The deterministic terms of the first step.
    lags : int or {"t-sig", "aic", "bic"}
    max_lags : int, optional
    replications : int
        With zero, the p-value is MacKinnon's asymptotic one, which covers up to six series.
    seed : int, Generator or None
    """
    panel = as_panel(prices)
    (length, count), first = panel.shape, panel.iloc[:, 0]
    terms, choice = trend_terms(trend, length), lag_choice(lags, max_lags, length)
    check_length(first, choice, len(terms) + count - 1)
    others = {f"'{name}'": series.to_numpy() for name, series in panel.iloc[:, 1:].items()}
    relation = fit_series(first, first.to_numpy(), terms | others)
    design = Design(length, {}, choice)
    fit, chosen = design.fit(pd.Series(relation.residuals, name=first.name))
    statistic = design.statistic(fit)
    if check_count("replications", replications):
        walk = min(length, max(_LONGEST_WALK, 20 * choice.most, 20 * count))
        draws = _null_draws((walk, count, trend, choice), replications, resolve_seed(seed))
        inference = simulated_inference(statistic, draws, "lower")
    else:
        inference = _asymptotic_inference(statistic, trend, count)
    return EngleGrangerTest(
        method=f"Engle-Granger test ({TRENDS[trend]}; {choice})",
        null="no cointegration",
        alternative="a stationary combination of the prices",
        statistic=statistic,
        lags=chosen,
        nobs=fit.nobs,
        regression=fit,
        relation=relation,
        slopes=pd.Series(relation.coefficients[len(terms) :], panel.columns[1:], name="slope"),
        **inference,
    )


@lru_cache(maxsize=256)
def _null_draws(case: tuple[int, int, str, LagChoice], replications: int, seed: int) -> np.ndarray:
    """Simulate once for all the pairs of a panel, which share one null distribution."""
    return simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=4 * LANES)


def _null_statistics(
    rng: np.random.Generator, count: int, length: int, series: int, trend: str, choice: LagChoice
) -> np.ndarray:
    walks = normals(rng, (-(-count // LANES) * LANES, series, length)).cumsum(axis=2)
    if terms := trend_terms(trend, length):
        basis = np.linalg.qr(np.column_stack(list(terms.values())))[0]
        walks -= walks @ basis @ basis.T
    gram = walks @ walks.transpose(0, 2, 1)
    slopes = np.linalg.solve(gram[:, 1:, 1:], gram[:, 1:, :1])
    residuals = walks[:, :1] - slopes.transpose(0, 2, 1) @ walks[:, 1:]
    blocks = residuals.reshape(-1, LANES, length).transpose(0, 2, 1).copy()
    return Design(length, {}, choice).statistics(blocks)[0][:count]


def _asymptotic_inference(statistic: float, trend: str, count: int) -> Inference:
    if count > _MOST_TABULATED:
        return Inference(pvalue=np.nan, critical_values={})
    from scipy.optimize import brentq
    from statsmodels.tsa.adfvalues import mackinnonp

    def beyond(value: float, level: float = 0.0) -> float:
        return float(mackinnonp(value, trend, count)) - level

    critical = {name: brentq(beyond, -10, 0, args=(level,)) for name, level in LEVELS.items()}
    return Inference(pvalue=beyond(statistic), critical_values=critical)
