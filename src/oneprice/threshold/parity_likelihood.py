"""The likelihood of the parity bounds model, on standardised margins."""

from typing import Any

import numpy as np

from oneprice.core.simulation import generator

# In units of the margin's standard deviation. A mixture's likelihood has no maximum without a
# floor: one regime could shrink onto a single observation.
LEAST_SIGMA, _MOST_SIGMA = 0.05, 50.0
_LEAST_SHARE = 1e-9
_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_STEP, _NEAR_A_BOUND = 1e-5, 1e-3


def climb(x: np.ndarray, starts: int, seed: int) -> list[Any]:
    """Maximise over the cost, three log sigmas and two shares; return the ends, best first."""
    from scipy.optimize import minimize

    rng, limits = generator(seed), np.log([LEAST_SIGMA, _MOST_SIGMA])
    bounds = [(x.min(), x.max()), *[limits] * 3, *[(_LEAST_SHARE, 1 - _LEAST_SHARE)] * 2]
    ends = []
    for cost in np.quantile(x, (np.arange(starts) + 0.5) / starts):
        start = [
            cost,
            *np.log(rng.uniform([0.1, 0.5, 0.5], [0.8, 2, 2])),
            *rng.uniform(0.2, 0.8, 2),
        ]
        ends.append(minimize(_loss, start, (x,), "L-BFGS-B", jac=True, bounds=bounds, tol=1e-10))
    return sorted(ends, key=lambda end: end.fun)


def shares_of(parameters: np.ndarray) -> np.ndarray:
    """Return the shares at, inside and outside the bounds."""
    at, inside_if_not = parameters[4:]
    return np.array([at, (1 - at) * inside_if_not, (1 - at) * (1 - inside_if_not)])


def log_densities(parameters: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each regime's log density, and its slopes in the cost, ln σe and ln σu or ln σv."""
    from scipy.special import log_ndtr

    noise, inner, outer = np.exp(parameters[1:4])
    # A normal plus a half-normal is skew-normal; at the bound the half-normal's scale is zero.
    half = np.array([[0.0], [-inner], [outer]])
    variance, gap = noise**2 + half**2, x - parameters[0]
    slant = half / (noise * np.sqrt(variance))
    tilt, square, part = slant * gap, gap**2 / variance, noise**2 / variance
    log_tail = log_ndtr(tilt)
    density = np.log(2 / np.sqrt(variance)) - _LOG_ROOT_TWO_PI - square / 2 + log_tail
    mills = np.exp(-(tilt**2) / 2 - _LOG_ROOT_TWO_PI - log_tail)
    slopes = [
        gap / variance - mills * slant,
        (square - 1) * part - mills * tilt * (1 + part),
        (square - 1) * (1 - part) + mills * tilt * part,
    ]
    return density, np.array(slopes)


def _loss(parameters: np.ndarray, x: np.ndarray) -> tuple[float, np.ndarray]:
    """Return minus the mean log likelihood, and its gradient."""
    densities, slopes = log_densities(parameters, x)
    joint = densities + np.log(shares_of(parameters))[:, None]
    top = joint.max(axis=0)
    odds = np.exp(joint - top)
    total = odds.sum(axis=0)
    posterior = odds / total
    by_cost, by_noise, by_half = (slopes * posterior).sum(axis=2)
    (at, inside, outside), (p, q) = posterior.sum(axis=1), parameters[4:]
    by_shares = at / p - (inside + outside) / (1 - p), inside / q - outside / (1 - q)
    gradient = np.array([by_cost.sum(), by_noise.sum(), *by_half[1:], *by_shares])
    return -float(np.mean(top + np.log(total))), -gradient / len(x)


def standard_errors(parameters: np.ndarray, x: np.ndarray) -> np.ndarray:
    """Return those of the cost, three sigmas and three shares; NaN for a maximum on a bound."""
    sigmas, (p, q) = np.exp(parameters[1:4]), parameters[4:]
    if min(*(sigmas - LEAST_SIGMA), p, q, 1 - p, 1 - q) < _NEAR_A_BOUND:
        return np.full(7, np.nan)
    steps = _STEP * np.eye(len(parameters))
    slopes = [_loss(parameters + step, x)[1] - _loss(parameters - step, x)[1] for step in steps]
    information = len(x) * np.array(slopes) / (2 * _STEP)
    if np.linalg.eigvalsh(information).min() <= 0:
        return np.full(7, np.nan)
    jacobian = np.zeros((7, len(parameters)))
    jacobian[:4, :4] = np.diag([1, *sigmas])
    jacobian[4:, 4:] = [[1, 0], [-q, 1 - p], [q - 1, p - 1]]
    return np.sqrt(np.diag(jacobian @ np.linalg.solve(information, jacobian.T)))
