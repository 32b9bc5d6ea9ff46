"""The parameters in force, as a notebook shows them."""

import json
from collections.abc import Sequence
from html import escape

from oneprice.studies.parameters import StudyParameters

_LEFT = ' style="text-align: left"'


def values_in_force(params: StudyParameters, saved: StudyParameters, first: Sequence[str]) -> str:
    """Return HTML tables of the values: those named in `first`, and the others folded."""
    values, on_file = params.plain(), saved.plain()

    def table(names: list[str]) -> str:
        rows = []
        for name in names:
            value = f"<code>{escape(json.dumps(values[name], ensure_ascii=False))}</code>"
            if values[name] != on_file[name]:
                value += f" <b>changed from {escape(json.dumps(on_file[name]))}</b>"
            meaning = escape(type(params).model_fields[name].description or "")
            cells = (f"<code>{name}</code>", value, meaning)
            rows.append(f"<tr>{''.join(f'<td{_LEFT}>{cell}</td>' for cell in cells)}</tr>")
        return f"<table>{''.join(rows)}</table>"

    names = params.in_reading_order()
    changed = [name for name in names if values[name] != on_file[name]]
    main = list(dict.fromkeys([*first, *changed])) or names
    html = table(main)
    if others := [name for name in names if name not in main]:
        title = f"{len(others)} more, which the cell of parameters can set too"
        html += f"<details><summary>{title}</summary>{table(others)}</details>"
    return f'<div class="mathjax_ignore">{html}</div>'
