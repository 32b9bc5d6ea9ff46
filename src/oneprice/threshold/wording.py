"""How a fitted Band-TAR prints: its tables and its conclusion."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.formats import number, percent
from oneprice.core.results import p_of
from oneprice.threshold.assumptions import WANDERS, growth, qualified, wanders

# In each function, `fit` is a `results.BandTar`, whose module imports this one.


def decimals_for(size: float) -> int:
    """Return enough decimals for amounts of money of about this size."""
    return max(math.ceil(1.2 - math.log10(size)), 0) if size > 0 else 2


def formats_by_word(columns: Iterable[str], kinds: Mapping[str, int | str]) -> dict[str, int | str]:
    """Give each column the format of the first word of `kinds` in its name, or two decimals."""
    return {
        column: next((kind for word, kind in kinds.items() if word in column), 2)
        for column in columns
        if not column.endswith(("pvalue", "nobs"))
    }


def names(fit: Any) -> dict[str, str]:
    """Return the rows of the tidy frame in words."""
    return {
        "threshold": "Band in excess of the costs, θ" if fit.costs.any() else "Threshold C",
        "lower threshold": "The same below the band",
        "rho": "Speed of adjustment ρ",
        "lower rho": "Speed below the band",
        "lambda": "Speed inside the band, λ",
        "half-life": f"Half-life, {fit.unit}s",
    }


def estimates(fit: Any) -> pd.DataFrame:
    """Return the tidy frame, labelled in words."""
    rows = names(fit)
    interval = f"{percent(fit.confidence)} interval from"
    table = fit.to_frame().set_axis(["Estimate", interval, "to"], axis="columns")
    table = table.rename(index=lambda name: rows.get(name, name.capitalize()))
    return table.rename_axis(None).dropna(axis="columns", how="all")


def details(fit: Any) -> dict[str, pd.DataFrame]:
    """Return the further tables of a summary."""
    tests = {"Linear adjustment": fit.linearity, "Full adjustment, ρ = −1": fit.full_adjustment}
    models = {"Band-TAR": (fit.ssr, fit.half_life), "Line": (fit.line.ssr, fit.line_half_life)}
    return {
        "Standard errors, if the threshold were known": fit.estimates.iloc[:, :2].dropna(),
        "Tests": pd.DataFrame(
            [(test.statistic, test.pvalue_text) for test in tests.values()],
            index=list(tests),
            columns=["likelihood ratio", "p-value"],
        ),
        "Regimes": pd.concat([fit.shares.rename(index=str), fit.profits], axis="columns"),
        f"Against a straight line, on {fit.nobs:,} changes": pd.DataFrame(
            models, index=["sum of squares", "half-life"]
        ),
    }


def conclusion(fit: Any) -> str:
    """Give the band, the speed of return to it, and whether it beats a linear model."""
    band = f"the band from {number(-fit.lower_threshold)} to {number(fit.threshold)}"
    if fit.costs.any():
        band = f"the band, which exceeds the costs by {number(fit.threshold)},"
    side = "Outside" if fit.rho == fit.lower_rho else "Above"
    speed = f"{side} it, half of the excess is gone in {number(fit.half_life, 1)} {fit.unit}s."
    if math.isinf(fit.half_life):
        speed = f"{side} it, it shows no tendency to return."
    if math.isnan(fit.half_life):
        fault = "explosive" if fit.explosive else "not identified"
        speed = f"The fit is {fault}, so it has no half-life."
    inside = f"The margin lies inside {band} in {percent(fit.shares['inside'])} of periods."
    line = ""
    if not fit.established() and math.isfinite(fit.line_half_life):
        line = f" With no band, the half-life is {number(fit.line_half_life, 1)} {fit.unit}s."
    # Inside a wide band the margin does wander, so a line's t ratio cannot speak against one.
    adrift = WANDERS if not fit.established() and wanders(fit.line) else None
    flaw = growth(fit.margin) or (adrift if line or math.isfinite(fit.half_life) else None)
    return qualified(f"{inside} {speed} {standing(fit)}{line}", flaw)


def standing(fit: Any) -> str:
    """Say whether the band is established, and why."""
    test = fit.linearity
    if math.isnan(test.pvalue):
        return "The band was not tested: set replications above zero."
    evidence = f"at the 5% level ({p_of(test)})"
    if not test.rejects():
        return f"The band is not established: linear adjustment is not rejected {evidence}."
    rejected = f"linear adjustment is rejected {evidence}"
    if fit.established():
        return f"The band is established: {rejected}, and the band fits better than a line."
    why = "see the notes" if fit.beats_line else "it fits no better than a straight line"
    return f"Although {rejected}, this band is not established: {why}."
