"""A notebook's cells in the order of its report: the opening, the body and the appendix."""

import re
from dataclasses import dataclass, field
from typing import Any

# Cells that a notebook needs and its report does not. The footer lists the parameters.
_LEFT_OUT = {"parameters", "injected-parameters", "notebook-only"}
_HEADING = re.compile(r"^#{2,3} +(.+?) *$", re.MULTILINE)


@dataclass
class Parts:
    """The cells of a report. The appendix has them under the headings that they came from."""

    opening: list[Any] = field(default_factory=list)
    body: list[Any] = field(default_factory=list)
    appendix: dict[str, list[Any]] = field(default_factory=dict)
    # Jinja would render a constant while compiling, and so put it first in the contents.
    appendix_heading: str = "## Appendix"


def arranged(cells: list[Any], opening_figure: str) -> Parts:
    """Sort executed cells into a report's parts.

    The first cell is the title and the question. Cells tagged ``findings``, which can only be
    computed last, follow it, and bring `opening_figure` with them. Markdown tagged ``appendix``
    and outputs marked for the appendix go there.
    """
    first, *others = (cell for cell in cells if not _LEFT_OUT & _tags(cell))
    parts, title = Parts(opening=[first]), "Further exhibits"
    for cell in others:
        is_finding = "findings" in _tags(cell)
        if cell["cell_type"] == "code":
            outputs = [o for o in cell["outputs"] if _placing(o).get("exhibit") != opening_figure]
            kept = [output for output in outputs if not _placing(output).get("appendix")]
            moved = [output for output in outputs if _placing(output).get("appendix")]
            if moved or ("appendix" in _tags(cell) and not kept):
                parts.appendix.setdefault(title, []).append({**cell, "outputs": moved})
            if kept or not (moved or "appendix" in _tags(cell)):
                (parts.opening if is_finding else parts.body).append({**cell, "outputs": kept})
        elif is_finding:
            parts.opening.append(cell)
        else:
            title = [title, *_HEADING.findall(cell["source"])][-1]
            if "appendix" in _tags(cell):
                text = {**cell, "source": _HEADING.sub("", cell["source"])}
                parts.appendix.setdefault(title, []).append(text)
            else:
                parts.body.append(cell)
    # A heading under which nothing was shown, as happens with some data, makes no section.
    parts.appendix = {
        title: cells for title, cells in parts.appendix.items() if any(map(_shows, cells))
    }
    return parts


def _tags(cell: Any) -> set[str]:
    return set(cell["metadata"].get("tags", ()))


def _placing(output: Any) -> dict[str, Any]:
    return output.get("metadata", {}).get("oneprice", {})


def _shows(cell: Any) -> bool:
    return bool(cell["outputs"] if cell["cell_type"] == "code" else cell["source"].strip())
