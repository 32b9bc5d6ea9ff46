"""The classification in words."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from oneprice.convergence.classification import Classification
from oneprice.convergence.dispersion import ALL, Dispersion
from oneprice.convergence.paper_tables import LENGTH
from oneprice.convergence.steps import CONVERGING, INTEGRATED, NOT_INTEGRATED
from oneprice.core.errors import listing
from oneprice.core.formats import count, number, percent
from oneprice.studies.convergence.estimates import counts
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample


def _are(amount: int) -> str:
    return {0: "none is", 1: "1 is"}.get(amount, f"{amount:,} are")


def span(values: pd.Series, show: Any) -> str:
    """Write the range of some values, or the one value that they all have."""
    return " to ".join(dict.fromkeys([show(values.min()), show(values.max())]))


def _in_state(result: Classification, state: str) -> pd.DataFrame:
    table = result.to_frame()
    return table[table["state"] == state]


def answer(result: Classification, sample: Sample) -> str:
    """Give the verdict."""
    tally, total = counts(result.states), len(result.fits)
    drifting = int(result.to_frame()["drifting"].sum())
    caveat = f" ({drifting:,} only by a slow drift towards it)" if drifting else ""
    joined = (tally[INTEGRATED] + tally[CONVERGING]) / total
    if tally[INTEGRATED] == total and not drifting:
        verdict = "These places behave as one market."
    elif joined == 1:
        verdict = "These places are becoming one market."
    elif joined > 0.5:
        verdict = "Most of these places are part of one market, or on their way to it."
    else:
        verdict = "By the strict law of one price, these places are not shown to form one market."
    rest = f"; {_are(tally[NOT_INTEGRATED])} neither" if tally[NOT_INTEGRATED] else ""
    return (
        f"{verdict} Of {count(total, sample.noun)}, {_are(tally[INTEGRATED])} integrated with "
        f"{sample.benchmark}{caveat} and {_are(tally[CONVERGING])} converging to it{rest}."
    )


def rules(result: Classification, sample: Sample, params: Parameters) -> str:
    """Set the verdicts beside those of the paper's tables and of the conventional test."""
    table = result.to_frame().dropna(subset="state")
    paper, moved = counts(table["paper_state"]), (table["state"] != table["paper_state"]).sum()
    text = "These verdicts rest on the paper's tables of critical values"
    if params.rule == "calibrated":
        text = (
            f"The paper's rule, with its printed critical values, would find {paper[INTEGRATED]:,} "
            f"integrated, {paper[CONVERGING]:,} converging and {paper[NOT_INTEGRATED]:,} neither; "
            f"it differs on {count(moved, sample.noun)}"
        )
    length = f" (its tables are for {LENGTH} periods)" * (len(sample.gaps) != LENGTH)
    return (
        f"{text}{length}. A conventional test, against parity alone, would call "
        f"{table['conventional'].sum():,} integrated ([[table-shares]])."
    )


def skipped(result: Classification) -> str:
    """Give the reason for each market that has no state, or a doubtful fit."""
    notes = result.to_frame()["note"]
    return " ".join(
        f"Not classified: {note}" if name in result.skipped else f"{name}: {note}"
        for name, note in notes[notes != ""].items()
    )


def integrated(result: Classification, sample: Sample) -> str:
    """Say how fast the integrated markets return to parity, and which hardly do."""
    table = _in_state(result, INTEGRATED)
    quick, slow = table[~table["drifting"]], table[table["drifting"]]
    half_lives = partial(span, show=lambda periods: number(periods, 1))
    text = []
    if not quick.empty:
        text.append(
            f"Integrated: {listing(quick.index, 12)}. Half of a deviation is gone in "
            f"{half_lives(quick['half_life'])} {sample.unit}s ([[table-routes]])."
        )
    if not slow.empty:
        last = np.expm1(sample.gaps[slow.index].iloc[-1]).abs()
        text.append(
            f"Integrated in form only: {listing(slow.index, 12)}. A drift towards parity rejects "
            f"the unit root, but the half-life is {half_lives(slow['half_life'])} {sample.unit}s, "
            f"and the price ends {span(last, percent)} from the benchmark."
        )
    return " ".join(text)


def converging(result: Classification, sample: Sample) -> str:
    """Say from where, and how fast, the converging markets move."""
    if (table := _in_state(result, CONVERGING)).empty:
        return f"No {sample.noun} shows a subsiding trend."
    upward = int((table["direction"] == "upward").sum())
    return (
        f"Converging: {listing(table.index, 12)}. Of them {_are(upward)} rising towards the "
        f"benchmark and {_are(len(table) - upward)} falling. Starting gaps of "
        f"{span(table['starting_gap'].abs(), percent)} close by "
        f"{span(table['speed'], lambda speed: percent(speed, 2))} a {sample.unit} "
        "([[table-converging]])."
    )


def apart(result: Classification, sample: Sample) -> str:
    """Tell lasting gaps from gaps that may wander."""
    if (table := _in_state(result, NOT_INTEGRATED)).empty:
        return ""
    lasting = int(table["lasting_gap"].sum())
    text = (
        f"Of the {count(len(table), sample.noun)} neither integrated nor converging, "
        f"{_are(lasting)} stationary around a constant gap: a lasting price difference, such as "
        "transport costs would leave ([[table-routes]])."
    )
    if wandering := len(table) - lasting:
        text += f" For {wandering:,} a gap that wanders without limit cannot be ruled out."
    return text


def breaks(result: Classification, sample: Sample) -> str:
    """Say how many markets have a break, when, and to what effect."""
    if not sample.window:
        return ""
    table = result.to_frame().dropna(subset="break_date")
    if table.empty:
        return "No accepted model has a break."
    dates = table["break_date"].value_counts().sort_index()
    effects = listing(
        f"{where} in {n:,}" for where, n in table["break_effect"].value_counts().items()
    )
    return (
        f"The accepted model has a break in {count(len(table), sample.noun)}, most often from "
        f"{dates.idxmax()} ({dates.max():,}). It moved the path {effects}. In model (7*) a break "
        "can only lead towards parity, since the path is parity from then on."
    )


def recorded(result: Classification, spread: Dispersion | None) -> dict[str, float]:
    """Return the headline numbers."""
    metrics: dict[str, float] = {s.replace(" ", "_"): n for s, n in counts(result.states).items()}
    metrics["converging_by_paper_tables"] = counts(result.paper_states)[CONVERGING]
    if spread is not None:
        metrics["dispersion_ratio"] = spread.to_frame().loc[ALL, "ratio"]
    return metrics
