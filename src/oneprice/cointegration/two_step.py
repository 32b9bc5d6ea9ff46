"""The Engle-Granger two-step test for cointegration."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd

from oneprice.core import assumptions
from oneprice.core.arguments import trend_of
from oneprice.core.calls import estimator
from oneprice.core.draws import normals
from oneprice.core.errors import InputError, listing
from oneprice.core.formats import p_equals
from oneprice.core.inference import LEVELS, Inference, drawn_inference
from oneprice.core.lags import LagChoice, Lags
from oneprice.core.least_squares import Fit
from oneprice.core.regressors import as_matrix
from oneprice.core.results import names_of
from oneprice.core.samples import sample_notes, shared_periods
from oneprice.core.seasons import Terms
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed, simulate
from oneprice.core.types import PanelLike
from oneprice.unitroot import pvalues
from oneprice.unitroot.design import (
    TRENDS,
    Design,
    Deterministic,
    check_length,
    fit_levels,
    trend_terms,
)
from oneprice.unitroot.holes import affordable_lags, observed
from oneprice.unitroot.lanes import LANES
from oneprice.unitroot.null import WildNull, draw_flips, wild_null
from oneprice.unitroot.results import UnitRootTest

# Past this length the null distribution has settled, so longer walks would only cost time.
_LONGEST_WALK = 1000
_MOST_TABULATED = 6
_LEVEL = 0.05


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EngleGrangerTest(UnitRootTest):
    """A unit-root test on the residuals of one price regressed on others.

    Its `series` is that first step's residual, which ``.plot()`` draws; `estimates`, `residuals`
    and `fitted` are of the second step.

    Attributes
    ----------
    relation : Fit
        The first step. Its standard errors are not valid for integrated prices.
    slopes : Series
        Its coefficients on the other prices.
    orders : DataFrame
        The ``statistic`` and ``pvalue`` with each price in turn regressed on the rest.
    """

    relation: Fit
    slopes: pd.Series
    orders: pd.DataFrame

    def order_matters(self, level: float = _LEVEL) -> bool:
        """Say whether the verdict at `level` depends on which price comes first."""
        return _order_matters(self.orders, level)

    def _row(self) -> dict[str, Any]:
        if len(self.slopes) > 1:
            return super()._row()
        other_order = self.orders["pvalue"].iloc[1]
        return {"slope": self.slopes.iloc[0], **super()._row(), "reversed_pvalue": other_order}

    def _terms(self) -> pd.DataFrame:
        slopes = self.slopes.rename(lambda name: f"Slope on {name}").to_frame("estimate")
        return pd.concat([slopes, own]) if len(own := super()._terms()) else slopes

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {
            "The relation": self.relation.to_frame()[["coefficient"]],
            **super()._details(),
            "With each price first": self.orders,
        }


@estimator
def engle_granger(
    prices: PanelLike,
    *,
    trend: str = "c",
    lags: Lags = "aic",
    max_lags: int | None = None,
    bootstrap: Literal["wild", "gaussian", "table"] = "wild",
    replications: int | None = None,
    seed: Seed = DEFAULT_SEED,
    deterministic: Deterministic | None = None,
) -> EngleGrangerTest:
    r"""Test for cointegration (Engle and Granger 1987; Haldrup 2003, section 3.3.2).

    .. math:: p_{1t} = a + b' p_{2t} + v_t, \qquad
              \Delta \hat v_t = \delta \hat v_{t-1}
              + \sum_{j=1}^k \gamma_j \Delta \hat v_{t-j} + u_t

    The statistic is the t ratio of :math:`\delta`. Its p-value comes from both steps, and the
    choice of lags, repeated on random walks with the sample's length and holes. A note says when
    putting another price first would change the verdict.

    Parameters
    ----------
    prices : DataFrame or array_like
        The first column is regressed on the rest, in the periods in which all have a value.
    trend : {"n", "c", "ct"}
        The deterministic terms of the first step.
    lags : int or {"t-sig", "aic", "bic"}
    max_lags : int, optional
    bootstrap : {"wild", "gaussian", "table"}
        "wild" gives all the changes of a period one random sign, which holds under changing
        volatility and heavy tails. "gaussian" draws independent normal walks. "table" is
        MacKinnon's asymptotic p-value, which covers up to six series.
    replications : int, optional
        By default 1,999 for the wild bootstrap and 4,999 for normal walks. Zero is "table".
    seed : int, Generator or None
    deterministic : {"none", "constant", "trend"}, optional
        In place of `trend`.
    """
    panel, trend = shared_periods(prices), trend_of(deterministic, trend, "c")
    source = pvalues.source_named(bootstrap, (pvalues.WILD, pvalues.GAUSSIAN, pvalues.TABLE))
    source, draws = pvalues.source_and_count(source, replications, tabulated=True)
    (length, count), seen = panel.shape, observed(panel.iloc[:, 0])
    terms, choice = trend_terms(trend, length), affordable_lags(lags, max_lags, seen)
    check_length(panel.iloc[:, 0], choice, len(terms) + count - 1)
    design = Design(length, {}, choice, seen=None if seen.all() else seen)
    relation, deviation, fit, chosen = _two_steps(panel, 0, terms, design)
    others = (_statistic_or_nan(panel, first, terms, design) for first in range(1, count))
    statistics = [design.statistic(fit), *others]
    if source == pvalues.TABLE:
        inferences = [_asymptotic_inference(value, trend, count) for value in statistics]
    else:
        null = _null_draws(panel, trend, design, source, draws, resolve_seed(seed))
        inferences = [
            drawn_inference(value, column, "lower")
            for value, column in zip(statistics, null.T, strict=True)
        ]
    each = {"statistic": statistics, "pvalue": [found["pvalue"] for found in inferences]}
    orders = pd.DataFrame(each, panel.columns)
    violations = assumptions.inflated(panel) or assumptions.need_no_differencing(panel)
    return EngleGrangerTest(
        method=f"Engle-Granger test ({TRENDS[trend]}; {choice}; {pvalues.SOURCES[source]})",
        null="no cointegration",
        alternative="a stationary combination of the prices",
        statistic=statistics[0],
        lags=chosen,
        nobs=fit.nobs,
        notes=sample_notes(prices, panel) + _order_notes(orders) + violations,
        names=names_of(panel),
        relation=relation,
        slopes=pd.Series(relation.coefficients[len(terms) :], panel.columns[1:], name="slope"),
        orders=orders,
        **design.dated(deviation, fit, chosen),
        **inferences[0],
    )


def _two_steps(
    panel: pd.DataFrame, first: int, terms: Terms, design: Design
) -> tuple[Fit, pd.Series, Fit, int]:
    """Return one price's relation to the rest, its residual, the test regression and its lags."""
    price, rest = panel.iloc[:, first], panel.drop(columns=panel.columns[[first]])
    others = {f"'{name}'": series.to_numpy() for name, series in rest.items()}
    relation, residuals = fit_levels(price, terms | others)
    deviation = pd.Series(residuals, panel.index, name=f"{price.name}, less its relation")
    return relation, deviation, *design.fit(deviation)


