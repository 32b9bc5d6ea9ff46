"""The functions that the study's notebook defines, so that the tests make its very calls."""

import ast

import nbformat
import numpy as np

import oneprice as op
from oneprice.studies.convergence import STUDY, analysis, conclusions
from tests.projects import REPOSITORY

_CELLS = nbformat.read(REPOSITORY / "notebooks" / STUDY.notebook, as_version=4).cells
_CODE = ast.parse("\n".join(cell.source for cell in _CELLS if cell.cell_type == "code"))


def defined(name, **namespace):
    (node,) = (node for node in _CODE.body if getattr(node, "name", "") == name)
    exec(ast.unparse(node), namespace := {"op": op, "np": np, **namespace})
    return namespace[name]


classify = defined("classify")


def spreads(sample, result):
    def of(gaps):
        return op.convergence.sigma_convergence(gaps, groups=result.states[gaps.columns])

    rest = of(sample.block.drop(columns=sample.remote)) if sample.remote else None
    return None if sample.block.empty else of(sample.block), rest


def clubs(sample):
    find = defined("find_clubs", params=sample.params)
    spans = {span: find(logs) for span, logs in sample.spans.items()}
    placebos = analysis.club_placebos(find, sample.block, seed=0)
    return spans, conclusions.clubs(spans, placebos, sample.params.tolerance)
