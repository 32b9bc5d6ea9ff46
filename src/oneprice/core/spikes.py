"""The screen for typing errors in one price; `oneprice.data.find_spikes` states its rules."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

_LEAST_RATIO = 4 / 3
_LEAST_MULTIPLE = 6
_NEIGHBOURS_WITHIN = 0.25
_WINDOW = 12
_REACH = 3
_SLIP_RATIO, _SLIP_WINDOW = 5, 5
_SHORTEST = 8


def spike_positions(logs: np.ndarray, at: np.ndarray) -> list[int]:
    """Return the positions of the spikes among log prices observed in the periods `at`."""
    if len(logs) < _SHORTEST:
        return []
    moves = np.abs(np.diff(logs))
    return sorted({*_isolated(logs, at, moves), *_slips(logs, moves)})


def _ninth_decile(moves: np.ndarray) -> float:
    return float(np.quantile(moves, 0.9, method="lower"))


def _usual_move(moves: np.ndarray, position: int) -> float:
    """Return the ninth decile of the changes around a price, but for its own two."""
    first, last = max(position - 1, 0), position + 1
    return _ninth_decile(
        np.r_[moves[max(first - _WINDOW, 0) : first], moves[last : last + _WINDOW]]
    )


def _isolated(logs: np.ndarray, at: np.ndarray, moves: np.ndarray) -> list[int]:
    size = np.minimum(moves[:-1], moves[1:])
    near = np.diff(at) <= _REACH
    candidates = (
        (size >= np.log(_LEAST_RATIO))
        & (np.abs(logs[2:] - logs[:-2]) <= _NEIGHBOURS_WITHIN * size)
        & near[:-1]
        & near[1:]
    )
    if len(moves) > 2 * _WINDOW:
        candidates &= size >= _LEAST_MULTIPLE / 2 * _ninth_decile(moves)
    positions = (np.flatnonzero(candidates) + 1).tolist()
    return [i for i in positions if size[i - 1] >= _LEAST_MULTIPLE * _usual_move(moves, i)]


def _slips(logs: np.ndarray, moves: np.ndarray) -> list[int]:
    if moves.max() < np.log(_SLIP_RATIO):
        return []
    medians = np.median(sliding_window_view(logs, _SLIP_WINDOW), axis=1)
    size = np.abs(logs - np.pad(medians, _SLIP_WINDOW // 2, mode="edge"))
    least = max(np.log(_SLIP_RATIO), _LEAST_MULTIPLE * _ninth_decile(moves))
    # Other slips nearby would hide this one, so they do not count among the usual moves.
    calm = np.where(size >= least, np.nan, logs)
    moves = np.nan_to_num(np.abs(np.diff(calm)))
    positions = np.flatnonzero(size >= least).tolist()
    return [i for i in positions if size[i] >= _LEAST_MULTIPLE * _usual_move(moves, i)]
