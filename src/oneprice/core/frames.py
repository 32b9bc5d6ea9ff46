"""The frames of tables, with headings in words. A heading may be a pair, for two rows."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from oneprice.core.summary import TidyFrame

Rows = Mapping[Any, Any]


def from_rows(rows: Rows, *stubs: str) -> pd.DataFrame:
    """Return rows given by name, each by its headings. Names that are tuples fill several stubs."""
    index = pd.Index(list(rows)).set_names(list(stubs))
    frame = pd.DataFrame(list(rows.values()), index)
    return frame.set_axis(as_headings(frame.columns), axis=1)


def as_headings(headings: Iterable[Any]) -> pd.Index:
    """Return one row of headings, or two if any is a pair."""
    headings = list(headings)
    if not any(isinstance(heading, tuple) for heading in headings):
        return pd.Index(headings)
    return pd.MultiIndex.from_tuples([h if isinstance(h, tuple) else ("", h) for h in headings])


def captioned(
    frame: pd.DataFrame, name: str, caption: str, note: str, formats: Mapping[str, int | str]
) -> pd.DataFrame:
    """Return a table whose headings are final, with what a report prints around it.

    `formats` are by either row of the headings. A column of floats without one has two decimals.
    """
    table, chosen = TidyFrame(frame), {}
    parts = {column: column if isinstance(column, tuple) else (column,) for column in frame}
    for column, headings in parts.items():
        usual = 0 if frame[column].dtype.kind == "i" else 2
        chosen[column] = next((formats[h] for h in reversed(headings) if h in formats), usual)
    final = tuple({heading for headings in parts.values() for heading in headings})
    about = {"name": name, "caption": caption, "note": note.strip()}
    table.attrs = about | {"formats": chosen, "series": final}
    return table
