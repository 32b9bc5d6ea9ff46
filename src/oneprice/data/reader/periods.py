"""From dates to an unbroken calendar."""

from collections import Counter
from datetime import date

import numpy as np
import pandas as pd

from oneprice.core.date_labels import month_numbers
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.data.reader import limits
from oneprice.data.reader.options import UNITS, hint
from oneprice.data.reader.spacing import in_second_half, infer_unit, weeks_of_52
from oneprice.data.reader.stamps import Stamp
from oneprice.data.reader.years import Stamps

_FREQUENCY = {unit: name for name, unit in UNITS.items()}
_COARSE_TO_FINE = "YHQMSFWD"
_MONTHS_IN = {"Y": 12, "H": 6, "Q": 3, "M": 1}
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_EPOCH = date(1970, 1, 1).toordinal()
# Fewer months than this, evenly spaced, may be so by chance.
_LEAST_SPACED_MONTHS = 6


def place_on_calendar(
    stamps: Stamps, dates: np.ndarray, markets: np.ndarray, frequency: str | None, notes: list[str]
) -> tuple[pd.PeriodIndex, np.ndarray, str]:
    """Return the calendar, each stamp's position in it (-1 if it has none), and the frequency.

    `dates` and `markets` give the stamp and the market of every price.
    """
    counts = np.bincount(dates, minlength=len(stamps))
    used = counts > 0
    days = np.array([day_of(stamp) if stamp else 0 for stamp in stamps], dtype=np.int64)
    units = np.array([stamp.unit if stamp else "" for stamp in stamps], dtype="U7")
    daily, monthly = units == "D", units == "M"
    if not (frequency or (daily & used).any()) and (monthly & used).sum() >= _LEAST_SPACED_MONTHS:
        daily, monthly = monthly, daily
    found = units
    if (spaced := daily & used).any():
        sample = daily[dates] & (markets < markets[daily[dates]].min() + 50)
        spacing = infer_unit(days[dates[sample]], markets[sample], days[spaced])
        # A few months written as days, among months, are months.
        stray = spacing in "YHQ" and (monthly & used).sum() > spaced.sum()
        found = np.where(daily, "M" if stray else spacing, units)
    unit = _choose_unit(found, counts, frequency)
    keep = _kept(found, used, daily, unit, frequency)
    if (aside := counts[~keep].sum()) > 0:
        kinds = {_FREQUENCY.get(other, "annual") for other in found[~keep & used]}
        notes.append(
            f"Set aside {count(int(aside), ' or '.join(sorted(kinds)) + ' figure')} among the "
            f"{_FREQUENCY[unit]} prices."
        )
    if unit == "W" and (even := weeks_of_52(days[daily])) is not None:
        notes.append(
            "The file has 52 weeks in every year, as Stata counts. They were made consecutive, "
            f"which moves a date by at most {count(int(np.abs(even - days[daily]).max()), 'day')}."
        )
        days[daily] = even
    freq, ordinals, whole = _periods(days, keep & used, unit, notes)
    if unit == "D" and frequency != "daily":
        whole = _without_weekends(whole, days[keep & used], frequency)
    index = pd.PeriodIndex.from_ordinals(whole, freq=freq, name="period")
    if len(index) > limits.MAX_PERIODS:
        raise limits.TooLargeError(
            f"The dates span {len(index):,} periods, from {index[0]} to {index[-1]}, and the limit "
            f"is {limits.MAX_PERIODS:,}. Look for a mistyped year, or shorten the file."
        )
    positions = np.where(keep, pd.Index(whole).get_indexer(ordinals), -1).astype(np.int32)
    weekdays = unit == "D" and len(whole) <= whole[-1] - whole[0]
    return index, positions, frequency or ("business-daily" if weekdays else _FREQUENCY[unit])


