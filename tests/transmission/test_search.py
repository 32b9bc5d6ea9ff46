"""The running sums against regressions fitted one by one."""

from itertools import combinations
from math import ceil, floor

import numpy as np
import pytest

import oneprice as op
from tests.transmission.pairs import banded, linked, with_holes

SAMPLES = {
    "smooth": linked(70, seed=1, speeds=(0.7, 0.1)),
    "rounded, so with ties": (4 * banded(70, seed=2)).round(),
    "with holes": with_holes(banded(90, seed=3)),
}
each_sample = pytest.mark.parametrize("prices", SAMPLES.values(), ids=SAMPLES)


def ssr(responses, *regressors):
    regressors = np.column_stack(regressors)
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, responses)
    return (
        np.sum((responses - regressors @ coefficients) ** 2)
        if rank == len(regressors.T)
        else np.inf
    )


def complete_rows(*blocks):
    kept = np.isfinite(np.column_stack(blocks)).all(axis=1)
    return [np.asarray(block)[kept] for block in blocks]


def pair_regression(prices, beta=1.0):
    gap, changes = (prices["Town"] - beta * prices["Port"]).round(9).shift(), prices.diff()
    gap, changes, lagged = complete_rows(gap, changes, changes.shift())
    return gap, changes, np.column_stack([gap, np.ones(len(gap)), lagged])


@each_sample
@pytest.mark.parametrize("model", ["tar", "mtar"])
def test_no_threshold_of_enders_and_siklos_has_a_lower_ssr(prices, model):
    fit = op.asymmetric_adjustment(prices, model=model, replications=0)
    both = prices.dropna()
    u = prices["Town"] - np.polyval(np.polyfit(both["Port"], both["Town"], 1), prices["Port"])
    level, change, lagged = complete_rows(u.shift(), u.diff(), u.diff().shift())
    indicator = (level if model == "tar" else lagged).round(9)

    def at(threshold):
        above = indicator >= round(threshold, 9)
        return ssr(change, level * above, level * ~above, lagged)

    nobs = len(level)
    tried = np.sort(indicator)[ceil(0.15 * nobs) - 1 : nobs - floor(0.15 * nobs)]
    assert fit.ssr == pytest.approx(at(fit.threshold))
    assert fit.ssr <= min(map(at, tried)) * (1 + 1e-10)


@each_sample
@pytest.mark.parametrize("switching", ["all", "speed"])
@pytest.mark.parametrize("count", [1, 2])
def test_the_threshold_vecm_has_the_least_ssr_of_all(prices, switching, count):
    options = {"thresholds": count, "beta": 1, "switching": switching, "trim": 0.15}
    fit = op.threshold_vecm(prices, **options, replications=0)
    gap, changes, regressors = pair_regression(prices)

    def at(thresholds):
        regime = np.searchsorted(thresholds, gap)
        if np.bincount(regime, minlength=count + 1).min() < 0.15 * len(gap):
            return np.inf
        if switching == "speed":
            return ssr(changes, gap * (regime == 0), gap * (regime == count), regressors[:, 1:])
        return ssr(changes, *(regressors * (regime == r)[:, None] for r in range(count + 1)))

    best = min(combinations(np.unique(gap), count), key=at)
    assert fit.ssr == pytest.approx(at(best))
    assert fit.thresholds == pytest.approx(best)


def test_a_search_over_slopes_keeps_the_best():
    prices, slopes = SAMPLES["smooth"], np.linspace(0.8, 1.2, 5)
    each = [op.threshold_vecm(prices, beta=slope, replications=0) for slope in slopes]
    fit, best = (
        op.threshold_vecm(prices, beta=slopes, replications=0),
        min(each, key=lambda f: f.ssr),
    )
    assert (fit.beta, fit.ssr, fit.thresholds) == (best.beta, best.ssr, best.thresholds)


@pytest.mark.parametrize("name", ["smooth", "with holes"])
@pytest.mark.parametrize(("switching", "tested"), [("all", 4), ("speed", 1)])
def test_the_lm_statistic_is_its_definition(name, switching, tested):
    gap, changes, x = pair_regression(SAMPLES[name])
    residuals = changes - x @ np.linalg.lstsq(x, changes)[0]

    def at(threshold):
        lower = x[:, :tested] * (gap <= threshold)[:, None]
        lower -= x @ np.linalg.lstsq(x, lower)[0]
        scores = np.hstack([lower * residuals[:, [0]], lower * residuals[:, [1]]])
        return scores.sum(axis=0) @ np.linalg.solve(scores.T @ scores, scores.sum(axis=0))

    least = ceil(0.15 * len(gap))
    fit = op.threshold_vecm(SAMPLES[name], beta=1, trim=0.15, switching=switching, replications=0)
    assert fit.linearity.statistic == pytest.approx(max(map(at, np.sort(gap)[least - 1 : -least])))
