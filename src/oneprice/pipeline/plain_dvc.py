"""DVC by its command alone, for a version whose insides the project has not been tested with."""

import os
import signal
import subprocess
import sys
import sysconfig
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from ruamel.yaml import YAML, YAMLError

from oneprice.core.errors import RunError

# As bounded in pyproject.toml. CI runs the first and the last.
TESTED = ("3.66", "3.67")
INSTALL = f'pip install "dvc=={TESTED[-1]}.*"'
# How a command that Ctrl-C stopped ends: by the signal, in a shell, in DVC, and on Windows.
_WINDOWS_CTRL_C = 0xC000013A
INTERRUPTED = (-signal.SIGINT, 128 + signal.SIGINT, 252, _WINDOWS_CTRL_C, _WINDOWS_CTRL_C - 2**32)


def is_tested() -> bool:
    """Say whether the installed DVC may be used through its Python interface."""
    return ".".join(version("dvc").split(".")[:2]) in TESTED


def untested() -> str:
    """Say which DVC is installed, and which are tested."""
    return f"DVC {version('dvc')} is not one that oneprice is tested with ({', '.join(TESTED)})"


def search_path() -> str:
    """Return a PATH on which `python` and `oneprice` are these ones, active environment or not."""
    return os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])


def dvc(root: Path, *words: str) -> int:
    """Run DVC's command in a project, and return its exit code."""
    command = [sys.executable, "-m", "dvc", *words]
    code = subprocess.call(command, cwd=root, env=os.environ | {"PATH": search_path()})
    if code in INTERRUPTED:
        raise KeyboardInterrupt
    return code


def repro(root: Path, stages: Sequence[str]) -> None:
    """Bring some stages, by default all, up to date."""
    if dvc(root, "repro", "--keep-going", *stages):
        raise RunError("`dvc repro` failed; the cause is given above. Earlier reports are kept.")


def declared_outputs(root: Path) -> list[Path]:
    """Return the outputs that dvc.yaml spells out, which leaves out those made from templates."""
    stages = (read_yaml(root / "dvc.yaml").get("stages") or {}).values()
    return [
        root / stage.get("wdir", "") / name
        for stage in stages
        for output in stage.get("outs") or ()
        for name in ([output] if isinstance(output, str) else output)
    ]


def read_yaml(path: Path) -> dict:
    """Return the mapping in a file; an empty one if there is none, or it is damaged."""
    try:
        contents = YAML(typ="safe").load(path)
    except (OSError, YAMLError):
        return {}
    return contents if isinstance(contents, dict) else {}
