"""The limiting distributions of Perron's tau, from functionals of a Wiener process."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.draws import normals
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate

_MODELS = ("A", "C")
# Model A's intercepts and common slope, in terms of each regime's intercept and slope.
_COMMON_SLOPE = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 1]])


def perron_limit(
    fractions: float | Sequence[float],
    *,
    quadrature: Literal["midpoint", "endpoint"] = "midpoint",
    steps: int = 1000,
    replications: int = 50_000,
    seed: Seed = DEFAULT_SEED,
) -> pd.DataFrame:
    r"""Draw from the limit of tau in models A and C (Perron 1989; Angelov 2006, appendix B).

    .. math:: \tau = \int_0^1 \tilde W \, dW \Big/ \Big(\int_0^1 \tilde W^2 \, dr\Big)^{1/2}

    where :math:`\tilde W` is a Wiener process less its projection on the broken trend.

    Parameters
    ----------
    fractions : float or sequence of float
        The shares of the sample that precede the break, from 0.02 to 0.98.
    quadrature : {"midpoint", "endpoint"}
        "endpoint" takes the integrals as appendix B does. Its error, of order 1 / steps, moves
        the lower tail out: by up to 0.1 at 1,000 steps. "midpoint" has no error of that order.
    steps : int
        Steps of each simulated path.
    replications : int
        Paths simulated.
    seed : int, Generator or None
        Of the paths.

    Returns
    -------
    DataFrame
        A row for each draw and a column for each (model, fraction).
    """
    shares = tuple(check_between("fractions", f, 0.02, 0.98) for f in np.atleast_1d(fractions))
    check_choice("quadrature", quadrature, ("midpoint", "endpoint"))
    setting = (shares, check_count("steps", steps, least=200), quadrature == "midpoint")
    draws = simulate(_limit_draws, *setting, replications=replications, seed=seed, chunk=512)
    columns = pd.MultiIndex.from_product([_MODELS, shares], names=["model", "fraction"])
    return pd.DataFrame(draws.reshape(-1, len(columns)), columns=columns)


def _limit_draws(
    rng: np.random.Generator, count: int, fractions: tuple[float, ...], steps: int, midpoint: bool
) -> np.ndarray:
    increments = normals(rng, (count, steps)) / np.sqrt(steps)
    wiener, times = increments.cumsum(axis=1), (np.arange(steps) + 1 - midpoint / 2) / steps
    heights = wiener - increments / 2 if midpoint else wiener
    # Within a step, a path strays from its chord's midpoint by a mean square of 1 / (4 steps).
    square = np.einsum("ij,ij->i", heights, heights) / steps + midpoint / (4 * steps)
    end, out = wiener[:, -1], np.empty((count, len(_MODELS), len(fractions)))
    regimes = np.arange(steps) < (np.array(fractions)[:, None] * steps + 1e-9).astype(int)
    weights = np.stack([regimes, regimes * times, ~regimes, ~regimes * times], axis=1) / steps
    every_area = (heights @ weights.reshape(-1, steps).T).reshape(count, -1, 4)
    for column, fraction in enumerate(fractions):
        before, areas = regimes[column], every_area[:, column]
        cut = before.mean() if midpoint else fraction
        at = wiener[:, before.sum() - 1]
        # The trend's terms against dW, by parts.
        shocks = np.column_stack(
            [at, cut * at - areas[:, 0], end - at, end - cut * at - areas[:, 2]]
        )
        gram = np.zeros((4, 4))
        gram[:2, :2], gram[2:, 2:] = _moments(0, cut), _moments(cut, 1)
        for row, terms in enumerate([_COMMON_SLOPE, np.eye(4)]):
            trend = areas @ terms.T @ np.linalg.solve(terms @ gram @ terms.T, terms)
            numerator = (end**2 - 1) / 2 - (trend * shocks).sum(axis=1)
            spread = square - (trend * areas).sum(axis=1)
            out[:, row, column] = numerator / np.sqrt(np.where(spread > 0, spread, np.nan))
    return out.reshape(count, -1)


def _moments(low: float, high: float) -> np.ndarray:
    """Return the integrals of (1, r)(1, r)' from `low` to `high`."""
    powers = np.array([[1, 2], [2, 3]])
    return (high**powers - low**powers) / powers
