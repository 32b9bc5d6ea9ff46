"""The two-step, additive-outlier test at every candidate break, one candidate in each lane."""

import numpy as np

from oneprice.core.lags import LagChoice
from oneprice.unitroot.break_terms import SHIFTS, dummy
from oneprice.unitroot.holes import reach_of
from oneprice.unitroot.innovational_scan import SSR
from oneprice.unitroot.lanes import LANES, block_statistics

_VALUES_IN_CACHE = 60_000


def scan_additive(
    paths: np.ndarray,
    positions: np.ndarray,
    model: str,
    choice: LagChoice,
    first_pulse: int,
    seen: np.ndarray,
) -> np.ndarray:
    """Return what `scan_innovational` does, with the break's t, F and SSR from the first step."""
    length = paths.shape[1]
    line = np.linalg.qr(np.vander(np.arange(float(length)), 2) * seen[:, None])[0]
    detrended = (paths - paths[:, :1]) * seen
    detrended -= detrended @ line @ line.T
    setting = (np.empty((length - 1, 0)), 0, -1, *choice, first_pulse, reach_of(seen))
    out = np.empty((len(paths), 5, len(positions)))
    for first in range(0, len(positions), LANES):
        lanes = slice(first, first + LANES)
        shifts = _orthonormal_shifts(line, model, positions[lanes], seen)
        sizes = detrended @ shifts
        ssr = (detrended**2).sum(axis=1, keepdims=True) - (sizes**2).sum(axis=0)
        df = seen.sum() - 2 - len(sizes)
        ratios = sizes / np.sqrt(np.maximum(ssr, np.finfo(float).tiny) / df)
        out[:, SSR, lanes] = ssr
        out[:, 2, lanes], out[:, 3, lanes] = ratios[-1], (ratios**2).mean(axis=0)
        pulses = None if model == "B" else positions[lanes] - 1
        batch = max(1, _VALUES_IN_CACHE // shifts[0].size)
        for rows in (slice(start, start + batch) for start in range(0, len(paths), batch)):
            filtered = detrended[rows, :, None] - sizes[0, rows, None] * shifts[0]
            if model == "C":
                filtered -= sizes[1, rows, None] * shifts[1]
            out[rows, :2, lanes] = block_statistics(filtered, setting, pulses)
    return out


def _orthonormal_shifts(
    line: np.ndarray, model: str, positions: np.ndarray, seen: np.ndarray
) -> np.ndarray:
    """Return the dummies, free of the line and of each other, as (dummies, periods, positions)."""
    shifts = np.empty((len(SHIFTS[model]), len(line), len(positions)))
    for number, kind in enumerate(SHIFTS[model]):
        shift = (dummy(kind, len(line), positions) * seen).T
        shift = shift - line @ (line.T @ shift)
        for earlier in shifts[:number]:
            shift -= earlier * (earlier * shift).sum(axis=0)
        shifts[number] = shift / np.linalg.norm(shift, axis=0)
    return shifts
