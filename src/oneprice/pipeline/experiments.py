"""Stages in the copy of a project that ``dvc exp run --temp`` or ``--queue`` makes from git."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from oneprice.core.files import replacing
from oneprice.core.sources import PACKAGE
from oneprice.studies.project import Project


def workspace_of(project: Project) -> Project | None:
    """Return the project that this one is DVC's temporary copy of, if it is one."""
    origin = os.environ.get("DVC_ROOT")
    if not (origin and os.environ.get("DVC_EXP_BASELINE_REV")) or project.root.samefile(origin):
        return None
    return Project(Path(origin))


def borrow_source_files(project: Project, workspace: Project) -> None:
    """Copy data/raw, which git ignores, so that an experiment does not run on stand-ins."""
    for path in workspace.raw.rglob("*"):
        copy = project.raw / path.relative_to(workspace.raw)
        if path.is_file() and not copy.exists():
            with replacing(copy) as partial:
                shutil.copyfile(path, partial)


def run_with_own_code(project: Project, arguments: list[str]) -> int | None:
    """Run a command on the copy's own src/oneprice, if it has one, and return the exit code.

    The installed package is the workspace's, which may have been edited since the copy was made.
    """
    source = project.root / "src"
    if not (workspace_of(project) and (source / "oneprice").is_dir()):
        return None
    path = os.environ.get("PYTHONPATH", "")
    if PACKAGE.parent.samefile(source) or path.startswith(str(source)):
        return None
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, [str(source), path]))}
    return subprocess.call([sys.executable, "-m", "oneprice", *arguments], env=environment)
