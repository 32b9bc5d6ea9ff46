"""`oneprice new`: a fresh project from the installed package."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from oneprice.core.errors import InputError
from oneprice.core.files import write_text
from oneprice.pipeline.display import printable
from oneprice.pipeline.graph import write_pipeline
from oneprice.pipeline.paper import MANUSCRIPT, first_draft
from oneprice.pipeline.params_file import params_text
from oneprice.pipeline.shipped import FOLDER_NOTES, as_shipped, shipped
from oneprice.pipeline.version_control import fit_dvc_to_folder, start_git
from oneprice.studies.definition import Study
from oneprice.studies.project import Project

_README = """\
# A oneprice project

`oneprice run` makes the reports; open `reports/index.html`. Parameters are in `params.yaml`, and
each study's method is in its notebook (`jupyter lab`).
"""


def all_studies(project: Project) -> list[Study]:
    """Return every available study, in the order of their notebooks."""
    return sorted(map(project.study, project.study_sources()), key=lambda study: study.notebook)


def create_project(root: Path, names: Sequence[str] = (), *, paper: bool = False) -> None:
    """Make a working project with the chosen studies (by default all) in a new or empty folder.

    With `paper` it has a manuscript too.
    """
    if root.exists() and (not root.is_dir() or any(p.name != ".git" for p in root.iterdir())):
        raise InputError(f"'{root}' exists and is not an empty folder. Nothing was overwritten.")
    project = Project(root.resolve())
    studies = [project.study(name) for name in dict.fromkeys(names)] or all_studies(project)
    for name in [f"notebooks/{study.notebook}" for study in studies]:
        text, edited = as_shipped(shipped(name))
        write_text(root / name, text)
        if edited:
            print(printable(edited))
    for name in [".gitignore", ".dvcignore", *FOLDER_NOTES]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(shipped(name), root / name)
    write_text(root / "README.md", _README)
    write_text(root / "params.yaml", params_text(studies))
    if paper:
        write_text(root / MANUSCRIPT, first_draft(studies))
    start_git(root)
    fit_dvc_to_folder(root)
    write_pipeline(project)
