"""Where compiled kernels are kept: in the user's cache, under a digest of their source.

numba watches only a kernel's own file, and would go on using a stale copy of a helper edited in
another. It also writes beside the source, which may be read-only or too deep for Windows.
"""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching
from platformdirs import user_cache_path

from oneprice.core.sources import source_digest

_KEPT_UNUSED_SECONDS = 30 * 24 * 3600


def cache_for(function: Callable[..., Any]) -> Any:
    """Return a kernel's cache, or one that keeps nothing where no folder can be written."""
    try:
        return _Cache(function)
    except OSError:
        return caching.NullCache()


def home() -> Path:
    """Return the folder of all kernels, which ``NUMBA_CACHE_DIR`` moves."""
    configured = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    base = Path(configured) if configured else user_cache_path("oneprice", appauthor=False)
    return base / "kernels"


@cache
def _folder(source: str) -> Path:
    folder = home() / f"{source_digest(Path(source))}-{numba.__version__}"
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        _remove_unused()
    os.utime(folder)
    return folder


def _remove_unused() -> None:
    # By age, since several installations share the folder.
    for folder in home().iterdir():
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _KEPT_UNUSED_SECONDS:
                shutil.rmtree(folder)


class _Locator:
    """Tells numba the folder, whose name already changes with the source."""

    def __init__(self, folder: Path, line: int) -> None:
        self._folder, self._line = folder, line

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Locator":
        return cls(_folder(source), function.__code__.co_firstlineno)

    def ensure_cache_path(self) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_cache_path(self) -> str:
        return str(self._folder)

    def get_source_stamp(self) -> str:
        return self._folder.name

    def get_disambiguator(self) -> str:
        return str(self._line)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # type: ignore[list-item]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _Storage

    def save_overload(self, sig: Any, data: Any) -> None:
        from filelock import FileLock

        # Two processes could give different signatures one file. A full disk loses only the copy.
        with suppress(OSError), FileLock(Path(self.cache_path) / "lock"):
            super().save_overload(sig, data)
