"""Compiled kernels on disk, each in a file named by a digest of all that went into it.

numba's own cache watches only a kernel's file, and would go on using a stale copy of a helper
edited in another. It also writes beside the source, which may be read-only or too deep for Windows.
"""

import dis
import hashlib
import os
import pickle
import stat
import sys
import tempfile
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, cast

import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils, types
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from oneprice.core.files import replacing
from oneprice.core.sources import source_digest

_KEPT_UNUSED_SECONDS = 30 * 24 * 3600
_COMPILER = hashlib.sha256(Path(__file__).with_name("kernel_compiler.py").read_bytes()).hexdigest()


@cache
def home() -> Path | None:
    """Return the first folder that can be written, or None if kernels cannot be kept.

    That is ``NUMBA_CACHE_DIR`` or else the user's cache, then a private temporary folder.
    """
    configured = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    with suppress(OSError, RuntimeError):
        base = Path(configured) if configured else user_cache_path("oneprice", appauthor=False)
        return _writable(base / "kernels")
    with suppress(OSError):
        return _writable(_private_temporary_folder())
    return None


def _writable(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    # Not tempfile, which on Windows takes a refusal for a clash of names, and tries for ever.
    (probe := folder / f".{os.getpid()}").touch()
    probe.unlink(missing_ok=True)
    return folder


def _private_temporary_folder() -> Path:
    if sys.platform == "win32":
        return Path(tempfile.gettempdir()) / "oneprice-kernels"
    folder = Path(tempfile.gettempdir()) / f"oneprice-kernels-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    # What is read from it is run, so nobody else may have made it or be able to write in it.
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(folder)
    return folder


class KernelCache(caching.NullCache):
    """What numba asks for a kernel before it compiles, and hands it to afterwards."""

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the stored kernel, or None if it is absent or damaged."""
        if (path := self._file(sig)) is None:
            return None
        try:
            stored = pickle.loads(zlib.decompress(path.read_bytes()))
        except (OSError, zlib.error):
            return None
        with suppress(OSError):
            os.utime(path)
        # All that stored code needs: preparing the context for compiling takes half a second.
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *stored)

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Keep a kernel, unless it holds addresses of this process. A full disk is no error."""
        if (path := self._file(sig)) is None or cres.library.has_dynamic_globals:
            return
        with suppress(OSError), replacing(path) as partial:
            partial.write_bytes(zlib.compress(serialize.dumps(cres._reduce()), 1))
            _remove_unused(path.parent)

    def _file(self, sig: Any) -> Path | None:
        if (folder := home()) is None:
            return None
        processor = self._kernel.targetctx.codegen().magic_tuple()
        versions = (sys.version, numba.__version__, np.__version__, _COMPILER)
        switches = sorted(item for item in os.environ.items() if _changes_code(item[0]))
        arguments = [_described(kind) for kind in sigutils.normalize_signature(sig)[0]]
        whole = (processor, versions, switches, arguments, list(_ingredients(self._kernel, set())))
        digest = hashlib.sha256(repr(whole).encode()).hexdigest()[:24]
        return folder / f"{self._kernel.__name__[:24]}-{digest}.kernel"


def _changes_code(variable: str) -> bool:
    return variable.startswith("NUMBA_") and not variable.endswith(("_CACHE_DIR", "_NUM_THREADS"))


def _described(kind: types.Type) -> object:
    """Describe an argument's type, with the order of a named tuple's fields."""
    if isinstance(kind, types.BaseTuple):
        named = getattr(kind, "instance_class", None)
        return named and list(_ingredients(named, set())), [*map(_described, cast(Any, kind))]
    return str(kind)


def _ingredients(value: Any, seen: set[Any]) -> Iterator[object]:
    """Yield what compiled code takes from a value: of a kernel, its code and all that it names."""
    if function := getattr(value, "py_func", None):
        yield function.__module__, function.__qualname__
        if value in seen:
            return
        seen.add(value)
        closure = [cell.cell_contents for cell in function.__closure__ or ()]
        names = sorted(_names(function.__code__) & function.__globals__.keys())
        named = [function.__globals__[name] for name in names]
        for part in (value.targetoptions, function.__code__, function.__defaults__, closure, named):
            yield from _ingredients(part, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _ingredients(value.co_consts, seen)
    elif isinstance(value, ModuleType):
        ours = value.__name__.startswith("oneprice.")
        yield source_digest(Path(str(value.__file__))) if ours else value.__name__
    elif isinstance(value, type) and hasattr(value, "_fields"):
        defaults = getattr(value, "_field_defaults", None)
        yield value.__module__, value.__qualname__, value._fields, defaults
    elif isinstance(value, dict | set | frozenset):
        yield from _ingredients(sorted(value.items() if isinstance(value, dict) else value), seen)
    elif isinstance(value, list | tuple):
        yield len(value), getattr(value, "_fields", None)
        for item in value:
            yield from _ingredients(item, seen)
    else:
        yield pickle.dumps(value) if isinstance(value, np.ndarray) else repr(value)


def _names(code: CodeType) -> set[str]:
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    steps = dis.get_instructions(code)
    return {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}.union(*inner)


@cache
def _remove_unused(folder: Path) -> None:
    # By age, since several installations share the folder.
    for path in folder.glob("*.kernel"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_UNUSED_SECONDS:
                path.unlink()
