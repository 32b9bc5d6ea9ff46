"""Whether stationary price gaps average zero: absolute against relative convergence."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oneprice.core.calls import estimator
from oneprice.core.distributions import F
from oneprice.core.inference import distribution_inference
from oneprice.core.least_squares import ols
from oneprice.core.results import HypothesisTest, names_of
from oneprice.core.samples import as_gaps, sample_notes
from oneprice.core.types import PanelLike

_SPARE_COSINES = 3
_LEAST_SPELL = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ZeroMeanTest(HypothesisTest):
    """A joint F test, with `means` holding each gap's mean, standard error and p-value."""

    means: pd.DataFrame

    def _row(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("statistic", "df", "pvalue", "nobs")}

    def _terms(self) -> pd.DataFrame:
        terms = self.means[["mean", "error"]].set_axis(["estimate", "std_error"], axis=1)
        return terms.rename(index=lambda gap: f"Mean of {gap}" if len(terms) > 1 else "Mean gap")

    def _details(self) -> Mapping[str, pd.DataFrame]:
        return {"Each gap": self.means}


def mean_errors(values: np.ndarray) -> np.ndarray:
    """Return rows that are nearly independent draws of the error in the columns' means.

    They are the lowest cosine transforms, which have the mean's variance as long as the spectrum
    is flat. So there are 0.4 T^(2/3) of them at most, and fewer the more persistent the series.
    """
    from scipy.fft import dct

    (length, series), centred = values.shape, values - values.mean(axis=0)
    # The autocorrelation of the most persistent mix, which no choice of base changes.
    white = np.linalg.qr(centred)[0]
    lagged = white[1:].T @ white[:-1]
    root = np.linalg.eigvalsh(lagged + lagged.T)[-1] / 2
    flat = min(0.4 * length ** (2 / 3), length * (1 - root) / (2 * np.pi))
    count = max(int(flat), series + _SPARE_COSINES)
    return dct(centred, axis=0, norm="ortho")[1 : count + 1] / np.sqrt(length)


def even_share(variances: np.ndarray) -> float:
    """Return the share of the cosines that count, given each period's variance up to scale.

    In a turbulent spell neighbouring cosines look alike, so they are fewer than they seem.
    """
    return float(variances.mean() ** 2 / (variances**2).mean())


def volatility(values: np.ndarray) -> np.ndarray:
    """Return the columns' joint variance in each period, up to scale, from the periods near it."""
    from scipy.ndimage import uniform_filter1d

    sizes = (np.linalg.qr(values - values.mean(axis=0))[0] ** 2).sum(axis=1)
    return np.asarray(uniform_filter1d(sizes, max(len(sizes) // 10, _LEAST_SPELL)))


@estimator
def zero_mean_test(gaps: PanelLike) -> ZeroMeanTest:
    r"""Test that stationary gaps have mean zero (Haldrup 2003, section 4.3).

    For N gaps, :math:`F = \frac{\nu - N + 1}{\nu N} T \bar d' \hat\Omega^{-1} \bar d`, where the
    long-run covariance :math:`\hat\Omega` averages :math:`\nu` cosine transforms. It is
    :math:`F(N, \nu - N + 1)` under the null. Run it after `nyblom_harvey`, and never on gaps
    between price indices, whose mean reflects the base period.

    Parameters
    ----------
    gaps : Series, DataFrame or array_like
    """
    from scipy.special import stdtr

    panel = as_gaps(gaps, spare=_SPARE_COSINES + 2)
    length, series = panel.shape
    means, errors = panel.mean().to_numpy(), mean_errors(panel.to_numpy())
    cosines = len(errors)
    inverse = ols(np.ones(cosines), errors, [f"'{name}'" for name in panel]).inverse_gram
    statistic = float((cosines - series + 1) / series * means @ inverse @ means)
    spread = np.sqrt((errors**2).mean(axis=0))
    each = {"mean": means, "error": spread, "pvalue": 2 * stdtr(cosines, -np.abs(means) / spread)}
    return ZeroMeanTest(
        method=f"Zero-mean test (long-run covariance from {cosines} cosines)",
        names=names_of(panel),
        null="absolute convergence: the gaps average zero",
        alternative="relative convergence: a lasting gap",
        statistic=statistic,
        df=series,
        nobs=length,
        notes=sample_notes(gaps, panel),
        means=pd.DataFrame(each, index=panel.columns),
        **distribution_inference(statistic, F(series, cosines - series + 1), "upper"),
    )
