"""Changes of unit or currency: jumps far beyond a price's usual moves, which last."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oneprice.data.faults.record import Fault, Panel, common_path, medians

# In logs: the least jump that is mentioned, that is mended in most places if it is a fall, that is
# mended anywhere, and that nothing but a change of unit explains.
_NOTABLE, _SHARED_FALL, _SURE, _VAST = np.log([1.9, 3, 8, 50])
_TIMES_USUAL = 6
_WINDOW = 12
_HELD = 3
# Two jumps are of one size if they differ by at most this share of it.
_ALIKE = 0.3
_LATEST_YEARS = 2
_MOST_CONVERSIONS = 12


@dataclass(frozen=True)
class _Jump:
    place: int
    row: int
    size: float
    periods: int
    usual: float


def changes_of_unit(panel: Panel, factors: Sequence[float] = ()) -> list[Fault]:
    """Convert what most places changed, and leave out what a few quote in another unit.

    A change that is like one of `factors`, found in other prices, is taken to be the same.
    """
    faults, original = [], panel.values.copy()
    month = panel.per_year // 12
    for _ in range(_MOST_CONVERSIONS):
        logs = panel.logs
        jumps = [jump for place in range(logs.shape[1]) for jump in _jumps(logs, place, month)]
        shared = [group for group in _groups(jumps, panel) if _is_shared(group, logs)]
        if not (change := next((g for g in shared if _is_of_unit(g, logs, panel.per_year)), None)):
            break
        faults.append(_convert(panel, change, factors))
    if panel.trusts("units"):
        panel.values = original
    for group in shared:
        # A rise that most places share is what a devaluation or the end of a subsidy looks like.
        sudden = min(jump.periods for jump in group) <= _HELD
        if _size(group) < 0 and sudden and _lasts(group, logs, panel.per_year):
            details = {"size": float(np.exp(_size(group))), "everywhere": True}
            faults.append(panel.fault("steps", _places(group), _rows(group), "kept", **details))
    alone = set(jumps).difference(*shared)
    for place in sorted({jump.place for jump in alone}):
        own = sorted((jump for jump in alone if jump.place == place), key=lambda jump: jump.row)
        faults += _in_one_place(panel, logs, own)
    return faults


def _candidates(series: np.ndarray, month: int) -> list[int]:
    """Return the large moves that shift the median of a month's prices, or of three."""
    moves, span = np.diff(series), max(month, _HELD)
    at = np.flatnonzero(np.abs(moves) >= _NOTABLE)
    # The price of power can collapse for a few days at the very end of a file.
    at = at[(at >= month - 1) & (at <= len(moves) - month)]
    padded = np.pad(series, span, constant_values=np.nan)
    levels = sliding_window_view(padded, span)
    shifts = medians(levels[at + span + 1], axis=1) - medians(levels[at + 1], axis=1)
    around = sliding_window_view(np.pad(np.abs(moves), _WINDOW, "reflect"), 2 * _WINDOW + 1)
    is_large = np.abs(moves[at]) >= np.minimum(3 * medians(around[at], axis=1), _VAST)
    # Three months of hyperinflation can make up for most of the zeros that were struck off.
    least = np.where((moves[at] <= -_VAST) & (month <= 1), -np.inf, 0.5)
    return at[is_large & (shifts / moves[at] >= least)].tolist()


def _jumps(logs: np.ndarray, place: int, month: int) -> Iterator[_Jump]:
    """Yield the jumps, net of inflation, that dwarf a price's other moves and are not undone."""
    rows = np.flatnonzero(np.isfinite(logs[:, place]))
    series = logs[rows, place]
    moves, periods = np.diff(series), np.diff(rows)
    if len(moves) < 2 * _HELD:
        return
    for at in _candidates(series, month):
        near = np.r_[max(at - _WINDOW, 0) : at, at + 1 : min(at + 1 + _WINDOW, len(moves))]
        inflation = max(float(np.median(moves[near] / periods[near])), 0)
        net = moves - inflation * periods
        usual = np.quantile(np.abs(net[near]), 0.9, method="lower")
        level = series - inflation * rows
        before, after = level[max(at + 1 - 2 * _HELD, 0) : at + 1], level[at + 1 :][: 2 * _HELD - 1]
        size, shift = net[at], np.median(after) - np.median(before[1 - 2 * _HELD :])
        stands_out = abs(size) >= max(_NOTABLE, min(_TIMES_USUAL * usual, _VAST), 3 * usual)
        held = abs(shift - size) <= _ALIKE * abs(size)
        # Zeros are struck off amid an inflation that is far from steady.
        around = np.delete(moves[max(at - 2, 0) : at + _HELD], min(at, 2))
        if struck_off := moves[at] <= -_VAST and np.abs(around).max() < -moves[at] / 2:
            size = moves[at] - max(float(np.median(around)), 0)
        if struck_off or (stands_out and held):
            yield _Jump(place, int(rows[at + 1]), float(size), int(periods[at]), float(usual))


