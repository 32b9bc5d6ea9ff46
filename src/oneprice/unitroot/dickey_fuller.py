"""The augmented Dickey-Fuller test."""

from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.checks import as_series, check_choice, check_count, locate
from oneprice.core.errors import InputError
from oneprice.core.inference import Tail, simulated_inference
from oneprice.core.lags import Lags, lag_choice
from oneprice.core.seasons import Terms
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.unitroot.design import TRENDS, Design, check_length, trend_terms
from oneprice.unitroot.null import random_walk
from oneprice.unitroot.results import DEFAULT_REPLICATIONS, UnitRootTest
from oneprice.unitroot.surfaces import covers, surface_inference

Bootstrap = bool | Literal["angelov"]

BOOTSTRAPS = (False, True, "angelov")
STATIONARY = {
    "n": "stationary around zero",
    "c": "stationary around a constant",
    "ct": "stationary around a linear trend",
}


def adf(
    y: Any,
    *,
    trend: str = "c",
    lags: Lags = "aic",
    max_lags: int | None = None,
    statistic: Literal["tau", "phi3"] = "tau",
    seasons: int | None = None,
    impulses: Iterable[Hashable] = (),
    bootstrap: Bootstrap = False,
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
) -> UnitRootTest:
    r"""Test for a unit root (Dickey and Fuller 1981; Angelov 2006, section 2.1).

    .. math:: \Delta y_t = \alpha + \beta t + \delta y_{t-1}
              + \sum_{j=1}^k \gamma_j \Delta y_{t-j} + u_t

    The p-value allows for the length of the series and for the choice of lags.

    Parameters
    ----------
    y : Series or array_like
    trend : {"n", "c", "ct"}
        No deterministic term, a constant, or a constant and a trend.
    lags : int or {"t-sig", "aic", "bic"}
    max_lags : int, optional
        For a rule. By default 12 (T / 100)^(1/4), and at most T / 10.
    statistic : {"tau", "phi3"}
        The t ratio of :math:`\delta`, or the F statistic of :math:`\delta = \beta = 0`.
    seasons : int, optional
        Periods in a year, to add centred seasonal dummies.
    impulses : iterable of index labels
        Periods whose change gets a dummy of its own.
    bootstrap : bool or "angelov"
        True resamples the residuals of the model under the null, instead of drawing Gaussian
        walks. "angelov" keeps the drift or trend in the changes, as his appendix A does.
    replications : int, optional
        By default the p-value comes from a table, and is simulated only where there is none:
        for a bootstrap, dummies, under 15 periods, or lags beyond a quarter of the sample.
    seed : int, Generator or None
    """
    series = as_series(y)
    check_choice("statistic", statistic, ("tau", "phi3"))
    check_choice("bootstrap", bootstrap, BOOTSTRAPS)
    if statistic == "phi3" and trend != "ct":
        raise InputError("Phi3 tests the trend along with the unit root, so it needs trend='ct'.")
    length, dummies = len(series), _dummies(series.index, seasons, impulses)
    terms, choice = trend_terms(trend, length) | dummies, lag_choice(lags, max_lags, length)
    check_length(series, choice, len(terms))
    design = Design(length, terms, choice, ("trend",) if statistic == "phi3" else ())
    fit, chosen = design.fit(series)
    value = design.statistic(fit)

    tail: Tail = "upper" if design.tested else "lower"
    tabulated = covers(length, choice.most) and not (dummies or bootstrap)
    count = replications_to_run(replications, tabulated)
    if tabulated and count == 0:
        inference = surface_inference(value, statistic, trend, choice, length, tail)
    else:
        process = random_walk(length)
        if bootstrap and count:
            highest = ("trend",) if trend == "ct" else ("constant",)
            dropped = design.tested if bootstrap == "angelov" else highest
            process = design.resampled_null(series, chosen, dropped, bootstrap != "angelov")
        inference = simulated_inference(value, design.simulate(process, count, seed), tail)
    form = " Φ₃" if design.tested else ""
    return UnitRootTest(
        method=f"Augmented Dickey-Fuller{form} test ({TRENDS[trend]}; {choice})",
        null="a unit root and no trend in the changes" if design.tested else "a unit root",
        alternative=STATIONARY[trend],
        statistic=value,
        lags=chosen,
        nobs=fit.nobs,
        regression=fit,
        **inference,
    )


def replications_to_run(replications: int | None, tabulated: bool) -> int:
    """Return the replications asked for; by default none where a table serves."""
    if replications is None:
        return 0 if tabulated else DEFAULT_REPLICATIONS
    return check_count("replications", replications)


def _dummies(index: pd.Index, seasons: int | None, impulses: Iterable[Hashable]) -> Terms:
    periods = np.arange(len(index))
    cycle = 1 if seasons is None else check_count("seasons", seasons, least=1)
    dummies = {f"season {j + 1}": (periods % cycle == j) - 1 / cycle for j in range(1, cycle)}
    return dummies | impulse_terms(index, impulses)


def impulse_terms(index: pd.Index, impulses: Iterable[Hashable]) -> Terms:
    """Return a dummy for each of some periods, or for a single one."""
    single = isinstance(impulses, str) or not isinstance(impulses, Iterable)
    positions = [locate(index, label, "impulses") for label in ([impulses] if single else impulses)]
    return {f"impulse {index[at]}": 1.0 * (np.arange(len(index)) == at) for at in positions}
