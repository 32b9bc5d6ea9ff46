"""Phrases that the opening and the sections share."""

from oneprice.convergence import Dispersion
from oneprice.convergence.dispersion import ALL
from oneprice.core.formats import number
from oneprice.core.results import p_of


def are(amount: int) -> str:
    """Put a count before its verb."""
    return {0: "none is", 1: "1 is"}.get(amount, f"{amount:,} are")


def change(dispersion: Dispersion) -> str:
    """Give the spread at both ends, and the p-value of its change."""
    early, late = dispersion.early[ALL], dispersion.late[ALL]
    test = dispersion.falls if late < early else dispersion.rises
    return f"from {number(early)} to {number(late)} ({p_of(test)})"
