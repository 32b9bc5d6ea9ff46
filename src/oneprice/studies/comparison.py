"""A study's scorecard, and how its report presents it."""

import pandas as pd

from oneprice.core import formats
from oneprice.core.errors import listing
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table
from oneprice.report.scorecard import OurValues, explanations, score, tally
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.robustness import setting

NOT_COMPARED = {
    "stand-in": "The study ran on stand-in data, which are never compared with a paper.",
    "own": "The study ran on your own data, which are not compared with a paper.",
}


def scorecard_of(
    study: Study, parameters: StudyParameters, data: StudyData, ours: OurValues
) -> pd.DataFrame:
    """Score our values against the study's published ones."""
    assert study.published is not None
    defaults = study.parameters.defaults()
    harmless = {"seed", "robustness", *study.paper_counts}
    changed = [
        setting(name, value)
        for name, value in parameters.plain().items()
        if name not in harmless and value != defaults.get(name)
    ]
    departure = (
        f"This run departs from the paper's settings: {listing(changed)}." if changed else ""
    )
    absent = NOT_COMPARED.get(data.kind, "")
    return score(study.name, study.published, ours, absent=absent, departure=departure)


def comparison_section(study: Study, scorecard: pd.DataFrame) -> list[str | Table]:
    """Return the paragraphs and tables that present a scorecard."""
    counts = scorecard["verdict"].value_counts()
    outcomes = {
        "reproduced": "reproduced within tolerance",
        "differs": "outside it",
        "other data": "estimated by the same method on another sample",
        "no data": "without data to compute them from",
    }
    summary = "; ".join(f"{counts[v]:,} {words}" for v, words in outcomes.items() if v in counts)
    compared = scorecard[scorecard["verdict"] != "no data"].drop(columns=["study", "note"])
    return [
        f"Of {formats.count(len(scorecard), 'number')} published in {study.paper}: {summary}.",
        Table(
            name="verdicts",
            frame=tally(scorecard, "exhibit").rename_axis(index="In the paper"),
            caption=f"Published numbers of {study.paper}, by verdict",
        ),
        *(
            f"{exhibits} of the paper ({formats.count(count, 'difference')}). {note}"
            for exhibits, count, note in explanations(scorecard)
        ),
        *(
            f"{formats.count(count, 'number')} not compared. {note}"
            for _, count, note in explanations(scorecard, "no data")
        ),
        Table(
            name="scorecard",
            frame=compared.rename(columns=str.capitalize).set_index(["Exhibit", "Quantity"]),
            caption="Each published number that can be compared, beside ours",
            formats=dict.fromkeys(["Published", "Ours", "Tolerance"], _figure),
            folded=True,
        ),
    ]


def _figure(value: float | str) -> str:
    if not isinstance(value, str):
        value = f"{value:.0f}" if abs(value) >= 1000 else f"{round(value, 6):z.4g}"
        value = f"{float(value):.6f}".rstrip("0") if "e" in value else value
    return "−" + value[1:] if value.startswith("-") else value
