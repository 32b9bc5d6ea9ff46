"""Seasonal terms, and the removal of a seasonal pattern."""

from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core.calendars import DAYS_A_YEAR, calendar_of
from oneprice.core.checks import check_count

Terms = dict[str, np.ndarray]
Seasons = int | Literal["calendar"] | None

SEASONAL_LEVEL = 0.01

_LEAST_CYCLES = 3
_HARMONICS = 3


def seasonal_terms(index: pd.Index, seasons: Seasons) -> Terms:
    """Return centred dummies for a cycle of `seasons` periods, or the calendar's own terms.

    The calendar gives dummies for quarters, months and weekdays, and three annual harmonics for
    weeks and days, whose years are of unequal length. A cycle must come round three times.
    """
    if seasons != "calendar":
        cycle = 1 if seasons is None else check_count("seasons, if not 'calendar',", seasons, 1)
        return _dummies(np.arange(len(index)) % cycle, "season")
    if (calendar := calendar_of(index)) is None or len(index) < 2:
        return {}
    dates, step = calendar.dates[calendar.positions], calendar.days
    days = np.asarray((dates - dates[0]).days, dtype=float)
    weekdays = _dummies(np.asarray(dates.day_of_week), "weekday") if 1 <= step < 2 else {}
    if days[-1] + step < _LEAST_CYCLES * 364 or step > 300:
        return weekdays if days[-1] >= _LEAST_CYCLES * 7 else {}
    if calendar.months:
        return _dummies(calendar.month_numbers[calendar.positions] % 12 + 1, "month")
    angle = 2 * np.pi * days / DAYS_A_YEAR
    waves = [(wave, j) for j in range(1, _HARMONICS + 1) for wave in (np.sin, np.cos)]
    return weekdays | {f"{wave.__name__} {j}": wave(j * angle) for wave, j in waves}


def _dummies(codes: np.ndarray, name: str) -> Terms:
    kinds = np.unique(codes)
    return {f"{name} {code}": (codes == code) - 1 / len(kinds) for code in kinds[1:]}


def seasonal_pattern(values: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the seasonal coefficients and their F test's p-value, estimated from the changes."""
    from scipy.special import fdtrc

    if terms.shape[1] == 0:
        return np.empty(0), 1.0
    changes, moves = np.diff(values), np.diff(terms, axis=0)
    changes, moves = changes - changes.mean(), moves - moves.mean(axis=0)
    pattern, _, rank, _ = np.linalg.lstsq(moves, changes)
    left, spare = np.sum((changes - moves @ pattern) ** 2), len(changes) - rank - 1
    with np.errstate(all="ignore"):
        return pattern, float(fdtrc(rank, spare, (changes @ changes / left - 1) * spare / rank))


def deseasonalised(values: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """Return a series less its seasonal pattern, if it clearly has one."""
    pattern, pvalue = seasonal_pattern(values, terms)
    return values - terms @ pattern if pvalue <= SEASONAL_LEVEL else values
