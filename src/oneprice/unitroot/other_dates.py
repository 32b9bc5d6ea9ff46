"""A placebo for a break at a known date: the same test at dates where nothing happened."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from oneprice.core.checks import check_count
from oneprice.core.errors import InputError
from oneprice.core.many import Results, varied
from oneprice.unitroot.known_break import LEAST_REGIME
from oneprice.unitroot.results import BreakTest

# A date this near the known one is no placebo: its test sees much the same break.
_SAME_BREAK = 2


def at_other_dates(test: BreakTest, *, most: int = 40, replications: int = 499) -> Results:
    """Repeat a test of `perron` at placebo dates, and return the results by date.

    If many of them reject, the known date is not what makes the series look stable.

    Parameters
    ----------
    test : BreakTest
        The result of `perron`.
    most : int
        How many dates at most, spread evenly, and away from the known one and from the ends.
    replications : int
        For each date; never more than the test itself had.
    """
    if not isinstance(test, BreakTest) or test.profile is not None:
        raise InputError("Placebo dates need a test at a known date: the result of perron.")
    dates = placebo_dates(test.series, test.breaks[0], check_count("most", most, least=1))
    draws = min(test.replications, check_count("replications", replications))
    changes = {date: {"break_at": date, "replications": draws} for date in dates}
    return varied(test, changes, ("break_at",))


def placebo_dates(y: pd.Series, known: Hashable, most: int) -> list[Hashable]:
    """Return up to `most` evenly spread dates, away from the known one and from the ends."""
    dates = y.dropna().index
    positions = np.arange(LEAST_REGIME - 1, len(dates) - LEAST_REGIME)
    others = positions[np.abs(positions - np.sum(dates <= known) + 1) > _SAME_BREAK]
    return list(dates[others[:: -(-len(others) // most) or 1]])
