"""Our numbers beside the published ones. Nothing else reads the published values."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError, listing

COLUMNS = ["study", "exhibit", "quantity", "published", "ours", "tolerance", "verdict", "note"]
VERDICTS = ["reproduced", "differs", "other data", "no data"]
UNEXPLAINED = "Outside the tolerance, for a reason that has not been established."


@dataclass(frozen=True)
class Ours:
    """Our value, where its tolerance (Monte Carlo error, say) or note is known only at run time."""

    value: float | str
    tolerance: float | None = None
    note: str = ""


OurValues = Mapping[tuple[str, str], float | str | Ours]


def score(
    study: str, published: Path, ours: OurValues, *, absent: str = "", departure: str = ""
) -> pd.DataFrame:
    """Return one row for each published number, with its verdict.

    Parameters
    ----------
    published : Path
        A CSV file of ``exhibit, quantity, published, tolerance, sample, note``. `sample` is "same"
        if we have the paper's data or design, "other" for another sample, "none" for no data. The
        note is shown unless the number is reproduced.
    ours : mapping
        Our values by (exhibit, quantity).
    absent : str
        If given, why nothing can be compared: every verdict is then "no data".
    departure : str
        How this run's parameters depart from the defaults; it replaces the notes on differences.
    """
    rows = pd.read_csv(published, dtype=str, keep_default_na=False).to_dict("records")
    if unknown := ours.keys() - {(row["exhibit"], row["quantity"]) for row in rows}:
        raise InputError(f"{published.name} has no row for {listing(sorted(unknown))}.")
    for row in rows:
        value = ours.get((row["exhibit"], row["quantity"]), math.nan)
        row |= _judge(row, value if isinstance(value, Ours) else Ours(value), absent, departure)
    return pd.DataFrame(rows).assign(study=study)[COLUMNS]


def _judge(row: dict[str, str], ours: Ours, absent: str, departure: str) -> dict[str, Any]:
    blank = {"ours": math.nan, "tolerance": math.nan, "verdict": "no data"}
    if row["sample"] == "none":
        return blank
    note = ours.note or row["note"]
    if absent or pd.isna(ours.value):
        return blank | {"note": absent or ours.note or departure or "Not computed in this run."}
    if row["sample"] == "other":
        return blank | {"ours": ours.value, "verdict": "other data", "note": note}
    tolerance = float(row["tolerance"] or 0) if ours.tolerance is None else ours.tolerance
    if isinstance(ours.value, str):
        agrees = ours.value == row["published"]
    else:
        agrees = abs(ours.value - float(row["published"])) <= tolerance + 1e-12
    return {
        "ours": ours.value,
        "tolerance": tolerance,
        "verdict": "reproduced" if agrees else "differs",
        "note": ours.note if agrees else departure or note or UNEXPLAINED,
    }


def tally(scorecard: pd.DataFrame, by: str) -> pd.DataFrame:
    """Count the verdicts for each value of the column `by`, in order of appearance."""
    counts = pd.crosstab(scorecard[by], scorecard["verdict"])
    counts = counts.reindex(index=scorecard[by].unique(), columns=VERDICTS, fill_value=0)
    return counts.rename(columns=str.capitalize).rename_axis(index=by.capitalize(), columns=None)


def explanations(scorecard: pd.DataFrame, verdict: str = "differs") -> list[tuple[str, int, str]]:
    """Return each reason given for a verdict, with the exhibits and the count that it covers."""
    reasons = scorecard[scorecard["verdict"] == verdict].groupby("note", sort=False)
    return [(listing(rows["exhibit"].unique()), len(rows), note) for note, rows in reasons]
