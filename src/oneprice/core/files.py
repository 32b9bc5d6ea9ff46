"""Writing files so that an interruption never leaves half of one."""

import hashlib
import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from oneprice.core.errors import InputError

FORMAT_VERSION = 1


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text with Unix line ends, whole or not at all."""
    with replacing(path) as partial:
        partial.write_bytes(text.encode())


def sha256(path: Path) -> str:
    """Return a file's SHA-256 checksum."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_record(path: Path, record: dict[str, Any]) -> None:
    """Write JSON that names its format version, so that later releases can read it."""
    versioned = {"format": FORMAT_VERSION, **record}
    write_text(path, json.dumps(versioned, indent=2, ensure_ascii=False) + "\n")


def read_record(path: Path) -> dict[str, Any]:
    """Read what `write_record` wrote."""
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        version = record.pop("format")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path} is missing or damaged. `oneprice run` rebuilds it.") from error
    if version > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer oneprice. Upgrade to read it.")
    return record
