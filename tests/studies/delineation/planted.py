"""The study's notebook on planted prices."""

import numpy as np

from oneprice.data.dataset import StudyData
from oneprice.studies.delineation import STUDY
from tests.notebook import Notebook

JOINT = ["johansen", "rank", "restrictions", "stationarity", "engle-granger", "correlations"]
JOINT += ["components", "factors", "granger", "error-correction", "convergence"]
_UNCHECKED = (
    "windows=params.windows,\n    placebo=prepared.placebo,\n    replications=replications,",
    "checks=False,\n    replications=0,",
)


def own(logs, **tables):
    return StudyData(title="", kind="own", tables={"prices": np.exp(logs), **tables}, origins=())


def analysed(data, params, *edits, checks=False, **variables):
    """Return the notebook, by default without the checks on its verdict."""
    return Notebook(STUDY, data, params, *edits, *([] if checks else [_UNCHECKED]), **variables)


def opening(notebook, found=None, tests=None):
    """Return the first screen, for the notebook's verdict or one changed from it."""
    block = notebook.block if tests else None
    return notebook.sections.opening(found or notebook.found, notebook.prepared, block, tests or {})


def answer(*given, **named):
    return opening(*given, **named).sentences[0]


def findings(*given, **named):
    return opening(*given, **named).sentences[1:]


def finding(notebook, words, found=None):
    """Return the one finding that has these words, or nothing."""
    (text,) = [text for text in findings(notebook, found) if words in text] or [""]
    return text