def _statistic_or_nan(panel: pd.DataFrame, first: int, terms: Terms, design: Design) -> float:
    try:
        return design.statistic(_two_steps(panel, first, terms, design)[2])
    except InputError:
        return np.nan


def _order_matters(orders: pd.DataFrame, level: float) -> bool:
    return bool((orders["pvalue"].dropna() <= level).nunique() > 1)


def _order_notes(orders: pd.DataFrame) -> tuple[str, ...]:
    if not _order_matters(orders, _LEVEL):
        return ()
    found = orders["pvalue"].dropna()
    contrary = found[(found <= _LEVEL) != (found.iloc[0] <= _LEVEL)]
    cases = listing(f"'{name}' first ({p_equals(pvalue)})" for name, pvalue in contrary.items())
    return (
        f"The order of the columns changes the verdict at the 5% level: it is the opposite with "
        f"{cases}. Johansen's test does not depend on the order.",
    )


def _null_draws(
    panel: pd.DataFrame, trend: str, design: Design, source: str, replications: int, seed: int
) -> np.ndarray:
    """Return statistics under the null, in a column for each price that may come first."""
    (length, count), periods = panel.shape, int(panel.iloc[:, 0].count())
    if source == pvalues.GAUSSIAN and design.seen is None:
        walk = min(length, max(_LONGEST_WALK, 20 * design.choice.most, 20 * count))
        return _gaussian_draws(walk, count, trend, design.choice, replications, seed)
    design = replace(design, choice=pvalues.replicated_lags(design.choice, periods))
    terms, nulls = trend_terms(trend, length), None
    if source == pvalues.WILD:
        nulls = tuple(wild_null(values, terms) for values in panel.to_numpy().T)
    chunk = LANES * int(np.clip(2000 // length, 1, 8))
    case = (design, trend, count, nulls)
    return simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=chunk)


@lru_cache(maxsize=256)
def _gaussian_draws(
    length: int, count: int, trend: str, choice: LagChoice, replications: int, seed: int
) -> np.ndarray:
    """Simulate once for all the pairs of a panel, which share one null distribution."""
    case = (Design(length, {}, choice), trend, count, None)
    return simulate(_null_statistics, *case, replications=replications, seed=seed, chunk=4 * LANES)


def _null_statistics(
    rng: np.random.Generator,
    count: int,
    design: Design,
    trend: str,
    series: int,
    nulls: tuple[WildNull, ...] | None,
) -> np.ndarray:
    length = design.length
    if nulls is None:
        walks = normals(rng, (-(-count // LANES) * LANES, series, length)).cumsum(axis=2)
    else:
        flips = draw_flips(rng, count, length)
        paths = [null.flipped(flips).mT.reshape(-1, length) for null in nulls]
        walks = np.stack(paths, axis=1)
    terms = as_matrix(trend_terms(trend, length), length)
    if design.seen is not None:
        walks, terms = walks * design.seen, terms * design.seen[:, None]
    basis = np.linalg.qr(terms)[0]
    walks -= walks @ basis @ basis.T
    # Row i of the inverse Gram matrix is, up to scale, the regression of walk i on the rest.
    # Normal walks are alike, so one row serves for all.
    weights = np.linalg.inv(walks @ walks.mT)[:, : 1 if nulls is None else series]
    residuals = weights / np.linalg.norm(weights, axis=2, keepdims=True) @ walks
    columns = [
        design.statistics(rows.reshape(-1, LANES, length).mT.copy())[0][:count]
        for rows in residuals.transpose(1, 0, 2)
    ]
    return np.broadcast_to(np.column_stack(columns), (count, series))


def _asymptotic_inference(statistic: float, trend: str, count: int) -> Inference:
    if count > _MOST_TABULATED or np.isnan(statistic):
        return Inference(pvalue=np.nan, critical_values={})
    critical = dict(zip(LEVELS, _critical_values(trend, count), strict=True))
    return Inference(pvalue=_mackinnon(statistic, trend, count), critical_values=critical)


def _mackinnon(statistic: float, trend: str, count: int) -> float:
    from statsmodels.tsa.adfvalues import mackinnonp

    return float(mackinnonp(statistic, trend, count))


@lru_cache
def _critical_values(trend: str, count: int) -> tuple[float, ...]:
    from scipy.optimize import brentq

    def beyond(value: float, level: float) -> float:
        return _mackinnon(value, trend, count) - level

    return tuple(brentq(beyond, -10, 0, args=(level,)) for level in LEVELS.values())
