"""The tests behind the verdict."""

import numpy as np

from calibration.cointegration import case
from calibration.harness import autoregression
from oneprice.core.simulation import generator
from oneprice.delineation.verdict.flips import rows_of_signs
from oneprice.delineation.verdict.links import Standard, half_life_interval, link
from oneprice.delineation.verdict.sample import Sample

HORIZON, DRAWS = 12, 199
SLOW_ROOT = 0.5 ** (1 / HORIZON)
LENGTHS = (60, 180)


def tested(prices, seed):
    """Return the evidence on two places, and what it was computed from."""
    none = np.empty((len(prices), 0))
    sample = Sample(prices, none, none, "all", "auto", None)
    signs = rows_of_signs(generator(seed), DRAWS, len(prices))
    arguments = (
        sample,
        Standard(0.05, "fdr", False, seed, HORIZON, HORIZON, signs),
        *sample.prices,
    )
    return link(*arguments, lone=True)[0], arguments


def pvalue(name):
    """Return one of a link's p-values."""
    return lambda prices, seed: getattr(tested(prices, seed)[0], name)


def leaves_out_a_half_life_of_two(prices, seed):
    """Return zero, as if for a p-value, where the interval leaves it out."""
    found, arguments = tested(prices, seed)
    low, high = half_life_interval(*arguments, found)
    return float(low <= 2 <= high)


def pair(root, missing=0.0):
    """Return a draw of a walk, and a second price whose gap to it has this root."""

    def draw(shocks, periods):
        steps = shocks(periods, 2)
        start = 0 if root == 1 else shocks.rng.normal() * root / np.sqrt(1 - root**2)
        gap = autoregression(steps[:, 1], root) + start * root ** np.arange(periods)
        gap[shocks.rng.random(periods) < missing] = np.nan
        return np.column_stack([np.zeros(periods), gap]) + steps[:, :1].cumsum(axis=0)

    return draw


def steady(correlation):
    """Return a draw of two stationary prices, a tenth of them missing."""

    def draw(shocks, periods):
        mix = [[1, correlation], [0, np.sqrt(1 - correlation**2)]]
        prices = autoregression(shocks(periods, 2) @ mix, 0.5)
        return np.where(shocks.rng.random(prices.shape) < 0.1, np.nan, prices)

    return draw


CASES = [
    case(
        "A gap that does not return",
        pvalue("reversion_pvalue"),
        pair(1),
        pair(0.7),
        "a root of 0.7",
        lengths=LENGTHS,
    ),
    case(
        "The same with 30% missing",
        pvalue("reversion_pvalue"),
        pair(1, 0.3),
        pair(0.7, 0.3),
        "a root of 0.7",
        exempt=True,
        note="With some forty prices it rejects a little too often; its copies do not repeat the "
        "choice of lags. A link is held to 40% of the level at most.",
        lengths=LENGTHS,
    ),
    case(
        "Independent prices, 10% missing",
        pvalue("dependence_pvalue"),
        steady(0),
        steady(0.4),
        "a correlation of 0.4",
        lengths=LENGTHS,
    ),
    case(
        "A half-life of 12 periods at most",
        pvalue("slow_pvalue"),
        pair(SLOW_ROOT),
        pair(1),
        "a random walk",
        note="Autocorrelated shocks lengthen the half-life, so that column is not under the null, "
        "here or in the next row.",
        lengths=LENGTHS,
    ),
    case(
        "95% interval leaves out a half-life of 2",
        leaves_out_a_half_life_of_two,
        pair(0.5**0.5, 0.1),
        pair(0.9, 0.1),
        "a half-life of 6.6",
        lengths=LENGTHS,
        trials=600,
        exempt=True,
        note="The interval takes the lags as known, and is a little too short.",
    ),
]
