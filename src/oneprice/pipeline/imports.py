"""The code that a notebook comes to import: the project's own modules, and this package's."""

import ast
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from oneprice.core.errors import InputError
from oneprice.core.sources import PACKAGE, files_imported_by

_MAGIC = re.compile(r"^([ \t]*)(?:\w+ *= *)?[%!].*", re.MULTILINE)
_RUN_MAGIC = re.compile(r"^\s*%run\s+(?:-\w\s+)*[\"']?([^\"'\n]+?\.py)\b", re.MULTILINE)


def read_cells(notebook: Path) -> list[dict[str, Any]]:
    """Return a notebook's cells, each with its source as one text."""
    try:
        cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
        return [cell | {"source": "".join(cell["source"])} for cell in cells]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{notebook} is missing or is not a notebook.") from error


def code_cells(notebook: Path) -> list[str]:
    """Return the source of each code cell."""
    return [cell["source"] for cell in read_cells(notebook) if cell["cell_type"] == "code"]


def without_magics(code: str) -> str:
    """Return a cell's code as Python, with nothing in place of IPython's own lines."""
    try:
        ast.parse(code)
    except (SyntaxError, ValueError):
        return _MAGIC.sub(r"\1pass", code)
    return code


def package_files(texts: list[str]) -> set[Path]:
    """Return the files of this package that some code imports, or reaches as ``op.name``."""
    code = "\n".join(texts)
    lazy = [
        f"from oneprice import {name}" for name in re.findall(r"\b(?:op|oneprice)\.(\w+)", code)
    ]
    return files_imported_by("\n".join([code, *lazy]))


def local_modules(texts: list[str], root: Path) -> list[Path]:
    """Return the project's own files that some code imports, however indirectly."""
    folders = [root, root / "notebooks", root / "src"]
    found: set[Path] = set()
    waiting = [(text, root) for text in texts]
    while waiting:
        for path in set(_imported(*waiting.pop(), folders)) - found:
            found.add(path)
            waiting.append((source_of(path), path.parent))
    return sorted(found)


def source_of(module: Path) -> str:
    """Return a module's text, as far as its imports go."""
    return module.read_text(encoding="utf-8-sig", errors="replace")


def _imported(code: str, home: Path, folders: list[Path]) -> Iterator[Path]:
    candidates = [folder / name for name in _RUN_MAGIC.findall(code) for folder in folders]
    for level, dotted in _import_statements(code):
        for base in [[home, *home.parents][level - 1]] if level else folders:
            parts = dotted.split(".")
            for stem in (base.joinpath(*parts[: depth + 1]) for depth in range(len(parts))):
                candidates += [stem / "__init__.py", stem.with_name(f"{stem.name}.py")]
    return (path for path in candidates if path.is_file() and not path.is_relative_to(PACKAGE))


def _import_statements(code: str) -> Iterator[tuple[int, str]]:
    """Yield the number of leading dots and the dotted name of everything imported."""
    try:
        nodes = list(ast.walk(ast.parse(without_magics(code))))
    except (SyntaxError, ValueError):
        nodes = []  # Running it will say what is wrong.
    for node in nodes:
        if isinstance(node, ast.Import):
            statements = [(0, alias.name) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            prefix = f"{node.module}." if node.module else ""
            statements = [(node.level, prefix + alias.name) for alias in node.names]
        else:
            continue
        yield from (one for one in statements if one[1].partition(".")[0] != "oneprice")