def day_of(stamp: Stamp) -> int:
    """Return the day, from 1970, that stands for a stamp: a week's last, or else the first."""
    if stamp.unit == "W":
        return date.fromisocalendar(stamp.year, 1, 7).toordinal() + 7 * (stamp.part - 1) - _EPOCH
    month = 1 + max(stamp.part - 1, 0) * _MONTHS_IN.get(stamp.unit, 1)
    return date(stamp.year, month, 1).toordinal() + max(stamp.day - 1, 0) - _EPOCH


def _choose_unit(found: np.ndarray, counts: np.ndarray, frequency: str | None) -> str:
    if frequency:
        return UNITS[frequency.removeprefix("business-")]
    prices = Counter({unit: counts[found == unit].sum() for unit in _COARSE_TO_FINE})
    present = [unit for unit in _COARSE_TO_FINE if prices[unit]] or ["Y"]
    commonest = prices.most_common(1)[0][0]
    # Years, halves and quarters among finer periods are their averages; months are not.
    rivals = len(present) > 1 and present[-2] not in "YHQ"
    if prices[commonest] > prices[present[-1]] or rivals:
        other = present[-2] if commonest == present[-1] else commonest
        raise InputError(
            f"The dates mix {_FREQUENCY[other]} and {_FREQUENCY[present[-1]]} periods. Correct "
            f"the odd ones, or choose, as in {hint('frequency', _FREQUENCY[commonest])}."
        )
    return present[-1]


def _kept(
    found: np.ndarray, used: np.ndarray, daily: np.ndarray, unit: str, frequency: str | None
) -> np.ndarray:
    """Keep the stamps of `unit`; failing any, the finest there are, if they fit inside it."""
    finer = _COARSE_TO_FINE.partition(unit)[2][::-1]
    for other in (unit, *(["average"] if unit == "Y" else []), *finer):
        if (found[used] == other).any():
            return found == other
    if (daily & used).any():
        return daily
    raise InputError(
        f"The dates name longer periods than frequency={frequency!r} (--frequency). Leave it out."
    )


def _periods(
    days: np.ndarray, used: np.ndarray, unit: str, notes: list[str]
) -> tuple[str, np.ndarray, np.ndarray]:
    """Return pandas' frequency, each day's ordinal in it, and those from the first to the last."""
    freq, ordinals, step = "D", days, 1
    if unit == "H":
        freq, ordinals, step = "6M", month_numbers(days) // 6 * 6, 6
    elif unit in _MONTHS_IN:
        freq, ordinals = unit, month_numbers(days) // _MONTHS_IN[unit]
    elif unit == "S":
        halves = 2 * month_numbers(days) + in_second_half(days, days[used])
        whole = np.arange(halves[used].min(), halves[used].max() + 1)
        return freq, _first_or_sixteenth(halves), _first_or_sixteenth(whole)
    elif unit in "FW":
        length, noun = (14, "fortnight") if unit == "F" else (7, "week")
        usual = int(np.bincount((days[used] + 3) % length).argmax())
        shifts = (usual - (days + 3) + length // 2) % length - length // 2
        if moved := int(np.count_nonzero(shifts[used])):
            notes.append(f"Put {count(moved, 'date')} off the usual weekday in the nearest {noun}.")
        if unit == "F":
            freq, ordinals, step = "14D", days + shifts, 14
        else:
            freq = f"W-{_WEEKDAYS[usual]}"
            ordinals = pd.PeriodIndex.from_ordinals(days + shifts, freq="D").asfreq(freq).asi8
    return freq, ordinals, np.arange(ordinals[used].min(), ordinals[used].max() + 1, step)


def _first_or_sixteenth(halves: np.ndarray) -> np.ndarray:
    firsts = (halves // 2).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    return firsts + 15 * (halves % 2)


def _without_weekends(whole: np.ndarray, days: np.ndarray, frequency: str | None) -> np.ndarray:
    """Leave the weekends out of the `whole` calendar if none of `days` is on one."""
    weekend = days[(days + 3) % 7 >= 5].astype("datetime64[D]")
    if len(weekend) and frequency:
        raise InputError(f"{weekend[0]} is not a weekday. Give {hint('frequency', 'daily')}.")
    return whole if len(weekend) else whole[(whole + 3) % 7 < 5]
