"""Prices whose levels cannot be compared: across places, or over time."""

import numpy as np
import pandas as pd

from oneprice.data.faults.record import Action, Fault, Panel, common_path

_OFF_SCALE = np.log(8)
_LEAST_PRICES = 6
_INFLATED = np.log(10)
HYPERINFLATION_YEARS = 5


def other_currencies(panel: Panel, *, leave_out: bool, known: bool = False) -> list[Fault]:
    """Find the places whose prices are many times the usual place's, or a fraction of them.

    They are left out on request, if the rest are two thirds of the places or more. If the
    currencies are `known` to differ, the levels need not show it.
    """
    logs = panel.logs
    premiums = common_path(logs)[1]
    judged = np.flatnonzero(np.isfinite(logs).sum(axis=0) >= _LEAST_PRICES)
    if len(judged) < 2:
        return []
    premiums = premiums - np.quantile(premiums[judged], 0.5, method="lower")
    odd = [int(place) for place in judged if abs(premiums[place]) >= _OFF_SCALE]
    rows = np.arange(len(logs))
    action: Action = "trusted" if panel.trusts("currencies") else "kept"
    if known:
        return [panel.fault("currencies", judged, rows, action, everywhere=True)]
    if 3 * len(odd) > len(judged):
        ends = [judged[premiums[judged].argmax()], judged[premiums[judged].argmin()]]
        size = float(np.exp(np.ptp(premiums[judged])))
        return [panel.fault("currencies", ends, rows, action, size=size, everywhere=True)]
    faults = []
    for place in odd:
        seen, size = rows[np.isfinite(panel.values[:, place])], float(np.exp(premiums[place]))
        if leave_out or panel.trusts("currencies", place):
            faults.append(panel.leave_out("currencies", place, seen, size=size))
        else:
            faults.append(panel.fault("currencies", [place], seen, "kept", size=size))
    return faults


def inflation(panel: Panel, years: int | None = None) -> list[Fault]:
    """Find a lasting tenfold rise of the prices as a whole, within so many years if given."""
    path = pd.Series(common_path(panel.logs)[0])
    # A year's median is moved by neither the seasons nor a short crisis.
    level = path.rolling(max(panel.per_year, 3), center=True, min_periods=1).median()
    level = level.where(path.notna())
    lasting = level[::-1].cummin()[::-1]
    reach = len(level) if years is None else years * panel.per_year + 1
    rises = lasting - level.rolling(reach, min_periods=1).min()
    if not rises.max() >= _INFLATED:
        return []
    last = int(rises.idxmax())
    first = int(level[max(last + 1 - reach, 0) : last + 1].idxmin())
    return [
        panel.fault(
            "inflation",
            range(len(panel.names)),
            np.arange(first, last + 1),
            "trusted" if panel.trusts("inflation") else "kept",
            size=float(np.exp(rises.max())),
            everywhere=True,
        )
    ]
