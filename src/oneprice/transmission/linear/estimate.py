"""The vector error-correction model."""

import numpy as np
import pandas as pd

from oneprice.cointegration.var.equations import equations_of
from oneprice.cointegration.var.model import CASES
from oneprice.cointegration.var.responses import Dynamics
from oneprice.cointegration.var.sample import sample_of
from oneprice.cointegration.var.stacks import margin_of
from oneprice.core import assumptions
from oneprice.core.arguments import order_of
from oneprice.core.calls import estimator
from oneprice.core.checks import check_between, check_count
from oneprice.core.errors import InputError
from oneprice.core.formats import count
from oneprice.core.half_lives import period_unit
from oneprice.core.inference import simulated_inference
from oneprice.core.least_squares import Fit
from oneprice.core.regressors import as_matrix, factor_terms
from oneprice.core.results import HypothesisTest, Violation, names_of
from oneprice.core.seasons import Seasons
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.transmission.assumptions import without_evidence
from oneprice.transmission.linear.bootstrap import Draws, fitted_draws, lower_rank_draws
from oneprice.transmission.linear.pass_through import interval, likelihood_ratios, pass_through_of
from oneprice.transmission.linear.results import VECM
from oneprice.transmission.linear.system import System, system_of

_NO_INTERVAL = (
    Violation(
        "The model could not be fitted again to samples like these prices, so its estimates have "
        "no intervals and cannot be trusted. Use logs or fewer lags, or call `pass_through`."
    ),
)


