"""Johansen's procedure."""

from collections.abc import Hashable, Iterable
from typing import Literal

import numpy as np

from oneprice.cointegration.turbulence import counting_share, uneven_volatility_notes
from oneprice.cointegration.var.bootstrap import process_of
from oneprice.cointegration.var.diagnostics import ORDER_RULES, chosen_order, order_table
from oneprice.cointegration.var.model import CASES, Model, build_model
from oneprice.cointegration.var.rank import rank_tests
from oneprice.cointegration.var.reduced_rank import loadings
from oneprice.cointegration.var.restrictions import best_beta, restriction
from oneprice.cointegration.var.results import BOOTSTRAP_REPLICATIONS, JohansenFit
from oneprice.core import assumptions
from oneprice.core.arguments import order_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_between, check_choice, check_count
from oneprice.core.regressors import factor_terms
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes, short_sample_notes
from oneprice.core.seasons import Seasons, Terms, seasonal_terms
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.unitroot.dickey_fuller import impulse_terms

_MANY_SERIES, _MANY_PERIODS = 12, 5000
_FEWER_REPLICATIONS = 199
# Products in one replication of every rank, at which the bootstrap takes about a minute.
_MOST_WORK = 1.5e9
# A large VAR feels uneven volatility that leaves under this share of the periods.
_EVEN_SHARE, _PERIODS_A_COEFFICIENT = 0.8, 5
# With up to so many series the tests hold their size under changing volatility.
_FEW_SERIES = 3


@estimator
def johansen(
    prices: PanelLike,
    *,
    order: int | Literal["aic", "bic", "lm"] = 2,
    max_order: int | None = None,
    deterministic: str = "constant",
    seasons: Seasons = None,
    impulses: Iterable[Hashable] = (),
    exog: PanelLike | None = None,
    level: float = 0.05,
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
    lags: int | Literal["aic", "bic", "lm"] | None = None,
) -> JohansenFit:
    r"""Test the cointegration rank (Johansen 1991; Haldrup 2003, section 4.2.4).

    .. math:: \Delta P_t = \alpha \beta' P_{t-1} + \sum_{j=1}^{k-1} \Gamma_j \Delta P_{t-j}
              + \Phi D_t + \varepsilon_t

    The trace statistic of rank r is :math:`-T \sum_{i > r} \ln(1 - \lambda_i)`. Its p-value comes
    from a wild bootstrap of the model fitted at that rank, which holds in short samples and under
    changing volatility.

    Parameters
    ----------
    prices : DataFrame or array_like
    order : int or {"aic", "bic", "lm"}
        k, the order of the VAR in levels. "lm" takes the lowest without residual autocorrelation.
    max_order : int, optional
        For a rule. By default 8, or fewer in a short sample.
    deterministic : {"none", "restricted-constant", "constant", "restricted-trend", "trend"}
    seasons : int or "calendar", optional
        Periods in a year, for centred dummies; or the seasonal terms that the dates imply.
    impulses : iterable of index labels
        Periods that get a dummy of their own.
    exog : Series, DataFrame or array_like, optional
        Further unrestricted regressors. They must be stationary, or dummies.
    level : float
        The size of the tests that choose the rank, and of the rule "lm".
    replications : int, optional
        Zero gives asymptotic p-values. The default is 999. Past 12 series or 5,000 periods it is
        199, or zero if the sample is long enough for the limit or the bootstrap would take minutes.
    seed : int, Generator or None
    lags : int or {"aic", "bic", "lm"}, optional
        In place of `order`: the lagged changes, k − 1.
    """
    order = order_of(lags, order, 2)
    panel = as_panel(prices)
    length, series = panel.shape
    check_between("level", level, 0.0001, 0.5)
    regressors = factor_terms(panel.index, exog, given=prices)
    dummies = seasonal_terms(panel.index, seasons) | regressors
    dummies |= impulse_terms(panel.index, impulses)
    orders = None
    if isinstance(order, str):
        check_choice("order, if not a number,", order, ORDER_RULES)
        most = None if max_order is None else check_count("max_order", max_order, 1)
        orders = order_table(panel, deterministic, dummies, most)
        order = chosen_order(orders, order, level)
    model = build_model(panel, check_count("order", order, 1), deterministic, dummies)
    if replications is None:
        replications = _default_replications(model)
    count, seed = check_count("replications", replications), resolve_seed(seed)
    tests = [rank_tests(model, rank, count, seed) for rank in range(series)]
    notes = sample_notes(prices, panel, regressors=exog) + short_sample_notes(length)
    notes += _turbulence_notes(model)
    if not count and not _near_the_limit(model):
        notes += ("For this many series and lags the asymptotic test finds too high a rank.",)
    rank = next((r for r, (trace, _) in enumerate(tests) if not trace.rejects(level)), series)
    notes += _violations(model, rank, regressors)
    how = f"wild bootstrap, {count:,} replications" if count else "asymptotic p-values"
    return JohansenFit(
        method=f"Johansen's rank tests (order {order}; {CASES[deterministic].words}; {how})",
        names=names_of(panel),
        trace_tests=tuple(trace for trace, _ in tests),
        max_eigen_tests=tuple(largest for _, largest in tests),
        level=level,
        orders=orders,
        notes=notes,
        _model=model,
    )


def _violations(model: Model, rank: int, regressors: Terms) -> assumptions.Violations:
    """Say if the relations that were found may be of another making."""
    if (found := assumptions.inflated(model.prices)) or not rank:
        return found
    free = restriction(model, rank)
    beta = best_beta(model, free)[0]
    slopes = process_of(model, loadings(model.triangle, free, beta) @ beta.T).slopes
    return (
        assumptions.wandering_regressors(regressors)
        or assumptions.explosive(assumptions.largest_root(slopes))
        # At full rank the conclusion is itself that every price is stationary.
        or (assumptions.need_no_differencing(model.prices) if rank < model.series else ())
    )


def _turbulence_notes(model: Model) -> tuple[str, ...]:
    """Warn where a few turbulent periods carry a large VAR, which then fits their shocks away."""
    changes = np.diff(model.prices.to_numpy(), axis=0)
    share, coefficients = counting_share(changes), model.series * model.order
    if share < _EVEN_SHARE and share * model.nobs < _PERIODS_A_COEFFICIENT * coefficients:
        return (
            f"Volatility is so uneven that the sample counts for about {share * model.nobs:.0f} "
            f"periods, too few for {coefficients} coefficients an equation: the tests find too "
            "high a rank. Use fewer series or lags.",
        )
    if model.series <= _FEW_SERIES:
        return ()
    return uneven_volatility_notes(
        changes, "with this many series the tests then find too high a rank a little too often"
    )


def _near_the_limit(model: Model) -> bool:
    return model.nobs >= 10 * model.series**2 * model.order


def _default_replications(model: Model) -> int:
    if model.series <= _MANY_SERIES and len(model.prices) <= _MANY_PERIODS:
        return BOOTSTRAP_REPLICATIONS
    work = model.series * model.nobs * (model.series * (model.order + 1)) ** 2
    return 0 if _near_the_limit(model) or work > _MOST_WORK else _FEWER_REPLICATIONS
