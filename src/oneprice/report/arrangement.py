"""A notebook's cells in the order of its report: the opening, the body and the appendix."""

import re
from dataclasses import dataclass, field
from typing import Any

# Cells that a notebook needs and its report does not. The footer lists the parameters.
_LEFT_OUT = {"parameters", "injected-parameters", "notebook-only"}
_HEADING = re.compile(r"^#{2,3} +(.+?) *$", re.MULTILINE)
_DRAWN = re.compile(r"(array\(|[\[(])*<(Axes|Figure|matplotlib\.|seaborn\.)|Text\(")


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
    others = _without_void_sections(others)
    parts, title = Parts(opening=[first]), "Further exhibits"
    for cell in others:
        is_finding = "findings" in _tags(cell)
        if cell["cell_type"] == "code":
            outputs = [o for o in cell["outputs"] if _is_shown(o, opening_figure)]
            kept = [output for output in outputs if not placing(output).get("appendix")]
            moved = [output for output in outputs if placing(output).get("appendix")]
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
        title: _with_code_joined(cells)
        for title, cells in parts.appendix.items()
        if any(map(_shows, cells))
    }
    parts.body = _with_code_joined(_without_bare_headings(parts.body))
    return parts


def _is_shown(output: Any, opening_figure: str) -> bool:
    """Pass over warnings, what a plot returns beside its picture, and the opening figure."""
    if output["output_type"] == "stream":
        return output["name"] == "stdout" and bool(output["text"].strip())
    data = output.get("data", {})
    if data.keys() == {"text/plain"} and _DRAWN.match(data["text/plain"]):
        return False
    return placing(output).get("exhibit") != opening_figure


def _without_void_sections(cells: list[Any]) -> list[Any]:
    """Leave out a cell that says it has nothing to show, and the heading and text just above it."""
    kept: list[Any] = []
    for cell in cells:
        outputs = cell.get("outputs", ())
        others = [output for output in outputs if not placing(output).get("void")]
        if len(others) == len(outputs):
            kept.append(cell)
        elif others:
            kept.append({**cell, "outputs": others})
        elif kept and kept[-1]["cell_type"] == "markdown" and _depth(kept[-1]):
            kept.pop()
    return kept


def _depth(cell: Any) -> int:
    """Return the level of the heading that a cell begins with, or zero."""
    opening = _HEADING.match(cell["source"]) if cell["cell_type"] == "markdown" else None
    return opening[0].index(" ") if opening else 0


def _without_bare_headings(cells: list[Any]) -> list[Any]:
    """Leave out each heading that the next of its level follows with nothing between."""
    kept: list[Any] = []
    for cell in reversed(cells):
        following = next(filter(_shows, kept), None)
        is_only_a_heading = _depth(cell) and _HEADING.fullmatch(cell["source"].strip())
        ends_here = following is None or 0 < _depth(following) <= _depth(cell)
        if not (is_only_a_heading and ends_here):
            kept.insert(0, cell)
    return kept


def _with_code_joined(cells: list[Any]) -> list[Any]:
    """Fold the code of a cell that shows nothing with that of the next that does, or the last."""
    joined: list[Any] = []
    waiting: list[str] = []
    for cell in cells:
        if cell["cell_type"] != "code":
            joined.append(cell)
            continue
        waiting.append(cell["source"].strip())
        if cell["outputs"]:
            joined.append({**cell, "source": "\n\n".join(filter(None, waiting))})
            waiting = []
    for cell in [cell for cell in joined if cell["cell_type"] == "code"][-1:]:
        cell["source"] = "\n\n".join(filter(None, [cell["source"], *waiting]))
    return joined


def _tags(cell: Any) -> set[str]:
    return set(cell["metadata"].get("tags", ()))


def placing(output: Any) -> dict[str, Any]:
    """Return what the run said of where an output belongs."""
    return output.get("metadata", {}).get("oneprice", {})


def _shows(cell: Any) -> bool:
    return bool(cell["outputs"] if cell["cell_type"] == "code" else cell["source"].strip())