@estimator
def vecm(
    prices: PanelLike,
    *,
    order: int = 2,
    lags: int | None = None,
    rank: int = 1,
    deterministic: str = "restricted-constant",
    seasons: Seasons = None,
    exog: PanelLike | None = None,
    confidence: float = 0.95,
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> VECM:
    r"""Estimate how much of a shock passes between prices, and how fast (Johansen 1991).

    .. math:: \Delta P_t = \alpha \beta' P_{t-1} + \sum_{j=1}^{k-1} \Gamma_j \Delta P_{t-j}
              + \Phi D_t + \varepsilon_t

    The first `rank` columns are the places and the rest their sources, so for two prices the
    relation is :math:`y = a + b x`, and b is the long-run pass-through. Its interval inverts the
    likelihood-ratio test. Intervals, bands and p-values come from a wild bootstrap that estimates
    the whole model again.

    Parameters
    ----------
    prices : DataFrame or array_like
        In logs b is an elasticity. In levels, complete pass-through needs a common unit. The
        periods that have every price and lag are used.
    order : int
        k, the order of the VAR in levels: one more than the lagged changes.
    lags : int, optional
        The lagged changes, in place of `order`.
    rank : int
        The number of long-run relations, which `johansen` tests.
    deterministic : {"none", "restricted-constant", "constant", "restricted-trend", "trend"}
    seasons : int or "calendar", optional
        Periods in a year, for centred dummies; or the seasonal terms that the dates imply.
    exog : Series, DataFrame or array_like, optional
        Further stationary regressors, outside the relations.
    confidence : float
        Of the intervals and bands.
    replications : int
        Zero gives the estimates alone.
    seed : int, Generator or None
    """
    order = check_count("order", order_of(lags, order, 2), 1)
    sample = sample_of(prices, order, regressors=exog)
    index, names = sample.prices.index, sample.prices.columns
    if check_count("rank", rank, 1) >= len(names):
        raise InputError(f"rank is {rank}, but {len(names)} series allow {len(names) - 1} at most.")
    check_between("confidence", confidence, 0.5, 0.999)
    replications, seed = check_count("replications", replications), resolve_seed(seed)
    regressors = factor_terms(index, exog, given=prices)
    system = system_of(sample, rank, deterministic, sample.seasonal(seasons) | regressors)
    found = system.estimates(system.columns(sample.values[None]), system.triangle)
    alpha, beta, residuals = found.alpha[0], found.beta[0], found.residuals[0]
    draws = fitted_draws(system, beta, replications, seed)
    linked = _cointegration(system, replications, seed)
    if unstable := assumptions.explosive(assumptions.largest_root(found.slopes[0])):
        linked = without_evidence(linked)
    shares = _pass_through(system, beta, draws, confidence)
    violations = (
        assumptions.inflated(sample.prices)
        or unstable
        or assumptions.wandering_regressors(regressors)
        or assumptions.need_no_differencing(sample.prices)
        or (_NO_INTERVAL if replications and shares["lower"].isna().any() else ())
    )
    equations, relations = _equations(system, beta), pd.RangeIndex(1, rank + 1, name="relation")
    terms = pd.Index([*names, *(f"({term})" for term in system.restricted)])
    errors = [fit.standard_errors[:rank] for fit in equations]
    return VECM(
        method=f"Error-correction model (order {order}; {CASES[deterministic].words})",
        alpha=pd.DataFrame(alpha, names, relations),
        alpha_se=pd.DataFrame(errors, names, relations),
        beta=pd.DataFrame(beta, terms, relations),
        pass_through=shares,
        complete=_completeness(system, beta, draws),
        cointegration=linked,
        equations=dict(zip(names, equations, strict=True)),
        periods=sample.periods,
        relations=pd.DataFrame(_relations(system, beta), index, relations),
        names=names_of(sample.prices),
        confidence=confidence,
        unit=period_unit(index),
        notes=sample.notes + (violations or _doubts(linked)),
        _dynamics=Dynamics(found.slopes, (residuals.T @ residuals)[None] / sample.nobs),
        _draws=draws,
    )


def _relations(system: System, beta: np.ndarray) -> np.ndarray:
    """Return β′P in each period, and NaN in a hole."""
    prices = system.sample.prices.to_numpy()
    return np.column_stack([prices, as_matrix(system.restricted, len(prices))]) @ beta


def _equations(system: System, beta: np.ndarray) -> list[Fit]:
    """Regress each change on the relations, the lagged changes and the free terms, given β."""
    prices = system.sample.prices
    relations = pd.DataFrame(_relations(system, beta)).rename(columns=lambda i: f"relation {i + 1}")
    found = equations_of(prices, relations, system.sample.order - 1, system.free)
    return [equation.fit for equation in found.values()]


def _pass_through(
    system: System, beta: np.ndarray, draws: Draws, confidence: float
) -> pd.DataFrame:
    critical = margin_of(draws.ratios, confidence)
    ends = [interval(system, beta, i, value) for i, value in enumerate(critical)]
    table = pd.DataFrame(ends, system.sample.prices.columns[: system.rank], ["lower", "upper"])
    table.insert(0, "estimate", pass_through_of(system, beta))
    return table


def _completeness(system: System, beta: np.ndarray, draws: Draws) -> HypothesisTest:
    ratios = likelihood_ratios(system, system.triangle, beta[None], np.ones(system.rank))
    null = np.append(draws.ratios.max(axis=1), np.full(draws.failed, np.nan))
    return HypothesisTest(
        method="Likelihood-ratio test of complete pass-through (wild bootstrap)",
        null="pass-through is complete",
        alternative="a place moves by more or less than its source in the long run",
        statistic=float(ratios.max()),
        lags=system.sample.order - 1,
        nobs=system.sample.nobs,
        names=names_of(system.sample.prices),
        **simulated_inference(ratios.max(), null, "upper"),
    )


def _cointegration(system: System, replications: int, seed: int) -> HypothesisTest:
    statistic, rank = float(system.last_relation(system.triangle)[0]), system.rank
    return HypothesisTest(
        method="Johansen's maximum-eigenvalue test (wild bootstrap)",
        null="no cointegration" if rank == 1 else f"only {count(rank - 1, 'relation')}",
        alternative=count(rank, "long-run relation"),
        statistic=statistic,
        lags=system.sample.order - 1,
        nobs=system.sample.nobs,
        names=names_of(system.sample.prices),
        **simulated_inference(statistic, lower_rank_draws(system, replications, seed), "upper"),
    )


def _doubts(linked: HypothesisTest) -> tuple[str, ...]:
    if np.isnan(linked.pvalue) or linked.rejects():
        return ()
    return (
        f"The data do not establish {linked.alternative} (p = {linked.pvalue_text}), so the "
        "long-run estimates may describe a coincidence.",
    )
