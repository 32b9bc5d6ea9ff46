"""`oneprice bundle`: the reports, and everything needed to redo them, in one zip."""

import hashlib
import json
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from oneprice.core.errors import InputError, listing
from oneprice.core.files import read_record, replacing
from oneprice.core.sources import PACKAGE
from oneprice.pipeline.freshness import is_outdated
from oneprice.pipeline.graph import write_pipeline
from oneprice.pipeline.index import departure_from_params, write_index
from oneprice.pipeline.layout import Layout, study_names
from oneprice.pipeline.ledger import Ledger, open_ledger
from oneprice.pipeline.paper import SOURCES, output_of, sources_in
from oneprice.pipeline.params_file import params_text
from oneprice.pipeline.recovery import alone_in
from oneprice.pipeline.replication_readme import replication_readme
from oneprice.pipeline.settings import typed_values
from oneprice.pipeline.shipped import FOLDER_NOTES, shipped
from oneprice.pipeline.version_control import DVC_CONFIG, fit_dvc_to_folder
from oneprice.studies.inputs import own_files
from oneprice.studies.project import Project

CHECKSUMS = "SHA256SUMS"
# A rerun overwrites reports/, so the results to compare it with are kept here too.
EXPECTED = "expected"

_FOLDER = "replication"
_SET_UP = [
    "pyproject.toml",
    "requirements.lock",
    "environment.yml",
    "make.py",
    "Makefile",
    "LICENSE",
]
# Any other file that a stage reads may be data, which go in only when asked for.
_PROGRAMS = {".py", ".ipynb", ".r", ".do", ".jl", ".m", ".inp", ".sh", ".sql"}
# Nobody misses these: a run makes them again.
_REMADE = {"data/processed", "dvc.lock", "figures", "oneprice.version", "reports", "scratch"}
_DEBRIS = {".aux", ".bbl", ".blg", ".log", ".out", ".toc", ".zip"}


def write_bundle(project: Project, output: Path, *, with_data: bool) -> list[str]:
    """Write the zip, and return what its sender should know of it.

    Studies that have no report are left out; an outdated report is refused.
    """
    if output.suffix != ".zip":
        raise InputError(f"-o must name a .zip file; got '{output.name}'.")
    layouts = [Layout(project, name) for name in study_names(project)]
    layouts = [layout for layout in layouts if layout.summary.exists()]
    if not layouts:
        raise InputError("There is no report to bundle yet. Run `oneprice run` first.")
    with alone_in(project):
        fit_dvc_to_folder(project.root)
        write_pipeline(project)
        with open_ledger(project.root) as ledger:
            if outdated := [layout.name for layout in layouts if is_outdated(layout, ledger)]:
                names = listing(outdated, len(outdated))
                raise InputError(f"Out of date: {names}. Run `oneprice run`, then bundle.")
            paper = ledger.stages.get("paper")
            if paper and any(ledger.our_step(paper)) and ledger.changed_paths(paper):
                raise InputError("Out of date: the paper. Run `oneprice run`, then bundle.")
            contents = dict(_own_inputs(project, ledger, with_data=with_data))
        # A run may have been killed after its last report.
        write_index(project)
        contents |= _contents(project, layouts, with_data=with_data)
    sums = (f"{hashlib.sha256(contents[name]).hexdigest()}  {name}\n" for name in sorted(contents))
    contents[CHECKSUMS] = "".join(sums).encode()
    with replacing(output) as partial, ZipFile(partial, "w", ZIP_DEFLATED) as archive:
        for name in sorted(contents):
            archive.writestr(f"{_FOLDER}/{name}", contents[name])
    notes = {one.name: departure_from_params(one, read_record(one.summary)) for one in layouts}
    said = [f"{name}: {note} The bundle has those values." for name, note in notes.items() if note]
    if absent := _left_out(project, contents, output):
        advice = "" if with_data else " The data that the studies read go in with --with-data."
        said.append(f"Left out: {listing(absent, 12)}.{advice}")
    return said


def _left_out(project: Project, contents: Collection[str], output: Path) -> list[str]:
    """Name the user's files that the bundle lacks; a folder, where it lacks them all."""

    def within(path: Path) -> Iterator[str]:
        name = path.relative_to(project.root).as_posix()
        if path.name.startswith((".", "__")) or name in _REMADE or path.suffix in _DEBRIS:
            return
        if path.is_file():
            yield from [] if name in contents or path == output else [name]
        elif path.is_dir() and not (path / "pyvenv.cfg").exists() and not path.is_symlink():
            inner = [one for child in sorted(path.iterdir()) for one in within(child)]
            has_some = any(other.startswith(f"{name}/") for other in contents)
            whole = len(inner) > 1 and (not has_some or path == project.raw)
            yield from [f"{name}/"] if whole else inner

    return [name for path in sorted(project.root.iterdir()) for name in within(path)]


