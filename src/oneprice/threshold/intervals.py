"""Confidence intervals: the likelihood ratio inverted at a bootstrap critical value.

At a kink the threshold is only root-n consistent and is tied up with the speed, so neither the
table for discontinuous thresholds nor a speed's usual standard error applies (Hansen 2017). The
bootstrap finds each ratio's distribution whether the variant in hand has a kink or a jump.
"""

from collections.abc import Sequence

import numpy as np

from oneprice.core.simulation import simulate
from oneprice.threshold.process import Process, chunk_size, draw_paths
from oneprice.threshold.regression import BandFit
from oneprice.threshold.search import search
from oneprice.threshold.sorted_margins import CRITERION, LOWER, LOWER_RHO, NOTHING, RHO, UPPER
from oneprice.threshold.specification import Model, Sample

Interval = tuple[float, float]

_GRID = 200
_ERRORS_OUT = 2.0 ** np.arange(-1, 7, 0.25)
_REFINEMENTS, _POINTS = 3, 12


def parameters_of(model: Model) -> list[int]:
    """Return the thresholds and speeds that a model estimates."""
    return [UPPER, RHO, *[LOWER] * model.two_thresholds, *[LOWER_RHO] * model.two_speeds]


def ratio_draws(
    fit: BandFit, process: Process, parameters: list[int], replications: int, seed: int
) -> dict[int, np.ndarray]:
    """Return the distribution of each parameter's likelihood ratio at its value in `process`."""
    draws = simulate(
        _ratios,
        *(fit.sample, fit.model, process, parameters),
        replications=replications,
        seed=seed,
        chunk=chunk_size(fit.sample, fit.model),
        label="Bootstrapping the band",
    )
    return dict(zip(parameters, draws.reshape(-1, len(parameters)).T, strict=True))


def _ratios(
    rng: np.random.Generator,
    count: int,
    sample: Sample,
    model: Model,
    process: Process,
    parameters: list[int],
) -> np.ndarray:
    truth = {UPPER: process.upper, LOWER: process.lower}
    truth |= {NOTHING: 0.0, RHO: process.rho, LOWER_RHO: process.lower_rho}
    held = [NOTHING, *parameters]
    values = [truth[parameter] for parameter in held]
    blocks = draw_paths(rng, count, sample, process)
    criteria = np.concatenate(
        [search(b, sample, model, held, values)[..., CRITERION] for b in blocks]
    )
    return criteria[:, 1:] - criteria[:, :1]


def critical_ratio(draws: np.ndarray, confidence: float) -> float:
    """Return the largest ratio that is not rejected; NaN if there are too few draws to say."""
    usable = np.sort(draws[~np.isnan(draws)])
    rank = int((1 - confidence) * (len(usable) + 1) + 1e-9)
    return max(float(usable[-rank]), 0.0) if rank else np.nan


def ratios_at(fit: BandFit, parameter: int, values: Sequence[float] | np.ndarray) -> np.ndarray:
    """Return the likelihood ratio of each value of one parameter, the others refitted."""
    found = search(fit.sample.margin, fit.sample, fit.model, [parameter] * len(values), values)
    return found[0, :, CRITERION] - fit.criterion


def threshold_profile(fit: BandFit, parameter: int) -> tuple[np.ndarray, np.ndarray]:
    """Return thresholds from no band to the largest margin, and their likelihood ratios."""
    distance, floor = fit.sample.distance, fit.sample.floor
    if fit.model.two_thresholds:
        distance = distance[(fit.sample.side < 0) == (parameter == LOWER)]
    ordered = np.sort(distance)
    observed = ordered[:: -(-len(ordered) // _GRID)]
    estimate = fit.lower if parameter == LOWER else fit.upper
    grid = np.unique([*np.linspace(floor, ordered[-1], _GRID), *observed, estimate])
    grid = grid[(grid >= min(floor, estimate)) & (grid < ordered[-1])]
    ratios = np.where(grid == estimate, 0.0, ratios_at(fit, parameter, grid))
    return grid[~np.isnan(ratios)], ratios[~np.isnan(ratios)]


def threshold_interval(
    fit: BandFit, parameter: int, grid: np.ndarray, ratios: np.ndarray, critical: float
) -> Interval:
    """Return the span of the thresholds that are not rejected.

    The trimming limits the estimate, not the truth. So an interval that reaches the edge of the
    search goes on for as long as the thresholds beyond it are not rejected.
    """
    low_edge, high_edge = np.quantile(fit.sample.distance, [fit.model.trim, 1 - fit.model.trim])
    accepted = ratios <= critical
    searched = (low_edge <= grid) & (grid <= high_edge) | (ratios == 0)
    first, last = np.flatnonzero(accepted & searched)[[0, -1]]
    while first > 0 and accepted[first - 1]:
        first -= 1
    while last < len(grid) - 1 and accepted[last + 1]:
        last += 1
    low, high = min(fit.sample.floor, grid[0]), float(fit.sample.distance.max())
    if first > 0:
        low = _crossing(fit, parameter, grid[first], grid[first - 1], critical)
    if last < len(grid) - 1:
        high = _crossing(fit, parameter, grid[last], grid[last + 1], critical)
    return float(low), high


def speed_interval(fit: BandFit, parameter: int, critical: float) -> Interval:
    """Return the span of the speeds that are not rejected at any threshold."""
    name = "rho" if parameter == RHO else "lower rho"
    ends = []
    for direction in (-1, 1):
        grid = fit.coefficient(name) + direction * fit.error(name) * np.append(0, _ERRORS_OUT)
        last = _last_accepted(fit, parameter, grid, critical)
        if last == len(grid) - 1:
            ends.append(direction * np.inf)
        else:
            ends.append(_crossing(fit, parameter, grid[last], grid[last + 1], critical))
    return ends[0], ends[1]


def _last_accepted(fit: BandFit, parameter: int, grid: np.ndarray, critical: float) -> int:
    """Return the position of the last value that is not rejected, given that the first is not."""
    return int(np.flatnonzero(np.append(True, ratios_at(fit, parameter, grid[1:]) <= critical))[-1])


def _crossing(fit: BandFit, parameter: int, inner: float, outer: float, critical: float) -> float:
    """Narrow down where acceptance ends, between a value that is accepted and one that is not."""
    for _ in range(_REFINEMENTS):
        grid = inner + (outer - inner) / _POINTS * np.arange(_POINTS + 1)
        last = _last_accepted(fit, parameter, grid[:-1], critical)
        inner, outer = grid[last], grid[last + 1]
    return float(inner)
