"""Runs the study's notebook on planted prices, and keeps what it shows."""

import re
from functools import partial
from types import SimpleNamespace

import nbformat
import numpy as np
import pandas as pd

import oneprice as op
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table, as_exhibit
from oneprice.report.gallery import anchor_of
from oneprice.studies.band_tar import STUDY, analysis
from oneprice.studies.band_tar.parameters import Parameters
from oneprice.studies.band_tar.sample import prepare
from oneprice.studies.robustness import vary
from tests.projects import REPOSITORY

QUICK = Parameters(replications=99, robustness={"lags": [1]})
CURRENT, RELEASED = REPOSITORY, REPOSITORY / "tests" / "release" / "v0_1_0" / "project"
unit_root = partial(op.threshold.margin_unit_root, replications=99)


def own(prices, **tables):
    periods = len(next(iter(prices.values())))
    months = pd.period_range("1920-01", periods=periods, freq="M")
    frames = {n: pd.DataFrame(t, index=months) for n, t in (tables | {"prices": prices}).items()}
    return StudyData(title="planted", kind="own", tables=frames, origins=())


def fitted(data, params=QUICK):
    """Return the sample and the routes, by the notebook's calls but without its exhibits."""

    def examine(margin, prices):
        linear = op.threshold.linear_adjustment(prices)
        return linear, unit_root(margin), op.threshold.shift_placebo(prices)

    sample = prepare(data, params)
    ranked = op.band_tar_pairs(sample.prices, pairs=sample.pairs(), replications=0)
    pairs, fit = (
        analysis.choose(sample, ranked, params.detailed),
        partial(op.band_tar, replications=99),
    )
    return sample, analysis.fit_routes(sample, pairs, fit, examine, params.level)


def walk(rng, periods):
    return 100 + np.cumsum(rng.standard_normal(periods))


class Recorder:
    """Stands where the notebook's `run` does, without saving or drawing."""

    def __init__(self, data, params):
        self.data, self.params, self.paragraphs, self.tables = data, params, [], {}
        self.exhibits = {}

    def show(self, *items):
        for item in items:
            if isinstance(item, str):
                self.paragraphs.append(item)
            elif item is not None:
                exhibit = as_exhibit(item)
                self.exhibits[anchor_of(exhibit)] = exhibit
                if isinstance(exhibit, Table):
                    self.tables[exhibit.name] = exhibit.frame

    appendix = show

    def robustness(self, headline, **_):
        self.tables["robustness"] = vary(self.params, headline)[0]
        return self.tables["robustness"]

    def conclude(self, answer, *findings, figure, metrics):
        self.answer, self.findings, self.metrics = answer, list(filter(None, findings)), metrics

    def look(self, *items):
        pass

    show_sources = look

    def compare(self, ours):
        self.ours = ours

    @property
    def text(self):
        notes = [self.exhibits["table-calendar"].note]
        return " ".join([self.answer, *self.findings, *self.paragraphs, *notes])


def analyse(data, params=QUICK, project=CURRENT, edits=()):
    """Run the notebook; `edits` replaces cells, by their id."""
    run = Recorder(data, params)
    names = {"run": run, "params": params, **dict(params)}
    for cell in nbformat.read(project / "notebooks" / STUDY.notebook, as_version=4).cells:
        if cell.cell_type == "code" and cell.id not in ("parameters", "begin"):
            source = dict(edits).get(cell.id, cell.source)
            exec(source.replace('saved = saved_parameters("band-tar")', ""), names)
    assert set(re.findall(r"\[\[(.*?)\]\]", run.text)) <= {*run.exhibits, "table-robustness"}
    if project == CURRENT:
        assert len(run.answer.split()) <= 50 and 1 <= len(run.findings) <= 5
        assert max(len(text.split()) for text in run.findings) < 40
    run.names = SimpleNamespace(**names)
    return run
