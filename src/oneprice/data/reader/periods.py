"""From dates to an unbroken calendar."""

from collections import Counter
from datetime import date

import numpy as np
import pandas as pd

from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import limits
from oneprice.data.reader.body import Body
from oneprice.data.reader.dates import Stamps
from oneprice.data.reader.options import hint
from oneprice.data.reader.stamps import Stamp

_UNITS = {"annual": "Y", "quarterly": "Q", "monthly": "M", "weekly": "W", "daily": "D"}
_FREQUENCY = {unit: name for name, unit in _UNITS.items()} | {"H": "half-yearly"}
_COARSE_TO_FINE = "YHQMWD"
_MONTHS_IN = {"Y": 12, "H": 6, "Q": 3, "M": 1}
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_EPOCH = date(1970, 1, 1).toordinal()


def place_on_calendar(
    stamps: Stamps, dates: np.ndarray, markets: np.ndarray, frequency: str | None, notes: list[str]
) -> tuple[pd.PeriodIndex, np.ndarray, str]:
    """Return the calendar, each stamp's position in it (-1 if set aside), and the frequency.

    `dates` and `markets` give the stamp and the market of every price.
    """
    counts = np.bincount(dates, minlength=len(stamps))
    used = {at: stamp for at in np.flatnonzero(counts).tolist() if (stamp := stamps[at])}
    days = np.zeros(len(stamps), dtype=np.int64)
    days[list(used)] = [_day(stamp) for stamp in used.values()]
    units = np.full(len(stamps), "", dtype="U7")
    units[list(used)] = [stamp.unit for stamp in used.values()]
    if (daily := units == "D").any():
        sample = daily[dates] & (markets < markets[daily[dates]].min() + 50)
        spacing = _spacing(days[dates[sample]], markets[sample], days[daily])
        # A few months written as days, among months, are months.
        stray = spacing in "YQ" and (units == "M").sum() > daily.sum()
        spacing = "M" if stray else spacing
    else:
        spacing = "D"
    found = np.where(daily, spacing, units)
    unit = _choose_unit(found, counts, frequency)
    keep = _kept(found, daily, unit, frequency)
    if (aside := counts[~keep].sum()) > 0:
        kinds = {_FREQUENCY.get(other, "annual") for other in found[~keep & (counts > 0)]}
        notes.append(
            f"Set aside {count(int(aside), ' or '.join(sorted(kinds)) + ' figure')} among the "
            f"{_FREQUENCY[unit]} prices."
        )
    index, places = _calendar(days[keep], unit, frequency, notes)
    positions = np.full(len(stamps), -1, dtype=np.int32)
    positions[keep] = places
    weekdays = unit == "D" and len(index) < index[-1].ordinal - index[0].ordinal + 1
    return index, positions, frequency or ("business-daily" if weekdays else _FREQUENCY[unit])


def positions_in(index: pd.PeriodIndex, stamps: Stamps, like: Body) -> np.ndarray:
    """Return each stamp's position in a calendar made for the prices of `like`, or -1."""
    units = Counter(stamp.unit for at in np.unique(like.stamp_codes) if (stamp := like.stamps[at]))
    unit = units.most_common(1)[0][0]
    fits = np.array([stamp is not None and stamp.unit == unit for stamp in stamps])
    days = np.array([_day(stamp) if stamp else 0 for stamp in stamps])
    # A week takes the dates nearest to its last day.
    days -= 3 if index.freqstr.startswith("W") else 0
    first, last = (index.asfreq("D", how).asi8 for how in ("start", "end"))
    positions = np.searchsorted(first, days, side="right") - 1
    return np.where(fits & (days <= last[positions]), positions, -1)


def _day(stamp: Stamp) -> int:
    """Return the day, from 1970, that stands for a stamp: a week's last, or else the first."""
    if stamp.unit == "W":
        return date.fromisocalendar(stamp.year, 1, 7).toordinal() + 7 * (stamp.part - 1) - _EPOCH
    month = 1 + max(stamp.part - 1, 0) * _MONTHS_IN.get(stamp.unit, 1)
    return date(stamp.year, month, 1).toordinal() + max(stamp.day - 1, 0) - _EPOCH


