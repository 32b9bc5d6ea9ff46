"""From a speed of adjustment to a half-life, and the calendar unit that it is in."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of

_HORIZON = 10_000


def half_life(rho: float, slopes: Sequence[float] | np.ndarray = ()) -> float:
    """Return the periods until half a deviation is gone: ln(1/2) / ln(1 + rho).

    It is zero from rho = -1 down and infinite from zero up. With coefficients on lagged changes it
    is where the response to a shock first falls to a half, interpolated geometrically.
    """
    if math.isnan(rho):
        return math.nan
    if rho >= 0:
        return math.inf
    if len(slopes) == 0:
        return 0.0 if rho <= -1 else math.log(0.5) / math.log1p(rho)
    from oneprice.core.recursion import autoregress

    polynomial = np.convolve([1.0, -1.0], np.append(1.0, -np.asarray(slopes)))
    polynomial[1] -= rho
    response = autoregress(polynomial, np.eye(1, _HORIZON)[0])
    if not (halved := response <= 0.5).any():
        return math.inf
    after = int(halved.argmax())
    above, below = response[after - 1], response[after]
    return after - 1 + (math.log(0.5 / above) / math.log(below / above) if below > 0 else 0.0)


def period_unit(index: pd.Index) -> str:
    """Name one step of an index: "month", "week" and so on, or "period" if it has no calendar."""
    calendar = calendar_of(index)
    return "period" if calendar is None else calendar.unit
