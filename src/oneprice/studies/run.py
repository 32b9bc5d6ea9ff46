"""One run of a study's notebook: its parameters and data, and everything that it shows."""

import json
import math
import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import asdict
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from matplotlib.axes import Axes

from oneprice.core.calls import Call
from oneprice.core.errors import InputError
from oneprice.core.files import write_record, write_text
from oneprice.core.many import Results
from oneprice.core.results import Result
from oneprice.data.dataset import StudyData
from oneprice.data.faults.wording import finding
from oneprice.report.exhibits import Figure, Format, Table, as_exhibit
from oneprice.report.gallery import Gallery, anchor_of
from oneprice.report.scorecard import OurValues, totals
from oneprice.report.tables import to_csv
from oneprice.studies import provenance, specification
from oneprice.studies.beginning import beginning
from oneprice.studies.comparison import comparison_section, scorecard_of
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project
from oneprice.studies.robustness import Headline, in_words, vary
from oneprice.studies.screening import screen_report

if TYPE_CHECKING:
    from oneprice.report.explorer import Layer

_MOST_FINDINGS = 5


class Run:
    """What a notebook calls to say, show and conclude. All text is plain text.

    In any text, ``[[table-name]]`` or ``[[figure-name]]`` becomes a numbered link to an exhibit.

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
        self._gallery = Gallery(folder, label, simulated=data.simulated, study=study.name)
        self._totals: list[str] = []
        self._calls: list[Call] = []
        self._overruled: list[str] = []
        self._insisted: Sequence[str] = ()
        self._history: Sequence[str] = []
        self._typed_in_calls: dict[str, Any] = {}
        self._shown_by: dict[str, tuple[Any, int]] = {}
        self._watched = not os.environ.get("ONEPRICE_OUTPUT")

    @classmethod
    def from_notebook(cls, project: Project, name: str, namespace: Mapping[str, Any]) -> Self:
        """Begin a run with the parameter values found in a notebook's namespace."""
        start = beginning(project, name, namespace)
        for html in start.to_show:
            _show_html(html)
        run = cls(project.study(name), start.params, start.data, start.folder)
        run._insisted, run._history = start.insisted, namespace.get("In", [])
        return run

    def show(self, *items: Any) -> None:
        """Show paragraphs and exhibits in order, skipping any that is None or empty.

        An exhibit is a `Table`, a `Figure`, a result, a frame, or what ``.plot()`` returns.
        """
        self._show(items, appendix=False)

    def appendix(self, *items: Any) -> None:
        """As `show`, but the report moves them to its appendix, under the present heading."""
        self._show(items, appendix=True)

    def look(self, *items: Any) -> None:
        """Show results, frames and plots in the notebook alone, and not in the report."""
        for item in items:
            if isinstance(item, Axes):
                item = Figure.of(item).figure
            if self._watched and item is not None:
                display(item)

    def _show(self, items: Sequence[Any], appendix: bool) -> None:
        # Exhibits first, so that a paragraph can refer to one that follows it.
        anchors = {
            position: self._add(item, appendix)
            for position, item in enumerate(items)
            if not (item is None or isinstance(item, str))
        }
        for position, item in enumerate(items):
            if anchor := anchors.get(position):
                folded = self._gallery.in_appendix(anchor)
                _show_html(self._gallery.html[anchor], exhibit=anchor, appendix=folded)
            elif item:
                paragraph = f'<p class="mathjax_ignore">{self._gallery.linked(item)}</p>'
                _show_html(paragraph, appendix=appendix)

    def _add(self, item: Any, appendix: bool = False) -> str:
        exhibit = as_exhibit(item)
        exhibit.folded |= appendix
        if exhibit is not item:
            exhibit.name = self._gallery.free_name(exhibit, self._replaceable())
        self._shown_by[anchor_of(exhibit)] = _cell_under_way()
        self._gallery.add(exhibit)
        return anchor_of(exhibit)

    def _replaceable(self) -> set[str]:
        """Return the exhibits from an earlier run of the present cell, as happens by hand."""
        cell, count = _cell_under_way()
        return {name for name, (by, at) in self._shown_by.items() if by == cell and at != count}

    def explore(self, coordinates: pd.DataFrame | None, layers: "Mapping[str, Layer]") -> None:
        """Put a map in the report on which a reader can choose a good and look up a place.

        It needs scripts, so show a figure too. Without coordinates there is no map.

        Parameters
        ----------
        coordinates : DataFrame
            ``latitude`` and ``longitude`` in degrees, by place.
        layers : mapping
            For each good: its ``ties`` as `delineate` gives them, its prices in levels, and its
            markets. The first may be over all goods, with None for the prices and the markets.
        """
        from oneprice.report.explorer import explorer_html

        label = "Simulated data" if self.data.simulated else self._gallery.data_label
        try:
            html = explorer_html(coordinates, layers, label)
        except InputError:
            return
        if self._watched:
            _show_html("<p>The report has a map to explore here.</p>")
        else:
            _show_html(html, explores=True)

    def show_sources(self) -> None:
        """Show where the data come from, what the reader set aside and what the screen found."""
        self.appendix(provenance.sources_table(self.data), " ".join(self.data.notes))
        self.appendix(screen_report(self.data.faults))

    def rests_on(self, *results: Result | None, besides: Result | None = None) -> None:
        """Name the results behind the answer, before `compare` and `conclude`.

        The report's footer gives their arguments, and the comparison with the paper says where
        those are not the paper's. `besides` is one that is not meant to follow the parameters,
        such as a check on a paper's own data.
        """
        following = specification.calls_of([one for one in results if one is not None])
        self._calls = following + specification.calls_of([] if besides is None else [besides])
        self._overruled = specification.overruled(self.params, following)
        # The first cells hold the parameters, whose typed values are accounted for.
        start = max((at for at, code in enumerate(self._history) if "begin(" in code), default=0)
        self._typed_in_calls = specification.typed_in_calls(
            self.params, following, self._history[start:]
        )
        for name in self._typed_in_calls.keys() & {*self._insisted}:
            raise InputError(
                f"The command line asks for {name}={getattr(self.params, name)!r}, but the "
                f"notebook has {name}={self._typed_in_calls[name]!r} typed in. Write {name}={name} "
                "in its calls, or do without the option."
            )

    def variations(
        self, result: Result, inputs: specification.Inputs | None = None, **also: Any
    ) -> Results:
        """Repeat a result's call with each change that the parameter ``robustness`` lists.

        Parameters
        ----------
        result : Result or Results
            A parameter that is named as one of its arguments changes that argument.
        inputs : callable, optional
            For other parameters. ``inputs(run.data, parameters)`` returns the estimator's data, or
            a dict of arguments with the data under "data". Whatever a change alters is passed on.
        **also
            Arguments for every variation but not for the result itself, such as a quicker method.

        Returns
        -------
        Results
            The result itself, "As reported", and then the others by the change in words. Its
            ``changes`` give each one's parameter and value. One that could not differ from the
            result is among those ``refused``.
        """
        return specification.variations(result, self.data, self.params, inputs, **also)

    def robustness(
        self, headline: Headline, *, caption: str, formats: Mapping[Hashable, Format] | None = None
    ) -> pd.DataFrame:
        """Show and return ``headline(parameters)`` for each specification of the grid."""
        frame, refused = vary(self.params, headline)
        table = Table(
            name="robustness",
            frame=in_words(frame, self.params),
            caption=caption,
            note=" ".join(["Each row changes one thing from the first.", *refused]),
            formats=formats or {},
        )
        self.show(table)
        return frame

    def compare(self, ours: OurValues) -> None:
        """Score our values, keyed by (exhibit, quantity), against the paper's, and show it."""
        scorecard = scorecard_of(self.study, self.params, self.data, ours, self._calls)
        write_text(self.folder / "scorecard.csv", to_csv(scorecard))
        self._totals = totals(scorecard)
        overview, details = comparison_section(self.study, scorecard, self.data.kind)
        if not details:
            # The report leaves out the whole section, in which nothing would be compared.
            _show_html(f"<p>{escape(' '.join(map(str, overview)))}</p>", void=True)
            return
        # Nothing that is compared comes from a stand-in, so its label would mislead.
        label, self._gallery.data_label = self._gallery.data_label, ""
        self.show(*overview)
        self.appendix(*details)
        self._gallery.data_label = label

    def conclude(
        self,
        answer: str,
        *findings: str | None,
        figure: str = "",
        metrics: Mapping[str, Any] = {},
        picture: Any = None,
        scope: str = "",
    ) -> None:
        """Show the answer, its picture and the findings behind it, and record the run's summary.

        Parameters
        ----------
        answer : str
            At most 50 words that stand alone; the index repeats them.
        *findings : str or None
            At most five, each one claim in at most 40 words. Faults in the data come before them,
            and a fifth then stands in the note below the list.
        figure : str
            The name of a figure already shown. It moves to the first screen, and is on the index.
        metrics : mapping
            Headline numbers, for ``dvc metrics show``.
        picture : Figure or Axes, optional
            In place of `figure`, one that has not been shown.
        scope : str, optional
            The goods, places and years, which go above the answer. By default the data's title.
        """
        if picture is not None:
            figure = self._add(picture).removeprefix("figure-")
        # By hand, the exhibits above keep the numbers that they were shown with.
        anchor = f"figure-{figure}"
        if not self._watched:
            opening = self._gallery.open_with(anchor)
        else:
            opening = self._gallery.html[anchor] if picture is not None else ""
        scope = f"{(scope or self.data.title).rstrip('.')}."
        listed, displaced = self._with_faults([text for text in findings if text])
        points = "".join(f"<li>{self._gallery.linked(text)}</li>" for text in listed)
        source = "" if self.data.title.rstrip(".") in scope else f"Data: {self.data.title}."
        about = escape(" ".join([source, *self.data.left_out]).strip())
        about = " ".join([*map(self._gallery.linked, displaced), about])
        about += "" if self._watched else f" {self._gallery.workbook_link()}"
        _show_html(
            f'<div class="mathjax_ignore"><p class="scope">{escape(scope)}</p>'
            f'<p class="answer">{escape(answer)}</p>{opening}'
            f'<ul class="findings">{points}</ul><p class="note">{about}</p></div>'
        )
        summary = {
            "study": self.study.name,
            "title": self.study.title,
            "scope": scope,
            "answer": answer,
            "findings": [self._gallery.plain(text) for text in listed],
            "screen": finding(self.data.faults),
            "figure": figure,
            "metrics": {name: _plain(value) for name, value in metrics.items()},
            "data": {"title": self.data.title, "kind": self.data.kind},
            "warning": provenance.stand_in_warning(self.data),
            "origins": [asdict(origin) for origin in self.data.origins],
            "parameters": self.params.plain(),
            "calls": specification.as_code(self._calls),
            "typed_in_calls": [
                f"{name}={value!r} is typed in a call of {self.study.notebook}, which does not use "
                f"the parameter's {getattr(self.params, name)!r}."
                for name, value in self._typed_in_calls.items()
            ],
            "arguments": json.loads(json.dumps(self._typed_in_calls, default=str)),
            "overruled": self._overruled,
            "scorecard": self._totals,
            "exhibits": self._gallery.entries,
        }
        write_record(self.folder / "summary.json", summary)

    def _with_faults(self, findings: list[str]) -> tuple[list[str], list[str]]:
        """Return the findings, led by the screen's, and any for which that leaves no room."""
        if not (faults := finding(self.data.faults)):
            return findings, []
        if "table-screen" in self._gallery.entries:
            faults = f"{faults.removesuffix('.')} ([[table-screen]])."
        return [faults, *findings[: _MOST_FINDINGS - 1]], findings[_MOST_FINDINGS - 1 :]


def _cell_under_way() -> tuple[Any, int]:
    """Return what tells the running cell from others, and the number of its execution."""
    if (shell := get_ipython()) is None:
        return None, 0
    request = getattr(shell, "parent_header", None) or {}
    cell = request.get("metadata", {}).get("cellId") or request.get("content", {}).get("code")
    return cell, shell.execution_count


def _show_html(html: str, **placing: Any) -> None:
    display({"text/html": html}, raw=True, metadata={"oneprice": placing})


def _plain(value: Any) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return None if value is None else str(value)
