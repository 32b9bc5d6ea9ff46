"""Runs cells of the study's notebook on given prices, and keeps what they show."""

import warnings
from types import SimpleNamespace

import nbformat
import numpy as np
from matplotlib import pyplot

from oneprice.data.dataset import StudyData
from oneprice.report import Table
from oneprice.studies.delineation import STUDY
from oneprice.studies.delineation.parameters import Parameters
from tests.projects import REPOSITORY

_NOTEBOOK = nbformat.read(REPOSITORY / "notebooks" / STUDY.notebook, as_version=4)
_SOURCES = {cell.id: cell.source for cell in _NOTEBOOK.cells}
JOINT = ["johansen", "restrictions", "stationarity", "engle-granger", "correlations", "factors"]
JOINT += ["granger", "error-correction", "convergence"]


def own(logs, **tables):
    return StudyData(title="", kind="own", tables={"prices": np.exp(logs), **tables}, origins=())


class Notebook(SimpleNamespace):
    """A notebook's variables. Calling it runs cells by their ids, and returns what they showed."""

    def __init__(self, params: Parameters, data=None, **variables):
        super().__init__(**dict(params), params=params, **variables)
        self.run = SimpleNamespace(data=data, look=lambda *_: None)

    def __call__(self, *ids):
        shown = []
        self.run.show = self.run.appendix = lambda *items: shown.extend(items)
        imports = _SOURCES["imports"].partition("saved =")[0]
        with warnings.catch_warnings():
            for source in [imports, *map(_SOURCES.get, ids)]:
                exec(source, vars(self))
        pyplot.close("all")
        return Shown(shown)


class Shown(list):
    @property
    def text(self):
        return " ".join(item for item in self if isinstance(item, str))

    def table(self, name):
        return next(item.frame for item in self if isinstance(item, Table) and item.name == name)


def analysed(data, params, *further, checks=False):
    """Return the notebook as far as its verdict, by default without the checks on it."""
    notebook = Notebook(params, data)
    notebook("verdict")
    notebook.prepared = notebook.sample.prepare(data, params)
    if checks:
        notebook("found")
    else:
        notebook.found = notebook.group(notebook.prepared, params, checks=False)
    notebook("block", *further)
    return notebook


def answer(notebook, found=None, objection=None):
    """Return the report's answer, for the notebook's verdict or one changed from it."""
    found, conclusions = found or notebook.found, notebook.conclusions
    objection = objection or conclusions.objection(getattr(notebook, "tests", {}), 0.05)
    return notebook.text.answer(found, conclusions.support(found, notebook.prepared, objection))


def findings(notebook, found=None):
    found, prepared = found or notebook.found, notebook.prepared
    return notebook.text.findings(found, notebook.conclusions.support(found, prepared), prepared)
