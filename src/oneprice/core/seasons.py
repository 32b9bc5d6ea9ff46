"""Seasonal terms, and the removal of a seasonal pattern."""

from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core.checks import check_count

Terms = dict[str, np.ndarray]
Seasons = int | Literal["calendar"] | None

SEASONAL_LEVEL = 0.01

_LEAST_CYCLES = 3
_HARMONICS = 3
_DAYS_A_YEAR = 365.25


def seasonal_terms(index: pd.Index, seasons: Seasons) -> Terms:
    """Return centred dummies for a cycle of `seasons` periods, or the calendar's own terms.

    The calendar gives dummies for quarters, months and weekdays, and three annual harmonics for
    weeks and days, whose years are of unequal length. A cycle must come round three times.
    """
    if seasons != "calendar":
        cycle = 1 if seasons is None else check_count("seasons, if not 'calendar',", seasons, 1)
        return _dummies(np.arange(len(index)) % cycle, "season")
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or len(index) < 2:
        return {}
    dates = index.to_timestamp(how="end") if isinstance(index, pd.PeriodIndex) else index
    days = np.asarray((dates - dates[0]).days, dtype=float)
    step = float(np.median(np.diff(days)))
    weekdays = _dummies(np.asarray(dates.day_of_week), "weekday") if step == 1 else {}
    if days[-1] + step < _LEAST_CYCLES * 364 or step > 300:
        return weekdays if days[-1] >= _LEAST_CYCLES * 7 else {}
    if step > 27:
        return _dummies(np.asarray(dates.month), "month")
    angle = 2 * np.pi * days / _DAYS_A_YEAR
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
