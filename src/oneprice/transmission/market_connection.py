"""Ravallion's regression of a local price on a central one, and Timmer's index."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.cointegration.var.process import Process, beside_source, place_process
from oneprice.cointegration.var.sample import Sample, sample_of
from oneprice.cointegration.var.stacks import where_fitted
from oneprice.core.calls import estimator
from oneprice.core.checks import check_count
from oneprice.core.formats import number
from oneprice.core.inference import simulated_inference
from oneprice.core.least_squares import Fit, ols
from oneprice.core.results import HypothesisTest, Result, names_of, p_of
from oneprice.core.simulation import DEFAULT_SEED, Seed, simulate
from oneprice.core.types import PanelLike
from oneprice.transmission.assumptions import pair_violations


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RavallionFit(Result):
    """A local price explained by its own past and by a central market.

    Attributes
    ----------
    regression : Fit
        On a constant, the local lag, the central change and the central lag.
    connection : float
        Timmer's index of market connection: the local lag's coefficient over the central lag's.
        Below one, the centre's last price counts for more than the place's own.
    long_run : HypothesisTest
        Of long-run integration: that the two lags' coefficients sum to one.
    """

    regression: Fit
    connection: float
    long_run: HypothesisTest
    residuals: pd.Series
    fitted: pd.Series

    @property
    def estimates(self) -> pd.DataFrame:
        """The coefficients, with their ordinary standard errors."""
        return self.regression.to_frame()

    def to_frame(self) -> pd.DataFrame:
        """Return `estimates`."""
        return self.estimates

    def _row(self) -> dict[str, Any]:
        test = self.long_run
        return {"connection": self.connection, "pvalue": test.pvalue, "nobs": test.nobs}

    def _terms(self) -> pd.DataFrame:
        fit, order = self.regression, [2, 3, 1, 0]
        names = ["Central change", "Central lag", "Local lag", "Constant"]
        columns = {"estimate": fit.coefficients[order], "std_error": fit.standard_errors[order]}
        return pd.DataFrame(columns, names)

    @property
    def conclusion(self) -> str:
        """Timmer's index, and the verdict on the long run."""
        local, central = self.regression.coefficients[[1, 3]]
        weightier = "the centre's last price" if central > local else "its own last price"
        found = (
            f"Timmer's index is {number(self.connection, 2)}: the place follows {weightier} more."
        )
        if np.isnan((test := self.long_run).pvalue):
            return found
        verdict = "is rejected" if test.rejects() else "is not rejected"
        evidence = p_of(test)
        return f"{found} Long-run integration {verdict} ({evidence})."


@estimator
def ravallion(
    prices: PanelLike, *, replications: int = 999, seed: Seed = DEFAULT_SEED
) -> RavallionFit:
    r"""Fit Ravallion's (1986) regression, and give Timmer's (1987) index of market connection.

    .. math:: y_t = c + a y_{t-1} + b_0 (x_t - x_{t-1}) + b_1 x_{t-1} + e_t

    The index is :math:`a / b_1`. It grows with the frequency of the data, so compare it only
    between series of one frequency. The p-value of :math:`a + b_1 = 1` is from a wild bootstrap of
    y that keeps x as it was. The test supposes that the prices are linked, which `vecm` tests.

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns: the local price y, then the central price x.
    replications : int
        Zero gives no p-value.
    seed : int, Generator or None
    """
    sample = sample_of(prices, 1, pair=True)
    sample.require(4)
    values, (place, centre) = sample.values, sample.names
    lagged, changes = sample.levels(values), sample.changes(values)
    regressors = np.column_stack([np.ones(sample.nobs), lagged[:, 0], changes[:, 1], lagged[:, 1]])
    names = ["constant", f"{place} lag 1", f"Δ{centre}", f"{centre} lag 1"]
    fit = ols(values[sample.rows, 0], regressors, names)
    statistic, draws = float(_f_statistics(sample, values[None])[0]), np.empty(0)
    if check_count("replications", replications):
        process = place_process(sample, values[:, 1], {"constant": np.ones(len(values))})
        draws = simulate(
            _null_statistics,
            sample,
            process,
            replications=replications,
            seed=seed,
            chunk=sample.chunk,
        )
    return RavallionFit(
        method="Ravallion's regression",
        names=names_of(sample.prices),
        residuals=pd.Series(fit.residuals, sample.periods, name="residual"),
        fitted=pd.Series(regressors @ fit.coefficients, sample.periods, name="fitted"),
        regression=fit,
        connection=float(fit.coefficients[1] / fit.coefficients[3]),
        long_run=HypothesisTest(
            method="F test of long-run integration (wild bootstrap)",
            null="the prices move one for one in the long run",
            alternative="they do not",
            statistic=statistic,
            nobs=sample.nobs,
            names=names_of(sample.prices),
            **simulated_inference(statistic, draws, "upper"),
        ),
        notes=sample.notes + pair_violations(sample, integrated=False),
    )


def _f_statistics(sample: Sample, paths: np.ndarray) -> np.ndarray:
    """Return F of the central level, added to the regression of the change on the gap."""
    place, centre = np.moveaxis(sample.levels(paths), -1, 0)
    change, shock = np.moveaxis(sample.changes(paths), -1, 0)
    columns = np.stack([np.ones_like(place), shock, place - centre, centre, change], axis=-1)
    ratios = where_fitted(columns, lambda _, triangles: triangles[:, 3, 4] / triangles[:, 4, 4])
    return (sample.nobs - 4) * ratios**2


def _null_statistics(
    rng: np.random.Generator, count: int, sample: Sample, process: Process
) -> np.ndarray:
    return _f_statistics(sample, beside_source(sample, process.paths(rng, count)))
