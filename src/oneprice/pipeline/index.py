"""The index of a project's reports, and the scorecard of all its studies."""

from contextlib import suppress
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.files import read_record
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.publishing import FilesInUseError, publish
from oneprice.report.front_page import Entry, render_index
from oneprice.report.scorecard import COLUMNS, with_basis
from oneprice.studies.project import Project
from oneprice.studies.robustness import setting


def write_index(project: Project) -> None:
    """Write reports/index.html and reports/scorecard.csv from whatever has been run."""
    layouts = [Layout(project, name) for name in study_names(project)]
    cards = [layout.results / "scorecard.csv" for layout in layouts if layout.is_current]
    frames = [
        with_basis(pd.read_csv(card, dtype=str, keep_default_na=False))
        for card in cards
        if card.exists()
    ]
    scorecard = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS)
    publish(
        {
            project.reports / "scorecard.csv": scorecard.to_csv(index=False, lineterminator="\n"),
            project.reports / "index.html": render_index(list(map(_entry, layouts)), scorecard),
        }
    )


def mark_index(project: Project) -> None:
    """Have the index say which reports are out of date, in case the run goes no further."""
    if (project.reports / "index.html").exists():
        with suppress(FilesInUseError):
            write_index(project)


def _entry(layout: Layout) -> Entry:
    study = layout.project.study(layout.name)
    summary = read_record(layout.summary) if layout.summary.exists() else None
    figure = layout.figures / f"{summary['figure']}.png" if summary else None
    return Entry(
        name=study.name,
        title=study.title,
        question=study.question,
        notebook=study.notebook,
        paper=study.paper,
        method=study.method or study.paper,
        references=study.references,
        departures=study.departures,
        summary=summary,
        figure=figure.read_bytes() if figure and figure.exists() else None,
        caution=_caution(layout, summary),
    )


def _caution(layout: Layout, summary: dict[str, Any] | None) -> str:
    if summary is None:
        return f"No report yet. Make it with “oneprice run {layout.name}”."
    if not layout.is_current:
        return "Out of date: the last run of this study did not finish, so this is an earlier one."
    return departure_from_params(layout, summary)


def departure_from_params(layout: Layout, summary: dict[str, Any]) -> str:
    """Say which parameters of a report are not those of params.yaml, if any."""
    try:
        saved = layout.project.parameters(layout.name).plain()
    except InputError:
        return "Out of date: params.yaml has changed since this report was made."
    used = summary["parameters"]
    changed = [setting(name, used[name]) for name in used if used[name] != saved.get(name)]
    return f"Run with {listing(changed)}, unlike params.yaml." if changed else ""
