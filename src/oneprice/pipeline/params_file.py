"""params.yaml written out, each parameter under its description."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from oneprice.studies.definition import Study

_HEADER = "# One block a study. Edit a value and run `oneprice run`: only that study is redone.\n"


def params_text(studies: Sequence[Study], values: Mapping[str, Mapping[str, Any]] = {}) -> str:
    """Return params.yaml with the studies' `values`, or else their defaults."""
    blocks = (_block(s, values.get(s.name) or s.parameters.defaults()) for s in studies)
    return "\n".join([_HEADER, *blocks])


def _block(study: Study, values: Mapping[str, Any]) -> str:
    lines = [f"{study.name}:"]
    for name in study.parameters.in_reading_order():
        description = study.parameters.model_fields[name].description or ""
        lines += textwrap.wrap(description, 100, initial_indent="  # ", subsequent_indent="  # ")
        lines += _lines(name, values.get(name))
    return "\n".join(lines) + "\n"


def _lines(name: str, value: object) -> list[str]:
    """Write a value in YAML's JSON subset, which leaves no doubt about what is text."""
    name = name if name.isidentifier() else json.dumps(name, ensure_ascii=False)
    line = f"  {name}: {json.dumps(value, ensure_ascii=False)}"
    if isinstance(value, dict) and value:
        return [f"  {name}:", *(f"  {row}" for key in value for row in _lines(key, value[key]))]
    if isinstance(value, list) and len(line) > 100:
        return [f"  {name}:", *(f"    - {json.dumps(item, ensure_ascii=False)}" for item in value)]
    return [line]
