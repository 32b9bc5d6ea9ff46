"""Places, dates, shifts, bands and lags in words."""

import math
from collections.abc import Hashable, Sequence

import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.errors import listing
from oneprice.core.formats import count, percent, period_name


def names(places: Sequence[Hashable], most: int = 8) -> str:
    """List places, with semicolons if their own names hold commas."""
    if len(places) > most or not any("," in str(place) for place in places):
        return listing(places, most)
    return "; ".join(map(str, places))


def when(index: pd.Index) -> list[str]:
    """Return a phrase for each period, such as "in March 2011"."""
    calendar = calendar_of(index)
    if calendar is None:
        return [f"in period {label}" for label in index]
    dates = calendar.dates[calendar.positions]
    if calendar.months >= 12:
        return [f"in {period_name(label)[:4]}" for label in index]
    if calendar.months > 1:
        return [f"in {period_name(label)}" for label in index]
    return [
        f"in {month} {year}" for month, year in zip(dates.month_name(), dates.year, strict=True)
    ]


def shift_words(shift: float, date: str) -> str:
    """Say how a ratio of prices changed, given the change in its log."""
    return f"{'rose' if shift > 0 else 'fell'} by {size_words(abs(math.expm1(shift)))} {date}"


def size_words(share: float) -> str:
    """Write a share as a percentage, with the decimals that it needs not to read as zero."""
    return percent(share, max(-math.floor(math.log10(100 * share)), 0) if share > 0 else 0)


def band_words(band: float) -> str:
    """Say how far a gap strays before it is pulled back harder."""
    width = percent(band, 1) if 0.001 <= band < 0.1 else size_words(band)
    return f"is pulled back mainly beyond a band of ±{width}"


def lag_words(setting: str) -> str:
    """Word a choice of lags, as the table of regroupings labels it."""
    if setting.isdigit():
        return count(int(setting), "lag")
    return "Lags by t tests" if setting == "t-sig" else f"Lags by {setting.upper()}"
