"""dvc.yaml, derived from params.yaml and from what each notebook imports."""

import hashlib
import io
import json
import os
import re
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

import oneprice
from oneprice.core.errors import InputError
from oneprice.core.files import write_text
from oneprice.core.sources import PACKAGE, files_imported_by, import_closure
from oneprice.pipeline.layout import Layout
from oneprice.studies.inputs import own_files
from oneprice.studies.project import Project, parse_yaml

_HEADER = """\
# `oneprice run` keeps these stages in step with params.yaml and with what the notebooks import.
# Stages of your own, under other names, are left alone.
"""
_COMMAND = "oneprice stage"
_DATA_CODE = [PACKAGE / "core", PACKAGE / "data", PACKAGE / "studies" / "inputs.py"]
_STAGE_CODE = [PACKAGE / "pipeline" / "stages.py", PACKAGE / "pipeline" / "execution.py"]


def write_pipeline(project: Project) -> None:
    """Bring dvc.yaml up to date, touching it only if the stages differ."""
    path = project.root / "dvc.yaml"
    old = (parse_yaml(path.read_text(encoding="utf-8"), "dvc.yaml") if path.exists() else {}) or {}
    own = {
        name: stage
        for name, stage in old.get("stages", {}).items()
        if not str(stage.get("cmd")).startswith(_COMMAND)
    }
    new = old | {"stages": stages(project) | own}
    if new != old:
        yaml = YAML()
        yaml.indent(mapping=2, sequence=4, offset=2)
        yaml.dump(new, text := io.StringIO())
        write_text(path, _HEADER + text.getvalue())
    if not PACKAGE.is_relative_to(project.root / "src"):
        _record_installed_code(project)


def stages(project: Project) -> dict[str, Any]:
    """Return two stages for each study of params.yaml, and the index."""
    result = {}
    for name in project.blocks:
        result[f"data-{name}"] = _data_stage(Layout(project, name))
        result[f"report-{name}"] = _report_stage(Layout(project, name))
    results = [Layout(project, name).results for name in project.blocks]
    code = [PACKAGE / "report", PACKAGE / "pipeline" / "index.py"]
    result["index"] = {
        "cmd": f"{_COMMAND} index",
        "deps": _names(project, results + code),
        "outs": _outputs(
            project, project.reports / "index.html", project.reports / "scorecard.csv"
        ),
    }
    return result


def _data_stage(layout: Layout) -> dict[str, Any]:
    project, name = layout.project, layout.name
    study = project.study(name)
    try:
        files = list(own_files(study, project.parameters(name), project.root).values())
    except InputError:
        files = []  # The stage itself reports it, without holding up the other studies.
    source = project.study_sources()[name]
    definition = [source / "__init__.py", source / "parameters.py"] if source.is_dir() else [source]
    return {
        "cmd": f"{_COMMAND} data {name}",
        "deps": _names(project, [project.raw, *files, *_DATA_CODE, *definition]),
        "params": [name],
        "outs": _outputs(project, layout.processed, layout.parameters),
    }


def _report_stage(layout: Layout) -> dict[str, Any]:
    project, name = layout.project, layout.name
    notebook = project.root / "notebooks" / project.study(name).notebook
    inputs = [notebook, layout.processed, layout.parameters]
    kept = [layout.report, layout.notebook, layout.figures, layout.tables, layout.results]
    return {
        "cmd": f"{_COMMAND} report {name}",
        "deps": _names(project, inputs + _code_used(notebook, project.study_sources()[name])),
        "outs": _outputs(project, *kept) + _outputs(project, layout.finished, persist=False),
        "metrics": _outputs(project, layout.metrics),
    }


def _code_used(notebook: Path, source: Path) -> list[Path]:
    """Return the packages, and the loose modules, that a study's notebook comes to import."""
    try:
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{notebook} is missing or is not a notebook.") from error
    texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    modules = sorted(source.rglob("*.py")) if source.is_dir() else [source]
    code = "\n".join(texts + [module.read_text(encoding="utf-8") for module in modules])
    for name in re.findall(r"\b(?:op|oneprice)\.(\w+)", code):
        code += f"\nfrom oneprice import {name}"
    used = {source, *_STAGE_CODE, PACKAGE / "report"}
    for file in import_closure(*files_imported_by(code)):
        parts = file.relative_to(PACKAGE).parts
        used.add(PACKAGE.joinpath(*parts[: 2 if parts[0] == "studies" else 1]))
    return sorted(used)


def _names(project: Project, paths: list[Path]) -> list[str]:
    """Spell paths for dvc.yaml. One file stands for the code of a package installed elsewhere."""
    names = []
    for path in paths:
        if path.is_relative_to(PACKAGE) and not PACKAGE.is_relative_to(project.root / "src"):
            path = _installed_code(project)
        inside = path.is_relative_to(project.root)
        name = Path(os.path.relpath(path, project.root)) if inside else path
        names.append(name.as_posix().replace("${", r"\${"))
    return list(dict.fromkeys(names))


def _outputs(project: Project, *paths: Path, persist: bool = True) -> list[dict[str, Any]]:
    # Without `persist`, DVC deletes an output before its stage has made the next one.
    flags = {"cache": False, "persist": True} if persist else {"cache": False}
    return [{name: dict(flags)} for name in _names(project, list(paths))]


def _installed_code(project: Project) -> Path:
    return project.root / "oneprice.version"


def _record_installed_code(project: Project) -> None:
    digest = hashlib.sha256()
    for file in sorted(PACKAGE.rglob("*")):
        if file.is_file() and "__pycache__" not in file.parts:
            digest.update(file.read_bytes())
    text = f"{oneprice.__version__} {digest.hexdigest()[:16]}\n"
    path = _installed_code(project)
    if not path.exists() or path.read_text() != text:
        write_text(path, text)
