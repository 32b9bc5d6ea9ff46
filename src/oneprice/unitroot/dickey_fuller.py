"""The augmented Dickey-Fuller test."""

from collections.abc import Hashable, Iterable
from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core.arguments import trend_of
from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice, check_count, locate
from oneprice.core.errors import InputError
from oneprice.core.inference import Tail, drawn_inference
from oneprice.core.lags import Lags
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes
from oneprice.core.seasons import Terms
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import SeriesLike
from oneprice.unitroot.design import TRENDS, Design, Deterministic, check_length, trend_terms
from oneprice.unitroot.doubts import doubts
from oneprice.unitroot.holes import MaxLags, affordable_lags, observed, with_holes
from oneprice.unitroot.null import Null, random_walk, wild_null
from oneprice.unitroot.pvalues import (
    ANGELOV,
    GAUSSIAN,
    SOURCES,
    TABLE,
    WILD,
    Bootstrap,
    source_and_count,
    source_named,
)
from oneprice.unitroot.results import UnitRootTest
from oneprice.unitroot.surfaces import covers, surface_inference

STATIONARY = {
    "n": "stationary around zero",
    "c": "stationary around a constant",
    "ct": "stationary around a linear trend",
}


@estimator
def adf(
    y: SeriesLike,
    *,
    trend: str = "c",
    lags: Lags = "aic",
    max_lags: MaxLags = None,
    statistic: Literal["tau", "phi3"] = "tau",
    seasons: int | None = None,
    impulses: Iterable[Hashable] = (),
    bootstrap: Bootstrap = "wild",
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
    deterministic: Deterministic | None = None,
) -> UnitRootTest:
    r"""Test for a unit root (Dickey and Fuller 1981; Angelov 2006, section 2.1).

    .. math:: \Delta y_t = \alpha + \beta t + \delta y_{t-1}
              + \sum_{j=1}^k \gamma_j \Delta y_{t-j} + u_t

    The p-value allows for the length of the series, its holes and the choice of lags, and by
    default for changing volatility and heavy tails (Cavaliere and Taylor 2008).

    Parameters
    ----------
    y : Series or array_like
        May have holes: the regression uses the periods for which all its terms exist.
    trend : {"n", "c", "ct"}
        No deterministic term, a constant, or a constant and a trend.
    lags : int or {"t-sig", "aic", "bic"}
        The number of lagged changes, or a rule: "t-sig" drops the longest until the last is
        significant at 10%, and the others minimise that criterion.
    max_lags : int or "auto", optional
        For a rule. By default 12 (T / 100)^(1/4), at most T / 10, and fewer with many holes.
        "auto" is that, but at most 12, which keeps a search of a long series quick.
    statistic : {"tau", "phi3"}
        The t ratio of :math:`\delta`, or the F statistic of :math:`\delta = \beta = 0`.
    seasons : int, optional
        Periods in a year, to add centred seasonal dummies.
    impulses : iterable of index labels
        Periods whose change gets a dummy of its own.
    bootstrap : {"wild", "table", "gaussian", "resample", "angelov"} or bool
        "wild" flips the sign of each change at random. The others assume a constant variance.
        "table" (or False) looks the p-value up, where a table covers the case and no replications
        are asked for; else it is "gaussian", which draws Gaussian walks. "resample" (or True)
        draws the residuals of the model under the null. "angelov" does too, but keeps the drift
        or trend in the changes, as his appendix A does.
    replications : int, optional
        By default 1,999 for the wild bootstrap and 4,999 for the rest. With zero the p-value is
        the table's. There is none for dummies, holes, under 15 periods, or very many lags.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    deterministic : {"none", "constant", "trend"}, optional
        `trend` in words.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> op.adf(noise).rejects(), op.adf(noise.cumsum()).rejects()
    (True, False)
    """
    series, trend = with_holes(y), trend_of(deterministic, trend, "c")
    check_choice("statistic", statistic, ("tau", "phi3"))
    source = source_named(bootstrap, list(SOURCES))
    if statistic == "phi3" and trend != "ct":
        raise InputError("Phi3 tests the trend along with the unit root, so it needs trend='ct'.")
    length, seen = len(series), observed(series)
    plain, seasonal = trend_terms(trend, length), _seasonal_dummies(length, seasons)
    terms = plain | seasonal | impulse_terms(series.index, impulses)
    choice = affordable_lags(lags, max_lags, seen)
    check_length(series, choice, len(terms))
    design = Design(length, terms, choice, ("trend",) if statistic == "phi3" else (), seen=seen)
    fit, chosen = design.fit(series)
    value = design.statistic(fit)

    tail: Tail = "upper" if design.tested else "lower"
    tabulated = covers(length, choice.most) and len(terms) == len(plain) and seen.all()
    source, count = source_and_count(source, replications, bool(tabulated))
    if source == TABLE:
        inference = surface_inference(value, statistic, trend, choice, length, tail)
    else:
        process: Null
        if source == GAUSSIAN or count == 0:
            process = random_walk(length)
        elif source == WILD:
            fitted = {name: x for name, x in seasonal.items() if name in fit.names}
            process = wild_null(series.to_numpy(), plain | fitted)
        else:
            highest = ("trend",) if trend == "ct" else ("constant",)
            dropped = design.tested if source == ANGELOV else highest
            process = design.resampled_null(series, chosen, dropped, source != ANGELOV)
        inference = drawn_inference(value, design.simulate(process, count, seed), tail)
    form = " Φ₃" if design.tested else ""
    return UnitRootTest(
        method=f"Augmented Dickey-Fuller{form} test ({TRENDS[trend]}; {choice}; {SOURCES[source]})",
        null="a unit root and no trend in the changes" if design.tested else "a unit root",
        alternative=STATIONARY[trend],
        statistic=value,
        lags=chosen,
        nobs=fit.nobs,
        trend_code=trend,
        names=names_of(series),
        notes=sample_notes(y, series) + doubts(series, fit),
        **design.dated(series, fit, chosen),
        **inference,
    )


def _seasonal_dummies(length: int, seasons: int | None) -> Terms:
    periods = np.arange(length)
    cycle = 1 if seasons is None else check_count("seasons", seasons, least=1)
    return {f"season {j + 1}": (periods % cycle == j) - 1 / cycle for j in range(1, cycle)}


def impulse_terms(index: pd.Index, impulses: Iterable[Hashable]) -> Terms:
    """Return a dummy for each of some periods, or for a single one."""
    single = isinstance(impulses, str) or not isinstance(impulses, Iterable)
    positions = [locate(index, label, "impulses") for label in ([impulses] if single else impulses)]
    return {f"impulse {index[at]}": 1.0 * (np.arange(len(index)) == at) for at in positions}
