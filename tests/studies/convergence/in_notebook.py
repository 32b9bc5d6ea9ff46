"""The functions that the study's notebook defines, so that the tests make its very calls."""

import oneprice as op
from oneprice.studies.convergence import STUDY, analysis, conclusions
from tests.studies.lazy_notebook import LazyNotebook

classify = LazyNotebook(STUDY, None, STUDY.parameters()).classify


def spreads(sample, result):
    def of(gaps):
        return op.convergence.sigma_convergence(gaps, groups=result.states[gaps.columns])

    rest = of(sample.block.drop(columns=sample.remote)) if sample.remote else None
    return None if sample.block.empty else of(sample.block), rest


def clubs(sample):
    find = LazyNotebook(STUDY, None, sample.params).find_clubs
    spans = {span: find(logs) for span, logs in sample.spans.items()}
    placebos = analysis.club_placebos(find, sample.block, seed=0)
    return spans, conclusions.clubs(spans, placebos, sample.params.tolerance)
