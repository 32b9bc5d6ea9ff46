"""One run of a study's notebook: its parameters and data, and everything that it shows."""

import ast
import math
import os
from collections.abc import Hashable, Mapping
from dataclasses import asdict
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self

import pandas as pd
from IPython.display import display

from oneprice.core.files import write_record, write_text
from oneprice.core.settings import configure
from oneprice.data.dataset import StudyData
from oneprice.data.store import load_data
from oneprice.report.exhibits import Exhibit, Format, Table
from oneprice.report.gallery import Gallery
from oneprice.report.scorecard import OurValues, totals
from oneprice.report.tables import to_csv
from oneprice.studies import provenance
from oneprice.studies.comparison import comparison_section, scorecard_of
from oneprice.studies.definition import Study
from oneprice.studies.inputs import study_data
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project
from oneprice.studies.robustness import Headline, setting, vary


class Run:
    """What a notebook calls to say, show and conclude. All text is plain text.

    In any text, ``[[table-name]]`` or ``[[figure-name]]`` becomes a numbered link to an exhibit
    that has already been shown.

    Attributes
    ----------
    params : StudyParameters
    data : StudyData
    folder : Path
        Where exhibits are saved: ``scratch/<study>`` unless the pipeline runs the notebook.
    """

    def __init__(
        self, study: Study, params: StudyParameters, data: StudyData, folder: Path
    ) -> None:
        self.study = study
        self.params: Any = params
        self.data = data
        self.folder = folder
        label = "Stand-in data" if data.kind == "stand-in" else ""
        self._gallery = Gallery(folder, label, simulated=data.simulated)
        self._totals: list[str] = []

    @classmethod
    def from_notebook(cls, project: Project, name: str, namespace: Mapping[str, Any]) -> Self:
        """Begin a run with the parameter values found in a notebook's namespace."""
        study = project.study(name)
        keys = [*study.parameters.model_fields, *_assigned_as_parameters(namespace)]
        params = project.parameters(name, {key: namespace[key] for key in keys if key in namespace})
        if output := os.environ.get("ONEPRICE_OUTPUT"):
            configure(progress=False)
            return cls(
                study, params, load_data(Path(os.environ["ONEPRICE_PREPARED"])), Path(output)
            )
        configure(cache=configure().cache or project.work / "simulations")
        data = study_data(study, params, project.root)
        if warning := provenance.stand_in_warning(data):
            _show_html(f'<p class="alert alert-warning">{escape(warning)}</p>')
        values = (f"<code>{escape(setting(*item))}</code>" for item in params.plain().items())
        _show_html(f'<p class="mathjax_ignore">Running with {", ".join(values)}.</p>')
        return cls(study, params, data, project.root / "scratch" / name)

    def show(self, *items: str | Exhibit | None) -> None:
        """Show paragraphs and exhibits in order, skipping any that is None or empty."""
        # Exhibits first, so that a paragraph can refer to one that follows it.
        shown = {id(item): self._gallery.add(item) for item in items if isinstance(item, Exhibit)}
        for item in items:
            if isinstance(item, Exhibit):
                _show_html(shown[id(item)])
            elif item:
                _show_html(f'<p class="mathjax_ignore">{self._gallery.linked(item)}</p>')

    def show_sources(self) -> None:
        """Show where the data come from, and what the reader set aside."""
        self.show(provenance.sources_table(self.data), " ".join(self.data.notes))

    def robustness(
        self, headline: Headline, *, caption: str, formats: Mapping[Hashable, Format] | None = None
    ) -> pd.DataFrame:
        """Show and return ``headline(parameters)`` for each specification of the grid."""
        frame, refused = vary(self.params, headline)
        note = " ".join(["Each row changes one parameter from the first.", *refused])
        table = Table(
            name="robustness", frame=frame, caption=caption, note=note, formats=formats or {}
        )
        self.show(table)
        return frame

    def compare(self, ours: OurValues) -> None:
        """Score our values, keyed by (exhibit, quantity), against the paper's, and show it."""
        scorecard = scorecard_of(self.study, self.params, self.data, ours)
        write_text(self.folder / "scorecard.csv", to_csv(scorecard))
        self._totals = totals(scorecard)
        # Nothing that is compared comes from a stand-in, so its label would mislead.
        label, self._gallery.data_label = self._gallery.data_label, ""
        self.show(*comparison_section(self.study, scorecard, self.data.kind))
        self._gallery.data_label = label

    def conclude(
        self,
        answer: str,
        *findings: str | None,
        figure: str = "",
        metrics: Mapping[str, Any] = {},
        picture: Exhibit | None = None,
    ) -> None:
        """Show the answer and the findings behind it, and record the run's summary.

        Parameters
        ----------
        answer : str
            One or two sentences that stand alone; the index repeats them.
        figure : str
            The name of the figure for the index.
        metrics : mapping
            Headline numbers, for ``dvc metrics show``.
        picture : Figure, optional
            Shown between the answer and the findings, so that it is on the first screen.
        """
        findings = (*findings, *self.data.left_out)
        shown = self._gallery.add(picture) if picture else ""
        points = "".join(f"<li>{self._gallery.linked(text)}</li>" for text in findings if text)
        verdict = f'<p>Data: {escape(self.data.title)}.</p><p class="answer">{escape(answer)}</p>'
        _show_html(f'<div class="mathjax_ignore">{verdict}{shown}<ul>{points}</ul></div>')
        summary = {
            "study": self.study.name,
            "title": self.study.title,
            "answer": answer,
            "figure": figure,
            "metrics": {name: _plain(value) for name, value in metrics.items()},
            "data": {"title": self.data.title, "kind": self.data.kind},
            "warning": provenance.stand_in_warning(self.data),
            "origins": [asdict(origin) for origin in self.data.origins],
            "parameters": self.params.plain(),
            "scorecard": self._totals,
            "exhibits": self._gallery.entries,
        }
        write_record(self.folder / "summary.json", summary)


def _show_html(html: str) -> None:
    display({"text/html": html}, raw=True)


def _plain(value: Any) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return None if value is None else str(value)


def _assigned_as_parameters(namespace: Mapping[str, Any]) -> list[str]:
    """Return the names set in the parameter cells just run: papermill only warns of a typo."""
    names = []
    for cell in reversed(namespace.get("In", [])[:-1]):
        if not cell.startswith("# Parameters"):
            break
        assignments = (node for node in ast.parse(cell).body if isinstance(node, ast.Assign))
        names += [t.id for node in assignments for t in node.targets if isinstance(t, ast.Name)]
    return names
