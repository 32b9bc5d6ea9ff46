"""Enders and Siklos's tests of cointegration with asymmetric adjustment."""

from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.cointegration.var.process import Process, fitted_process
from oneprice.cointegration.var.sample import sample_of
from oneprice.core import assumptions
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_choice, check_count
from oneprice.core.errors import InputError
from oneprice.core.inference import simulated_inference
from oneprice.core.least_squares import Fit, ols
from oneprice.core.regressors import as_matrix
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed, simulate
from oneprice.core.types import PanelLike
from oneprice.transmission.assumptions import without_evidence
from oneprice.transmission.asymmetric.model import MODELS, Model
from oneprice.transmission.asymmetric.results import AsymmetricAdjustment, Regimes

_CLEARLY, _DELAY_LEAVES = 3.5, 0.25
_TRENDING = {
    "constant": False,
    "restricted-constant": False,
    "trend": True,
    "restricted-trend": True,
}


@estimator
def asymmetric_adjustment(
    prices: PanelLike,
    *,
    model: Literal["tar", "mtar"] = "tar",
    lags: int = 1,
    threshold: float | Literal["search"] = "search",
    trim: float = 0.15,
    deterministic: str = "constant",
    seasons: Seasons = None,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> AsymmetricAdjustment:
    r"""Test whether a price gap closes faster from one side (Enders and Siklos 2001).

    .. math:: y_t = a + b x_t + u_t, \qquad
              \Delta u_t = \rho_1 I_t u_{t-1} + \rho_2 (1 - I_t) u_{t-1}
              + \sum_{j=1}^k \gamma_j \Delta u_{t-j} + e_t

    :math:`I_t` is one if :math:`u_{t-1} \ge \tau` ("tar") or :math:`\Delta u_{t-1} \ge \tau`
    ("mtar"). Both p-values repeat the first step and the search on a wild bootstrap of the two
    prices: without a relation for Φ, and with a symmetric one for F. A gap that grows is no
    evidence of a relation, so Φ then has a p-value of one.

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns: the place y, then its source x.
    model : {"tar", "mtar"}
    lags : int
    threshold : float or "search"
        The search tries every observed value, and keeps the least SSR (Chan 1993).
    trim : float
        The share of the values that the search leaves out at each end.
    deterministic : {"constant", "trend"}
        A constant in the relation, or a trend too. `vecm`'s "restricted-" forms mean the same.
    seasons : int or "calendar", optional
        Seasonal terms for the relation.
    replications : int
        Zero gives no p-values.
    seed : int, Generator or None
    """
    specified = _model(prices, model, lags, threshold, trim, deterministic, seasons)
    replications, seed = check_count("replications", replications), resolve_seed(seed)
    sample, relation = specified.sample, _relation(specified)
    gaps = specified.relation(sample.values[None])[1]
    split = specified.split(gaps)
    if np.isnan(split.phi[0]):
        indicator = specified.indicator(gaps)
        raise InputError(
            f"No threshold that was tried leaves {' and '.join(sample.names)} two regimes to fit. "
            f"What it applies to runs from {indicator.min():.4g} to {indicator.max():.4g}. Choose "
            "another threshold, or a smaller trim."
        )
    regressors = np.dstack(
        [specified.parts(gaps, split.threshold), sample.lagged_changes(gaps, lags)]
    )
    names = [*Regimes._fields, *(f"Δgap lag {j + 1}" for j in range(lags))]
    change = sample.changes(gaps)[0, :, 0]
    regression = ols(change, regressors[0], names)
    above = specified.above(specified.indicator(gaps), split.threshold)[0]
    rows = {"gap": sample.levels(gaps)[0, :, 0], "change": change, "above": above}
    phi, symmetry = _null_draws(specified, relation, replications, seed)
    how = "searched" if specified.threshold is None else "given"
    shared: dict[str, Any] = {"lags": lags, "nobs": sample.nobs, "names": names_of(sample.prices)}
    linked = HypothesisTest(
        method="Enders and Siklos's Φ (wild bootstrap)",
        null="no cointegration",
        alternative="the gap closes, from one side at least",
        statistic=float(split.phi[0]),
        **shared,
        **simulated_inference(split.phi[0], phi, "upper"),
    )
    unstable = _instability(specified, gaps[0, :, 0], regression)
    violations = (
        assumptions.inflated(sample.prices)
        or unstable
        or assumptions.need_no_differencing(sample.prices)
    )
    return AsymmetricAdjustment(
        method=f"Enders and Siklos's {MODELS[model]} (threshold {how})",
        threshold=float(split.threshold[0]),
        ssr=regression.ssr,
        rho=Regimes(*regression.coefficients[:2].tolist()),
        cointegration=without_evidence(linked) if unstable else linked,
        symmetry=HypothesisTest(
            method="F test of equal speeds (wild bootstrap)",
            null="the gap closes equally fast in both regimes",
            alternative="the speeds differ",
            statistic=float(split.symmetry[0]),
            **shared,
            **simulated_inference(split.symmetry[0], symmetry, "upper"),
        ),
        relation=relation,
        regression=regression,
        gaps=pd.DataFrame(rows, sample.periods),
        names=names_of(sample.prices),
        notes=sample.notes + violations,
        _model=specified,
        _replications=replications,
        _seed=seed,
    )


def _model(
    prices: PanelLike,
    model: str,
    lags: int,
    threshold: Any,
    trim: float,
    deterministic: str,
    seasons: Seasons,
) -> Model:
    check_choice("model", model, MODELS)
    check_choice("deterministic", deterministic, _TRENDING)
    if not isinstance(threshold, Real):
        check_choice("threshold, if not a number,", threshold, ("search",))
    momentum, lags = model == "mtar", check_count("lags", lags)
    sample = sample_of(prices, 1 + max(lags, int(momentum)), pair=True)
    length = len(sample.values)
    terms = {"constant": np.ones(length)} | sample.seasonal(seasons)
    if _TRENDING[deterministic]:
        terms["trend"] = np.arange(1.0, length + 1)
    sample.require(len(terms) + 2 * sample.order + 1)
    given = None if threshold == "search" else float(threshold)
    return Model(sample, terms, momentum, lags, given, check_between("trim", trim, 0.01, 0.45))


def _relation(model: Model) -> Fit:
    seen, values = model.sample.seen, model.sample.values
    columns = np.column_stack([as_matrix(model.terms, len(seen)), values[:, ::-1]])[seen]
    names = [*model.terms, *(f"'{name}'" for name in model.sample.names[::-1])]
    # With the place among the regressors, `ols` refuses a relation that holds exactly.
    ols(np.arange(len(columns)), columns, names)
    return ols(columns[:, -1], columns[:, :-1], names[:-1])


def _instability(model: Model, gap: np.ndarray, regression: Fit) -> assumptions.Violations:
    """Say if the gap grows: on the whole, or clearly so on one side of a threshold in its level."""
    whole = assumptions.reversion(np.where(model.sample.seen, gap, np.nan), model.lags).speed
    clear = (regression.t_ratios[:2] > _CLEARLY) & (not model.momentum)
    return assumptions.explosive(1 + max([whole, *regression.coefficients[:2][clear]]))


def _is_mostly_delay(model: Model) -> bool:
    """Say whether the place follows a formula in the source's past, with a small passing error."""
    sample, values = model.sample, model.sample.values
    terms = as_matrix(model.terms, len(values))[sample.rows]
    source = [sample.levels(values, lag)[:, 1] for lag in range(sample.order + 1)]
    errors = np.full(len(values), np.nan)
    try:
        errors[sample.rows] = ols(
            values[sample.rows, 0], np.column_stack([terms, *source])
        ).residuals
    except InputError:
        return False
    gaps = model.relation(values[None])[1][0, sample.rows, 0]
    is_small = np.nanvar(errors) < _DELAY_LEAVES * gaps.var()
    return bool(is_small and assumptions.reversion(errors).ratio < -_CLEARLY)


def _null_draws(model: Model, relation: Fit, replications: int, seed: int) -> list[np.ndarray]:
    """Return draws of Φ from prices without a relation, and of F from a symmetric one."""
    if not replications:
        return [np.empty(0)] * 2
    sample, values, terms = model.sample, model.sample.values, model.short_run_terms
    beta = np.array([[1.0], [-relation.coefficients[-1]]])
    offset = -as_matrix(model.terms, len(values)) @ relation.coefficients[:-1, None]
    # A drift that is only estimated would put a trend into walks that have none.
    driftless = {k: term for k, term in terms.items() if k != "constant" or "trend" in model.terms}
    # Walks that kept such a formula among their lags would be as closely tied as the prices.
    walks = sample_of(sample.prices, 1) if _is_mostly_delay(model) else sample
    processes = (
        fitted_process(walks, values, beta[:, :0], offset[:, :0], driftless),
        fitted_process(sample, values, beta, offset, terms),
    )
    draw = partial(simulate, _statistics, replications=replications, seed=seed, chunk=sample.chunk)
    return [draw(model, process, stream=i)[:, i] for i, process in enumerate(processes)]


def _statistics(rng: np.random.Generator, count: int, model: Model, process: Process) -> np.ndarray:
    split = model.split(model.relation(process.paths(rng, count))[1])
    return np.column_stack([split.phi, split.symmetry])
