"""The search is exact: it agrees with QR where it stops, and no grid does better."""

import numpy as np
import pytest

import oneprice as op
from oneprice.threshold.general_search import search_cells
from oneprice.threshold.search import search
from oneprice.threshold.sorted_margins import CRITERION, LOWER, NOTHING, RHO, UPPER, order_of
from oneprice.threshold.specification import Model, model_of, sample_of
from tests.threshold.margins import band_margin, direct_criterion

VARIANTS = [
    {},
    {"lags": 2},
    {"inner": "ar"},
    {"criterion": "likelihood"},
    {"inner": "ar", "criterion": "likelihood", "lags": 1},
    {"speeds": "unequal"},
    {"speeds": "unequal", "inner": "ar", "lags": 1},
]


def criterion_of(fit):
    return -2 * fit.loglikelihood - fit.nobs * (1 + np.log(2 * np.pi))


def feasible(lagged, upper, lower, by_side):
    above, below = (lagged > upper).sum(), (lagged < -lower).sum()
    least = np.ceil(0.1 * len(lagged))
    enough = min(above, below) >= least / 2 if by_side else above + below >= least
    return enough and len(lagged) - above - below >= least


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_no_fine_grid_does_better(options, seed):
    margin = band_margin(np.random.default_rng(seed), 90)
    if seed == 2:
        margin = margin.round(1)
    fit = op.band_tar(margin, replications=0, **options)
    ours = direct_criterion(margin, fit.threshold, fit.threshold, **options)
    assert criterion_of(fit) == pytest.approx(ours, abs=1e-6)
    lagged, by_side = margin[options.get("lags", 0) : -1], "speeds" in options
    assert feasible(lagged, fit.threshold, fit.threshold, by_side)
    grid = np.r_[np.linspace(0, np.abs(margin).max(), 1200), np.abs(margin)]
    grid = [c for c in grid if feasible(lagged, c, c, by_side)]
    assert ours <= min(direct_criterion(margin, c, c, **options) for c in grid) + 1e-7


@pytest.mark.parametrize("options", [VARIANTS[i] for i in (0, 1, 3, 6)], ids=str)
def test_no_grid_of_unequal_thresholds_does_better(options):
    margin = band_margin(np.random.default_rng(5), 70, lower=0.7)
    fit = op.band_tar(margin, thresholds="unequal", replications=0, **options)
    ours = direct_criterion(margin, fit.threshold, fit.lower_threshold, **options)
    assert criterion_of(fit) == pytest.approx(ours, abs=1e-6)
    lagged, near = margin[options.get("lags", 0) : -1], np.linspace(-0.05, 0.05, 15)
    uppers = np.r_[np.linspace(0, margin.max(), 60), np.abs(fit.threshold + near)]
    lowers = np.r_[np.linspace(0, -margin.min(), 60), np.abs(fit.lower_threshold + near)]
    grid = [(u, v) for u in uppers for v in lowers if feasible(lagged, u, v, True)]
    assert ours <= min(direct_criterion(margin, u, v, **options) for u, v in grid) + 1e-7


def test_the_minimum_can_lie_between_observed_margins():
    margins = [band_margin(np.random.default_rng(seed)) for seed in range(10)]
    gaps = [np.abs(np.abs(m) - op.band_tar(m, replications=0).threshold).min() for m in margins]
    assert max(gaps) > 1e-3


@pytest.mark.parametrize("options", VARIANTS, ids=str)
def test_searches_with_a_parameter_held_match_direct_fits(options):
    margin = band_margin(np.random.default_rng(7), 120)
    shape = {key: value for key, value in options.items() if key != "lags"}
    sample = sample_of(margin, lags=options.get("lags", 0))[1]
    at, slow = search(margin, sample, model_of(0.1, **shape), [UPPER, RHO], [1.1, -0.4])[0]
    assert at[CRITERION] == pytest.approx(direct_criterion(margin, 1.1, 1.1, **options), abs=1e-6)
    near = slow[UPPER] + np.array([0, -1e-3, 1e-3, -0.3])
    direct = [direct_criterion(margin, c, c, rho=-0.4, **options) for c in near]
    assert slow[CRITERION] == pytest.approx(direct[0], abs=1e-6)
    assert np.argmin(direct) == 0


def test_both_searches_agree_with_gaps_costs_and_lags():
    rng = np.random.default_rng(3)
    costs = 1 + 0.3 * np.sin(np.arange(162) / 5)
    paths = np.array([band_margin(rng, threshold=0.5, costs=costs) for _ in range(50)])
    paths[:, [20, 21, 90]] = np.nan
    sample = sample_of(paths[0], costs, 1)[1]
    queries = np.array([NOTHING, UPPER, RHO]), np.array([0, 0.4, -0.5])
    fast = search(paths, sample, Model(0.1), *queries)
    slow = np.empty_like(fast)
    search_cells(paths, order_of(paths, sample), costs, 1, -1.0, Model(0.1), *queries, slow)
    np.testing.assert_allclose(fast[..., : LOWER + 1], slow[..., : LOWER + 1], atol=1e-6)


def badly_scaled():
    rng = np.random.default_rng(11)
    walk = band_margin(rng, threshold=1e-9, rho=-0.3)
    yield "tiny", 1e-6 * band_margin(rng)
    yield "huge", 1e6 * band_margin(rng)
    yield "high level", 1e6 + walk
    yield "high level, tiny changes", 1e6 + 1e-6 * walk
    yield "long trend", np.arange(5000.0) * 200 + rng.standard_normal(5000)


@pytest.mark.parametrize("options", VARIANTS[:4], ids=str)
@pytest.mark.parametrize("margin", [pytest.param(m, id=name) for name, m in badly_scaled()])
def test_badly_scaled_margins_match_qr(margin, options):
    fit = op.band_tar(margin, replications=0, **options)
    ours = direct_criterion(margin, fit.threshold, fit.threshold, **options)
    # At a level of 1e6 the threshold itself is rounded to 1e-10, a ten-thousandth of a change.
    assert criterion_of(fit) == pytest.approx(ours, abs=1e-3)
    grid = np.quantile(np.abs(margin[options.get("lags", 0) : -1]), np.linspace(0.1, 0.89, 150))
    assert ours <= min(direct_criterion(margin, c, c, **options) for c in grid) + 1e-3


@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize(("level", "scale"), [(0, 1), (1, 1), (1e6, 1), (1e6, 1e-6)])
def test_linearity_statistic_matches_qr(level, scale, lags):
    margin = level + scale * band_margin(np.random.default_rng(4), threshold=2.5, rho=-0.9)
    changes, m = np.diff(margin), margin[lags:-1]
    y = changes[lags:]
    linear = [np.ones(len(y)), m - m[0], *(changes[lags - j : -j] for j in range(1, lags + 1))]

    def fitted(columns):
        r = np.linalg.qr(np.column_stack([*columns, y]), mode="r")
        return r[-1, -1] ** 2, r[-2, -1] / r[-2, -2]

    sizes = np.sort(np.abs(m))[15 + (lags == 0) : -15 - (lags == 0)]
    grid = np.r_[sizes, np.linspace(sizes[0], sizes[-1], 500)]
    fits = [fitted([*linear, np.sign(m) * np.maximum(np.abs(m) - c, 0)]) for c in grid]
    direct = max(len(y) * np.log(fitted(linear)[0] / ssr) for ssr, delta in fits if delta < 0)
    test = op.threshold.band_linearity(margin, lags=lags, replications=0)
    assert test.statistic == pytest.approx(direct, abs=2e-3)
