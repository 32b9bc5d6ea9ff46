"""The index of a project's reports, and the scorecard of all its studies."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError, listing
from oneprice.core.files import read_record
from oneprice.pipeline.freshness import own_files_changed
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.publishing import FilesInUseError, publish
from oneprice.report.front_page import Entry, render_index
from oneprice.report.scorecard import COLUMNS, with_basis
from oneprice.studies.project import Project
from oneprice.studies.robustness import setting


def write_index(project: Project, outdated: Collection[str] = ()) -> None:
    """Write reports/index.html and reports/scorecard.csv from whatever has been run.

    Studies whose code or files DVC has seen change are named in `outdated`.
    """
    layouts = [Layout(project, name) for name in study_names(project)]
    stale = {layout.name: _why_stale(layout, layout.name in outdated) for layout in layouts}
    cards = [layout.results / "scorecard.csv" for layout in layouts if not stale[layout.name]]
    frames = [
        with_basis(pd.read_csv(card, dtype=str, keep_default_na=False))
        for card in cards
        if card.exists()
    ]
    scorecard = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS)
    entries = [_entry(layout, stale[layout.name]) for layout in layouts]
    publish(
        {
            project.reports / "scorecard.csv": scorecard.to_csv(index=False, lineterminator="\n"),
            project.reports / "index.html": render_index(entries, scorecard),
        }
    )


def mark_index(project: Project) -> None:
    """Have the index say which reports are out of date, in case the run goes no further."""
    if (project.reports / "index.html").exists():
        with suppress(FilesInUseError):
            write_index(project)


def _entry(layout: Layout, stale: str) -> Entry:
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
        caution=stale or departure_from_params(layout, summary or {}),
    )


def _why_stale(layout: Layout, outdated: bool) -> str:
    """Say why a study has no current report; nothing if it has."""
    if not layout.summary.exists():
        return f"No report yet. Make it with “oneprice run {layout.name}”."
    if not layout.is_current:
        return "Out of date: the last run of this study did not finish, so this is an earlier one."
    remedy = f"since this report was made. Redo it with “oneprice run {layout.name}”."
    if own_files_changed(layout):
        return f"Out of date: a file that it reads has changed {remedy}"
    return f"Out of date: its notebook, code or data have changed {remedy}" if outdated else ""


def departure_from_params(layout: Layout, summary: dict[str, Any]) -> str:
    """Say which parameters of a report are not those of params.yaml, if any."""
    try:
        saved = layout.project.parameters(layout.name).plain()
    except InputError:
        return "Out of date: params.yaml has changed since this report was made."
    used = summary["parameters"]
    changed = [setting(name, used[name]) for name in used if used[name] != saved.get(name)]
    return f"Run with {listing(changed)}, unlike params.yaml." if changed else ""
