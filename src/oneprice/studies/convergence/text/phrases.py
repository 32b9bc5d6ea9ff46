"""Phrases that the opening and the sections share."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from oneprice.convergence import Dispersion
from oneprice.convergence.dispersion import ALL
from oneprice.core.formats import number, p_equals


def are(amount: int) -> str:
    """Put a count before its verb."""
    return {0: "none is", 1: "1 is"}.get(amount, f"{amount:,} are")


def span(values: pd.Series, show: Callable[[Any], str]) -> str:
    """Write the range of some values, or the one value that they all have."""
    return " to ".join(dict.fromkeys([show(values.min()), show(values.max())]))


def change(dispersion: Dispersion) -> str:
    """Give the spread at both ends, and the p-value of its change."""
    early, late = dispersion.early[ALL], dispersion.late[ALL]
    test = dispersion.falls if late < early else dispersion.rises
    return f"from {number(early)} to {number(late)} ({p_equals(test.pvalue, test.pvalue_bound)})"
