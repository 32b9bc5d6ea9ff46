"""Model (5*) as the paper writes it, for scipy to fit, and series planted from it."""

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import lfilter

TIME = np.arange(84)
BEFORE = TIME < 57
WINDOW = (55, 61)


def noise(seed, count=1, root=0.5, scale=0.007):
    shocks = np.random.default_rng(seed).normal(0, scale, (134, count))
    return lfilter([1], [1, -root], shocks, axis=0)[50:]


def walks(seed, count, origin=0.0):
    shocks = np.random.default_rng(seed).normal(0, 0.007, (84, count))
    shocks[0] = origin
    return shocks.cumsum(axis=0)


def path(gamma, delta, gamma_b=0.0, before=BEFORE):
    return np.log1p((gamma + gamma_b * before) * np.exp(delta * np.arange(len(before))))


def scipy_fit(gap, start, split=0, **options):
    """Fit from `start`, a dict by parameter. Without delta, the path is linear in gamma."""
    before = np.arange(len(gap)) < split

    def residuals(values):
        p = {"gamma": 0.0, "gamma_b": 0.0} | dict(zip(start, values, strict=True))
        level = p["gamma"] + p["gamma_b"] * before
        with np.errstate(all="ignore"):
            g = path(p["gamma"], p["delta"], p["gamma_b"], before) if "delta" in p else level
            e = np.diff(gap) - p["lambda"] * gap[:-1] - g[1:] + (p["lambda"] + 1) * g[:-1]
        return np.where(np.isfinite(e), e, 1e3)[~np.isnan(np.diff(gap))]

    return least_squares(residuals, list(start.values()), **{"method": "lm"} | options)
