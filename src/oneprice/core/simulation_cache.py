"""Costly simulations on disk, found by their specification and verified before use."""

import hashlib
import inspect
import io
import platform
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from oneprice.core.files import replacing
from oneprice.core.settings import configure
from oneprice.core.sources import PACKAGE, source_digest

_WORTH_KEEPING_SECONDS = 0.05
_CHECKSUM_BYTES = 32


def entry(kernel: Callable[..., Any], specification: object) -> Path | None:
    """Return the file for this simulation, or None if it is not to be cached."""
    folder = configure().cache
    function = getattr(kernel, "py_func", kernel)
    if folder is None or not inspect.isfunction(function) or function.__closure__:
        return None
    source = Path(inspect.getfile(function)).resolve()
    # Only this package's imports are tracked, so only its kernels are known to be unchanged.
    if not source.is_relative_to(PACKAGE):
        return None
    code = (source_digest(source), source_digest(PACKAGE / "core" / "simulation.py"))
    key = joblib.hash((function.__qualname__, code, _platform(), specification), "sha1")
    return Path(folder) / f"{key}.draws"


def load(path: Path | None) -> np.ndarray | None:
    """Return the stored draws, or None if they are absent or damaged."""
    if path is None or not path.is_file():
        return None
    content = path.read_bytes()
    checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if checksum != _checksum(path, payload):
        return None
    return np.load(io.BytesIO(payload))


def store(path: Path | None, draws: np.ndarray, seconds: float) -> None:
    """Keep draws that took long enough to matter. A full or read-only disk is no error."""
    if path is None or seconds < _WORTH_KEEPING_SECONDS:
        return
    np.save(buffer := io.BytesIO(), draws)
    with suppress(OSError), replacing(path) as partial:
        partial.write_bytes(_checksum(path, buffer.getvalue()) + buffer.getvalue())


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + payload).digest()


@cache
def _platform() -> tuple[str, ...]:
    return (platform.machine(), *(version(name) for name in ("numpy", "scipy", "numba")))