def _groups(jumps: list[_Jump], panel: Panel) -> list[list[_Jump]]:
    """Gather the jumps of one size that different places make at about the same time."""
    groups: list[list[_Jump]] = []
    for jump in sorted(jumps, key=lambda jump: jump.row):
        for group in reversed(groups):
            soon = jump.row - jump.periods - group[-1].row <= _LATEST_YEARS * panel.per_year
            alike = abs(jump.size - group[0].size) <= _ALIKE * abs(group[0].size)
            if soon and alike and jump.place not in _places(group):
                group.append(jump)
                break
        else:
            groups.append([jump])
    return groups


def _places(group: list[_Jump]) -> list[int]:
    return [jump.place for jump in group]


def _rows(group: list[_Jump]) -> np.ndarray:
    """Return the dates of the jumps, but for those seen only after a hole, if others are known."""
    return np.array([jump.row for jump in group if jump.periods == 1] or [group[0].row])


def _size(group: list[_Jump]) -> float:
    shortest = min(jump.periods for jump in group)
    return float(np.median([jump.size for jump in group if jump.periods == shortest]))


def _is_shared(group: list[_Jump], logs: np.ndarray) -> bool:
    """Say whether most of the places with prices on both sides of a jump make it."""
    seen, row = np.isfinite(logs), group[0].row
    before, after = seen[:row].sum(axis=0), seen[row:].sum(axis=0)
    could = (before > 0) & (after > 0) & (before + after > 2 * _HELD)
    return bool(2 * len(group) > could.sum())


