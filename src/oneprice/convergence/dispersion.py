"""Convergence of a whole cross-section: sigma and beta."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import t as student

from oneprice.convergence.panels import complete_panel
from oneprice.core import formats
from oneprice.core.checks import as_frame
from oneprice.core.errors import InputError, listing
from oneprice.core.inference import distribution_inference
from oneprice.core.least_squares import Fit, ols
from oneprice.core.results import HypothesisTest, Result

ALL = "all"
LEAST_FOR_BETA = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Dispersion(Result):
    """The spread of log prices over time.

    Attributes
    ----------
    paths : DataFrame
        Periods down; the column "all", then one for each group.
    sizes : Series
        The regions behind each column.
    """

    paths: pd.DataFrame
    sizes: pd.Series

    @property
    def conclusion(self) -> str:
        """How the overall spread changed."""
        first, last = self.paths[ALL].iloc[[0, -1]]
        verdict = "σ-convergence" if last < first else "no σ-convergence"
        return f"The spread went from {formats.number(first)} to {formats.number(last)}: {verdict}."

    def to_frame(self) -> pd.DataFrame:
        """Return each group's size, its first and last spread, and their ratio."""
        first, last = self.paths.iloc[0], self.paths.iloc[-1]
        columns = {"regions": self.sizes, "first": first, "last": last, "ratio": last / first}
        return pd.DataFrame(columns).rename_axis(index="group")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BetaConvergence(HypothesisTest):
    """The regression of last gaps on first gaps, with slope `beta` and its robust error."""

    beta: float
    beta_error: float
    regression: Fit

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the test, the slope and its standard error."""
        return super().to_frame().assign(beta=self.beta, beta_error=self.beta_error)


def sigma_convergence(log_gaps: Any, *, groups: Any = None) -> Dispersion:
    r"""Follow the cross-sectional standard deviation of log prices (Gluschenko, section 3).

    .. math:: \sigma_{gt}^2 = \frac{1}{R_g} \sum_{r \in g} (P_{rt} - \bar P_t)^2

    Every group is measured from the mean :math:`\bar P_t` of all regions, so the overall variance
    is the mean of the groups' variances, weighted by their sizes.

    Parameters
    ----------
    log_gaps : DataFrame or array_like
        Log prices, or log gaps from any common benchmark; periods down.
    groups : Series or mapping, optional
        A label for each region, such as ``classify_convergence(...).states``.
    """
    panel = complete_panel(log_gaps, 2)
    squares = panel.sub(panel.mean(axis=1), axis=0) ** 2
    members = {ALL: panel.columns}
    if groups is not None:
        labels = pd.Series(groups).dropna()
        if len(unknown := labels.index.difference(panel.columns, sort=False)):
            raise InputError(f"groups names {listing(unknown)}, which the panel does not have.")
        if (labels == ALL).any():
            raise InputError(f"'{ALL}' stands for every region. Give that group another label.")
        members |= {label: labels.index[labels == label] for label in labels.unique()}
    return Dispersion(
        method="σ-convergence",
        paths=pd.DataFrame({g: squares[names].mean(axis=1) ** 0.5 for g, names in members.items()}),
        sizes=pd.Series({group: len(names) for group, names in members.items()}),
    )


def beta_convergence(log_gaps: Any) -> BetaConvergence:
    r"""Test whether dear regions became cheaper, and cheap ones dearer (Gluschenko, section 2.1).

    The regression is :math:`P_{rT} = a + \beta P_{r0} + u_r`, and the test is of :math:`\beta = 1`
    against :math:`\beta < 1`, with HC3 standard errors. Noise in the first period alone pulls
    :math:`\beta` below one, so this can hold where the spread does not fall.

    Parameters
    ----------
    log_gaps : DataFrame or array_like
        Periods down; only the first and the last are used.
    """
    panel = complete_panel(as_frame(log_gaps).iloc[[0, -1]], LEAST_FOR_BETA)
    first, last = panel.to_numpy()
    regressors = np.column_stack([np.ones_like(first), first])
    fit = ols(last, regressors, ["the constant", "the first gap"])
    weights = regressors @ fit.inverse_gram
    leverage = (weights * regressors).sum(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        error = np.linalg.norm(weights[:, 1] * fit.residuals / (1 - leverage))
        statistic = float((fit.coefficients[1] - 1) / error)
    return BetaConvergence(
        method="β-convergence",
        null="gaps persist, β = 1",
        alternative="gaps shrink, β < 1",
        statistic=statistic,
        nobs=fit.nobs,
        beta=float(fit.coefficients[1]),
        beta_error=float(error),
        regression=fit,
        **distribution_inference(statistic, student(fit.df), "lower"),
    )
