"""dvc.yaml, derived from params.yaml and from what each notebook imports."""

import hashlib
import os
from pathlib import Path
from typing import Any

import oneprice
from oneprice.core.errors import InputError
from oneprice.core.files import write_text
from oneprice.core.sources import PACKAGE, import_closure
from oneprice.data.catalogue import dataset_names
from oneprice.pipeline import paper
from oneprice.pipeline.dvc_file import COMMAND, DERIVED, PACKAGE_CODE, with_stages
from oneprice.pipeline.imports import code_cells, local_modules, package_files, source_of
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.ledger import is_made_by_a_stage
from oneprice.pipeline.settings import notebook_of, parameters_in_force
from oneprice.pipeline.version_control import tracked_by_git
from oneprice.studies.definition import Study
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.project import Project, located

_DATA_CODE = [PACKAGE / "core", PACKAGE / "data"]
_DATA_CODE += [PACKAGE / "studies" / name for name in ("inputs.py", "screening.py")]
_PAPER_CODE = [PACKAGE / "pipeline" / "paper.py", PACKAGE / "pipeline" / "manuscript"]
_DEFINING = ("__init__.py", "parameters.py")
_STAGE_CODE = [PACKAGE / "pipeline" / "stages.py", PACKAGE / "pipeline" / "execution.py"]


def write_pipeline(project: Project) -> None:
    """Bring dvc.yaml up to date, touching it only if the stages differ."""
    path, derived = project.root / "dvc.yaml", stages(project)
    old = path.read_text(encoding="utf-8-sig") if path.exists() else ""
    outputs = [name for stage in derived.values() for output in stage["outs"] for name in output]
    new = with_stages(
        old,
        derived,
        blocks=project.blocks,
        # DVC's cache refuses what git holds, and breaks in a folder with a brace in its path.
        uncached=outputs
        if {*"{}"} & {*str(project.root)}
        else tracked_by_git(project.root, outputs),
        can_exist=lambda name: _can_exist(project, project.root / name),
    )
    if new != old:
        write_text(path, new)
    if not PACKAGE.is_relative_to(project.root / "src"):
        _record_installed_code(project)


def stages(project: Project) -> dict[str, Any]:
    """Return two stages for each study of params.yaml, the index, and any manuscript's."""
    layouts = [Layout(project, name) for name in study_names(project)]
    result = {}
    for layout in layouts:
        result[f"data-{layout.name}"] = _data_stage(layout)
        result[f"report-{layout.name}"] = _report_stage(layout)
    results = [path for layout in layouts for path in (layout.results, layout.finished)]
    result["index"] = _stage(
        project,
        "index",
        [*results, PACKAGE / "report", PACKAGE / "pipeline" / "index.py"],
        params=[layout.name for layout in layouts],
        outs=_outputs(project, project.reports / "index.html", project.reports / "scorecard.csv"),
    )
    if (project.root / paper.MANUSCRIPT).is_file():
        result["paper"] = _paper_stage(project)
    return result


def _paper_stage(project: Project) -> dict[str, Any]:
    results = [
        path
        for one in paper.studies_in_paper(project)
        for path in (one.results, one.tables, one.figures)
    ]
    inputs = [*paper.sources_in(project.root / "paper"), *results, *_PAPER_CODE]
    return _stage(project, "paper", inputs, outs=_outputs(project, paper.output_of(project)))


def named_files(project: Project, study: Study, parameters: StudyParameters) -> list[Path]:
    """Return the user's files that a study reads, including those that a stage has yet to make."""

    def path(name: str) -> Path:
        return located(project.root, getattr(parameters, name))

    prices = [] if parameters.data in dataset_names() else [path("data")]
    # Such a parameter may also name a column.
    others = [path(name) for name in study.companion_files if getattr(parameters, name)]
    return prices + [one for one in others if not one.is_dir() and _can_exist(project, one)]


def _can_exist(project: Project, path: Path) -> bool:
    return path.exists() or is_made_by_a_stage(project.root, path)


def _stage(project: Project, arguments: str, inputs: list[Path], **rest: Any) -> dict[str, Any]:
    deps = _names(project, inputs)
    listed = [name for name in deps if not name.startswith(PACKAGE_CODE)]
    rest = {key: value for key, value in rest.items() if value}
    return {"cmd": f"{COMMAND} {arguments}", "deps": deps, **rest, "meta": {DERIVED: listed}}


def _data_stage(layout: Layout) -> dict[str, Any]:
    project, name = layout.project, layout.name
    try:
        files = named_files(project, project.study(name), parameters_in_force(project, name))
    except InputError:
        files = []  # The stage itself reports it, without holding up the other studies.
    source = project.study_sources()[name]
    if source.is_dir():
        definition = [path for name in _DEFINING if (path := source / name).exists()]
    else:
        definition = [source, *local_modules([source_of(source)], project.root)]
    return _stage(
        project,
        f"data {name}",
        # The notebook, since a value typed in its cell of parameters may choose the data.
        [project.raw, *files, notebook_of(project, name), *_DATA_CODE, *definition],
        params=[name],
        outs=_outputs(project, layout.processed, layout.parameters),
    )


def _report_stage(layout: Layout) -> dict[str, Any]:
    project, name = layout.project, layout.name
    notebook = notebook_of(project, name)
    kept = [layout.report, layout.notebook, layout.figures, layout.tables, layout.results]
    return _stage(
        project,
        f"report {name}",
        [notebook, layout.processed, layout.parameters, *code_used(layout)],
        outs=_outputs(project, *kept) + _outputs(project, layout.finished, persist=False),
        # Git holds these, which is where `dvc metrics diff` and `dvc exp show` look.
        metrics=_outputs(project, layout.metrics, cache=False),
    )


def code_used(layout: Layout) -> list[Path]:
    """Return the packages, and the loose modules, that a study's notebook comes to import."""
    project, source = layout.project, layout.project.study_sources()[layout.name]
    texts = code_cells(notebook_of(project, layout.name))
    if not source.is_dir():
        texts.append(source_of(source))
    local = local_modules(texts, project.root)
    texts += map(source_of, [*local, *source.rglob("*.py")])
    used = {source, *local, *_STAGE_CODE, PACKAGE / "report"}
    for file in import_closure(*package_files(texts)):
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


def _outputs(
    project: Project, *paths: Path, cache: bool = True, persist: bool = True
) -> list[dict[str, Any]]:
    # Without `persist`, DVC deletes an output before its stage has made the next one.
    flags = {"cache": cache, "persist": True} if persist else {"cache": cache}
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
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        write_text(path, text)
