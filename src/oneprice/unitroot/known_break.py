"""Perron's unit-root tests with a break at a known date."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal

import pandas as pd

from oneprice.core.checks import as_series, check_choice, describe, locate
from oneprice.core.errors import InputError
from oneprice.core.inference import simulated_inference
from oneprice.core.lags import LagChoice, Lags, lag_choice
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.unitroot.break_terms import CHANGES, OUTLIERS, SHIFTS, broken_trend
from oneprice.unitroot.design import Design, check_length, fit_series
from oneprice.unitroot.dickey_fuller import BOOTSTRAPS, Bootstrap
from oneprice.unitroot.null import random_walk
from oneprice.unitroot.results import DEFAULT_REPLICATIONS, BreakTest

Outlier = Literal["innovational", "additive"]
Pulses = Literal["perron", "angelov"]

LEAST_REGIME = 3


def perron(
    y: Any,
    *,
    break_at: Hashable,
    model: str = "A",
    outlier: Outlier = "innovational",
    lags: Lags = "t-sig",
    max_lags: int | None = None,
    statistic: Literal["tau", "f"] = "tau",
    pulses: Pulses = "perron",
    bootstrap: Bootstrap = False,
    replications: int = DEFAULT_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
) -> BreakTest:
    r"""Test for a unit root with a break at a known date (Perron 1989; Angelov 2006, section 2.2).

    With innovational outliers the break enters the test regression, here for model C:

    .. math:: \Delta y_t = \mu + \beta t + \theta DU_t + \gamma DT_t + d D(TB)_t + \delta y_{t-1}
              + \sum_{j=1}^k c_j \Delta y_{t-j} + e_t

    With additive outliers the broken trend is removed first, and the residuals are tested with
    the pulses :math:`D(TB)_{t-j}`, j = 0..k. The p-value is simulated at the series' own length
    and break date, with the lags chosen afresh each time.

    Parameters
    ----------
    y : Series or array_like
    break_at : index label
        The last period of the old regime.
    model : {"A", "B", "C"}
        A break in the level, in the slope, or in both.
    outlier : {"innovational", "additive"}
        A gradual change, or one at a stroke.
    lags, max_lags, bootstrap, replications, seed
        As in `adf`.
    statistic : {"tau", "f"}
        "f", for innovational outliers, tests :math:`\delta = \beta = 0` along with
        :math:`\theta = 0` (model A) or :math:`\gamma = 0` (B and C).
    pulses : {"perron", "angelov"}
        With additive outliers, "angelov" leaves out the pulse j = 0 unless k = 0. His tables
        were computed so, against his own equation (8).
    """
    series = as_series(y)
    first_pulse = check_break_options(model, outlier, pulses)
    check_choice("statistic", statistic, ("tau", "f"))
    check_choice("bootstrap", bootstrap, BOOTSTRAPS)
    additive = outlier == "additive"
    if statistic == "f" and additive:
        raise InputError("The F test needs a single regression. Use outlier='innovational'.")
    position, choice = _position(series, break_at), lag_choice(lags, max_lags, len(series))
    check_length(series, choice, regressor_count(model, additive, choice))
    restricted = ("trend", SHIFTS[model][-1])
    tested = restricted if statistic == "f" else ()
    design = break_design(len(series), model, [position], choice, additive, first_pulse, tested)
    fields = break_fields(series, design, model, [position])

    process = random_walk(len(series))
    if bootstrap:
        dropped = tested if bootstrap == "angelov" else restricted
        process = design.resampled_null(series, fields["lags"], dropped, bootstrap != "angelov")
    draws = design.simulate(process, replications, seed)
    return BreakTest(
        method=f"Perron{' F' if tested else ''} test (model {model}, {outlier} outlier; {choice})",
        null=f"a unit root, with a break after {fields['breaks'][0]}",
        **fields,
        **simulated_inference(fields["statistic"], draws, "upper" if tested else "lower"),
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
) -> Design:
    """Return the test regression for breaks at `positions`; no `first_pulse` means no pulse."""
    terms = broken_trend(model, length, positions, pulse=first_pulse is not None and not additive)
    pulse_at = positions[0] if additive and model != "B" else None
    return Design(length, terms, choice, tested, additive, pulse_at, first_pulse or 0)


def break_fields(
    series: pd.Series, design: Design, model: str, positions: Sequence[int]
) -> dict[str, Any]:
    """Fit the test and the broken trend, as the fields of a `BreakTest`."""
    fit, lags = design.fit(series)
    trend = fit_series(series, series.to_numpy(), broken_trend(model, len(series), positions))
    changes = ", and in ".join(CHANGES[letter] for letter in dict.fromkeys(model))
    breaks = "breaks" if len(model) > 1 else "a break"
    return {
        "alternative": f"stationary around a trend with {breaks} in {changes}",
        "statistic": design.statistic(fit),
        "lags": lags,
        "nobs": fit.nobs,
        "breaks": tuple(series.index[[position - 1 for position in positions]].tolist()),
        "regression": fit,
        "trend": series - trend.residuals,
        "trend_regression": trend,
    }


def _position(series: pd.Series, break_at: Hashable) -> int:
    position = locate(series.index, break_at, "break_at") + 1
    if not LEAST_REGIME <= position <= len(series) - LEAST_REGIME:
        raise InputError(
            f"{describe(series)} runs from {series.index[0]} to {series.index[-1]}, so "
            f"break_at={break_at!r} leaves fewer than {LEAST_REGIME} periods on one side. "
            "Choose a date further inside, or a longer sample."
        )
    return position
