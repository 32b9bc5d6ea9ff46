"""Tests for autocorrelation in the residuals of a regression with lagged dependent variables."""

import numpy as np

from oneprice.core.calls import estimator
from oneprice.core.checks import check_choice, check_count
from oneprice.core.errors import InputError
from oneprice.core.inference import distribution_inference
from oneprice.core.least_squares import Fit, ols
from oneprice.core.results import HypothesisTest
from oneprice.core.robust_f import wild_f_inference
from oneprice.core.simulation import DEFAULT_SEED, Seed
from oneprice.unitroot.results import UnitRootTest

_METHODS = {
    "breusch-godfrey": "Breusch-Godfrey F test",
    "modified-box-pierce": "Modified Box-Pierce test",
    "ljung-box": "Ljung-Box test",
}


@estimator
def residual_autocorrelation(
    test: UnitRootTest | Fit,
    *,
    lags: int = 4,
    method: str = "breusch-godfrey",
    replications: int = 999,
    seed: Seed = DEFAULT_SEED,
) -> HypothesisTest:
    r"""Test that the first `lags` autocorrelations of a regression's residuals are zero.

    Parameters
    ----------
    test : UnitRootTest or Fit
        The result of `adf`, `perron` or a search, or any least-squares fit.
    lags : int
        How many autocorrelations are tested together.
    method : {"breusch-godfrey", "modified-box-pierce", "ljung-box"}
        The F test of the lagged residuals, added to the regressors. Or Hayashi's (2000, p. 147)
        :math:`n \hat\rho' (I - \hat\Phi)^{-1} \hat\rho`, where :math:`\hat\Phi` is the part of the
        lagged residuals' covariance that the regressors explain. Ljung-Box makes no such
        allowance, and rejects too seldom after an autoregression.
    replications : int
        Of the wild bootstrap that gives the Breusch-Godfrey test its p-value, and allows for
        changing volatility. With zero the p-value is from the F distribution.
    seed : int, Generator or None
        Of the replications. The same seed gives the same p-value on any number of workers.
    """
    from oneprice.core.distributions import F, chi2

    check_choice("method", method, _METHODS)
    fit = test.regression if isinstance(test, UnitRootTest) else test
    if not isinstance(fit, Fit):
        raise InputError("Pass the result of a unit-root test, such as op.adf(y), not a series.")
    if check_count("lags", lags, least=1) >= fit.df:
        raise InputError(f"The residuals allow at most {fit.df - 1} lags; got {lags}.")
    n, errors = fit.nobs, fit.residuals
    lagged = np.column_stack([np.append(np.zeros(j), errors[:-j]) for j in range(1, lags + 1)])
    correlations = errors @ lagged / fit.ssr
    distribution: object = chi2(lags)
    notes = []
    if method == "ljung-box":
        statistic = n * (n + 2) * np.sum(correlations**2 / (n - np.arange(1, lags + 1)))
    elif method == "modified-box-pierce":
        explained = np.column_stack([x - ols(x, fit.regressors).residuals for x in lagged.T])
        phi = explained.T @ explained / n / (fit.ssr / fit.df)
        statistic = n * correlations @ np.linalg.solve(np.eye(lags) - phi, correlations)
        if np.linalg.eigvalsh(phi)[-1] >= 1:
            notes.append(
                "The estimated covariance of the autocorrelations is not positive definite, so "
                "the statistic is unreliable. Use method='breusch-godfrey'."
            )
    else:
        wider = ols(errors, np.column_stack([fit.regressors, lagged]))
        statistic, distribution = wider.f_statistic(wider.names[-lags:]), F(lags, wider.df)
    if method == "breusch-godfrey" and check_count("replications", replications):
        inference = wild_f_inference(errors, fit.regressors, lagged, replications, seed)
    else:
        inference = distribution_inference(statistic, distribution, "upper")
    return HypothesisTest(
        method=_METHODS[method],
        null=f"no autocorrelation in the residuals up to lag {lags}",
        alternative="autocorrelated residuals",
        statistic=float(statistic),
        lags=lags,
        df=lags,
        names=test.names if isinstance(test, UnitRootTest) else (),
        notes=tuple(notes),
        nobs=n,
        **inference,
    )
