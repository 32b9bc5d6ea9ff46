"""Borrowing strength: each place's path is drawn towards the others', as far as they agree.

A place's coefficients are the common ones plus a deviation. The data tell how wide the deviations
are, and any place may be an exception, which is left to its own prices. Coefficients are in units
in which the common ones have a prior variance of one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from oneprice.transmission.shocks.own_moves import Evidence

_SPREADS = (0.04, 0.08, 0.15, 0.3, 0.6)
_EXCEPTIONS = 0.1
_ROUNDS = 4
_LEAST_OWN_SHARE = 0.1


class Pool(NamedTuple):
    """The fit at one spread. Arrays with two kinds hold the usual case, then the exception.

    Attributes
    ----------
    spreads : ndarray, (kinds, places)
    exceptional : ndarray, (places,)
        The probability of being an exception.
    gains : ndarray, (kinds, places, ramps, ramps)
        A deviation is this times the place's score at the common coefficients.
    weights : ndarray, (places, ramps, ramps)
        The common coefficients are the sum of these times the scores.
    estimates : ndarray, (kinds, places, ramps)
    """

    likelihood: float
    spreads: np.ndarray
    exceptional: np.ndarray
    gains: np.ndarray
    weights: np.ndarray
    estimates: np.ndarray


@dataclass(frozen=True, eq=False)
class Pooled:
    """The fits at every spread, and what the bootstrap needs.

    Attributes
    ----------
    information : ndarray, (places, ramps, ramps)
    blocks : ndarray, (blocks, places, ramps)
        The parts of each place's score, which the bootstrap weights at random.
    df : ndarray, (places,)
    """

    pools: tuple[Pool, ...]
    chances: np.ndarray
    information: np.ndarray
    blocks: np.ndarray
    df: np.ndarray

    @property
    def estimates(self) -> np.ndarray:
        """Each place's posterior mean, (places, ramps)."""
        means = [_mixed(pool.estimates, pool.exceptional) for pool in self.pools]
        return np.tensordot(self.chances, means, 1)


def _mixed(by_kind: np.ndarray, exceptional: np.ndarray) -> np.ndarray:
    chance = exceptional.reshape(-1, *[1] * (by_kind.ndim - 2))
    return np.asarray((1 - chance) * by_kind[0] + chance * by_kind[1])


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.asarray((matrices @ vectors[..., None])[..., 0])


def pooled(places: Sequence[Evidence], unit: float, reach: np.ndarray) -> Pooled:
    """Pool the evidence, for coefficients in units of `unit`.

    `reach` is the spread of each place's deviation, in those units, if it is an exception.
    """
    information = unit**2 * np.array([place.information for place in places])
    scores = unit * np.array([place.score for place in places])
    shocks = np.array([place.shocks for place in places])
    own, alike = _shared_shocks(shocks)
    pools = tuple(_pool(information, scores, own, alike, spread, reach) for spread in _SPREADS)
    chances = np.exp(np.array([pool.likelihood for pool in pools]) - max(p[0] for p in pools))
    regressors = unit * np.array([place.regressors for place in places])
    df = np.array([place.df for place in places])
    blocks = _blocks(regressors * shocks[..., None], information)
    # Fitting and holes hide a part of the shocks that places share, which is put back.
    spans = np.array([np.ptp(np.flatnonzero(row)) + 1 for row in shocks])
    hidden = np.sqrt((1 - own) * np.maximum(1 - df / spans, 0))
    blocks = np.concatenate([blocks, (hidden[:, None, None] * regressors).swapaxes(0, 1)])
    return Pooled(pools, chances / chances.sum(), information, blocks, df)


