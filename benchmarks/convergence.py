"""The subsiding-trend fit beside scipy's, and the cost of the simulations built on it."""

import numpy as np
from scipy.optimize import least_squares

import oneprice as op
from benchmarks.harness import Budget, Race, normal_draws, seconds
from oneprice.convergence.models import Model, single_start
from oneprice.convergence.paper_tables import LENGTH, SPLITS, design_draws, gaussian_walks
from oneprice.core.simulation import generator

TREND = Model("subsiding")
TIME = np.arange(LENGTH)
START = (-0.1, 0.1, -0.01)


def scipy_fits(count):
    """Draw walks, and fit model (5) to each by Levenberg-Marquardt with an analytic Jacobian."""

    def residuals(point, gap):
        deviation = gap - np.log(np.maximum(1 + point[1] * np.exp(point[2] * TIME), 1e-12))
        return deviation[1:] - (1 + point[0]) * deviation[:-1]

    def jacobian(point, gap):
        power = np.exp(point[2] * TIME)
        ratio = np.maximum(1 + point[1] * power, 1e-12)
        slopes = np.column_stack([power / ratio, point[1] * TIME * power / ratio])
        lagged = (gap - np.log(ratio))[:-1]
        return -np.column_stack([lagged, slopes[1:] - (1 + point[0]) * slopes[:-1]])

    with np.errstate(all="ignore"):
        for gap in 0.007 * gaussian_walks(generator(0), count, LENGTH):
            least_squares(residuals, START, jacobian, method="lm", args=(gap,))


def per_walk(model, count, **options):
    """Return the time to draw one walk and fit it."""
    return seconds(
        lambda: design_draws(model, replications=count, seed=0, **options), per=count, repeats=3
    )


def classification(periods, regions):
    """Return the time to classify regions with a break window; one in seven converges."""
    gaps = 0.1 + 0.007 * gaussian_walks(generator(0), regions, periods)
    trend = np.log1p(0.3 * np.exp(-2.5 * np.arange(periods) / periods))
    gaps[::7] = trend + 0.007 * generator(1).standard_normal(gaps[::7].shape)
    window = (2 * periods // 3, 2 * periods // 3 + 6)
    return seconds(lambda: op.classify_convergence(gaps.T, break_window=window), repeats=1)


def measure():
    """Yield this package's rows."""
    yield Race(
        "Subsiding-trend fit, T = 84, per start",
        per_walk(TREND, 10_000, scale=0.007, starts=single_start(*START[1:], LENGTH)),
        "scipy least_squares",
        seconds(lambda: scipy_fits(200), per=200, repeats=3),
        target=15,
        floor=normal_draws(LENGTH),
    )
    models = [Model(trend, (split,)) for trend in ("subsiding", "n") for split in SPLITS]
    tables = 500_000 * sum(per_walk(model, 500) for model in [TREND, *models]) / 60
    yield Budget(
        "Gluschenko's tables, 500,000 walks each, one core (from 500)", tables, "min", most=16
    )
    yield Budget("Classifying 79 regions, T = 84, one core", classification(84, 79), "s", most=20)
    usual = classification(84, 7)
    yield Budget(
        "Classifying, ten times the periods", classification(840, 7) / usual, "× the time", most=15
    )
