"""Fitting DVC's settings and .gitignore to the folder that a project is in."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from oneprice.core.files import replacing, write_text
from oneprice.pipeline import plain_dvc

DVC_CONFIG = "[core]\n    analytics = false\n    check_update = false\n"

_NEEDED = {
    ".dvc/config": DVC_CONFIG,
    ".dvc/.gitignore": "/config.local\n/tmp\n/cache\n",
    "data/raw/.gitkeep": "`oneprice fetch` fills this folder.\n",
}
# Release 0.1.0 ignored these folders whole. DVC compares the metrics that git holds.
_NARROWED = {
    b"/reports/": [b"/reports/*", b"!/reports/README.md", b"!/reports/metrics/"],
    b"/figures/": [b"/figures/*", b"!/figures/README.md"],
}


def fit_dvc_to_folder(root: Path) -> None:
    """Give DVC what it refuses to run without, and tell it whether git is here."""
    for name, text in _NEEDED.items():
        if not (root / name).exists():
            write_text(root / name, text)
    without_git = not uses_git(root)
    if not plain_dvc.is_tested():
        plain_dvc.dvc(root, "config", "--local", "core.no_scm", str(without_git).lower())
        return
    from dvc.config import Config

    config = Config(str(root / ".dvc"), validate=False)
    if (str(config["core"].get("no_scm")).lower() == "true") != without_git:
        with config.edit("local", validate=False) as settings:
            settings["core"]["no_scm"] = without_git


def uses_git(root: Path) -> bool:
    """Say whether the project is a git repository, or lies in one that does not ignore it."""
    return (root / ".git").exists() or _git(root, "check-ignore", "-q", "dvc.yaml")[0] == 1


def start_git(root: Path) -> None:
    """Make the folder a git repository, if git is installed and the folder is not in one."""
    if _git(root, "rev-parse")[0]:
        _git(root, "init", "--quiet")


def tracked_by_git(root: Path, names: list[str]) -> set[str]:
    """Return those of some files and folders of which git holds anything."""
    files = _git(root, "--literal-pathspecs", "ls-files", "-z", "--", *names)[1].split("\0")
    return {name for name in names if any(f"{file}/".startswith(f"{name}/") for file in files)}


def committed_versions(path: Path, most: int = 50) -> Iterator[str]:
    """Yield the texts that git has of a file, the latest first."""
    log = _git(path.parent, "log", f"-{most}", "--format=%H", "--", path.name)[1]
    for commit in log.split():
        yield _git(path.parent, "show", f"{commit}:./{path.name}")[1]


def let_git_see_metrics(root: Path) -> str:
    """Narrow the lines of an earlier release's .gitignore, and say so if there were any."""
    path = root / ".gitignore"
    old = new = path.read_bytes() if path.is_file() else b""
    line_end = b"\r\n" if b"\r\n" in old else b"\n"
    for line, lines in _NARROWED.items():
        new = re.sub(rb"(?m)^%s(?=\r?$)" % line, line_end.join(lines), new)
    if new == old or not uses_git(root):
        return ""
    with replacing(path) as partial:
        partial.write_bytes(new)
    return ".gitignore now lets git see reports/metrics, which DVC needs to compare runs."


def _git(root: Path, *arguments: str) -> tuple[int, str]:
    try:
        done = subprocess.run(["git", *arguments], cwd=root, capture_output=True)
    except OSError:
        return 127, ""
    return done.returncode, done.stdout.decode(errors="replace")
