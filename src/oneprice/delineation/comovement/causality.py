"""Granger causality, and error correction towards the price gaps."""

from collections.abc import Collection, Hashable
from typing import Literal

import numpy as np
import pandas as pd

from oneprice.cointegration.var.diagnostics import equation_autocorrelation
from oneprice.cointegration.var.equations import LEAST_DF, complete_rows, equations_of
from oneprice.core import assumptions
from oneprice.core.arguments import either
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel, check_choice, check_count
from oneprice.core.distributions import F
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import WILD_REPLICATIONS, Inference, distribution_inference
from oneprice.core.least_squares import Fit
from oneprice.core.regressors import controls, factor_terms, lagged
from oneprice.core.results import names_of
from oneprice.core.robust_f import wild_f_inference
from oneprice.core.samples import position_of, sample_notes
from oneprice.core.seasons import Seasons, Terms
from oneprice.core.simulation import DEFAULT_SEED, Seed, resolve_seed
from oneprice.core.types import PanelLike
from oneprice.delineation.comovement.causality_results import (
    ErrorCorrection,
    GrangerTest,
    estimates_of,
)
from oneprice.delineation.preparation import check_covered, price_gaps
from oneprice.unitroot.design import fit_series

Bootstrap = Literal["wild", "table", False]


def _controls(panel: pd.DataFrame, lags: int, seasons: Seasons, factors: Terms) -> Terms:
    """Return the constant, the seasons, and the factors with their lags, after the first `lags`."""
    terms, series = controls(panel.index, seasons, None) | factors, panel.shape[1]
    if len(panel) < (needed := lags * (series + len(factors) + 1) + len(terms) + series + LEAST_DF):
        raise InputError(
            f"The sample is too short: {len(panel)} observations, and this model needs at least "
            f"{needed}. Use fewer lags or series."
        )
    return {name: term[lags:] for name, term in terms.items()} | lagged(factors, lags)


def _factors(prices: PanelLike, panel: pd.DataFrame, factors: PanelLike | None) -> Terms:
    terms = factor_terms(panel.index, factors, gaps=True, given=prices)
    check_covered(terms, panel.index, panel.notna().all(axis=1).to_numpy())
    return terms


def _replications(bootstrap: Bootstrap, replications: int) -> int:
    check_choice("bootstrap", bootstrap, ("wild", "table", False))
    return check_count("replications", replications) if bootstrap == "wild" else 0


def _inference(
    fit: Fit, response: np.ndarray, tested: Collection[str], replications: int, seed: int
) -> Inference:
    """Test that the `tested` terms have no effect: by wild bootstrap or, with none, by F."""
    if not replications:
        statistic = fit.f_statistic(list(tested))
        return distribution_inference(statistic, F(len(tested), fit.df), "upper")
    chosen = np.isin(fit.names, list(tested))
    kept, added = fit.regressors[:, ~chosen], fit.regressors[:, chosen]
    return wild_f_inference(response, kept, added, replications, seed)


def _source(replications: int) -> str:
    return "wild bootstrap" if replications else "F distribution"


