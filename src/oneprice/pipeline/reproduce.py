"""`oneprice run`: check everything that can be checked, get the data, and hand over to DVC."""

import json
import os
import subprocess
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from oneprice.core.errors import InputError, RunError
from oneprice.core.files import read_record, write_text
from oneprice.data.catalogue import sources_of
from oneprice.data.fetch import fetch, given_folder, where_to_get
from oneprice.pipeline.graph import write_pipeline
from oneprice.pipeline.index import write_index
from oneprice.pipeline.layout import Layout
from oneprice.pipeline.recovery import clear_after_kill
from oneprice.studies.inputs import own_files
from oneprice.studies.project import Project

Changes = dict[str, dict[str, Any]]

DVC_CONFIG = "[core]\n    analytics = false\n    check_update = false\n"


def reproduce(
    project: Project,
    names: Sequence[str],
    changes: Changes,
    *,
    paper: bool = False,
    strict: bool = False,
    offline: bool = False,
) -> None:
    """Bring the reports of some studies (by default all) up to date.

    `changes` hold for this run alone: params.yaml is not edited.
    """
    for name in [*names, *changes]:
        if project.study(name).name not in project.blocks:
            raise InputError(f"This project has no block '{name}' in params.yaml. Add one.")
    names = list(names or project.blocks)
    for name in names if paper else ():
        changes = changes | {name: {**project.study(name).paper_counts, **changes.get(name, {})}}
    parameters = {name: project.parameters(name, changes.get(name)) for name in project.blocks}
    for name in names:
        own_files(project.study(name), parameters[name], project.root)
    datasets = [parameters[name].data for name in names]

    project.work.mkdir(exist_ok=True)
    try:
        with FileLock(project.work / "run.lock", timeout=0):
            _get_data(project, datasets, strict=strict, offline=offline)
            write_pipeline(project)
            _repro(project, names, changes)
    except Timeout:
        raise RunError("Another `oneprice run` is at work in this project. Wait for it.") from None
    _announce(project, names)


def fit_dvc_to_folder(root: Path) -> None:
    """Give DVC what it refuses to run without, and tell it whether git is here."""
    from dvc.config import Config

    if not (root / ".dvc" / "config").exists():
        write_text(root / ".dvc" / "config", DVC_CONFIG)
    if not (root / "data" / "raw" / ".gitkeep").exists():
        write_text(root / "data" / "raw" / ".gitkeep", "`oneprice fetch` fills this folder.\n")
    without_git = not (root / ".git").exists()
    config = Config(str(root / ".dvc"), validate=False)
    if (str(config["core"].get("no_scm")).lower() == "true") != without_git:
        with config.edit("local", validate=False) as settings:
            settings["core"]["no_scm"] = without_git


def _get_data(project: Project, datasets: list[str], *, strict: bool, offline: bool) -> None:
    failures = fetch(sources_of(datasets), project.raw, folder=given_folder(), offline=offline)
    needed = {s: failures[s] for s in sources_of(datasets, optional=False) if s in failures}
    if strict and needed:
        raise InputError(
            f"--strict allows no stand-in, and these files are missing:\n{where_to_get(needed)}\n"
            "Put them in data/raw, or in a folder for `oneprice fetch --from`."
        )
    for source, reason in failures.items():
        print(f"Could not get {source.name}: {reason}.")


def _repro(project: Project, names: list[str], changes: Changes) -> None:
    layouts = [Layout(project, name) for name in names]
    fit_dvc_to_folder(project.root)
    clear_after_kill(project.root)
    for layout in layouts:
        # DVC knows only params.yaml. Without this output it redoes the data stage, which applies
        # the changes; the notebook then reruns only if the outcome differs.
        if changes.get(layout.name) or layout.failure.exists():
            layout.parameters.unlink(missing_ok=True)
        layout.failure.unlink(missing_ok=True)
    everything = set(names) == set(project.blocks)
    targets = [] if everything else [f"report-{name}" for name in names]
    try:
        status = _dvc(project, ["repro", "--keep-going", "--no-run-cache", *targets], changes)
    finally:
        for layout in layouts:
            if changes.get(layout.name):
                layout.parameters.unlink(missing_ok=True)
    if status or not everything:
        write_index(project)
    if status:
        raise _failure(layouts)


def _dvc(project: Project, arguments: list[str], changes: Mapping[str, Any]) -> int:
    # The stages call `oneprice`, which must be this one even if its environment is not activated.
    path = [sysconfig.get_path("scripts"), os.environ.get("PATH", "")]
    environment = os.environ | {
        "PATH": os.pathsep.join(path),
        "ONEPRICE_PROJECT": str(project.root),
        "ONEPRICE_CHANGES": json.dumps(changes, default=str),
        "DVC_NO_ANALYTICS": "1",
    }
    sys.stdout.flush()
    command = [sys.executable, "-m", "dvc", *arguments]
    with subprocess.Popen(command, cwd=project.root, env=environment) as process:
        try:
            return process.wait()
        finally:
            process.wait()


def _failure(layouts: list[Layout]) -> Exception:
    records = {one.name: read_record(one.failure) for one in layouts if one.failure.exists()}
    lines = [f"{name} failed: {record['message']}" for name, record in records.items()]
    lines = lines or ["The pipeline stopped; DVC gives the cause above."]
    message = "\n".join([*lines, "Earlier reports are kept. The next run picks up from here."])
    bad_input = records and all(record["bad_input"] for record in records.values())
    return InputError(message) if bad_input else RunError(message)


def _announce(project: Project, names: list[str]) -> None:
    print("\nReports:")
    for layout in (Layout(project, name) for name in names):
        data = read_record(layout.summary)["data"]
        label = f"  (STAND-IN data: {data['title']})" if data["kind"] == "stand-in" else ""
        print(f"  {os.path.relpath(layout.report)}{label}")
    print(f"  {os.path.relpath(project.reports / 'index.html')}  (start here)")
