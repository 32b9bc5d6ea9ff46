"""An executed notebook as one self-contained HTML report."""

import base64
import hashlib
import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader
from nbconvert import TemplateExporter
from nbformat import NotebookNode

from oneprice.report.arrangement import arranged, placing
from oneprice.report.numbering import numbered
from oneprice.report.prose import Prose

TEMPLATES = Path(__file__).with_name("templates")


def render_report(notebook: NotebookNode, summary: Mapping[str, Any]) -> str:
    """Return the report of an executed notebook, in the order that `arranged` gives it."""
    prose = Prose()
    exporter = TemplateExporter(
        template_file="report.html.j2",
        extra_loaders=[FileSystemLoader(TEMPLATES)],
        filters={"prose": prose.html, "as_json": partial(json.dumps, ensure_ascii=False)},
    )
    exporter.environment.autoescape = True
    script = (TEMPLATES / "page.js").read_text(encoding="utf-8")
    if any(
        placing(one).get("explores") for cell in notebook.cells for one in cell.get("outputs", ())
    ):
        from oneprice.report.explorer import explorer_script

        script += explorer_script()
    # Not among the resources, which nbconvert copies before the headings have filled the contents.
    exporter.environment.globals.update(
        contents=prose.contents,
        parts=arranged(notebook.cells, f"figure-{summary.get('figure')}"),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        numbered=partial(numbered, entries=summary.get("exhibits", {})),
    )
    html, _ = exporter.from_notebook_node(NotebookNode(notebook, cells=[]), {"summary": summary})
    return html


def as_numbered_in_the_report(notebook: NotebookNode, summary: Mapping[str, Any]) -> NotebookNode:
    """Give an executed notebook's exhibits their final numbers, and show each only once."""
    opening = f"figure-{summary.get('figure')}"
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [one for one in cell.outputs if placing(one).get("exhibit") != opening]
            for data in (one.data for one in cell.outputs if "text/html" in one.get("data", {})):
                data["text/html"] = numbered(data["text/html"], summary.get("exhibits", {}))
    return notebook
