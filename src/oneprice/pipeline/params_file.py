"""A study's default parameters, written out as a commented block of params.yaml."""

import json
import textwrap

from oneprice.studies.definition import Study

HEADER = "# One block a study. Edit a value and run `oneprice run`: only that study is redone.\n"


def default_block(study: Study) -> str:
    """Return the study's block, each parameter under its description."""
    defaults = study.parameters.defaults()
    lines = [f"{study.name}:"]
    for name in study.parameters.in_reading_order():
        description = study.parameters.model_fields[name].description or ""
        lines += textwrap.wrap(description, 100, initial_indent="  # ", subsequent_indent="  # ")
        lines += _lines(name, defaults.get(name))
    return "\n".join(lines) + "\n"


def _lines(name: str, value: object) -> list[str]:
    """Write a value in YAML's JSON subset, which leaves no doubt about what is text."""
    line = f"  {name}: {json.dumps(value, ensure_ascii=False)}"
    if isinstance(value, dict) and value:
        return [f"  {name}:", *(f"  {row}" for key in value for row in _lines(key, value[key]))]
    if isinstance(value, list) and len(line) > 100:
        return [f"  {name}:", *(f"    - {json.dumps(item, ensure_ascii=False)}" for item in value)]
    return [line]
