"""The files of the repository's root that a project is made from."""

import hashlib
import json
from pathlib import Path
from typing import Any

from oneprice.core.sources import PACKAGE
from oneprice.pipeline.imports import read_cells
from oneprice.pipeline.version_control import committed_versions

FOLDER_NOTES = ("data/README.md", "figures/README.md", "reports/README.md")

# The `digest` of each of this version's notebooks. In a checkout those are also a researcher's
# working copies, and this tells an edited one. `python -m oneprice.pipeline.shipped` rewrites it.
DIGESTS = Path(__file__).with_name("notebooks.json")


def shipped(name: str) -> Path:
    """Return a file of the repository's root, which a wheel carries inside the package."""
    packaged = PACKAGE / "template"
    return (packaged if packaged.is_dir() else PACKAGE.parents[1]) / name


def digest(notebook: Path) -> str:
    """Digest what the cells say. Running a notebook, which may add empty cells, leaves this."""
    return _digest_of(read_cells(notebook))


def _digest_of(cells: list[dict[str, Any]]) -> str:
    texts = [(cell["cell_type"], "".join(cell["source"]).rstrip()) for cell in cells]
    return hashlib.sha256(json.dumps([one for one in texts if one[1]]).encode()).hexdigest()[:16]


def expected_digest(notebook: Path) -> str | None:
    """Return the digest that one of this version's notebooks was shipped with."""
    return json.loads(DIGESTS.read_text(encoding="utf-8")).get(notebook.name)


def as_shipped(notebook: Path) -> tuple[str, str]:
    """Return the text of one of this version's notebooks, and a sentence if it has been edited.

    An edited one is taken from git's history, if it is there. Outputs are left out.
    """
    expected = expected_digest(notebook)
    if _has_digest(own := notebook.read_text(encoding="utf-8"), expected):
        return _without_outputs(own), ""
    for text in committed_versions(notebook):
        if _has_digest(text, expected):
            said = f"{notebook} has been edited, so the notebook as it was shipped is used."
            return _without_outputs(text), said
    read_cells(notebook)  # Refuses what is no notebook.
    return _without_outputs(own), f"{notebook} has been edited, and the edited one is in use."


def _has_digest(text: str, expected: str | None) -> bool:
    try:
        return _digest_of(json.loads(text)["cells"]) == expected
    except (ValueError, KeyError, TypeError):
        return False


def _without_outputs(text: str) -> str:
    notebook = json.loads(text)
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    if not any(cell.get("outputs") or cell.get("execution_count") for cell in code):
        return text
    for cell in code:
        cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def current_digests() -> dict[str, str]:
    """Return the digests of the notebooks as they are now."""
    return {path.name: digest(path) for path in sorted(shipped("notebooks").glob("*.ipynb"))}


if __name__ == "__main__":
    DIGESTS.write_text(json.dumps(current_digests(), indent=1) + "\n", encoding="utf-8")
