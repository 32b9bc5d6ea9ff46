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


def _named(names: pd.Index, sample: Sample) -> str:
    return listing(names) if len(names) <= 5 else count(len(names), sample.noun)


def _in_state(result: Classification, state: str) -> pd.DataFrame:
    table = result.to_frame()
    return table[table["state"] == state]


def answer(result: Classification, sample: Sample) -> str:
    """Give the verdict."""
    table = result.to_frame().dropna(subset="state")
    tally, doubtful = counts(table["state"]), int(table["in_form_only"].sum())
    joined = (table["state"] != NOT_INTEGRATED) & ~table["in_form_only"]
    tied = (table["state"] != NOT_INTEGRATED) | table["lasting_gap"].fillna(False)
    if joined.all():
        verdict = f"These places {'are becoming' if tally[CONVERGING] else 'behave as'} one market."
    elif joined.mean() > 0.5:
        verdict = "Most of these places are part of one market, or on their way to it."
    elif tied.mean() > 0.5:
        verdict = f"{'These' if tied.all() else 'Most of these'} prices are tied together, "
        verdict += "but lasting gaps keep them from being one price."
    else:
        verdict = "By the strict law of one price, these places are not shown to form one market."
    caveat = f" ({doubtful:,} in form only)" if doubtful else ""
    rest = f"; {_are(tally[NOT_INTEGRATED])} neither" if tally[NOT_INTEGRATED] else ""
    return (
        f"{verdict} Of {count(len(table), sample.noun)}, {_are(tally[INTEGRATED])} integrated with "
        f"{sample.benchmark}{caveat} and {_are(tally[CONVERGING])} converging to it{rest}."
    )


def rules(result: Classification, sample: Sample, params: Parameters) -> str:
    """Set the verdicts beside those of the paper's tables and of the conventional test."""
    table = result.to_frame().dropna(subset="state")
    paper, moved = counts(table["paper_state"]), (table["state"] != table["paper_state"]).sum()
    text = "These verdicts rest on the paper's tables of critical values"
    if params.rule == "calibrated" and not moved:
        text = "The paper's rule, with its printed critical values, gives the same verdicts"
    elif params.rule == "calibrated":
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
    quick, doubtful = table[~table["in_form_only"]], table[table["in_form_only"]]
    text = []
    if not quick.empty:
        text.append(
            f"Integrated: {listing(quick.index, 12)}. Half of a deviation is gone in "
            f"{span(quick['half_life'], partial(number, decimals=1))} {sample.unit}s "
            "([[table-routes]])."
        )
    if not doubtful.empty:
        lately = sample.gaps[doubtful.index].iloc[-len(sample.gaps) // 4 :].mean()
        text.append(
            f"Integrated in form only: {listing(doubtful.index, 12)}. A unit root is rejected, but "
            "the gap returns very slowly, or to a level other than parity: over the last quarter "
            f"of the sample the price is {span(np.expm1(lately).abs(), percent)} from the "
            "benchmark."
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
    lasting, wandering = (table.index[table["lasting_gap"] == flag] for flag in (True, False))
    text = []
    if len(lasting):
        text.append(
            "Not integrated, but stationary around a constant gap, such as transport costs would "
            f"leave: {_named(lasting, sample)} ([[table-routes]])."
        )
    if len(wandering):
        text.append(
            f"A gap that wanders without limit cannot be ruled out for {_named(wandering, sample)}."
        )
    return " ".join(text)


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
