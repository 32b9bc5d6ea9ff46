"""A gradual change in the spread, which a search for steps is poor at finding."""

from typing import NamedTuple

import numpy as np

from oneprice.change import spread
from oneprice.change.bootstrap import Process, more_breaks, noise_variance, process_of, series
from oneprice.change.gaps import Gaps, totals
from oneprice.change.partition import regime_fits
from oneprice.change.turbulence import common_variance, turbulence_across
from oneprice.core.draws import random_signs
from oneprice.core.inference import drawn_inference
from oneprice.core.least_squares import ols
from oneprice.core.simulation import simulate

_STREAM = 200
_LEAST_SPANS = 3


class Drift(NamedTuple):
    """The spread at the two ends of a constant rate of change, and the test that there is none.

    It is `shown` if the test rejects, no step is found, and turbulence does not account for it.
    """

    first: float = np.nan
    last: float = np.nan
    pvalue: float = np.nan
    shown: bool = False


def drift_of(
    gaps: Gaps,
    starts: np.ndarray,
    least: int,
    most: int,
    level: float,
    replications: int,
    seed: int,
) -> Drift:
    """Fit a line to the log spread of the spans that begin at `starts`, and test its slope."""
    values, weights = spread.spread_to_test(gaps, starts[:1])
    seen, counts = weights > 0, totals(weights > 0, starts)
    most = min(most, int(seen.sum()) // least - 1)
    if (
        not replications
        or most < 1
        or (counts > 0).sum() < _LEAST_SPANS
        or not np.ptp(values[seen]) > 1e-9
    ):
        return Drift()
    time = np.linspace(0, 1, len(seen))
    roots = np.sqrt(counts[counts > 0])
    middles = totals(time * seen, starts)[counts > 0] / roots**2
    logs = np.log(spread.levels_of(gaps, starts).spreads[counts > 0])
    start, change = ols(roots * logs, np.column_stack([roots, roots * middles])).coefficients

    variables, weights, time = values[seen][None], weights[seen], time[seen]
    _, ends, rival = more_breaks(variables, weights, least, most, 0)
    process = process_of(variables, weights, ends, rival)
    draws = simulate(_draw, process, time, replications=replications, seed=seed, stream=_STREAM)
    pvalue = drawn_inference(_evidence(variables[0], weights, time), draws, "upper")["pvalue"]
    early, late = np.array_split(common_variance(gaps.prices), 2)
    is_turbulence = turbulence_across(early, late, np.exp(change / 2)).explains
    return Drift(
        np.exp(start), np.exp(start + change), pvalue, pvalue <= level and not is_turbulence
    )


def _evidence(values: np.ndarray, weights: np.ndarray, time: np.ndarray) -> float:
    """Return the squared slope over the long-run variance about the line."""
    fit = np.array([time, values]), weights, np.array([len(time)])
    return regime_fits(*fit)[0][0, 1] ** 2 / noise_variance(*fit)


def _draw(rng: np.random.Generator, count: int, process: Process, time: np.ndarray) -> np.ndarray:
    drawn = (series(process, signs)[0] for signs in random_signs(rng, (count, len(time))))
    return np.array([_evidence(values, process.weights, time) for values in drawn])
