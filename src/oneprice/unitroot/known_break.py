"""Perron's unit-root tests with a break at a known date."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice, describe, locate
from oneprice.core.errors import InputError
from oneprice.core.inference import drawn_inference
from oneprice.core.lags import LagChoice, Lags
from oneprice.core.matching import rows_named, span_of
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.core.types import SeriesLike
from oneprice.unitroot.break_terms import CHANGES, OUTLIERS, SHIFTS, STEP, broken_trend
from oneprice.unitroot.design import Design, check_length, fit_trend
from oneprice.unitroot.doubts import doubts
from oneprice.unitroot.holes import MaxLags, affordable_lags, observed, with_holes
from oneprice.unitroot.null import Null, random_walk, wild_null
from oneprice.unitroot.pvalues import (
    ANGELOV,
    DEFAULT_REPLICATIONS,
    GAUSSIAN,
    RESAMPLE,
    SOURCES,
    WILD,
    Bootstrap,
    source_named,
)
from oneprice.unitroot.results import BreakTest

Outlier = Literal["innovational", "additive"]
Pulses = Literal["perron", "angelov"]

LEAST_REGIME = 3


@estimator
def perron(
    y: SeriesLike,
    *,
    break_at: Hashable,
    model: str = "A",
    outlier: Outlier = "innovational",
    lags: Lags = "t-sig",
    max_lags: MaxLags = None,
    statistic: Literal["tau", "f"] = "tau",
    pulses: Pulses = "perron",
    bootstrap: Bootstrap = "wild",
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> BreakTest:
    r"""Test for a unit root with a break at a known date (Perron 1989; Angelov 2006, section 2.2).

    With innovational outliers the break enters the test regression, here for model C:

    .. math:: \Delta y_t = \mu + \beta t + \theta DU_t + \gamma DT_t + d D(TB)_t + \delta y_{t-1}
              + \sum_{j=1}^k c_j \Delta y_{t-j} + e_t

    With additive outliers the broken trend is removed first, and the residuals are tested with
    the pulses :math:`D(TB)_{t-j}`, j = 0..k. The p-value is simulated at the series' own length,
    holes and break date, with the lags chosen afresh each time.

    Parameters
    ----------
    y : Series or array_like
        Usually a log price or a log gap. It may have holes: the test uses the periods that exist.
    break_at : index label
        The last period of the old regime. A year, on monthly prices, stands for its last month.
    model : {"A", "B", "C"}
        A break in the level, in the slope, or in both.
    outlier : {"innovational", "additive"}
        A gradual change, or one at a stroke.
    lags : int or {"t-sig", "aic", "bic"}
        The number of lagged changes, or a rule: "t-sig" drops the longest until the last is
        significant at 10%, and the others minimise that criterion.
    max_lags : int or "auto", optional
        The most that a rule may take; the default is that of `adf`.
    statistic : {"tau", "f"}
        "f", for innovational outliers, tests :math:`\delta = \beta = 0` along with
        :math:`\theta = 0` (model A) or :math:`\gamma = 0` (B and C).
    pulses : {"perron", "angelov"}
        With additive outliers, "angelov" leaves out the pulse j = 0 unless k = 0. His tables
        were computed so, against his own equation (8).
    bootstrap : {"wild", "gaussian", "resample", "angelov"} or bool
        How the replications are drawn; see `adf`. There is no table.
    replications : int
        Series simulated under the null. With zero there is no p-value.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.

    Examples
    --------
    >>> import numpy as np, oneprice as op
    >>> noise = np.random.default_rng(0).normal(size=80)
    >>> stepped = noise + 8 * (np.arange(80) >= 40)
    >>> op.perron(stepped, break_at=39, lags=0, replications=199).rejects()
    True
    """
    series = with_holes(y)
    first_pulse = check_break_options(model, outlier, pulses)
    check_choice("statistic", statistic, ("tau", "f"))
    source = source_named(bootstrap, (WILD, GAUSSIAN, RESAMPLE, ANGELOV))
    additive = outlier == "additive"
    if statistic == "f" and additive:
        raise InputError("The F test needs a single regression. Use outlier='innovational'.")
    length, seen = len(series), observed(series)
    position, choice = _position(series, break_at), affordable_lags(lags, max_lags, seen)
    check_length(series, choice, regressor_count(model, additive, choice))
    restricted = ("trend", SHIFTS[model][-1])
    tested = restricted if statistic == "f" else ()
    design = break_design(length, model, [position], choice, additive, first_pulse, tested, seen)
    fields = break_fields(series, design, model, [position])

    process: Null
    if source == GAUSSIAN:
        process = random_walk(length)
    elif source == WILD:
        # A jump at the break stays in the series, as the innovational test is not blind to it.
        drifts = broken_trend(model, length, [position])
        process = wild_null(series.to_numpy(), {n: x for n, x in drifts.items() if n != STEP})
    else:
        dropped = tested if source == ANGELOV else restricted
        process = design.resampled_null(series, fields["lags"], dropped, source != ANGELOV)
    draws = design.simulate(process, replications, seed)
    form = f"model {model}, {outlier} outlier; {choice}; {SOURCES[source]}"
    return BreakTest(
        method=f"Perron{' F' if tested else ''} test ({form})",
        null=f"a unit root, with a break after {fields['breaks'][0]}",
        notes=sample_notes(y, series) + doubts(series, fields["regression"]),
        **fields,
        **drawn_inference(fields["statistic"], draws, "upper" if tested else "lower"),
    )


def check_break_options(model: str, outlier: str, pulses: str) -> int:
    """Refuse an unknown one-break model, outlier or pulse rule; return the first pulse."""
    check_choice("model", model, SHIFTS)
    check_choice("outlier", outlier, OUTLIERS)
    check_choice("pulses", pulses, ("perron", "angelov"))
    return int(pulses == "angelov")


def regressor_count(model: str, additive: bool, choice: LagChoice) -> int:
    """Count the deterministic terms of a model, with its pulses."""
    pulses = 0 if model == "B" else 1 + additive * choice.most
    return 2 + sum(len(SHIFTS[letter]) for letter in model) + pulses


def break_design(
    length: int,
    model: str,
    positions: Sequence[int],
    choice: LagChoice,
    additive: bool,
    first_pulse: int | None,
    tested: tuple[str, ...] = (),
    seen: np.ndarray | None = None,
) -> Design:
    """Return the test regression for breaks at `positions`; no `first_pulse` means no pulse."""
    terms = broken_trend(model, length, positions, pulse=first_pulse is not None and not additive)
    pulse_at = positions[0] if additive and model != "B" else None
    return Design(length, terms, choice, tested, additive, pulse_at, first_pulse or 0, seen)


def break_fields(
    series: pd.Series, design: Design, model: str, positions: Sequence[int]
) -> dict[str, Any]:
    """Fit the test and the broken trend, as the fields of a `BreakTest`."""
    fit, lags = design.fit(series)
    trend_regression, trend = fit_trend(series, broken_trend(model, len(series), positions))
    changes = ", and in ".join(CHANGES[letter] for letter in dict.fromkeys(model))
    breaks = "breaks" if len(model) > 1 else "a break"
    return {
        "alternative": f"stationary around a trend with {breaks} in {changes}",
        "statistic": design.statistic(fit),
        "lags": lags,
        "nobs": fit.nobs,
        "breaks": tuple(series.index[[position - 1 for position in positions]].tolist()),
        "names": names_of(series),
        "model": model,
        "outlier": "additive" if design.additive else "innovational",
        "trend": trend,
        "trend_regression": trend_regression,
        **design.dated(series, fit, lags),
    }


def _periods_to(index: pd.Index, break_at: Hashable) -> int:
    """Count the periods up to the end of the one named, which may be longer than the index's."""
    if len(rows := rows_named(index, break_at)):
        return int(rows[-1]) + 1
    # A day between two weekly prices.
    if isinstance(index, pd.PeriodIndex) and (span := span_of(break_at)):
        before = int((index.start_time <= span[1]).sum())
        if 0 < before < len(index):
            return before
    return locate(index, break_at, "break_at") + 1


def _position(series: pd.Series, break_at: Hashable) -> int:
    position = _periods_to(series.index, break_at)
    if min(series.iloc[:position].count(), series.iloc[position:].count()) < LEAST_REGIME:
        raise InputError(
            f"{describe(series)} runs from {series.index[0]} to {series.index[-1]}, so "
            f"break_at={break_at!r} leaves fewer than {LEAST_REGIME} periods on one side. "
            "Choose a date further inside, or a longer sample."
        )
    return position
