"""A bundle's README, in the sections that economics journals' data editors ask for."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from oneprice.data.catalogue import sources
from oneprice.studies.definition import Study


def replication_readme(
    studies: Sequence[Study],
    summaries: Mapping[str, Mapping[str, Any]],
    *,
    with_data: bool,
    manuscripts: Sequence[str] = (),
) -> str:
    """Return the README, built from the summaries that the pipeline wrote."""
    environment = Environment(
        trim_blocks=True, lstrip_blocks=True, undefined=StrictUndefined, keep_trailing_newline=True
    )
    environment.filters["text"] = _as_text
    template = Path(__file__).with_name("replication_readme.md.j2").read_text(encoding="utf-8")
    origins = [origin for summary in summaries.values() for origin in summary["origins"]]
    return environment.from_string(template).render(
        studies=[(study, summaries[study.name]) for study in studies],
        real=[name for name, summary in summaries.items() if summary["data"]["kind"] == "real"],
        catalogue=sources(),
        with_data=with_data,
        manuscripts=manuscripts,
        public=[one for one in origins if one["licence"] and one["sha256"]],
        supplied=[one for one in origins if one["sha256"] and not one["licence"]],
    )


def _as_text(text: str) -> str:
    """Keep a name from being read as Markdown or HTML."""
    return re.sub(r"([\\`*_<>\[\]|$&])", r"\\\1", " ".join(text.split()))