def _contents(project: Project, layouts: list[Layout], *, with_data: bool) -> dict[str, bytes]:
    summaries = {layout.name: read_record(layout.summary) for layout in layouts}
    contents = dict(_source(project, with_data=with_data)) | dict(_results(project, layouts))
    values = {name: dict(summary["parameters"]) for name, summary in summaries.items()}
    if with_data:
        contents |= _data(project, summaries, values)
    for name in summaries:
        _check_the_notebook_agrees(project, name, values[name])
    studies, names = [project.study(name) for name in summaries], study_names(project)
    others = [
        f"\n{key}: {json.dumps(block, ensure_ascii=False, default=str)}\n"
        for key, block in project.blocks.items()
        if key not in names
    ]
    contents["params.yaml"] = "".join([params_text(studies, values), *others]).encode()
    manuscripts = [name for name in contents if _is_manuscript(name, contents[name])]
    readme = replication_readme(studies, summaries, with_data=with_data, manuscripts=manuscripts)
    contents["README.md"] = readme.encode()
    return contents


def _is_manuscript(name: str, content: bytes) -> bool:
    return name.endswith(".tex") and not name.startswith("src/") and rb"\documentclass" in content


def _check_the_notebook_agrees(project: Project, name: str, values: dict[str, Any]) -> None:
    """Refuse values that a rerun would lose to those typed in the notebook."""
    model, typed = project.study(name).parameters, typed_values(project, name)
    sent = model.checked(values, name)
    for key, value in typed.items():
        if model.checked(values | {key: value}, name) != sent:
            raise InputError(
                f"{name}: the bundle needs {key} = {getattr(sent, key)!r}, but the notebook has "
                f"{value!r} typed in, which would win in a rerun. Write {key} = saved.{key} there, "
                "put the value in params.yaml, and run again."
            )


def _own_inputs(
    project: Project, ledger: Ledger, *, with_data: bool
) -> Iterator[tuple[str, bytes]]:
    """Yield the files of the project that stages read and none makes: programs, and data."""
    for path in ledger.inputs():
        if not path.is_relative_to(project.root) or path.is_relative_to(PACKAGE):
            continue
        if path == project.raw or path.name == "oneprice.version":
            continue
        name = path.relative_to(project.root).as_posix()
        files = [(name, path.read_bytes())] if path.is_file() else _tree(path, name)
        yield from (one for one in files if with_data or Path(one[0]).suffix.lower() in _PROGRAMS)


def _tree(folder: Path, name: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob("*")):
        inner = path.relative_to(folder)
        if path.is_file() and not any(
            part.startswith((".", "__pycache__")) for part in inner.parts
        ):
            yield f"{name}/{inner.as_posix()}", path.read_bytes()


def _source(project: Project, *, with_data: bool) -> Iterator[tuple[str, bytes]]:
    package = _tree(PACKAGE, "src/oneprice")
    yield from (item for item in package if not item[0].startswith("src/oneprice/template/"))
    for name in [*_SET_UP, *FOLDER_NOTES, ".gitignore", ".dvcignore"]:
        yield name, shipped(name).read_bytes()
    for name in ("studies", "docs"):
        yield from _tree(project.root / name, name)
    # A price file that was uploaded in JupyterLab lies beside the notebooks.
    for name, content in _tree(project.root / "notebooks", "notebooks"):
        if with_data or Path(name).suffix.lower() in {*_PROGRAMS, *SOURCES, ".md"}:
            yield name, content
    for folder in {path.parent for path in project.root.glob("[!.]*/*.tex")}:
        for path in sources_in(folder) if folder.name not in _REMADE else ():
            yield path.relative_to(project.root).as_posix(), path.read_bytes()
    yield "dvc.yaml", (project.root / "dvc.yaml").read_bytes()
    yield ".dvc/config", f"{DVC_CONFIG}    no_scm = true\n".encode()
    yield "data/raw/.gitkeep", (project.raw / ".gitkeep").read_bytes()


def _results(project: Project, layouts: list[Layout]) -> Iterator[tuple[str, bytes]]:
    def named(path: Path) -> str:
        return path.relative_to(project.root).as_posix()

    files = [project.reports / "index.html", project.reports / "scorecard.csv"]
    for layout in layouts:
        files += [layout.report, layout.notebook, layout.metrics]
        for folder in (layout.figures, layout.tables, layout.results):
            yield from _tree(folder, named(folder))
        for path in [*layout.tables.glob("*.csv"), layout.summary]:
            yield f"{EXPECTED}/{layout.name}/{path.name}", path.read_bytes()
    yield from ((named(path), path.read_bytes()) for path in files)
    yield from _tree(output_of(project), named(output_of(project)))


def _data(
    project: Project, summaries: dict[str, Any], values: dict[str, dict[str, Any]]
) -> dict[str, bytes]:
    """Return the files that were used, pointing `values` at any that lay outside the project."""
    contents: dict[str, bytes] = {}
    for name, summary in summaries.items():
        study = project.study(name)
        raw = [project.raw / origin["name"] for origin in summary["origins"]]
        contents |= {f"data/raw/{path.name}": path.read_bytes() for path in raw if path.is_file()}
        parameters = study.parameters.checked(values[name], name)
        for key, path in own_files(study, parameters, project.root).items():
            given = Path(values[name][key])
            if given.is_absolute() or given.parts[0] == "~" or ".." in given.parts:
                values[name][key] = f"data/own/{name}/{key}/{path.name}"
            contents[Path(values[name][key]).as_posix()] = path.read_bytes()
    return contents
