"""Which source files a module depends on: caches and pipeline stages are keyed by them."""

import hashlib
import re
from functools import cache
from pathlib import Path

from oneprice.moved import current_name

PACKAGE = Path(__file__).resolve().parents[1]

_IMPORT = re.compile(
    r"^\s*(?:from (oneprice[\w.]*) import (\([^)]*\)|.*)|import (oneprice[\w.]*))", re.MULTILINE
)


def module_file(module: str) -> Path | None:
    """Return the file of one of this package's modules, without importing it."""
    stem = PACKAGE.joinpath(*current_name(module).split(".")[1:])
    candidates = (stem / "__init__.py", stem.with_suffix(".py"))
    return next((path for path in candidates if path.is_file()), None)


def files_imported_by(code: str) -> set[Path]:
    """Return the files of this package that `code` imports directly."""
    modules = set()
    for package, names, plain in _IMPORT.findall(code):
        modules.add(package or plain)
        modules.update(_home(package, name) for name in re.findall(r"\w+", names))
    return {path for module in modules if (path := module_file(module))}


def _home(package: str, name: str) -> str:
    """Return the module that a name is loaded from: its own, unless the package's stub says."""
    stub = PACKAGE.joinpath(*package.split(".")[1:], "__init__.pyi")
    lazy = (
        re.search(rf"^from \.([\w.]+) import {name}\b", _read(stub), re.M)
        if stub.is_file()
        else None
    )
    return f"{package}.{lazy[1] if lazy else name}"


@cache
def _read(path: Path) -> str:
    # Read once, so that a digest describes the code that is loaded and not a later edit.
    return path.read_text(encoding="utf-8")


def import_closure(*paths: Path) -> set[Path]:
    """Return `paths` and every file of this package that they import, however indirectly."""
    found: set[Path] = set()
    waiting = set(paths)
    while waiting:
        found.add(path := waiting.pop())
        waiting |= files_imported_by(_read(path)) - found
    return found


@cache
def source_digest(path: Path) -> str:
    """Return a digest that changes when the file, or one that it imports, does."""
    texts = sorted(_read(file) for file in import_closure(path))
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16]
