"""How the study's tables are laid out."""

from typing import Any

import pandas as pd

from oneprice.moved import retired_names
from oneprice.studies.frames import Rows, from_rows


def frame_of(rows: Rows, *stubs: str) -> pd.DataFrame:
    """Return a table's frame, by route, without the columns that are empty."""
    return from_rows(rows, "Route", *stubs).dropna(axis="columns", how="all")


def with_interval(heading: str, *values: float) -> dict[Any, float]:
    """Return the three columns of an estimate and its interval."""
    return dict(zip([(heading, part) for part in ("Estimate", "From", "To")], values, strict=True))


__getattr__ = retired_names(__name__)