def _is_of_unit(group: list[_Jump], logs: np.ndarray, per_year: int) -> bool:
    size = _size(group)
    # Prices do rise tenfold over some years without a quote.
    if min(jump.periods for jump in group) > max(per_year // 2, 1):
        return size <= -_VAST
    return (size >= _SURE or size <= -_SHARED_FALL) and _lasts(group, logs, per_year)


def _lasts(group: list[_Jump], logs: np.ndarray, per_year: int) -> bool:
    """Say whether prices stay a year or jump back, where after a shock they would slide back."""
    if _size(group) <= -_VAST:
        return True
    stayed = []
    for jump in group:
        after = logs[jump.row :, jump.place][: max(per_year, _WINDOW)]
        after = after[np.isfinite(after)]
        back = np.flatnonzero(np.abs(np.diff(after) + jump.size) <= _ALIKE * abs(jump.size))
        after = after[: back[0] + 1] if len(back) else after
        slid = (after[0] - np.median(after[-_HELD:])) / jump.size
        stayed.append(len(after) >= _HELD and slid <= _ALIKE)
    return bool(np.mean(stayed) > 0.5)


def _convert(panel: Panel, group: list[_Jump], known: Sequence[float]) -> Fault:
    """Put all prices in the new unit, those of places that show no jump included."""
    logs, factor = panel.logs, _factor(group, panel.logs, known)
    size, periods = np.log(factor), np.arange(len(logs))
    old = periods[:, None] < np.array([jump.row for jump in group])
    path = medians(logs[:, _places(group)] + size * old, axis=1)
    path = np.interp(periods, periods[np.isfinite(path)], path[np.isfinite(path)])
    rows, changed, late = _rows(group), [], []
    usual_row = int(np.quantile(rows, 0.5, method="lower"))
    converted = 0
    for place in range(logs.shape[1]):
        old_rows = _in_old_unit(logs[:, place] - path, size, int(rows.min()), int(rows.max()))
        if len(old_rows) and (panel.trusts("units") or not panel.trusts("units", place)):
            panel.values[old_rows, place] *= factor
            changed.append(place)
            converted += len(old_rows)
            late += [place] if old_rows[-1] >= usual_row else []
    return panel.fault(
        "units",
        changed or _places(group),
        rows,
        "trusted" if panel.trusts("units") else "converted",
        prices=converted,
        size=factor,
        others=panel.named(late),
        everywhere=True,
    )


def _in_old_unit(gaps: np.ndarray, size: float, first: int, last: int) -> np.ndarray:
    """Return the rows in the old unit, given a place's gaps to a path in the new one."""
    rows = np.flatnonzero(np.isfinite(gaps))
    earlier, later = rows[rows < first], rows[rows >= first]
    if not len(later):
        return earlier
    # A place's own premium is known from before the change, unless it was in the new unit already.
    premium = np.median(gaps[earlier[-_WINDOW:]]) + size if len(earlier) else 0.0
    if abs(size) >= _VAST and abs(premium - size) < abs(size) / 4:
        return earlier[:0]
    distances = gaps[later] - premium
    jumps = np.abs(np.abs(np.diff(distances)) - abs(size)) <= _ALIKE * abs(size)
    stretches = np.split(np.arange(len(later)), np.flatnonzero(jumps) + 1)
    # A place may slip back into the old unit for a while, but not long after the change.
    still_old = [
        later[stretch]
        for stretch in stretches
        if stretch[0] == 0 or later[stretch[0]] <= last + _WINDOW
        if abs(np.median(distances[stretch[:_WINDOW]]) + size) <= _ALIKE * abs(size)
    ]
    return np.concatenate([earlier, *still_old])


def _factor(group: list[_Jump], logs: np.ndarray, known: Sequence[float]) -> float:
    """Return the factor of a change: a known one or a power of ten, if noise explains the rest."""
    size, usual = _size(group), float(np.median([jump.usual for jump in group]))
    # Where places change at different dates, the others show what the price did meanwhile.
    measured = []
    for jump in group:
        moves = logs[jump.row] - logs[jump.row - jump.periods]
        if len(calm := moves[np.abs(moves - moves[jump.place]) > abs(size) / 2]):
            measured.append(moves[jump.place] - np.median(calm))
    size = float(np.median(measured)) if measured else size
    for factor in (*known, 10.0 ** round(size / np.log(10))):
        if abs(np.log(factor) - size) <= min(max(1.5 * usual, 0.05), abs(size) / 6):
            return factor
    rounded = float(f"{np.exp(abs(size)):.3g}")
    return rounded if size > 0 else 1 / rounded


def _in_one_place(panel: Panel, logs: np.ndarray, jumps: list[_Jump]) -> list[Fault]:
    """Judge a place's own jumps by its gap to the others."""
    place = jumps[0].place
    gaps = logs[:, place] - common_path(np.delete(logs, place, axis=1))[0]
    rows = np.flatnonzero(np.isfinite(logs[:, place]))
    stretches = np.split(rows, np.searchsorted(rows, [jump.row for jump in jumps]))
    levels = [_steady_level(gaps[stretch]) for stretch in stretches]
    nearest = min((level for level, _ in levels if np.isfinite(level)), key=abs, default=np.nan)
    odd = [abs(level - nearest) >= max(_SURE, 2 * spread) for level, spread in levels]
    faults = [
        panel.leave_out("units", place, stretch, size=float(np.exp(level - nearest)))
        for stretch, (level, _), is_odd in zip(stretches, levels, odd, strict=True)
        if is_odd
    ]
    for at, jump in enumerate(jumps):
        (before, one), (after, other) = levels[at : at + 2]
        lasting = min(map(len, stretches[at : at + 2])) >= 2 * _HELD
        lasting &= _lasts([jump], logs, panel.per_year)
        clear = abs(after - before) >= max(_NOTABLE, one, other)
        if lasting and clear and jump.periods <= _HELD and not any(odd[at : at + 2]):
            size = float(np.exp(jump.size))
            faults.append(panel.fault("steps", [place], np.array([jump.row]), "kept", size=size))
    return faults


def _steady_level(gaps: np.ndarray) -> tuple[float, float]:
    """Return the median of a stretch, and the width of its middle 80%."""
    gaps = gaps[np.isfinite(gaps)]
    if len(gaps) < _HELD:
        return np.nan, np.nan
    low, middle, high = np.quantile(gaps, [0.1, 0.5, 0.9])
    return float(middle), float(high - low)
