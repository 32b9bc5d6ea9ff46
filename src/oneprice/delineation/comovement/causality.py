"""Granger causality, and error correction towards the price gaps."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import autocorrelation_pvalue
from oneprice.core.checks import as_panel, check_count
from oneprice.core.distributions import F
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import distribution_inference
from oneprice.core.least_squares import Fit
from oneprice.core.regressors import as_matrix, controls, factor_terms, lagged
from oneprice.core.results import HypothesisTest, Result
from oneprice.core.samples import position_of
from oneprice.core.seasons import Seasons, Terms
from oneprice.delineation.preparation import price_gaps
from oneprice.unitroot.design import fit_series

_LEAST_DF = 3


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GrangerTest(HypothesisTest):
    """An F test that some prices add nothing to the forecast of another.

    Attributes
    ----------
    regression : Fit
    partial_r2 : float
        The share of the otherwise unexplained variance that the causes explain.
    autocorrelation_pvalue : float
        Of the LM test on the residuals. If it is small, use more lags.
    """

    regression: Fit
    partial_r2: float
    autocorrelation_pvalue: float


def _regressors(panel: pd.DataFrame, lags: int, seasons: Seasons, factors: Terms) -> Terms:
    """Return the constant, seasons and factors, and the lags of prices and factors."""
    series = {f"'{name}'": values.to_numpy() for name, values in panel.items()}
    terms = controls(panel.index, seasons, None) | factors
    series |= factors
    if len(panel) < (needed := lags * (len(series) + 1) + len(terms) + panel.shape[1] + _LEAST_DF):
        raise InputError(
            f"The sample is too short: {len(panel)} observations, and this model needs at least "
            f"{needed}. Use fewer lags or series."
        )
    return {name: term[lags:] for name, term in terms.items()} | lagged(series, lags)


def granger(
    prices: Any,
    *,
    effect: Hashable = None,
    cause: Hashable | list[Hashable] = None,
    lags: int = 2,
    contemporaneous: bool = False,
    seasons: Seasons = None,
    factors: Any = None,
) -> GrangerTest:
    r"""Test that one price does not Granger-cause another (Haldrup 2003, sections 3.2, 4.1.3).

    .. math:: p_{1t} = a + \sum_{j=1}^k \alpha_j p_{1,t-j} + \sum_{j=1}^k \beta_j p_{2,t-j} + u_t

    The null is that every :math:`\beta_j` is zero. Pass changes where prices are integrated.

    Parameters
    ----------
    prices : DataFrame or array_like
        The lags of every column enter, so columns besides `effect` and `cause` are conditioned on.
    effect : name, optional
        By default the first column.
    cause : name or list of names, optional
        By default the first of the other columns.
    lags : int
    contemporaneous : bool
        Add the cause's current value, and test it along with its lags.
    seasons, factors
        Further regressors, as in `remove_factors`; factors enter with their lags.
    """
    panel, lags = as_panel(prices), check_count("lags", lags, 1)
    response = panel.iloc[:, 0 if effect is None else position_of(panel.columns, effect, "effect")]
    others = panel.drop(columns=[response.name])
    causes = cause if isinstance(cause, list) else [others.columns[0] if cause is None else cause]
    chosen = others.iloc[:, [position_of(others.columns, name, "cause") for name in causes or [""]]]
    series = {f"'{name}'": values.to_numpy() for name, values in chosen.items()}
    tested = lagged(series, lags, first=0 if contemporaneous else 1)
    columns = _regressors(panel, lags, seasons, factor_terms(panel.index, factors)) | tested
    y = response.to_numpy()[lags:]
    fit = fit_series(response, y, columns)
    statistic, df = fit.f_statistic(list(tested)), len(tested)
    link = "lead or move with" if contemporaneous else "lead"
    return GrangerTest(
        method="Granger causality test" + ", with the current price" * contemporaneous,
        null=f"{listing(causes)} does not {link} {response.name}",
        alternative="it does",
        statistic=statistic,
        df=df,
        lags=lags,
        nobs=fit.nobs,
        regression=fit,
        partial_r2=df * statistic / (df * statistic + fit.df),
        autocorrelation_pvalue=autocorrelation_pvalue(as_matrix(columns, len(y)), y[:, None]),
        **distribution_inference(statistic, F(df, fit.df), "upper"),
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ErrorCorrection(Result):
    """How each price responds to last period's gaps.

    Attributes
    ----------
    adjustment, errors : DataFrame
        Coefficients and their standard errors: a row for each price, a column for each gap.
    pvalues : Series
        Of the F test that a price responds to no gap.
    equations : mapping
        Each price's regression.
    """

    adjustment: pd.DataFrame
    errors: pd.DataFrame
    pvalues: pd.Series
    equations: Mapping[Hashable, Fit]

    @property
    def conclusion(self) -> str:
        """Which prices adjust."""
        adjusting = listing(self.pvalues.index[self.pvalues <= 0.05], 10) or "none"
        return f"Prices that respond to the gaps at the 5% level: {adjusting}."

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each price: its coefficients, their errors and the joint p-value."""
        return self.adjustment.join(self.errors.add_prefix("error: ")).assign(pvalue=self.pvalues)


def error_correction(
    prices: Any,
    *,
    lags: int = 1,
    base: Hashable = None,
    seasons: Seasons = None,
    factors: Any = None,
) -> ErrorCorrection:
    r"""Regress each price change on the lagged gaps (Haldrup 2003, sections 3.2.3 and 4.1.3).

    .. math:: \Delta p_{it} = m_i + \alpha_i' d_{t-1}
              + \sum_{j=1}^k \gamma_{ij}' \Delta P_{t-j} + u_{it}

    The gaps :math:`d_t` must be stationary; the prices need not be.

    Parameters
    ----------
    prices : DataFrame or array_like
    lags : int
        Of the changes.
    base : name, optional
        The gaps are the other prices less this one, by default the first.
    seasons, factors
        As in `remove_factors`. Factors are given in levels, and enter as changes.
    """
    panel, lags = as_panel(prices), check_count("lags", lags)
    changes, gaps = panel.diff().iloc[1:], price_gaps(panel, base=base)
    moves = {name: np.diff(x) for name, x in factor_terms(panel.index, factors).items()}
    columns = _regressors(changes, lags, seasons, moves)
    levels = {f"gap {name}": gap.to_numpy()[lags:-1] for name, gap in gaps.items()}
    fits = {
        name: fit_series(panel[name], change.to_numpy()[lags:], columns | levels)
        for name, change in changes.items()
    }
    count = len(levels)
    pvalues = [F(count, fit.df).sf(fit.f_statistic(list(levels))) for fit in fits.values()]

    def table(field: str) -> pd.DataFrame:
        rows = np.array([getattr(fit, field)[-count:] for fit in fits.values()])
        return pd.DataFrame(rows, panel.columns, gaps.columns)

    return ErrorCorrection(
        method="Error-correction model",
        adjustment=table("coefficients"),
        errors=table("standard_errors"),
        pvalues=pd.Series(pvalues, panel.columns),
        equations=fits,
    )
