"""Runs cells of the study's own notebook in this process, without showing anything."""

import ast
from functools import partial
from types import SimpleNamespace

import nbformat

import oneprice as op
from oneprice.studies.breaks import STUDY, analysis, conclusions, sample
from oneprice.studies.robustness import vary
from tests.projects import REPOSITORY

CELLS = {c.id: c.source for c in nbformat.read(REPOSITORY / "notebooks" / STUDY.notebook, 4).cells}
VERDICT = ("sample", "adf", "perron", "search", "verdict")


class _Unshown(ast.NodeTransformer):
    def visit_Expr(self, node):
        return ast.Pass() if ast.unparse(node).startswith("run.") else node


def run_cells(data, params, *further, edit=("", "")):
    """Return the variables after the verdict's cells and `further` ones, with an edit made."""
    run = SimpleNamespace(data=data, robustness=lambda headline, **_: vary(params, headline)[0])
    names = {"op": op, "analysis": analysis, "conclusions": conclusions, "sample": sample}
    names |= {
        "partial": partial,
        "run": run,
        "params": params,
        "exhibits": SimpleNamespace(FORMATS={}),
    }
    source = "\n".join(CELLS[cell] for cell in (*VERDICT, *further))
    assert edit[0] in source
    exec(ast.unparse(_Unshown().visit(ast.parse(source.replace(*edit)))), names)
    return SimpleNamespace(**names)