def _months(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _spacing(days: np.ndarray, markets: np.ndarray, every_day: np.ndarray) -> str:
    """Infer the frequency of days from the steps within each market."""
    steps = np.diff(np.unique(markets.astype(np.int64) * 10**7 + days))
    steps = steps[steps < 10**6]
    if len(steps) == 0:
        steps = np.diff(np.unique(every_day))
    # The lower quartile, since gaps lengthen steps and little shortens them.
    step = np.quantile(steps, 0.25, method="lower") if len(steps) else 30
    if step < 5:
        return "D"
    if step < 20:
        return "W"
    months = _months(every_day)
    if step > 300 and np.ptp(months % 12) == 0:
        return "Y"
    return "Q" if step > 75 and np.ptp(months % 3) == 0 else "M"


def _choose_unit(found: np.ndarray, counts: np.ndarray, frequency: str | None) -> str:
    if frequency:
        return _UNITS[frequency.removeprefix("business-")]
    prices = Counter({unit: counts[found == unit].sum() for unit in _COARSE_TO_FINE})
    present = [unit for unit in _COARSE_TO_FINE if prices[unit]] or ["Y"]
    commonest = prices.most_common(1)[0][0]
    if present[-1] == "H":
        raise InputError(
            "The prices are half-yearly, which no study takes. For annual means, give "
            f"{hint('frequency', 'annual')} with {hint('duplicates', 'mean')}."
        )
    if prices[commonest] > prices[present[-1]] or set(present[-2:]) in (
        {"M", "W"},
        {"W", "D"},
        {"M", "D"},
    ):
        other = present[-2] if commonest == present[-1] else commonest
        raise InputError(
            f"The dates mix {_FREQUENCY[other]} and {_FREQUENCY[present[-1]]} periods. Correct "
            f"the odd ones, or choose, as in {hint('frequency', _FREQUENCY[present[-1]])}."
        )
    return present[-1]


def _kept(found: np.ndarray, daily: np.ndarray, unit: str, frequency: str | None) -> np.ndarray:
    """Keep the stamps of `unit`; failing any, the finest there are, if they fit inside it."""
    if (found == unit).any():
        return found == unit
    if unit == "Y" and (found == "average").any():
        return found == "average"
    finer = [other for other in _COARSE_TO_FINE.partition(unit)[2] if (found == other).any()]
    if finer or daily.any():
        return found == finer[-1] if finer else daily
    raise InputError(
        f"The dates name longer periods than frequency={frequency!r} (--frequency). Leave it out."
    )


def _calendar(
    days: np.ndarray, unit: str, frequency: str | None, notes: list[str]
) -> tuple[pd.PeriodIndex, np.ndarray]:
    """Return every period from the first to the last, and the position of each day."""
    weekday = (days + 3) % 7
    if unit in _MONTHS_IN:
        freq, ordinals = unit, _months(days) // _MONTHS_IN[unit]
    elif unit == "W":
        usual = int(np.bincount(weekday).argmax())
        shifts = (usual - weekday + 3) % 7 - 3
        if moved := int(np.count_nonzero(shifts)):
            notes.append(f"Put {count(moved, 'date')} off the usual weekday in the nearest week.")
        freq = f"W-{_WEEKDAYS[usual]}"
        ordinals = pd.PeriodIndex.from_ordinals(days + shifts, freq="D").asfreq(freq).asi8
    else:
        freq, ordinals = "D", days
    whole = np.arange(ordinals.min(), ordinals.max() + 1)
    if unit == "D" and frequency != "daily":
        if (weekday < 5).all():
            whole = whole[(whole + 3) % 7 < 5]
        elif frequency:
            weekend = days[weekday >= 5][0].astype("datetime64[D]")
            raise InputError(f"{weekend} is not a weekday. Give {hint('frequency', 'daily')}.")
    index = pd.PeriodIndex.from_ordinals(whole, freq=freq, name="period")
    if len(index) > limits.MAX_PERIODS:
        raise limits.TooLargeError(
            f"The dates span {len(index):,} periods, from {index[0]} to {index[-1]}, and the limit "
            f"is {limits.MAX_PERIODS:,}. Look for a mistyped year, or shorten the file."
        )
    return index, np.searchsorted(whole, ordinals)
