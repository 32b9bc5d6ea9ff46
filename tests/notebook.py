"""A study's own notebook as the code under test, in this process, or in a real kernel."""

import ast
import symtable
from contextlib import suppress
from pathlib import Path

import nbformat
from matplotlib import pyplot
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from oneprice.report.exhibits import Figure, Table, as_exhibit
from oneprice.studies.comparison import scorecard_of
from oneprice.studies.run import Run
from tests.projects import REPOSITORY, environment


class Shown(list):
    """What some cells showed: paragraphs and exhibits."""

    @property
    def text(self):
        return " ".join(item for item in self if isinstance(item, str))

    def exhibit(self, name, kind=Table):
        return next(item for item in self if isinstance(item, kind) and item.name == name)

    def table(self, name):
        return self.exhibit(name).frame

    def figure(self, name):
        return self.exhibit(name, Figure)


class _QuietRun(Run):
    """Keeps what would be shown, scored and concluded."""

    def __init__(self, study, params, data):
        super().__init__(study, params, data, Path())
        self.shown = Shown()

    def _show(self, items, appendix):
        kept = (item for item in items if item is not None and not _is_blank(item))
        self.shown += [item if isinstance(item, str) else as_exhibit(item) for item in kept]

    def explore(self, coordinates, layers):
        self.layers = layers

    def look(self, *items):
        pass

    def compare(self, ours):
        self.scorecard = scorecard_of(self.study, self.params, self.data, ours, self._calls)

    def conclude(self, answer, *findings, figure="", metrics=None, picture=None, scope=""):
        self.scope = scope
        self.answer, self.findings, self.metrics = answer, list(filter(None, findings)), metrics
        self._show([answer, *findings, picture], appendix=False)


def _is_blank(item):
    return isinstance(item, str) and not item


class _Unshown(ast.NodeTransformer):
    def visit_Expr(self, node):
        code = ast.unparse(node)
        return ast.Pass() if code.startswith("run.") and "rests_on" not in code else node


def _sets_up(node):
    return isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) in ("saved", "run")


class Notebook(dict):
    """A notebook's variables, as attributes. The first use of one runs the cell that sets it.

    Each of `edits` is a piece of the notebook's code and what to put in its place. `variables`
    stand in for those that the cells would set.
    """

    def __init__(self, study, data, params, *edits, **variables):
        super().__init__(dict(params), run=_QuietRun(study, params, data), **variables)
        self["__name__"] = "__main__"
        cells = nbformat.read(REPOSITORY / "notebooks" / study.notebook, as_version=4).cells
        sources = {
            cell.id: cell.source
            for cell in cells
            if cell.cell_type == "code" and "parameters" not in cell.metadata.get("tags", ())
        }
        for old, new in edits:
            assert any(old in source for source in sources.values()), old
            sources = {name: source.replace(old, new) for name, source in sources.items()}
        self._code, self._setter = {}, {}
        for name, source in reversed(sources.items()):
            body = [node for node in ast.parse(source).body if not _sets_up(node)]
            self._code = {name: ast.unparse(ast.Module(body, []))} | self._code
            quiet = ast.unparse(_Unshown().visit(ast.parse(self._code[name])))
            for symbol in symtable.symtable(quiet, study.notebook, "exec").get_symbols():
                if symbol.is_assigned() or symbol.is_imported():
                    self._setter[symbol.get_name()] = quiet

    def show(self, *ids):
        """Run cells by their ids, or else all, and return what they showed."""
        shown = self["run"].shown = Shown()
        for name in ids or self._code:
            exec(self._code[name], self)
        pyplot.close("all")
        return shown

    def __missing__(self, name):
        exec(self._setter.pop(name), self)
        return self[name]

    def __getattr__(self, name):
        if name not in self and name not in self._setter:
            raise AttributeError(name)
        return self[name]


def edit_notebook(path, *edits, after=None):
    """Replace pieces of a stored notebook's code, and add cells `after` those with some text."""
    notebook = nbformat.read(path, as_version=4)
    for old, new in edits:
        cells = [cell for cell in notebook.cells if cell.cell_type == "code" and old in cell.source]
        assert cells, old
        for cell in cells:
            cell.source = cell.source.replace(old, new)
    for text, source in (after or {}).items():
        place = next(at for at, cell in enumerate(notebook.cells) if text in cell.source)
        notebook.cells.insert(place + 1, nbformat.v4.new_code_cell(source))
    nbformat.write(notebook, path)


def run_all(path, until=None):
    """Run a stored notebook in a real kernel, as JupyterLab does, and return its code cells.

    It stops at the first error, or after the cell that has the text `until`.
    """
    notebook = nbformat.read(path, as_version=4)
    if until:
        del notebook.cells[
            next(at for at, c in enumerate(notebook.cells) if until in c.source) + 1 :
        ]
    client = NotebookClient(notebook, resources={"metadata": {"path": str(path.parent)}})
    with suppress(CellExecutionError):
        client.execute(env=environment())
    return [cell for cell in notebook.cells if cell.cell_type == "code" and cell.execution_count]
