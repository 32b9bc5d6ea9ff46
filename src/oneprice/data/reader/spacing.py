"""Inferring how often prices were taken, from their dates."""

import numpy as np

from oneprice.core.date_labels import month_numbers


def in_second_half(days: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Return which `days` are late in their month, where the `usual` days come in pairs."""

    def of_month(days: np.ndarray) -> np.ndarray:
        return days - month_numbers(days).astype("datetime64[M]").astype("datetime64[D]").astype(
            int
        )

    # The 15th is early beside the 30th, and late beside the 1st.
    return of_month(days) > np.quantile(of_month(usual), [0.2, 0.8]).mean()


def weeks_of_52(days: np.ndarray) -> np.ndarray | None:
    """Return `days` seven apart, if they are weeks that start afresh on each 1 January."""
    years = days.astype("datetime64[D]").astype("datetime64[Y]")
    weeks, odd = np.divmod(days - years.astype("datetime64[D]").astype(np.int64), 7)
    if len(np.unique(days % 7)) < 2 or odd.any() or weeks.max() > 51:
        return None
    even = 7 * (52 * years.astype(np.int64) + weeks)
    return even + int(np.median(days - even))


def infer_unit(days: np.ndarray, markets: np.ndarray, every_day: np.ndarray) -> str:
    """Return the unit that fits the steps within each market; `every_day` has each date once."""
    steps = np.diff(np.unique(markets.astype(np.int64) * 10**7 + days))
    steps = steps[steps < 10**6]
    if len(steps) == 0:
        steps = np.diff(np.unique(every_day))
    # The lower quartile, since gaps lengthen steps and little shortens them.
    step = np.quantile(steps, 0.25, method="lower") if len(steps) else 30
    if step < 5:
        return "D"
    if step < 20:
        return _two_a_month(np.unique(every_day)) if step > 11 and len(steps) > 2 else "W"
    for unit, months, least in (("Y", 12, 300), ("H", 6, 150), ("Q", 3, 75)):
        if step > least and np.ptp(month_numbers(every_day) % months) == 0:
            return unit
    return "M"


def _two_a_month(days: np.ndarray) -> str:
    """Tell fortnights from half-months, and both from markets priced in alternate weeks."""
    shifts = (np.bincount(days % 14).argmax() - days + 7) % 14 - 7
    if np.mean(shifts == 0) >= 0.75 and np.abs(shifts).max() <= 4:
        return "F"
    halves = 2 * month_numbers(days) + in_second_half(days, days)
    if len(np.unique(halves)) >= 0.9 * len(days) and len(np.unique(days % 7)) > 2:
        return "S"
    return "F" if np.abs(shifts).max() <= 4 else "W"