def _shared_shocks(shocks: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the share of each place's variance that is its own, and how many places count as one.

    A shock that hits every place leaves their differences alone, and does not average out.
    """
    seen = (shocks != 0).astype(float)
    company = seen * (seen.sum(axis=0) - 1)
    together = (shocks * (shocks.sum(axis=0) - shocks)).sum(axis=1)
    correlation = np.clip(together / np.maximum(company.sum(axis=1), 1), 0, 1 - _LEAST_OWN_SHARE)
    return 1 - correlation, 1 + max(together.sum() / seen.sum(), 0)


def _pool(
    information: np.ndarray,
    scores: np.ndarray,
    own: np.ndarray,
    alike: float,
    spread: float,
    reach: np.ndarray,
) -> Pool:
    identity = np.eye(scores.shape[1])
    spreads = np.array([np.full(len(reach), spread), reach])
    precise = information / own[:, None, None]
    posterior = precise + identity / spreads[..., None, None] ** 2
    gains = np.linalg.inv(posterior) / own[:, None, None]
    cost = np.linalg.slogdet(posterior * spreads[..., None, None] ** 2)[1]
    # What a place's score says of the common coefficients, once its own deviation is allowed for.
    passed = (identity - information @ gains) / own[:, None, None]
    prior, exceptional = identity * alike / own.mean(), np.full(len(reach), _EXCEPTIONS)
    for _ in range(_ROUNDS):
        weights = _mixed(passed, exceptional)
        total = (weights @ information).sum(axis=0) + prior
        weights = np.linalg.solve(total, weights)
        common = _times(weights, scores).sum(axis=0)
        left = scores - information @ common
        deviations = _times(gains, left)
        odds = ((deviations * left).sum(axis=-1) / own - cost) / 2
        odds += np.log([[1 - _EXCEPTIONS], [_EXCEPTIONS]])
        exceptional = np.exp(odds[1] - np.logaddexp(*odds))
    fit = ((scores + left) @ common / own).sum() - common @ prior @ common
    likelihood = np.logaddexp(*odds).sum() + (fit - np.linalg.slogdet(total)[1]) / 2
    return Pool(float(likelihood), spreads, exceptional, gains, weights, common + deviations)


def _blocks(parts: np.ndarray, information: np.ndarray) -> np.ndarray:
    """Sum the scores' parts over blocks of periods, scaled up to the model's variance at least.

    Residuals are smaller than the shocks in just the directions that were fitted.
    """
    periods = parts.shape[1]
    starts = np.arange(0, periods, round(periods ** (1 / 3)))
    blocks = np.add.reduceat(parts, starts, axis=1)
    loosened = information + np.eye(parts.shape[2])
    found, modelled = (
        np.trace(np.linalg.solve(loosened, variance), axis1=1, axis2=2)
        for variance in (blocks.mT @ blocks, information)
    )
    scale = np.sqrt(np.maximum(modelled / np.maximum(found, np.finfo(float).tiny), 1))
    return np.ascontiguousarray((blocks * scale[:, None, None]).swapaxes(0, 1))


def draws(rng: np.random.Generator, count: int, fit: Pooled) -> np.ndarray:
    """Draw coefficients, (count, places, ramps): an estimate less an error that it could have.

    The error has two parts. Each block of periods gets a random weight, the same in all places, so
    that shared shocks stay shared. And coefficients drawn from the prior show what pooling misses.
    """
    _, places, ramps = fit.blocks.shape
    chosen, found = (
        rng.choice(len(fit.pools), count, p=fit.chances),
        np.empty((places, ramps, count)),
    )
    for position, pool in enumerate(fit.pools):
        if not (size := int((chosen == position).sum())):
            continue
        noise = np.tensordot(fit.blocks, rng.standard_normal((len(fit.blocks), size)), (0, 0))
        noise /= np.sqrt(rng.chisquare(fit.df[:, None], (places, size)) / fit.df[:, None])[:, None]
        apart = (rng.random((places, size)) < pool.exceptional[:, None])[:, None]
        spreads = np.where(apart, *pool.spreads[::-1, :, None, None])
        truth = rng.standard_normal((ramps, size)) + spreads * rng.standard_normal(noise.shape)
        scores = fit.information @ truth + noise
        common = (pool.weights @ scores).sum(axis=0)
        errors = common + pool.gains @ (scores - fit.information @ common) - truth
        by_kind = pool.estimates[..., None] - errors
        found[..., chosen == position] = np.where(apart, by_kind[1], by_kind[0])
    return found.transpose(2, 0, 1)
