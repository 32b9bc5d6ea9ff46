"""The one way to compile a kernel."""

import inspect
import shutil
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba

from oneprice.core.sources import source_digest


def compiled(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """Compile with numba: cached on disk, free of the GIL, and with NumPy's division by zero.

    Use as ``@compiled`` or ``@compiled(fastmath=...)``; options go to `numba.njit`.
    """
    if function is None:
        return partial(compiled, **options)
    configured = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    folder = _cache_folder(Path(inspect.getfile(function)), configured)
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = configured  # type: ignore[attr-defined]


@cache
def _cache_folder(source: Path, configured: str) -> Path:
    # numba watches only a kernel's own file, and would go on using a stale copy of a helper
    # edited in another one. So the folder is named after everything that the file imports.
    base = Path(configured) if configured else source.parent / "__pycache__"
    home = base / "kernels" / f"{source.parent.name}.{source.stem}"
    folder = home / source_digest(source)
    for outdated in set(home.glob("*")) - {folder}:
        shutil.rmtree(outdated, ignore_errors=True)
    return folder
