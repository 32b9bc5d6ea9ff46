"""A study's own notebook as the code under test, without a kernel and without showing anything."""

import ast
import symtable
from types import SimpleNamespace

import nbformat

from oneprice.studies.robustness import vary
from tests.projects import REPOSITORY


class _Unshown(ast.NodeTransformer):
    def visit_Expr(self, node):
        return ast.Pass() if ast.unparse(node).startswith("run.") else node

    def visit_Assign(self, node):
        return ast.Pass() if ast.unparse(node).startswith("saved =") else node


class LazyNotebook(dict):
    """A notebook's variables, as attributes. The first use of one runs the cell that sets it.

    `edit` is a piece of the notebook's code, and what to put in its place.
    """

    def __init__(self, study, data, params, edit=("", "")):
        run = SimpleNamespace(data=data, robustness=lambda headline, **_: vary(params, headline)[0])
        super().__init__(dict(params), params=params, run=run)
        cells = nbformat.read(REPOSITORY / "notebooks" / study.notebook, as_version=4).cells
        sources = [c.source for c in cells if c.cell_type == "code" and c.id != "parameters"]
        assert any(edit[0] in source for source in sources)
        self._cell_of = {}
        for source in reversed(sources):
            code = ast.unparse(_Unshown().visit(ast.parse(source.replace(*edit))))
            for symbol in symtable.symtable(code, study.notebook, "exec").get_symbols():
                if symbol.is_assigned() or symbol.is_imported():
                    self._cell_of[symbol.get_name()] = code
            # A function can be had without the prices that the rest of its cell needs.
            for node in ast.parse(code).body:
                if isinstance(node, ast.FunctionDef):
                    self._cell_of[node.name] = ast.unparse(node)

    def __missing__(self, name):
        exec(self._cell_of.pop(name), self)
        return self[name]

    def __getattr__(self, name):
        if name not in self and name not in self._cell_of:
            raise AttributeError(name)
        return self[name]
