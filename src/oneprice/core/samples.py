"""What a sample of prices can bear: its length, its names, and whether it has levels."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.checks import as_frame, as_panel
from oneprice.core.errors import InputError, listing, nearest

# Haldrup's guideline (section 2.2.2).
FEW_OBSERVATIONS = 30


def short_sample_notes(length: int) -> tuple[str, ...]:
    """Return the warning that a sample below Haldrup's guideline carries."""
    if length >= FEW_OBSERVATIONS:
        return ()
    return (
        f"Only {length} observations: price tests need about {FEW_OBSERVATIONS} at the least, "
        "so no conclusion here is firm.",
    )


def as_gaps(gaps: Any, spare: int) -> pd.DataFrame:
    """Return one or more checked gaps, with `spare` more periods than there are gaps."""
    frame = as_frame(gaps)
    return as_panel(frame, least=frame.shape[1] + spare, least_series=1)


def position_of(columns: pd.Index, name: Hashable, argument: str) -> int:
    """Return the position of the series that an argument names."""
    if not isinstance(name, Hashable) or name not in columns:
        raise InputError(
            f"{argument}: there is no series {name!r}. Did you mean '{nearest(name, columns)}'? "
            f"The series are {listing(columns, 10)}."
        )
    return int(columns.get_loc(name))


def looks_like_indices(prices: Any) -> bool:
    """Say whether prices, in levels or logs, share a base period or base year of 100 (or 1)."""
    frame = as_frame(prices).dropna(axis=1, how="all")
    if frame.shape[1] < 2:
        return False
    for levels in (frame, np.exp(frame.clip(upper=50))):
        if ((levels - 1).abs() < 1e-9).all(axis=1).any():
            return True
        # Indices are published to one decimal, so a base year averages 100 within 0.05.
        means = (levels.rolling(periods).mean() for periods in (1, 4, 12, 36, 52))
        if any(((mean - 100).abs() <= 0.05).all(axis=1).any() for mean in means):
            return True
    return False
