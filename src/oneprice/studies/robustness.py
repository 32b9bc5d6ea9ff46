"""How a study's headline result moves over the grid of specifications in params.yaml."""

import json
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.errors import InputError
from oneprice.studies.parameters import StudyParameters

BASELINE = "As reported"

Headline = Callable[[Any], Mapping[str, Any]]


def setting(name: str, value: Any) -> str:
    """Write a parameter as params.yaml would."""
    return f"{name} = {value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}"


def vary(parameters: StudyParameters, headline: Headline) -> tuple[pd.DataFrame, list[str]]:
    """Return a row of results for each specification, and why any could not be run."""
    rows = {BASELINE: dict(headline(parameters))}
    refused = []
    for name, value in parameters.variations():
        varied = parameters.changed(**{name: value})
        if varied == parameters:
            continue
        try:
            rows[setting(name, value)] = dict(headline(varied))
        except InputError as error:
            refused.append(f"Not run ({parameters.in_words(name, value)}): {error}")
    frame = pd.DataFrame(rows.values(), index=pd.Index(rows, name="Specification"))
    return frame, refused


def in_words(variations: pd.DataFrame, parameters: StudyParameters) -> pd.DataFrame:
    """Return the rows of `vary` labelled as a report words them."""
    words = {setting(*item): parameters.in_words(*item) for item in parameters.variations()}
    return variations.rename(index=words)
