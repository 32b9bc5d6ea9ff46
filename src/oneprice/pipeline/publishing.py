"""Putting finished files in the place of earlier ones, which may be open in another program."""

import filecmp
import os
import shutil
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from uuid import uuid4

from oneprice.core.errors import InputError, RunError, listing
from oneprice.core.files import replacing

# A virus scanner holds a new file for a moment; a spreadsheet holds it until it is closed.
PAUSES_SECONDS = (0.05, 0.3)


class FilesInUseError(RunError):
    """Some files could not be replaced. Windows refuses that while a program has one open."""

    def __init__(self, paths: list[Path]) -> None:
        it = "it" if len(paths) == 1 else "them"
        super().__init__(
            f"{listing(map(_short, paths))} could not be replaced: another program has {it} open, "
            f"or you may not write there. Close {it} and run again."
        )


def check_writable(folder: Path) -> None:
    """Refuse a folder in which no file can be made, or that cannot itself be made."""
    existing = next(one for one in (folder, *folder.absolute().parents) if one.exists())
    # Only trying tells. Python's temporary files would try for hours on Windows.
    trial = existing / f".{uuid4().hex}.partial"
    try:
        trial.touch(exist_ok=False)
        trial.unlink()
    except OSError as error:
        cause = error.strerror if existing.is_dir() else f"'{_short(existing)}' is a file"
        raise InputError(
            f"Nothing can be written in the folder '{_short(folder)}': {cause}. Choose another, "
            "or ask for the right to write there."
        ) from None


def publish(targets: Mapping[Path, Path | str]) -> None:
    """Make each target a copy of a file or folder, or hold a text.

    Each file is replaced whole, and only if it differs. One that cannot be does not stop the rest.
    """
    changes: dict[Path, Callable[[], None]] = {}
    for target, new in targets.items():
        if isinstance(new, Path) and new.is_dir():
            target.mkdir(parents=True, exist_ok=True)
            names = _files(new)
            changes |= {target / name: partial(_put, new / name, target / name) for name in names}
            changes |= {target / name: (target / name).unlink for name in _files(target) - names}
        else:
            changes[target] = partial(_put, new, target)
    for pause in (0, *PAUSES_SECONDS):
        time.sleep(pause)
        for path, change in list(changes.items()):
            with suppress(PermissionError):
                change()
                del changes[path]
        if not changes:
            return
    # What Excel and LibreOffice keep beside an open file goes when that file is closed.
    if blocked := [path for path in changes if not path.name.startswith(("~$", ".~lock."))]:
        raise FilesInUseError(sorted(blocked))


def _files(folder: Path) -> set[Path]:
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


def _put(new: Path | str, target: Path) -> None:
    if target.is_file() and _holds(target, new):
        return
    with replacing(target) as unfinished:
        if isinstance(new, str):
            unfinished.write_bytes(new.encode())
        else:
            shutil.copyfile(new, unfinished)


def _holds(target: Path, new: Path | str) -> bool:
    if isinstance(new, str):
        return target.read_bytes() == new.encode()
    return filecmp.cmp(new, target, shallow=False)


def _short(path: Path) -> str:
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)
