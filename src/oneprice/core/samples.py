"""What a sample of prices can bear: its length, its names, and whether it has levels."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.checks import as_frame, as_panel
from oneprice.core.errors import InputError, listing, nearest
from oneprice.core.formats import count, date_span, period_name
from oneprice.core.matching import by_position
from oneprice.core.tables import LEVEL_SEPARATOR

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


def sample_notes(given: Any, used: pd.Series | pd.DataFrame, **further: Any) -> tuple[str, ...]:
    """Say what the door did: ends trimmed, holes, holidays, and inputs matched by position.

    Parameters
    ----------
    given : array_like
        The data as the caller passed them.
    used : Series or DataFrame
        What `as_series` or `as_panel` returned.
    **further
        Other inputs as the caller passed them, under the word that names them in a note.
    """
    notes, index = [], used.index
    if trimmed := len(as_frame(given)) - len(used):
        notes.append(
            f"Missing values at the ends leave out {count(trimmed, 'period')}: the sample runs "
            f"from {date_span(index)}."
        )
    if (holes := pd.DataFrame(used).isna().any(axis=1).to_numpy()).any():
        notes.append(
            f"Values are missing in {count(int(holes.sum()), 'period')} of {len(used):,} "
            f"({listing(map(period_name, index[holes]), 3)}). Only the periods that exist are "
            "used, and nothing is filled in."
        )
    calendar = calendar_of(index)
    if calendar is not None and calendar.holidays:
        notes.append(
            f"Holidays are assumed on {count(calendar.holidays, 'working day')} without a row, so "
            "the days on either side count as consecutive."
        )
    if calendar is not None and not calendar.even:
        notes.append("The dates are unevenly spaced; each row counts as one period.")
    notes += [
        f"The {name} were matched to the prices row by row, since only one of the two has dates."
        for name, values in further.items()
        if values is not None and np.ndim(values) > 0 and by_position(values, index)
    ]
    return tuple(notes)


def shared_periods(prices: Any, *, least: int = 3, least_series: int = 2) -> pd.DataFrame:
    """Return a panel that is blank in every period in which any of its prices is missing."""
    panel = as_panel(prices, least=least, least_series=least_series, gaps=True, trim=True)
    if (complete := panel.notna().all(axis=1)).all():
        return panel
    if complete.sum() < least:
        raise InputError(
            f"The series share only {complete.sum()} periods, and at least {least} are needed. "
            f"Leave out those with most missing values, first '{panel.count().idxmin()}'."
        )
    return as_panel(
        panel.where(complete.to_numpy()[:, None] & panel.notna()),
        least_series=least_series,
        gaps=True,
    )


def as_gaps(gaps: Any, spare: int) -> pd.DataFrame:
    """Return one or more checked gaps, with `spare` more periods than there are gaps."""
    frame = as_frame(gaps)
    return as_panel(frame, least=frame.shape[1] + spare, least_series=1)


def position_of(columns: pd.Index, name: Hashable, argument: str) -> int:
    """Return the position of the series that an argument names."""
    if isinstance(name, tuple) and name not in columns:
        # Several levels of names were flattened to those that tell the series apart.
        parts = set(map(str, name))
        fits = [label for label in columns if set(str(label).split(LEVEL_SEPARATOR)) <= parts]
        name = fits[0] if len(fits) == 1 else name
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
