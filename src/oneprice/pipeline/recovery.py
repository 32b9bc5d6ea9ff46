"""Clearing away what a killed run leaves behind, and DVC would stop at."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from oneprice.core.errors import RunError
from oneprice.pipeline import plain_dvc
from oneprice.pipeline.publishing import check_writable
from oneprice.studies.project import Project


@contextmanager
def alone_in(project: Project) -> Iterator[None]:
    """Keep other commands from changing the project, and clear up after any that was killed."""
    check_writable(project.root)
    project.work.mkdir(exist_ok=True)
    check_writable(project.work)
    try:
        lock = FileLock(project.work / "run.lock").acquire(timeout=0)
    except Timeout:
        raise RunError("Another `oneprice` is at work in this project. Wait for it.") from None
    with lock:
        clear_after_kill(project.root)
        yield


def clear_after_kill(root: Path) -> None:
    """Remove half-written files, and DVC's claims on files if nobody holds them."""
    for folder in ("", "notebooks", "reports", "reports/metrics", "reports/notebooks"):
        for partial in (root / folder).glob(".*.????????.partial"):
            partial.unlink(missing_ok=True)
    for incoming in (root / "data").glob(".incoming-*"):
        shutil.rmtree(incoming, ignore_errors=True)
    lock, claims = root / "dvc.lock", root / ".dvc" / "tmp" / "rwlock"
    if lock.exists() and not _is_whole(lock):
        lock.unlink()
    if claims.exists():
        holders = re.findall(r'"pid": (\d+)', claims.read_text(encoding="utf-8"))
        if not any(_is_dvc(int(pid)) for pid in holders):
            claims.unlink()


def _is_whole(lock: Path) -> bool:
    """Say whether DVC can read it. Plain `dvc repro` writes it in place, so a kill may cut it."""
    # A merge conflict is for its owner to settle.
    if b"\n<<<<<<< " in lock.read_bytes():
        return True
    if not plain_dvc.is_tested():
        return "stages" in plain_dvc.read_yaml(lock)
    from dvc.schema import COMPILED_LOCKFILE_SCHEMA
    from dvc.utils.strictyaml import YAMLSyntaxError, YAMLValidationError, load

    try:
        return "stages" in load(str(lock), schema=COMPILED_LOCKFILE_SCHEMA)[0]
    except (YAMLSyntaxError, YAMLValidationError):
        return False


def _is_dvc(pid: int) -> bool:
    # DVC asks only whether the number is in use, as it is for a killed process that nobody has
    # reaped yet, or for a later one that was given the same number.
    try:
        process = psutil.Process(pid)
        return process.status() != psutil.STATUS_ZOMBIE and "dvc" in " ".join(process.cmdline())
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True
