"""A notebook's cell of parameters: which values it leaves to params.yaml, and which are typed in.

The kernel and the pipeline both read it here, so that Run All and `oneprice run` agree.
"""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from oneprice.core.calls import same
from oneprice.data.catalogue import dataset_names
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project

_HEADING = "# Parameters"


@dataclass(frozen=True)
class ParameterCell:
    """The names that a cell sets, and those of them that are not just ``name = saved.name``."""

    names: tuple[str, ...] = ()
    typed: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: str) -> Self:
        """Read a cell's code. A name that begins with an underscore is the cell's own."""
        is_typed = {
            name: ast.unparse(value) != f"saved.{name}"
            for name, value in assignments(source)
            if not name.startswith("_")
        }
        return cls(tuple(is_typed), tuple(name for name in is_typed if is_typed[name]))

    @classmethod
    def last_run(cls, history: Sequence[str]) -> Self | None:
        """Find the cell among those that a kernel has run, with any that papermill put after it."""
        for position in reversed(range(len(history))):
            cell = cls.of(history[position])
            if cell.follows_params_yaml:
                return cell
            if history[position].startswith(_HEADING):
                before = cls.of(history[position - 1]) if position else cls()
                if not (before.follows_params_yaml or history[position - 1].startswith(_HEADING)):
                    return cell
                names = dict.fromkeys([*before.names, *cell.names])
                return cls(tuple(names), (*before.typed, *cell.typed))
        return None

    @property
    def follows_params_yaml(self) -> bool:
        """Whether any of its values comes from params.yaml."""
        return len(self.typed) < len(self.names)


def assignments(source: str) -> Iterator[tuple[str, ast.expr]]:
    """Yield each name that some code assigns outside its functions, with the value's expression."""
    waiting = list(_statements(source))
    while waiting:
        node = waiting.pop(0)
        if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign) and node.value:
            for target in getattr(node, "targets", None) or [node.target]:  # type: ignore[union-attr]
                names = (one for one in ast.walk(target) if isinstance(one, ast.Name))
                yield from ((n.id, node.value) for n in names if isinstance(n.ctx, ast.Store))
        elif isinstance(node, ast.If | ast.With | ast.Try | ast.For):
            waiting[:0] = [*node.body, *getattr(node, "orelse", ())]


def literals(sources: Sequence[str]) -> Iterator[tuple[str, Any]]:
    """Yield each plain value that some code gives to an argument or a variable, by its name."""
    for source in sources:
        nodes = (node for statement in _statements(source) for node in ast.walk(statement))
        keywords = [(n.arg, n.value) for n in nodes if isinstance(n, ast.keyword) and n.arg]
        for name, value in [*keywords, *assignments(source)]:
            try:
                yield name, ast.literal_eval(value)
            except (ValueError, TypeError):
                continue


def _statements(source: str) -> list[ast.stmt]:
    try:
        return ast.parse(source).body
    except (SyntaxError, ValueError):
        return []


def parameters_with(
    project: Project, name: str, typed: Mapping[str, Any], changes: Mapping[str, Any] = {}
) -> StudyParameters:
    """Return a study's parameters: params.yaml's, then those `typed` in, then `changes`.

    Where a file of one's own is typed in for a data set, the settings that were chosen for that
    data set give way to those for any file, as in ``oneprice analyze``.
    """
    given = {key: typed[key] for key in typed if key not in changes} | dict(changes)
    parameters, saved = project.parameters(name, given), project.parameters(name)
    if "data" not in typed or parameters.data in dataset_names() or saved.data == parameters.data:
        return parameters
    study, on_file = project.study(name), saved.plain()
    defaults = study.parameters.defaults()
    for_any_file = {
        key: value
        for key, value in study.own_file_defaults.items()
        if key not in given and same(on_file.get(key), defaults.get(key))
    }
    return project.parameters(name, for_any_file | given)
