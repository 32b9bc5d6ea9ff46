"""Runs the study's notebook on planted prices, and keeps what it shows."""

import re
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd

from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Exhibit, Table
from oneprice.studies.band_tar import STUDY, estimates
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import prepare
from oneprice.studies.robustness import vary
from tests.projects import REPOSITORY

QUICK = Parameters(replications=99, robustness={"lags": [1]})
CURRENT, RELEASED = REPOSITORY, REPOSITORY / "tests" / "release" / "v0_1_0" / "project"


def own(prices, **tables):
    periods = len(next(iter(prices.values())))
    months = pd.period_range("1920-01", periods=periods, freq="M")
    frames = {n: pd.DataFrame(t, index=months) for n, t in (tables | {"prices": prices}).items()}
    return StudyData(title="planted", kind="own", tables=frames, origins=())


def fitted(data, params=QUICK):
    sample = prepare(data, params)
    pairs = estimates.choose(sample, estimates.all_pairs(sample, params), params)
    return sample, estimates.fit_routes(sample, pairs, params)


def walk(rng, periods):
    return 100 + np.cumsum(rng.standard_normal(periods))


class Recorder:
    """Stands where the notebook's `run` does, without saving or drawing."""

    def __init__(self, data, params):
        self.data, self.params, self.paragraphs, self.tables = data, params, [], {}
        self.exhibits = {}

    def show(self, *items):
        self.paragraphs += [item for item in items if isinstance(item, str) and item]
        self.tables |= {item.name: item.frame for item in items if isinstance(item, Table)}
        for item in items:
            if isinstance(item, Exhibit):
                self.exhibits[f"{type(item).__name__.lower()}-{item.name}"] = item

    def robustness(self, headline, **_):
        self.tables["robustness"] = vary(self.params, headline)[0]
        return self.tables["robustness"]

    def conclude(self, answer, *findings, figure, metrics):
        self.answer, self.findings, self.metrics = answer, list(filter(None, findings)), metrics

    def show_sources(self):
        pass

    def compare(self, ours):
        self.ours = ours

    @property
    def text(self):
        return " ".join([self.answer, *self.findings, *self.paragraphs])


def analyse(data, params=QUICK, project=CURRENT):
    run = Recorder(data, params)
    names = {"run": run, "params": params}
    for cell in nbformat.read(project / "notebooks" / STUDY.notebook, as_version=4).cells:
        if cell.cell_type == "code" and cell.id not in ("parameters", "begin"):
            exec(cell.source.replace('saved = saved_parameters("band-tar")', ""), names)
    assert set(re.findall(r"\[\[(.*?)\]\]", run.text)) <= {*run.exhibits, "table-robustness"}
    run.names = SimpleNamespace(**names)
    return run
