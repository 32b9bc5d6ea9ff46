"""Simple and partial correlations, and how they stand against a benchmark pair."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.arguments import either
from oneprice.core.calls import estimator
from oneprice.core.errors import InputError
from oneprice.core.formats import number
from oneprice.core.matching import matched
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.samples import position_of, sample_notes, shared_periods
from oneprice.core.seasons import Seasons
from oneprice.core.types import PanelLike
from oneprice.delineation.comovement.components import in_levels
from oneprice.delineation.means import even_share, mean_errors, volatility
from oneprice.delineation.preparation import remove_factors


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Correlations(Result, Plottable):
    """Correlation matrices.

    ``.plot()`` draws a heat map. Option: ``which``, "simple", "partial" (the default) or
    "conditional".

    Attributes
    ----------
    simple, partial, conditional : DataFrame
        As they are; net of seasons and factors; and net of all the other prices too, which is NaN
        where the prices are too many for the sample or collinear.
    below_benchmark : DataFrame or None
        One-sided p-values of a partial correlation being as high as the benchmark pair's.
    nobs : int
        The periods in which every price has a value.
    """

    _plots: ClassVar[Mapping[str, str]] = {"correlations": "delineation.comovement.correlations"}

    simple: pd.DataFrame
    partial: pd.DataFrame
    conditional: pd.DataFrame
    below_benchmark: pd.DataFrame | None
    nobs: int = 0

    @property
    def conclusion(self) -> str:
        """The range of the partial correlations."""
        values = self.to_frame()["partial"]
        return f"Partial correlations run from {number(values.min())} to {number(values.max())}."

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each pair."""
        names, (i, j) = self.simple.columns, np.triu_indices(len(self.simple), 1)
        kinds = ["simple", "partial", "conditional", "below_benchmark"]
        matrices = {kind: getattr(self, kind) for kind in kinds}
        return pd.DataFrame(
            {kind: m.to_numpy()[i, j] for kind, m in matrices.items() if m is not None},
            index=pd.MultiIndex.from_arrays([names[i], names[j]], names=["first", "second"]),
        )

    def _row(self) -> dict[str, Any]:
        medians = self.to_frame()[["partial", "simple", "conditional"]].median()
        return {**medians.add_prefix("median_").to_dict(), "nobs": self.nobs}

    def _terms(self) -> pd.DataFrame:
        pairs = self.to_frame()["partial"]
        each = {f"{first} with {second}": value for (first, second), value in pairs.items()}
        return pd.Series({"Median partial correlation": pairs.median(), **each}).to_frame(
            "estimate"
        )


@estimator
def correlations(
    prices: PanelLike,
    *,
    seasons: Seasons = None,
    factors: PanelLike | None = None,
    benchmark: Sequence[Hashable] | None = None,
    exog: PanelLike | None = None,
) -> Correlations:
    """Correlate stationary prices, or price changes (Haldrup 2003, sections 3.1 and 4.1.1).

    Parameters
    ----------
    prices : DataFrame or array_like
    seasons, factors
        What the partial correlations remove; see `remove_factors`.
    benchmark : pair of names, optional
        Two places known to share a market. Each pair's Fisher z is compared with theirs, by a
        standard error that allows for autocorrelation, changing volatility and shared places.
    exog : optional
        Another name for `factors`.
    """
    factors = either("exog", exog, "factors", factors)
    panel, aligned = shared_periods(prices, least=8), None
    if factors is not None:
        aligned = matched(factors, panel.index, "the factors", gaps=True, given=prices)
    net = remove_factors(panel, seasons=seasons, factors=aligned).dropna()
    partial = net.corr()
    conditional = partial * np.nan
    if np.linalg.matrix_rank(partial.fillna(0), tol=1e-10) == len(partial):
        precision = np.linalg.inv(partial)
        scale = np.sqrt(np.diag(precision))
        conditional.iloc[:] = 2 * np.eye(len(scale)) - precision / np.outer(scale, scale)
    return Correlations(
        method="Simple and partial correlations",
        names=names_of(panel),
        notes=sample_notes(prices, panel, factors=factors) + in_levels(net),
        nobs=len(net),
        simple=panel.corr(),
        partial=partial,
        conditional=conditional,
        below_benchmark=None if benchmark is None else _below(net, partial, benchmark),
    )


def _below(net: pd.DataFrame, partial: pd.DataFrame, benchmark: Sequence[Hashable]) -> pd.DataFrame:
    from scipy.special import stdtr

    if isinstance(benchmark, str) or len(set(benchmark)) != 2:
        raise InputError(f"benchmark must name two different places; got {benchmark!r}.")
    a, b = sorted(position_of(net.columns, name, "benchmark") for name in set(benchmark))
    unit, r = (net / net.std(ddof=0)).to_numpy(), partial.to_numpy().clip(-1 + 1e-12, 1 - 1e-12)

    def fisher_z(i: int, j: int) -> np.ndarray:
        """Return the estimate plus each period's influence on it."""
        influence = unit[:, i] * unit[:, j] - r[i, j] * (unit[:, i] ** 2 + unit[:, j] ** 2) / 2
        return np.arctanh(r[i, j]) + influence / (1 - r[i, j] ** 2)

    # The variance of a product of two prices goes with the square of theirs.
    share = even_share(volatility(unit) ** 2)
    pvalues, reference = np.full(r.shape, np.nan), fisher_z(a, b)
    for i, j in combinations(range(len(r)), 2):
        if (i, j) != (a, b) and (difference := fisher_z(i, j) - reference).any():
            errors = mean_errors(difference[:, None])
            ratio = difference.mean() / np.sqrt(np.mean(errors**2))
            pvalues[i, j] = pvalues[j, i] = stdtr(share * len(errors), ratio)
    return pd.DataFrame(pvalues, partial.index, partial.columns)
