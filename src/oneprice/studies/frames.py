"""The frames of tables, with headings in words. A heading may be a pair, for two rows."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from oneprice.core.frames import Rows, as_headings, from_rows

__all__ = ["Rows", "from_rows", "titled"]


def titled(frame: pd.DataFrame, headings: Mapping[str, Any], *stubs: str) -> pd.DataFrame:
    """Return some columns of a result's frame, each under its heading."""
    chosen = frame[list(headings)].rename_axis(list(stubs))
    return chosen.set_axis(as_headings(headings.values()), axis=1)
