"""`oneprice bundle`: the reports, and everything needed to redo them, in one zip."""

import hashlib
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from oneprice.core.errors import InputError, listing
from oneprice.core.files import read_record, replacing
from oneprice.core.sources import PACKAGE
from oneprice.pipeline.graph import write_pipeline
from oneprice.pipeline.layout import Layout
from oneprice.pipeline.params_file import params_text
from oneprice.pipeline.replication_readme import replication_readme
from oneprice.pipeline.reproduce import DVC_CONFIG, fit_dvc_to_folder
from oneprice.pipeline.scaffold import shipped
from oneprice.studies.inputs import own_files
from oneprice.studies.project import Project

CHECKSUMS = "SHA256SUMS"
# A rerun overwrites reports/, so the results to compare it with are kept here too.
EXPECTED = "expected"

_FOLDER = "replication"
_SET_UP = ["pyproject.toml", "requirements.lock", "environment.yml", "Makefile", "LICENSE"]


def write_bundle(project: Project, output: Path, *, with_data: bool) -> None:
    """Write the zip. Studies that have no report are left out; an outdated report is refused."""
    if output.suffix != ".zip":
        raise InputError(f"-o must name a .zip file; got '{output}'.")
    layouts = [one for name in project.blocks if (one := Layout(project, name)).summary.exists()]
    if not layouts:
        raise InputError("There is no report to bundle yet. Run `oneprice run` first.")
    if outdated := _outdated(project, layouts):
        raise InputError(f"Out of date: {listing(outdated)}. Run `oneprice run`, then bundle.")

    summaries = {layout.name: read_record(layout.summary) for layout in layouts}
    contents = dict(_source(project)) | dict(_results(project, layouts))
    values = {name: dict(summary["parameters"]) for name, summary in summaries.items()}
    if with_data:
        contents |= _data(project, summaries, values)
    studies = [project.study(name) for name in summaries]
    contents["params.yaml"] = params_text(studies, values).encode()
    contents["README.md"] = replication_readme(studies, summaries, with_data=with_data).encode()
    sums = (f"{hashlib.sha256(contents[name]).hexdigest()}  {name}\n" for name in sorted(contents))
    contents[CHECKSUMS] = "".join(sums).encode()
    with replacing(output) as partial, ZipFile(partial, "w", ZIP_DEFLATED) as archive:
        for name in sorted(contents):
            archive.writestr(f"{_FOLDER}/{name}", contents[name])


def _outdated(project: Project, layouts: list[Layout]) -> list[str]:
    """Return the studies whose code or files have changed since their report was made."""
    write_pipeline(project)
    fit_dvc_to_folder(project.root)
    command = [sys.executable, "-m", "dvc", "status", "--json"]
    answer = subprocess.run(command, cwd=project.root, capture_output=True, text=True)
    if answer.returncode:
        raise InputError(f"DVC cannot say whether the reports are current: {answer.stderr.strip()}")
    status = json.loads(answer.stdout)

    def changed(layout: Layout) -> bool:
        # The bundle carries the parameters that were used, whatever params.yaml now says.
        harmless = {project.root / "params.yaml", layout.parameters, project.raw}
        changes = status.get(f"data-{layout.name}", []) + status.get(f"report-{layout.name}", [])
        groups = [
            group for change in changes if isinstance(change, dict) for group in change.values()
        ]
        return any(project.root / path not in harmless for group in groups for path in group)

    return [layout.name for layout in layouts if not layout.is_current or changed(layout)]


def _tree(folder: Path, name: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob("*")):
        inner = path.relative_to(folder)
        if path.is_file() and not any(
            part.startswith((".", "__pycache__")) for part in inner.parts
        ):
            yield f"{name}/{inner.as_posix()}", path.read_bytes()


def _source(project: Project) -> Iterator[tuple[str, bytes]]:
    package = _tree(PACKAGE, "src/oneprice")
    yield from (item for item in package if not item[0].startswith("src/oneprice/template/"))
    for name in [*_SET_UP, ".gitignore", ".dvcignore"]:
        yield name, shipped(name).read_bytes()
    for name in ("notebooks", "studies", "docs"):
        yield from _tree(project.root / name, name)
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
