"""Unit-root tests that search for the dates of one or two breaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_choice, check_count, describe
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import drawn_inference
from oneprice.core.lags import FIXED, LagChoice, Lags
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import SeriesLike
from oneprice.unitroot.break_dates import date_sets
from oneprice.unitroot.break_terms import SHIFTS
from oneprice.unitroot.design import Design, check_length, trend_terms
from oneprice.unitroot.doubts import doubts
from oneprice.unitroot.holes import MaxLags, affordable_lags, observed, padded, with_holes
from oneprice.unitroot.known_break import (
    LEAST_REGIME,
    Outlier,
    Pulses,
    break_design,
    break_fields,
    check_break_options,
    regressor_count,
)
from oneprice.unitroot.null import Null, random_walk, wild_null
from oneprice.unitroot.pvalues import (
    GAUSSIAN,
    RESAMPLE,
    SOURCES,
    WILD,
    Bootstrap,
    source_named,
)
from oneprice.unitroot.results import BreakTest
from oneprice.unitroot.search_plan import CRITERIA, SearchPlan, best_candidate

SEARCH_REPLICATIONS = 999
# The most dates that are searched one by one, and the size of the grid beyond that.
_ADDITIVE_DATES, _TWO_BREAK_DATES = (400, 128), (200, 60)


@estimator
def break_search(
    y: SeriesLike,
    *,
    model: str = "A",
    outlier: Outlier = "innovational",
    criterion: str = "min-t",
    lags: Lags = "t-sig",
    max_lags: MaxLags = None,
    trim: float = 0.0,
    step: int | None = None,
    pulses: Pulses = "perron",
    bootstrap: Bootstrap = "wild",
    replications: int = SEARCH_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> BreakTest:
    """Run `perron` at every date and choose one (Vogelsang and Perron 1998; Angelov 2006, 2.3).

    The null is a unit root with no break. Every replication repeats the whole search, and the
    choice of lags at each date, at the series' own length and holes. The date that is chosen is
    that of the test; ``.best_dates`` and ``.date_sets`` say where the data put the break.

    Parameters
    ----------
    y : Series or array_like
        Usually a log price or a log gap. It may have holes: the test uses the periods that exist.
    model : {"A", "B", "C"}
        A break in the level, in the slope, or in both.
    outlier : {"innovational", "additive"}
        A gradual change, or one at a stroke.
    criterion : {"min-t", "max-break-t", "min-break-t", "max-abs-break-t", "max-f"}
        The date with the lowest tau; with the highest, lowest or largest t ratio of the break
        (in level for model A, else in slope); or, in model C, the largest F of both shifts.
    lags : int or {"t-sig", "aic", "bic"}
        The number of lagged changes, or a rule: "t-sig" drops the longest until the last is
        significant at 10%, and the others minimise that criterion.
    max_lags : int or "auto", optional
        The most that a rule may take; the default is that of `adf`.
    trim : float
        The share of periods at each end that cannot hold a break. Three never do.
    step : int, optional
        Try every step-th date, then every date near the best. By default 1, unless an additive
        search has over 400 dates.
    pulses : {"perron", "angelov"}
        Which pulses an additive outlier gets; see `perron`.
    bootstrap : {"wild", "gaussian", "resample"} or bool
        Flip the sign of each change at random; draw Gaussian shocks (or False); or resample the
        residuals of an autoregression in the changes (or True). Only "wild" keeps a search from
        taking a turbulent spell, or one large shock, for a break.
    replications : int
        Whole searches simulated under the null. With zero there is no p-value.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> found = op.break_search(noise + 8 * (np.arange(80) >= 40), lags=0, replications=199)
    >>> found.rejects(), found.best_dates
    (True, (39,))
    """
    first_pulse = check_break_options(model, outlier, pulses)
    check_choice("criterion", criterion, CRITERIA)
    if criterion == "max-f" and model != "C":
        raise InputError("criterion='max-f' tests two shifts, so it needs model='C'.")
    series = with_holes(y)
    plan = _plan(series, model, outlier == "additive", first_pulse, lags, max_lags, trim, step)
    method = ("Break search", f"model {model}, {outlier} outlier, {criterion}")
    return _search(y, series, plan, criterion, method, bootstrap, replications, seed)


@estimator
def zivot_andrews(
    y: SeriesLike,
    *,
    model: str = "A",
    lags: Lags = "t-sig",
    max_lags: MaxLags = None,
    trim: float = 0.15,
    bootstrap: Bootstrap = "wild",
    replications: int = SEARCH_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> BreakTest:
    r"""Test for a unit root against one break at an unknown date (Zivot and Andrews 1992).

    The statistic is the lowest t ratio of :math:`\delta` over the dates, here for model C:

    .. math:: \Delta y_t = \mu + \beta t + \theta DU_t + \gamma DT_t + \delta y_{t-1}
              + \sum_{j=1}^k c_j \Delta y_{t-j} + e_t

    A lag rule is applied at each date. The p-value is found as in `break_search`.

    Parameters
    ----------
    y : Series or array_like
        Usually a log price or a log gap. It may have holes: the test uses the periods that exist.
    model : {"A", "B", "C"}
        A break in the level, in the slope, or in both.
    lags : int or {"t-sig", "aic", "bic"}
        The number of lagged changes, or a rule: "t-sig" drops the longest until the last is
        significant at 10%, and the others minimise that criterion.
    max_lags : int or "auto", optional
        The most that a rule may take; the default is that of `adf`.
    trim : float
        The share of periods at each end that cannot hold a break. Three never do.
    bootstrap : {"wild", "gaussian", "resample"} or bool
        How the replications are drawn; see `break_search`.
    replications : int
        Whole searches simulated under the null. With zero there is no p-value.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> found = op.zivot_andrews(noise + 8 * (np.arange(80) >= 40), lags=0, replications=199)
    >>> found.rejects(), found.breaks
    (True, (39,))
    """
    check_choice("model", model, SHIFTS)
    series = with_holes(y)
    plan = _plan(series, model, False, None, lags, max_lags, trim, 1)
    method = ("Zivot-Andrews test", f"model {model}")
    return _search(y, series, plan, "min-t", method, bootstrap, replications, seed)


@estimator
def lumsdaine_papell(
    y: SeriesLike,
    *,
    model: str = "AA",
    lags: Lags = "t-sig",
    max_lags: MaxLags = None,
    trim: float = 0.0,
    step: int | None = None,
    bootstrap: Bootstrap = "wild",
    replications: int = SEARCH_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> BreakTest:
    """Test for a unit root against two breaks at unknown dates (Lumsdaine and Papell 1997).

    The regression of `zivot_andrews` with two sets of dummies, at least two periods apart
    (Angelov 2006, equation 11). The p-value is found as in `break_search`.

    Parameters
    ----------
    y : Series or array_like
        Usually a log price or a log gap. It may have holes: the test uses the periods that exist.
    model : {"AA", "CA", "CC"}
        For each break, A shifts the level and C the slope too. In "CA" either may come first,
        and ``.breaks`` gives the C break before the A break.
    lags : int or {"t-sig", "aic", "bic"}
        The number of lagged changes, or a rule: "t-sig" drops the longest until the last is
        significant at 10%, and the others minimise that criterion.
    max_lags : int or "auto", optional
        The most that a rule may take; the default is that of `adf`.
    trim : float
        The share of periods at each end that cannot hold a break. Three never do.
    step : int, optional
        By default 1 up to 200 dates; beyond that a grid of 60 dates is searched first.
    bootstrap : {"wild", "gaussian", "resample"} or bool
        How the replications are drawn; see `break_search`.
    replications : int
        Whole searches simulated under the null. With zero there is no p-value.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> twice = noise + 8 * (np.arange(80) >= 25) - 8 * (np.arange(80) >= 55)
    >>> op.lumsdaine_papell(twice, lags=0, replications=99).best_dates
    (24, 54)
    """
    check_choice("model", model, ("AA", "CA", "CC"))
    series = with_holes(y)
    plan = _plan(series, model, False, None, lags, max_lags, trim, step)
    method = ("Lumsdaine-Papell test", f"model {model}")
    return _search(y, series, plan, "min-t", method, bootstrap, replications, seed)


def _plan(
    series: pd.Series,
    model: str,
    additive: bool,
    first_pulse: int | None,
    lags: Lags,
    max_lags: MaxLags,
    trim: float,
    step: int | None,
) -> SearchPlan:
    seen = observed(series)
    choice = affordable_lags(lags, max_lags, seen)
    check_length(series, choice, regressor_count(model, additive, choice))
    prices = int(seen.sum())
    cut = int(check_between("trim", trim, 0, 0.49) * prices)
    # A break is named by the last price before it, so none lies in a hole.
    dates = np.flatnonzero(seen)[max(cut, LEAST_REGIME - 1) : prices - max(cut, LEAST_REGIME)] + 1
    if step is None:
        most, coarse = _ADDITIVE_DATES if additive else _TWO_BREAK_DATES
        costly = (additive or len(model) > 1) and len(dates) > most
        step = (len(dates) - 1) // coarse + 1 if costly else 1
    step = check_count("step", step, least=1)
    plan = SearchPlan(model, additive, first_pulse, choice, dates, step, seen)
    if len(plan.grid()) == 0:
        raise InputError(f"{describe(series)} has no dates left to search. Lower trim or step.")
    return plan


def _search(
    y: SeriesLike,
    series: pd.Series,
    plan: SearchPlan,
    criterion: str,
    method: tuple[str, str],
    bootstrap: Bootstrap,
    replications: int,
    seed: Seed,
) -> BreakTest:
    source = source_named(bootstrap, (WILD, GAUSSIAN, RESAMPLE))
    length, path, grid = len(series), padded(series.to_numpy()), plan.grid()
    # Also refuses, by name, a series that no search could test.
    unbroken = Design(length, trend_terms("ct", length), plan.choice, seen=plan.seen)
    plain, order = unbroken.fit(series)
    scan = plan.scan(path[None], grid)[0]
    best = best_candidate(scan, criterion)
    positions, found = grid[best], scan[:, best]
    if plan.step > 1:
        positions, found = plan.refine(path, positions, criterion)
    chosen = (LagChoice(FIXED, int(found[1])), plan.additive, plan.first_pulse)
    design = break_design(length, plan.model, positions, *chosen, seen=plan.seen)
    fields = break_fields(series, design, plan.model, positions)
    fitted, sets = date_sets(series, plan, positions)
    best_dates = tuple(series.index[np.array(fitted) - 1].tolist())

    process: Null
    if source == WILD:
        process = wild_null(series.to_numpy(), unbroken.terms)
    elif source == RESAMPLE:
        process = unbroken.resampled_null(series, order, ("trend",), centred=True)
    else:
        process = random_walk(length)
    draws = plan.simulate(process, criterion, replications, seed)
    notes = _search_notes(plan, criterion, positions, fitted, best_dates)
    return BreakTest(
        method=f"{method[0]} ({method[1]}; {plan.choice}; {SOURCES[source]})",
        null="a unit root with no break",
        profile=_profile(series.index, grid, scan),
        best_dates=best_dates,
        date_sets=sets,
        notes=(*notes, *sample_notes(y, series), *doubts(series, plain)),
        **fields,
        **drawn_inference(fields["statistic"], draws, "lower"),
    )


def _search_notes(
    plan: SearchPlan, criterion: str, positions: np.ndarray, fitted: list[int], best_dates: tuple
) -> Iterator[str]:
    if plan.step > 1:
        yield (
            f"Dates were searched in steps of {plan.step} periods, then one by one near the best, "
            "in the replications too. Pass step=1 to try them all."
        )
    if min(positions) == plan.dates[0] or max(positions) == plan.dates[-1]:
        yield "A break lies at the edge of the dates searched, so its date is in doubt."
    if len(positions) > 1:
        yield "With two breaks, the 95% sets for the dates are too narrow unless both are large."
    if sorted(fitted) != sorted(positions) or (plan.additive and criterion == "min-t"):
        yield (
            "The date chosen for the test need not be when the break came: that of the lowest τ is "
            f"often early. The data are fitted best by a break after {listing(best_dates)}."
        )


def _profile(periods: pd.Index, grid: np.ndarray, scan: np.ndarray) -> pd.DataFrame:
    periods = periods.to_flat_index()
    index = periods[grid[:, 0] - 1].rename("break")
    if grid.shape[1] == 2:
        index = pd.MultiIndex([periods, periods], list(grid.T - 1), names=["first", "second"])
    return pd.DataFrame({"tau": scan[0], "lags": scan[1].astype(int)}, index=index)
