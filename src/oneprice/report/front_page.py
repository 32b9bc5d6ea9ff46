"""reports/index.html: each study's answer, the scorecard and the pipeline."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader

from oneprice import __version__
from oneprice.report.exhibits import Table, embedded_png
from oneprice.report.scorecard import explanations, tally
from oneprice.report.tables import to_html


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One study on the index. `summary` is None until it has been run."""

    name: str
    title: str
    question: str
    notebook: str
    paper: str
    method: str
    references: Sequence[str]
    departures: Sequence[str]
    summary: dict[str, Any] | None
    figure: bytes | None
    caution: str


def render_index(entries: Sequence[Entry], scorecard: pd.DataFrame) -> str:
    """Return the index page."""
    loader = FileSystemLoader(Path(__file__).with_name("templates"))
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    counts = ""
    if len(scorecard):
        papers = scorecard["study"].replace({entry.name: entry.paper for entry in entries})
        rows = pd.concat([scorecard.assign(paper=papers), scorecard.assign(paper="All")])
        frame = tally(rows.reset_index(drop=True), ["paper", "basis"])
        counts = to_html(Table(name="verdicts", caption="", frame=frame))
    return environment.get_template("index.html.j2").render(
        entries=entries,
        counts=counts,
        differences={name: explanations(rows) for name, rows in scorecard.groupby("study")},
        embedded_png=embedded_png,
        version=__version__,
    )
