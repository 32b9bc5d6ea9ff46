"""Our numbers beside the published ones. Nothing else reads the published values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.formats import count

COLUMNS = [
    *("study", "exhibit", "quantity", "published", "ours", "tolerance", "verdict", "note"),
    "basis",
]
VERDICTS = ["reproduced", "cannot tell", "differs", "other data", "no data"]
UNSTATED = "not stated"
BASES = {
    "prices": "from prices",
    "installed": "from data that come with the install",
    "simulation": "by simulation",
    "arithmetic": "by arithmetic on printed numbers",
    UNSTATED: "",
}
NEED_NO_DATA = ("installed", "simulation", "arithmetic")
STANDARD_ERRORS = 3
UNEXPLAINED = "Outside the tolerance, for a reason that has not been established."
RIVAL_AGREES = "Within the tolerance, but so is the value from a method that is not the paper's."


@dataclass(frozen=True)
class Ours:
    """Our value, with whatever about its verdict is known only at run time.

    Attributes
    ----------
    tolerance : float, optional
        Replaces the tolerance of the published file.
    note : str
        Replaces the note of the published file.
    error : float
        The Monte Carlo standard error of our value less the paper's. Three of them are added to
        the tolerance, which then need only allow for rounding.
    rival : float, optional
        What a method that is not the paper's gives. If that agrees too, the row cannot tell.
    cannot_tell : bool
        Agreement would show nothing, for the reason in `note`.
    """

    value: float | str
    tolerance: float | None = None
    note: str = ""
    error: float = 0.0
    rival: float | None = None
    cannot_tell: bool = False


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
        note is shown unless the number is reproduced. A further column, `basis`, may say what our
        value comes from: "prices" (or blank), "installed" data that need no download,
        "simulation", or "arithmetic" on printed numbers.
    ours : mapping
        Our values by (exhibit, quantity).
    absent : str
        If given, why the prices cannot be compared: only rows that need none then have a verdict.
    departure : str
        How this run's parameters depart from the defaults; it replaces the notes on differences.
    """
    table = with_basis(pd.read_csv(published, dtype=str, keep_default_na=False))
    if strange := set(table["basis"]) - BASES.keys():
        raise InputError(
            f"{published.name} has the basis {listing(sorted(strange))}; "
            "use prices, installed, simulation or arithmetic."
        )
    rows = table.to_dict("records")
    if unknown := ours.keys() - {(row["exhibit"], row["quantity"]) for row in rows}:
        raise InputError(f"{published.name} has no row for {listing(sorted(unknown))}.")
    for row in rows:
        value = ours.get((row["exhibit"], row["quantity"]), math.nan)
        row |= _judge(row, value if isinstance(value, Ours) else Ours(value), absent, departure)
    return pd.DataFrame(rows).assign(study=study)[COLUMNS]


def with_basis(table: pd.DataFrame) -> pd.DataFrame:
    """Return published values or a stored scorecard with a basis in every row."""
    if "basis" not in table:
        return table.assign(basis=UNSTATED)
    return table.assign(basis=table["basis"].replace("", "prices"))


def _judge(row: dict[str, str], ours: Ours, absent: str, departure: str) -> dict[str, Any]:
    blank = {"ours": math.nan, "tolerance": math.nan, "verdict": "no data"}
    if row["sample"] == "none":
        return blank
    needs_prices = row["basis"] not in NEED_NO_DATA
    note = ours.note or row["note"]
    if absent and needs_prices:
        return blank | {"note": absent}
    if pd.isna(ours.value):
        return blank | {"note": ours.note or absent or departure or "Not computed in this run."}
    if row["sample"] == "other":
        return blank | {"ours": ours.value, "verdict": "other data", "note": departure or note}
    tolerance = float(row["tolerance"] or 0) if ours.tolerance is None else ours.tolerance
    tolerance += STANDARD_ERRORS * ours.error

    def agrees(value: float | str) -> bool:
        if isinstance(value, str):
            return value == row["published"]
        return abs(value - float(row["published"])) <= tolerance + 1e-12

    if not agrees(ours.value):
        # Another sample or lag rule does not explain a difference that needs no prices.
        reason = (departure or note) if needs_prices else (note or departure)
        verdict, note = "differs", reason or UNEXPLAINED
    elif ours.cannot_tell or (ours.rival is not None and agrees(ours.rival)):
        verdict, note = "cannot tell", ours.note or RIVAL_AGREES
    else:
        verdict, note = "reproduced", ours.note
    return {"ours": ours.value, "tolerance": tolerance, "verdict": verdict, "note": note}


def tally(scorecard: pd.DataFrame, by: str | Sequence[str]) -> pd.DataFrame:
    """Count the verdicts for each value of the columns `by`, in order of appearance."""
    keys = [by] if isinstance(by, str) else list(by)
    flags = pd.DataFrame({v.capitalize(): scorecard["verdict"] == v for v in VERDICTS})
    counts = flags.groupby([scorecard[key] for key in keys], sort=False).sum()
    return counts.rename_axis(index=[key.capitalize() for key in keys])


def totals(scorecard: pd.DataFrame) -> list[str]:
    """Return a sentence for each basis: no total adds prices, simulation and arithmetic."""
    outcomes = {
        "reproduced": "reproduced",
        "cannot tell": "that agree but cannot tell the paper's method from another",
        "differs": "outside the tolerance",
        "other data": "estimated on another sample",
        "no data": "not computed",
    }
    sentences = []
    for basis, words in BASES.items():
        counts = scorecard.loc[scorecard["basis"] == basis, "verdict"].value_counts()
        if len(counts):
            subject = " ".join(filter(None, [count(int(counts.sum()), "number"), words]))
            parts = ", ".join(
                f"{counts[v]:,} {text}" for v, text in outcomes.items() if v in counts
            )
            sentences.append(f"Of {subject}: {parts}.")
    return sentences


def explanations(scorecard: pd.DataFrame, verdict: str = "differs") -> list[tuple[str, int, str]]:
    """Return each reason given for a verdict, with the exhibits and the count that it covers."""
    reasons = scorecard[scorecard["verdict"] == verdict].groupby("note", sort=False)
    return [(listing(rows["exhibit"].unique()), len(rows), note) for note, rows in reasons]
