"""The parameters that a study runs with: params.yaml's, the notebook's, and those of ``--set``."""

import ast
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from oneprice.core.calls import same
from oneprice.core.errors import InputError, listing
from oneprice.pipeline.imports import read_cells, without_magics
from oneprice.studies.parameter_cell import ParameterCell, assignments, parameters_with
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project
from oneprice.studies.robustness import setting


def notebook_of(project: Project, name: str) -> Path:
    """Return the project's notebook of a study."""
    return project.root / "notebooks" / project.study(name).notebook


def parameters_in_force(
    project: Project, name: str, changes: Mapping[str, Any] | None = None
) -> StudyParameters:
    """Return what Run All would use, with the `changes` of ``--set`` on top."""
    return parameters_with(project, name, typed_values(project, name), changes or {})


def typed_values(project: Project, name: str) -> dict[str, Any]:
    """Return the values typed in a notebook's cell of parameters, which win over params.yaml.

    A cell of plain defaults, as papermill's users write it, has none: it leaves all to params.yaml.
    """
    return {
        key: value
        for key, (value, is_a_default) in _cell_values(project, name).items()
        if not is_a_default
    }


def _cell_values(project: Project, name: str) -> dict[str, tuple[Any, bool]]:
    """Return each value that the cell spells out, and whether it is only a default."""
    notebook = notebook_of(project, name)
    before, source = _parameter_cell(notebook) if notebook.is_file() else ([], "")
    cell = ParameterCell.of(source)
    uses_saved = any("saved_parameters(" in code for code in [*before, source])
    if not cell.typed:
        return {}
    try:
        written = {key: value for key, value in assignments(source) if key in cell.typed}
        values = {key: ast.literal_eval(value) for key, value in written.items()}
    except (ValueError, TypeError):
        values = (
            _evaluated(notebook, before, source, project.parameters(name)) if uses_saved else {}
        )
    defaults = project.study(name).parameters.defaults()
    return {
        key: (
            values[key],
            not uses_saved
            or (not cell.follows_params_yaml and same(values[key], defaults.get(key))),
        )
        for key in cell.typed
        if key in values
    }


def _parameter_cell(notebook: Path) -> tuple[list[str], str]:
    """Return the code that comes before the cell of parameters, and the cell's."""
    before: list[str] = []
    for cell in read_cells(notebook):
        if cell["cell_type"] == "code":
            code = without_magics(cell["source"])
            if "parameters" in cell.get("metadata", {}).get("tags", ()):
                return before, code
            before.append(code)
    return [], ""


def _evaluated(
    notebook: Path, before: list[str], source: str, saved: StudyParameters
) -> dict[str, Any]:
    """Run a cell that computes a value, after the earlier lines that give the names it uses."""
    used = {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
    namespace: dict[str, Any] = {}
    try:
        needed: list[ast.stmt] = []
        for statement in reversed([one for code in before for one in ast.parse(code).body]):
            if (used - {"saved"}) & _names_set_by(statement):
                needed.insert(0, statement)
                used |= {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
        namespace["saved"] = saved
        exec(compile(ast.Module(needed, []), notebook.name, "exec"), namespace)
        exec(compile(source, notebook.name, "exec"), namespace)
    except Exception as error:
        raise InputError(
            f"The cell of parameters of {notebook.name} cannot be read: {error}. Give plain values."
        ) from None
    return namespace


def _names_set_by(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    return {name for name, _ in assignments(ast.unparse(statement))}


def names_to_inject(notebook: Path, parameters: StudyParameters) -> list[str]:
    """Return the parameters for papermill to set: all but those whose name is a user's variable."""
    cell = ParameterCell.of(_parameter_cell(notebook)[1])
    sources = [one["source"] for one in read_cells(notebook) if one["cell_type"] == "code"]
    assigned = {name for code in sources for name, _ in assignments(without_magics(code))}
    others = [name for name in type(parameters).model_fields if name not in assigned]
    return [name for name in dict.fromkeys([*cell.names, *others]) if hasattr(parameters, name)]


def what_applies(project: Project, name: str, changes: Mapping[str, Any]) -> list[str]:
    """Say which value applies, wherever params.yaml, the notebook and ``--set`` disagree."""
    saved, cell = project.parameters(name), _cell_values(project, name)
    used, notebook = parameters_in_force(project, name, changes), notebook_of(project, name).name

    def shown(parameters: StudyParameters, key: str) -> Any:
        return parameters.plain().get(key, getattr(parameters, key, None))

    lines = []
    given = dict.fromkeys(key.partition(".")[0] for key in changes)
    for key in dict.fromkeys([*cell, *given]):
        value, is_a_default = cell.get(key, (shown(saved, key), True))
        applied, on_file = shown(used, key), shown(saved, key)
        if key in given and not is_a_default and not same(value, applied):
            reason = f"from the command line, in place of {value!r} in {notebook}"
        elif key in given and not same(on_file, applied):
            reason = f"from the command line, in place of {on_file!r} in params.yaml"
        elif not is_a_default and not same(on_file, applied):
            reason = f"as typed in {notebook}, in place of {on_file!r} in params.yaml"
        elif key not in given and is_a_default and hasattr(used, key) and not same(value, applied):
            reason = f"from params.yaml, in place of the default {value!r} in {notebook}"
        else:
            continue
        lines.append(f"{name}: {setting(key, applied)}, {reason}.")
    asked = project.parameters(name, {**typed_values(project, name), **changes}).plain()
    if for_file := [setting(key, one) for key, one in used.plain().items() if one != asked[key]]:
        lines.append(f"{name}: for a file of your own, {listing(for_file, len(for_file))}.")
    return lines
