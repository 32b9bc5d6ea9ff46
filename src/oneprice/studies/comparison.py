"""A study's scorecard, and how its report presents it."""

import math
from collections.abc import Sequence

import pandas as pd

from oneprice.core import formats
from oneprice.core.calls import Call
from oneprice.core.errors import listing
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table
from oneprice.report.scorecard import NEED_NO_DATA, OurValues, explanations, score, tally, totals
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.specification import departures

NOT_COMPARED = {
    "stand-in": "The study ran on stand-in data, which are never compared with a paper.",
    "own": "The study ran on your own data, which are not compared with a paper.",
}
_MOST_ROWS_IN_SIGHT = 12
_DEPARTS = "This run departs from the paper's settings"


def scorecard_of(
    study: Study,
    parameters: StudyParameters,
    data: StudyData,
    ours: OurValues,
    calls: Sequence[Call] = (),
) -> pd.DataFrame:
    """Score our values against the study's published ones, unless `calls` depart from the paper."""
    assert study.published is not None
    defaults = study.parameters.defaults()
    harmless = {"seed", "robustness", *study.paper_counts}
    changed = [
        parameters.in_words(name, value)
        for name, value in parameters.plain().items()
        if name not in harmless and value != defaults.get(name)
    ]
    changed = list(dict.fromkeys([*changed, *departures(parameters, calls, study.paper_calls)]))
    departure = f"{_DEPARTS}: {listing(changed)}." if changed else ""
    absent = NOT_COMPARED.get(data.kind, "")
    return score(study.name, study.published, ours, absent=absent, departure=departure)


def comparison_section(
    study: Study, scorecard: pd.DataFrame, kind: str = "real"
) -> tuple[list[str | Table], list[str | Table]]:
    """Return what presents a scorecard, for data of this kind: in the text, and in the appendix."""
    opening = f"{study.paper} is compared number by number."
    if kind in NOT_COMPARED:
        scorecard = scorecard[scorecard["basis"].isin(NEED_NO_DATA)]
        # A report on someone's own prices is no place for the checks of a paper's tables.
        if kind == "own" or (scorecard["verdict"] == "no data").all():
            return [NOT_COMPARED[kind]], []
        opening = f"{NOT_COMPARED[kind]} Some numbers of {study.paper} need no prices."
    compared = scorecard[scorecard["verdict"] != "no data"]
    if compared.empty:
        return [f"No number of {study.paper} can be compared in this run."], []
    departing = compared["note"][compared["note"].str.startswith(_DEPARTS)]
    opening = " ".join([opening, *departing.iloc[:1]])
    verdicts = tally(scorecard, ["exhibit", "basis"]).rename_axis(["In the paper", "Basis"])
    overview: list[str | Table] = [
        " ".join([opening, *totals(scorecard), "The appendix gives each, with any reason."]),
        Table(
            name="verdicts",
            frame=verdicts,
            caption=f"Published numbers of {study.paper}, by verdict",
            folded=len(verdicts) > _MOST_ROWS_IN_SIGHT,
            simulated=False,
        ),
    ]
    details: list[str | Table] = [
        *(
            f"{formats.count(count, 'number')} not compared. {note}"
            for _, count, note in explanations(scorecard, "no data")
        ),
        Table(
            name="scorecard",
            frame=_with_reasons(compared),
            caption="Each published number that can be compared, beside ours",
            formats=dict.fromkeys(["Published", "Ours", "Difference", "Tolerance"], _figure),
            simulated=False,
        ),
    ]
    return overview, details


def _with_reasons(compared: pd.DataFrame) -> pd.DataFrame:
    """Lay out the rows so that each shows why it has its verdict."""
    judged = compared["verdict"] != "other data"
    published, ours = (pd.to_numeric(compared[c], errors="coerce") for c in ("published", "ours"))
    frame = compared.assign(
        difference=(ours - published).where(judged),
        reason=compared["note"].where(judged & (compared["verdict"] != "reproduced"), ""),
    )
    shown = ["verdict", "published", "ours", "difference", "tolerance", "basis"]
    shown += ["reason"] if frame["reason"].any() else []
    frame = frame[["exhibit", "quantity", *shown]].rename(columns=str.capitalize)
    return frame.set_index(["Exhibit", "Quantity"])


def _figure(value: float | str) -> str:
    if value in (math.inf, -math.inf):
        return formats.number(float(value))
    if not isinstance(value, str):
        value = f"{value:.1f}" if abs(value) >= 10_000 else f"{round(value, 7):z.5g}"
        value = f"{float(value):.7f}".rstrip("0") if "e" in value else value.removesuffix(".0")
    return "−" + value[1:] if value.startswith("-") else value
