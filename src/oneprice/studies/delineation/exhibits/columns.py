"""A result's frame under headings in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def titled(frame: pd.DataFrame, headings: Mapping[str, Any], *stubs: str) -> pd.DataFrame:
    """Keep some columns under headings in words; a heading may be a pair, for two rows."""
    chosen = frame[list(headings)].rename_axis(list(stubs))
    if not any(isinstance(heading, tuple) for heading in headings.values()):
        return chosen.rename(columns=headings)
    pairs = [h if isinstance(h, tuple) else ("", h) for h in headings.values()]
    return chosen.set_axis(pd.MultiIndex.from_tuples(pairs), axis=1)
