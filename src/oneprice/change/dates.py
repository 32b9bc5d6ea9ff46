"""From a date that a user names to the first period on or after it."""

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.errors import InputError
from oneprice.core.formats import date_span
from oneprice.core.matching import rows_named, span_of


def first_period(index: pd.Index, label: object, name: str) -> int:
    """Return the position at which `label` begins: a year among months is its January."""
    if len(rows := rows_named(index, label)):
        return int(rows[0])
    calendar, span = calendar_of(index), span_of(label)
    if calendar is not None and span is not None:
        dates = calendar.dates[calendar.positions]
        if dates[0] <= span[0] <= dates[-1]:
            return int(np.searchsorted(dates, span[0]))
    if calendar is not None and span is None:
        raise InputError(f"{name} ({label}) is not a date such as 2015, 2015-06 or 2015-06-30.")
    raise InputError(
        f"{name} ({label}) is outside the sample, which runs from {date_span(index)}. Choose a "
        "date inside it."
    )
