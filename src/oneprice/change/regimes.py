"""How many breaks there are, by tests in sequence, and how well each is dated."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from oneprice.change.bootstrap import draw_more_breaks, more_breaks, process_of
from oneprice.change.partition import best_partitions, regime_fits
from oneprice.core.inference import drawn_inference
from oneprice.core.simulation import simulate

# From the ends of the regimes to the variables and the weights. In a ragged panel they depend on
# the regimes, since a pair's own level is measured against those in which it is seen.
Data = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_ROUNDS = 4
_CHUNK = 100
_EXACT_FIT = 1e-20


@dataclass(frozen=True, eq=False)
class Regimes:
    """The regimes chosen, by their ends, and the tests that chose them.

    Attributes
    ----------
    low, high : ndarray
        For each break, the interval of the end before it.
    statistics, pvalues : tuple of float
        Of the tests of no break, of one, and so on, each against more.
    """

    ends: np.ndarray
    low: np.ndarray
    high: np.ndarray
    statistics: tuple[float, ...] = ()
    pvalues: tuple[float, ...] = ()

    @property
    def starts(self) -> np.ndarray:
        """The first position of each regime."""
        return np.append(0, self.ends[:-1])


def find_regimes(
    data: Data,
    length: int,
    *,
    least: int,
    most: int,
    breaks: int | None = None,
    level: float,
    confidence: float,
    replications: int,
    seed: int,
    stream: int = 0,
) -> Regimes:
    """Add breaks until a test finds no evidence of more, or until there are `breaks`."""
    ends, statistics, pvalues = np.array([length]), [], []
    while True:
        count = len(ends) - 1
        variables, weights = data(ends)
        statistic, _, rival = more_breaks(variables, weights, least, most, count)
        process = process_of(variables, weights, ends, rival)
        draws = simulate(
            draw_more_breaks,
            *(process, least, most, count),
            replications=replications,
            seed=seed,
            chunk=_CHUNK,
            stream=stream + count,
            label="Testing for breaks",
        ).reshape(-1, count + 1)
        if count < most:
            rest = regime_fits(variables, weights, ends)[1]
            is_exact = rest @ rest <= _EXACT_FIT * weights @ variables[-1] ** 2
            statistics.append(0.0 if is_exact else statistic)
            pvalues.append(drawn_inference(statistics[-1], draws[:, 0], "upper")["pvalue"])
        if count == most or (not pvalues[-1] <= level if breaks is None else count == breaks):
            break
        ends = _one_more(data, ends, least)
    # The interval reaches equally far on both sides: a date's errors are skewed, but which way is
    # poorly estimated. Each date is matched with the nearest of those drawn.
    errors = np.abs(draws[:, 1:, None] - ends[:-1]).min(axis=1, initial=length)
    reach = np.quantile(errors, confidence, axis=0, method="higher")
    low, high = (np.clip(ends[:-1] + side * reach, 1, length - 1) for side in (-1, 1))
    return Regimes(ends, low, high, tuple(statistics), tuple(pvalues))


def _one_more(data: Data, ends: np.ndarray, least: int) -> np.ndarray:
    """Alternate between the dates and the data that depend on them, until the dates settle."""
    count = len(ends)
    for _ in range(_ROUNDS):
        former, ends = ends, best_partitions(*data(ends), least, count)[1][count]
        if np.array_equal(former, ends):
            break
    return ends


def information_criterion(ssr: np.ndarray, length: int, regressors: int) -> np.ndarray:
    """Return the BIC of 0, 1, ... breaks; each has a date and `regressors` coefficients."""
    with np.errstate(divide="ignore"):
        fit = length * (np.log(2 * np.pi * ssr / length) + 1)
    return fit + (regressors + 1) * np.arange(1, len(ssr) + 1) * np.log(length)
