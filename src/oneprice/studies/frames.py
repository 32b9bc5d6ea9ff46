"""The frames of tables, with headings in words. A heading may be a pair, for two rows."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

Rows = Mapping[Any, Any]


def from_rows(rows: Rows, *stubs: str) -> pd.DataFrame:
    """Return rows given by name, each by its headings. Names that are tuples fill several stubs."""
    index = pd.Index(list(rows)).set_names(list(stubs))
    frame = pd.DataFrame(list(rows.values()), index)
    return frame.set_axis(_headings(frame.columns), axis=1)


def titled(frame: pd.DataFrame, headings: Mapping[str, Any], *stubs: str) -> pd.DataFrame:
    """Return some columns of a result's frame, each under its heading."""
    chosen = frame[list(headings)].rename_axis(list(stubs))
    return chosen.set_axis(_headings(headings.values()), axis=1)


def _headings(headings: Iterable[Any]) -> pd.Index:
    headings = list(headings)
    if not any(isinstance(heading, tuple) for heading in headings):
        return pd.Index(headings)
    return pd.MultiIndex.from_tuples([h if isinstance(h, tuple) else ("", h) for h in headings])
