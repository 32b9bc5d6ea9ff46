"""Hansen and Seo's test of linear against threshold error correction."""

from dataclasses import replace

import numpy as np

from oneprice.cointegration.var.sample import sample_of
from oneprice.cointegration.var.stacks import basis_of, net_of, unshrunk
from oneprice.core.arguments import order_of
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_count
from oneprice.core.draws import random_signs
from oneprice.core.inference import simulated_inference
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike
from oneprice.transmission.assumptions import pair_violations
from oneprice.transmission.regimes.design import Design, design_of, johansen_slope, no_room
from oneprice.transmission.regimes.scores import lm_statistics


@estimator
def hansen_seo(
    prices: PanelLike,
    *,
    order: int = 2,
    lags: int | None = None,
    beta: float | None = None,
    trim: float = 0.1,
    grid: int | None = None,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test whether two cointegrated prices adjust differently on either side of a threshold.

    .. math:: \sup_\gamma \operatorname{vec}(\hat A_1 - \hat A_2)'
              (\hat V_1 + \hat V_2)^{-1} \operatorname{vec}(\hat A_1 - \hat A_2)

    The A are the coefficients of `threshold_vecm` in the two regimes, and the V their Eicker-White
    covariances under linearity (Hansen and Seo 2002). The p-value is from their fixed-regressor
    bootstrap, with random signs as the multipliers. Every draw repeats the search.

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns, y and x.
    order : int
        Of the VAR in levels: one more than the lagged changes.
    lags : int, optional
        The lagged changes, in place of `order`.
    beta : float, optional
        The slope in the gap y − βx. By default Johansen's, with an unrestricted constant.
    trim : float
        The least share of the periods in a regime.
    grid : int, optional
        Try only so many evenly spaced quantiles, as the paper does with 300. By default every
        threshold is tried.
    replications : int
        Zero gives no p-value.
    seed : int, Generator or None
    """
    order = check_count("order", order_of(lags, order, 2), 1)
    sample = sample_of(prices, order, pair=True)
    slope = johansen_slope(sample) if beta is None else check_between("beta", beta, -np.inf, np.inf)
    design = design_of(sample, slope, check_between("trim", trim, 0.01, 0.45))
    tried = None if grid is None else _grid(design, trim, check_count("grid", grid, 1))
    test = linearity_test(design, replications, seed, tried)
    return replace(test, notes=test.notes + pair_violations(sample, slope))


def linearity_test(
    design: Design, replications: int, seed: Seed, tried: np.ndarray | None = None
) -> HypothesisTest:
    """Test the design's switching coefficients, at the rows `tried` or at every threshold."""
    sample, basis = design.sample, basis_of(design.regressors)
    if tried is None:
        below = np.arange(1, sample.nobs + 1)
        tried = design.ends & (np.minimum(below, sample.nobs - below) >= design.least)
    if not tried.any():
        raise no_room(design, 2)
    # The statistic is the same for any mix of the equations, and keeps most digits in this one.
    residuals = basis_of(net_of(basis, design.changes))
    statistic = float(lm_statistics(basis, residuals[None], tried, design.switching).max())
    case = (basis, unshrunk(residuals, basis), tried, design.switching)
    draws = simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=64)
    return HypothesisTest(
        method="Hansen and Seo's sup-LM test (wild bootstrap, fixed regressors)",
        null="linear error correction",
        alternative="adjustment differs on either side of a threshold",
        statistic=statistic,
        lags=sample.order - 1,
        nobs=sample.nobs,
        names=names_of(sample.prices),
        notes=sample.notes,
        **simulated_inference(statistic, draws, "upper"),
    )


def _grid(design: Design, trim: float, points: int) -> np.ndarray:
    nobs = design.sample.nobs
    positions = np.round(nobs * (trim + np.arange(points) * (1 - 2 * trim) / points)).astype(int)
    cuts = [design.cut_at(design.gaps[position - 1]) for position in positions if position]
    return np.isin(np.arange(1, nobs + 1), cuts) & design.ends


def _null_statistics(
    rng: np.random.Generator,
    count: int,
    basis: np.ndarray,
    shocks: np.ndarray,
    tried: np.ndarray,
    switching: int,
) -> np.ndarray:
    residuals = net_of(basis, shocks * random_signs(rng, (count, len(shocks), 1)))
    return lm_statistics(basis, residuals, tried, switching).max(axis=1)
