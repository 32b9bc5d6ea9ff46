"""One place's regression on the source, by generalised least squares on the prices that it has.

What the source does not explain is the sum of a random walk, a gap that closes, noise, and an
inflation that changes slowly. With no walk the prices are cointegrated, and with nothing else the
regression is one of changes. The likelihood weighs these cases, so no test has to choose.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from oneprice.core.compiled import compiled
from oneprice.core.least_squares import cholesky, cross_products
from oneprice.transmission.shocks.design import Design

INFLATION_ROOT = 0.97

# Rows of (walk, gap, noise, inflation, the gap's root): the first four are variances of shocks.
_MIXES = np.array(
    [
        (walk, gap, noise, inflation, root)
        for (walk, gap, root), noise, inflation in product(
            [(1, 0, 0.8), *product((0, 0.05, 0.5), [1], (0.5, 0.8, 0.93))],
            (0, 0.5, 4),
            (0, 0.003, 0.05),
        )
    ]
)
# Each mix is scaled so that one period's change has a variance near one.
_MIXES[:, :4] /= (_MIXES[:, :4] @ [1, 1, 2, 4])[:, None]
# A plain walk is about as likely beforehand as all the cases with a gap that closes.
_ODDS = np.where(_MIXES[:, 1] == 0, 9, 1)

# In those units: a flat prior, and loose ones that let a short sample carry all the terms.
_FLAT, _SEASONAL_PRECISION, _SOURCE_PRECISION = 1e-8, 0.005, 0.002
_LEAST_DF = 8


class Evidence(NamedTuple):
    """What one place's prices say of the coefficients on the ramps.

    Attributes
    ----------
    information, score : ndarray
        X'X and X'y, in units of the shocks and net of the other terms.
    regressors : ndarray, (periods, ramps)
        That X, zero where the place has no price.
    shocks : ndarray
        The residuals, of unit variance; zero where there is no price.
    df : float
        The degrees of freedom behind their variance.
    """

    information: np.ndarray
    score: np.ndarray
    regressors: np.ndarray
    shocks: np.ndarray
    df: float


def evidence_of(price: np.ndarray, design: Design) -> Evidence:
    """Fit a price, NaN where it cannot be used."""
    periods, others = np.flatnonzero(~np.isnan(price)), design.free + design.seasonal
    variables = np.column_stack([design.columns[periods], price[periods]])
    # The filter starts from the first row, which takes the place of a constant.
    variables, steps = variables[1:] - variables[0], np.diff(periods)
    ramps, rows = design.ramps.shape[1], len(steps)
    precisions = (_FLAT, _SEASONAL_PRECISION, _SOURCE_PRECISION * design.source_sd**2, 0)
    prior = np.repeat(precisions, (design.free, design.seasonal, ramps, 1))
    likelihoods, variances = _likelihoods(variables, steps, _MIXES, prior, design.free)
    weights = _ODDS * np.exp(likelihoods - likelihoods.max())
    # The posterior mean keeps some of a walk wherever one is possible, which widens the intervals.
    mix = np.append((weights * variances) @ _MIXES[:, :4], weights @ _MIXES[:, 4])
    mix /= [*[weights @ variances] * 4, weights.sum()]
    white = np.empty(variables.T.shape)
    _whiten(variables, steps, mix, white)

    basis, _ = np.linalg.qr(np.vstack([white[:-1].T, np.diag(np.sqrt(prior[:-1]))]))
    basis = basis[:rows]
    shocks = white[-1] - basis @ (basis.T @ white[-1])
    df = rows - 2 * (basis**2).sum() + ((basis.T @ basis) ** 2).sum()
    # Too few residuals are made up for by the place's whole moves, which are larger.
    lent = max(_LEAST_DF - df, 0)
    sd = np.sqrt((shocks @ shocks + lent * np.mean(white[-1] ** 2)) / (df + lent))
    net = (white[others:].T - basis[:, :others] @ (basis[:, :others].T @ white[others:].T)) / sd
    regressors, standard = np.zeros((len(price), ramps)), np.zeros(len(price))
    regressors[periods[1:]] = net[:, :-1]
    standard[periods[1:]] = shocks / np.sqrt(np.mean(shocks**2))
    products = white[others:-1] @ net / sd
    return Evidence(products[:, :-1], products[:, -1], regressors, standard, df + lent)


@compiled
def _likelihoods(
    variables: np.ndarray, steps: np.ndarray, mixes: np.ndarray, prior: np.ndarray, free: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each mix's log likelihood, with the coefficients integrated out, and its variance."""
    rows, size = variables.shape
    white, gram = np.empty((size, rows)), np.empty((size, size))
    likelihoods, variances = np.full(len(mixes), -np.inf), np.zeros(len(mixes))
    for m in range(len(mixes)):
        determinant = _whiten(variables, steps, mixes[m], white)
        cross_products(white, 0, rows, gram)
        for i in range(size):
            # The second term keeps a price that is set by formula from being fitted exactly.
            gram[i, i] += prior[i] + 1e-9 * gram[i, i]
        if cholesky(gram, size):
            for i in range(size - 1):
                determinant += 2 * np.log(gram[i, i])
            variances[m] = gram[size - 1, size - 1] ** 2 / (rows - free)
            likelihoods[m] = -(determinant + (rows - free) * np.log(variances[m])) / 2
    return likelihoods, variances


@compiled(fastmath={"contract"})
def _whiten(variables: np.ndarray, steps: np.ndarray, mix: np.ndarray, white: np.ndarray) -> float:
    """Fill `white` with each column's standardised innovations, by the Kalman filter.

    The columns are measured from a first row, and `steps` are the periods between the rows.
    Returns the log determinant of their covariance.
    """
    walk, closing, noise, changing, root = mix
    size, keep, determinant = variables.shape[1], INFLATION_ROOT, 0.0
    level, gap, inflation = np.zeros(size), np.zeros(size), np.zeros(size)
    # The covariances of (l)evel, (g)ap and (i)nflation, once the first row has fixed the level.
    gg, ii = closing / (1 - root**2), changing / (1 - keep**2)
    ll, lg, li, gi = gg + noise, -gg, 0.0, 0.0
    for row in range(len(steps)):
        for _ in range(steps[row]):
            ll, lg, li = ll + 2 * li + ii + walk, root * (lg + gi), keep * (li + ii)
            gg, gi, ii = root**2 * gg + closing, root * keep * gi, keep**2 * ii + changing
            for j in range(size):
                level[j] += inflation[j]
                gap[j] *= root
                inflation[j] *= keep
        to_l, to_g, to_i = ll + lg, lg + gg, li + gi
        variance = to_l + to_g + noise
        determinant += np.log(variance)
        by_l, by_g, by_i, scale = to_l / variance, to_g / variance, to_i / variance, variance**-0.5
        for j in range(size):
            surprise = variables[row, j] - level[j] - gap[j]
            white[j, row] = surprise * scale
            level[j] += by_l * surprise
            gap[j] += by_g * surprise
            inflation[j] += by_i * surprise
        ll, lg, li = ll - by_l * to_l, lg - by_l * to_g, li - by_l * to_i
        gg, gi, ii = gg - by_g * to_g, gi - by_g * to_i, ii - by_i * to_i
    return determinant
