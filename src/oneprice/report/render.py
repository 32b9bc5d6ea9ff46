"""An executed notebook as one self-contained HTML report."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader
from nbconvert import TemplateExporter
from nbformat import NotebookNode

from oneprice.report.prose import Prose

TEMPLATES = Path(__file__).with_name("templates")

# Cells that a notebook needs and its report does not. The footer lists the parameters.
_LEFT_OUT = {"parameters", "injected-parameters", "notebook-only"}


def render_report(notebook: NotebookNode, summary: Mapping[str, Any]) -> str:
    """Return the report of an executed notebook.

    The first cell is the title and the question. Cells tagged ``findings``, which can only be
    computed last, are moved up to follow it.
    """
    cells = [cell for cell in notebook.cells if not _LEFT_OUT & set(cell.metadata.get("tags", ()))]
    findings = [cell for cell in cells[1:] if "findings" in cell.metadata.get("tags", ())]
    cells[1:] = findings + [cell for cell in cells[1:] if cell not in findings]
    prose = Prose()
    exporter = TemplateExporter(
        template_file="report.html.j2",
        extra_loaders=[FileSystemLoader(TEMPLATES)],
        filters={"prose": prose.html, "as_json": partial(json.dumps, ensure_ascii=False)},
    )
    exporter.environment.autoescape = True
    # Not among the resources, which nbconvert copies before the headings have filled it.
    exporter.environment.globals["contents"] = prose.contents
    resources = {"summary": summary, "opening": 1 + len(findings)}
    html, _ = exporter.from_notebook_node(NotebookNode(notebook, cells=cells), resources)
    return html
