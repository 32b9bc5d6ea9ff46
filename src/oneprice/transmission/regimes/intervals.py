"""Intervals for thresholds, and for speeds that allow for not knowing them (Hansen 2000)."""

from typing import NamedTuple

import numpy as np

from oneprice.cointegration.var.stacks import basis_of, margin_of, net_of, unshrunk
from oneprice.core.draws import random_signs
from oneprice.core.least_squares import Fit, ols
from oneprice.core.robust_f import robust_errors
from oneprice.core.simulation import simulate
from oneprice.transmission.regimes.design import Cuts, Design

# A speed's interval covers those at every threshold in this region. In simulations Hansen's 80%
# made 95% intervals cover up to 99.5%, and 50% as little as 91.5%.
_REGION = 2 / 3
_MOST_REFITS = 12


def equations_at(design: Design, cuts: Cuts) -> list[Fit]:
    """Return both regressions at given thresholds, with the rows back in order of time."""
    columns, labels = design.columns(cuts)
    names = [f"{term}, {regime}" for regime, term in labels]
    dated = np.argsort(design.order)
    return [ols(change, columns[dated], names) for change in design.changes[dated].T]


class Region(NamedTuple):
    """Where a threshold may be: its interval, and the cuts of the smaller region."""

    interval: tuple[float, float]
    cuts: np.ndarray


def regions_of(
    design: Design, cuts: Cuts, confidence: float, replications: int, seed: int
) -> list[Region]:
    """Return where each threshold may be.

    A cut is accepted if its SSR exceeds the least by no more than it does in a wild bootstrap of
    the model fitted at that cut. The fit at the best cut would not do for all: it overstates the
    jump there, and so how well the threshold is found. The bootstrap runs at 1, 3, 9, ... rows
    from the estimate, and is interpolated between. The regressors and any other threshold stay.
    """
    if not replications:
        return [Region((np.nan, np.nan), np.empty(0))] * len(cuts)
    found = []
    for i, best in enumerate(cuts):
        excess = _excess(design.profile(cuts, i, design.changes))
        tried, steps = 1 + np.flatnonzero(np.isfinite(excess)), 3 ** np.arange(12)
        places = np.searchsorted(tried, best) + np.append(-steps, steps)
        knots = np.unique(tried[np.clip(places, 0, len(tried) - 1)])
        placings = tuple(_moved(cuts, i, knot) for knot in knots)
        case, chunk = (design, placings, i), design.sample.chunk
        draws = simulate(
            _excess_at_truth, *case, replications=replications, seed=seed, chunk=chunk, stream=1 + i
        )
        wide, narrow = (
            excess <= np.interp(1 + np.arange(len(excess)), knots, margin_of(draws, share))
            for share in (confidence, _REGION)
        )
        found.append(
            Region(_interval(design, wide, np.isfinite(excess)), 1 + np.flatnonzero(narrow))
        )
    return found


def _moved(cuts: Cuts, i: int, cut: int) -> Cuts:
    return (*cuts[:i], int(cut), *cuts[i + 1 :])


def _interval(design: Design, accepted: np.ndarray, tried: np.ndarray) -> tuple[float, float]:
    """Return the span of the accepted thresholds, open where it reaches the end of the search."""
    if not accepted.any():
        return np.nan, np.nan
    (low, high), (first, last) = (np.flatnonzero(rows)[[0, -1]] for rows in (accepted, tried))
    lower = float(design.gaps[low]) if low > first else -np.inf
    return lower, float(design.gaps[high + 1]) if high < last else np.inf


def _excess(ssr: np.ndarray) -> np.ndarray:
    return ssr / ssr.min(axis=-1, keepdims=True) - 1


def _excess_at_truth(
    rng: np.random.Generator, count: int, design: Design, placings: tuple[Cuts, ...], moved: int
) -> np.ndarray:
    signs, found = random_signs(rng, (count, len(design.gaps), 1)), []
    for cuts in placings:
        columns = design.columns(cuts)[0]
        residuals = net_of(basis_of(columns), design.changes)
        changes = design.changes - residuals + signs * unshrunk(residuals, columns)
        found.append(_excess(design.profile(cuts, moved, changes))[:, cuts[moved] - 1])
    return np.column_stack(found)


def coefficient_ends(
    design: Design, cuts: Cuts, regions: list[np.ndarray], confidence: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return the lowest and highest end, (equation, coefficient), of robust intervals.

    They are taken at the estimate, and with each threshold moved through its region.
    """
    from scipy.special import stdtrit

    placings = {cuts}
    for i, region in enumerate(regions):
        spread = np.linspace(0, len(region) - 1, min(len(region), _MOST_REFITS)).round()
        placings |= {_moved(cuts, i, cut) for cut in region[spread.astype(int)]}
    fits = [equations_at(design, placing) for placing in placings]
    values = np.array([[fit.coefficients for fit in pair] for pair in fits])
    errors = np.array([[robust_errors(fit) for fit in pair] for pair in fits])
    margins = stdtrit(fits[0][0].df, (1 + confidence) / 2) * errors
    return (values - margins).min(axis=0), (values + margins).max(axis=0)
