"""Runs the study's notebook on planted prices, and keeps what it shows."""

import re
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd

import oneprice as op
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table
from oneprice.report.gallery import anchor_of
from oneprice.studies.band_tar import STUDY
from oneprice.studies.band_tar.parameters import Parameters
from tests.notebook import Notebook
from tests.projects import REPOSITORY

QUICK = Parameters(replications=99, robustness={"lags": [1]})
RELEASED = replace(
    STUDY, notebook=str(REPOSITORY / "tests/release/v0_1_0/project/notebooks" / STUDY.notebook)
)
unit_root = partial(op.threshold.margin_unit_root, replications=99)


def own(prices, **tables):
    periods = len(next(iter(prices.values())))
    months = pd.period_range("1920-01", periods=periods, freq="M")
    frames = {n: pd.DataFrame(t, index=months) for n, t in (tables | {"prices": prices}).items()}
    return StudyData(title="planted", kind="own", tables=frames, origins=())


def opened(data, params=QUICK, *edits, **variables):
    return Notebook(STUDY, data, params, *edits, **variables)


def fitted(data, params=QUICK):
    """Return the sample and the routes, by the notebook's calls but without its exhibits."""
    notebook = opened(data, params)
    return notebook.panel, notebook.found


def walk(rng, periods):
    return 100 + np.cumsum(rng.standard_normal(periods))


def analyse(data, params=QUICK, *edits, study=STUDY):
    """Run the whole notebook, and check the form of what it shows."""
    notebook = Notebook(study, data, params, *edits)
    shown, run = notebook.show(), notebook.run
    exhibits = {anchor_of(item): item for item in shown if not isinstance(item, str)}
    text = f"{shown.text} {exhibits['table-calendar'].note}"
    assert set(re.findall(r"\[\[(.*?)\]\]", text)) <= set(exhibits)
    if study is STUDY:
        assert len(run.answer.split()) <= 50 and 1 <= len(run.findings) <= 5
        assert max(len(text.split()) for text in run.findings) < 40
    tables = {item.name: item.frame for item in exhibits.values() if isinstance(item, Table)}
    return SimpleNamespace(**vars(run), names=notebook, text=text, exhibits=exhibits, tables=tables)
