"""Clearing away what a killed DVC leaves behind, and would itself stop at."""

import re
from pathlib import Path

import psutil

from oneprice.core.errors import InputError
from oneprice.studies.project import parse_yaml


def clear_after_kill(root: Path) -> None:
    """Remove a half-written dvc.lock, and DVC's claims on files if nobody holds them."""
    lock, claims = root / "dvc.lock", root / ".dvc" / "tmp" / "rwlock"
    if lock.exists() and not _is_whole(lock):
        lock.unlink()
    if claims.exists():
        holders = re.findall(r'"pid": (\d+)', claims.read_text(encoding="utf-8"))
        if not any(_is_dvc(int(pid)) for pid in holders):
            claims.unlink()


def _is_whole(lock: Path) -> bool:
    try:
        return "stages" in (parse_yaml(lock.read_text(encoding="utf-8"), lock.name) or {})
    except InputError:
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