@estimator
def granger(
    prices: PanelLike,
    *,
    effect: Hashable = None,
    cause: Hashable | list[Hashable] = None,
    lags: int = 2,
    contemporaneous: bool = False,
    seasons: Seasons = None,
    factors: PanelLike | None = None,
    bootstrap: Bootstrap = "wild",
    replications: int = WILD_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
    exog: PanelLike | None = None,
) -> GrangerTest:
    r"""Test that one price does not Granger-cause another (Haldrup 2003, sections 3.2, 4.1.3).

    .. math:: p_{1t} = a + \sum_{j=1}^k \alpha_j p_{1,t-j} + \sum_{j=1}^k \beta_j p_{2,t-j} + u_t

    The null is that every :math:`\beta_j` is zero. Pass changes where prices are integrated.
    The statistic is the usual F, on the periods that have every term.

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
    bootstrap : {"wild", "table"}
        The wild bootstrap holds under changing volatility and heavy tails. "table" gives the
        p-value of the F distribution, as other software does, and so does ``replications=0``.
    replications : int
    seed : int, Generator or None
    exog : optional
        Another name for `factors`.
    """
    factors = either("exog", exog, "factors", factors)
    panel, lags = as_panel(prices, gaps=True, trim=True), check_count("lags", lags, 1)
    count, seed = _replications(bootstrap, replications), resolve_seed(seed)
    response = panel.iloc[:, 0 if effect is None else position_of(panel.columns, effect, "effect")]
    others = panel.drop(columns=[response.name])
    causes = cause if isinstance(cause, list) else [others.columns[0] if cause is None else cause]
    chosen = others.iloc[:, [position_of(others.columns, name, "cause") for name in causes or [""]]]
    series = {f"'{name}'": values.to_numpy() for name, values in chosen.items()}
    tested = lagged(series, lags, first=0 if contemporaneous else 1)
    columns = _controls(panel, lags, seasons, _factors(prices, panel, factors))
    columns |= lagged({f"'{name}'": x.to_numpy() for name, x in panel.items()}, lags) | tested
    rows = complete_rows(response.to_numpy()[lags:], columns)
    y = response.to_numpy()[lags:][rows]
    fit = fit_series(response, y, {name: x[rows] for name, x in columns.items()})
    statistic, df = fit.f_statistic(list(tested)), len(tested)
    link, current = "lead", ""
    if contemporaneous:
        link, current = "lead or move with", ", with the current price"
    residuals = pd.Series(fit.residuals, panel.index[lags:][rows], name=response.name)
    violations = assumptions.not_stationary(
        panel[[response.name, *chosen.columns]],
        "this test finds leads that are not there",
        "Pass the changes (`prices.diff()`), or call `error_correction` if the gaps are stationary",
    )
    return GrangerTest(
        method=f"Granger causality test{current} ({_source(count)})",
        null=f"{listing(chosen.columns)} does not {link} {response.name}",
        alternative="it does",
        statistic=statistic,
        df=df,
        lags=lags,
        nobs=fit.nobs,
        notes=sample_notes(prices, panel, factors=factors) + violations,
        names=names_of(panel),
        regression=fit,
        residuals=residuals,
        fitted=y - residuals,
        partial_r2=df * statistic / (df * statistic + fit.df),
        classical_pvalue=F(df, fit.df).sf(statistic),
        autocorrelation_pvalue=equation_autocorrelation(fit.regressors, y, count, seed, rows),
        **_inference(fit, y, tested, count, seed),
    )


@estimator
def error_correction(
    prices: PanelLike,
    *,
    lags: int = 1,
    base: Hashable = None,
    seasons: Seasons = None,
    factors: PanelLike | None = None,
    bootstrap: Bootstrap = "wild",
    replications: int = WILD_REPLICATIONS,
    seed: Seed = DEFAULT_SEED,
    exog: PanelLike | None = None,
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
    bootstrap, replications, seed
        As in `granger`.
    exog : optional
        Another name for `factors`.
    """
    factors = either("exog", exog, "factors", factors)
    panel, lags = as_panel(prices, gaps=True, trim=True), check_count("lags", lags)
    count, seed = _replications(bootstrap, replications), resolve_seed(seed)
    changes, gaps = panel.diff().iloc[1:], price_gaps(panel, base=base)
    moves = {name: np.diff(x) for name, x in _factors(prices, panel, factors).items()}
    terms = {
        name: np.pad(term.astype(float), (lags + 1, 0), constant_values=np.nan)
        for name, term in _controls(changes, lags, seasons, moves).items()
    }
    levels = gaps.add_prefix("gap ")
    equations = equations_of(
        panel, levels, lags, terms, lag_name="'{}' lag {}", relations_last=True
    )
    explained = changes.iloc[lags:]
    fits, tests, residuals = {}, [], explained * np.nan
    for position, (name, (fit, change, rows)) in enumerate(equations.items()):
        fits[name] = fit
        residuals.iloc[rows - lags - 1, position] = fit.residuals
        tests.append(_inference(fit, change, list(levels), count, seed))
    estimates = {name: estimates_of(fit, robust=bool(count)) for name, fit in fits.items()}

    def table(column: str) -> pd.DataFrame:
        values = [frame[column].to_numpy()[-levels.shape[1] :] for frame in estimates.values()]
        return pd.DataFrame(values, panel.columns, gaps.columns)

    violations = assumptions.inflated(panel) or assumptions.unlinked(gaps)
    return ErrorCorrection(
        method=f"Error-correction model ({_source(count)})",
        notes=sample_notes(prices, panel, factors=factors) + violations,
        names=names_of(panel),
        adjustment=table("coefficient"),
        errors=table("error"),
        pvalues=pd.Series([test["pvalue"] for test in tests], panel.columns),
        equations=fits,
        estimates=pd.concat(estimates, names=["price"]),
        residuals=residuals,
        fitted=explained - residuals,
    )
