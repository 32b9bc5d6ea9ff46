"""What the prices show of borders and distance, once exchange rates are told apart."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders.regression import Borders, Distance, border_regression
from oneprice.borders.regression_results import BORDER, FEW_PLACES, LN_DISTANCE, BorderRegression
from oneprice.studies.borders import currencies, estimates
from oneprice.studies.borders.estimates import POOLED
from oneprice.studies.borders.sample import Panel

BorderKind = Literal["unidentified", "none", "undivided", "nominal", "mostly nominal", "real"]
# The part of an effect that is left in local currencies, below which it is called nominal.
MOSTLY = 0.5


class Effect(NamedTuple):
    """What something adds to dispersion; NaN if the data do not identify it."""

    size: float = np.nan
    pvalue: float = np.nan
    few_places: bool = False

    def is_clear(self, level: float) -> bool:
        """Say whether it adds dispersion, by more than chance."""
        return self.size > 0 and self.pvalue <= level


@dataclass(frozen=True)
class Reading:
    """Mean dispersion within countries and across borders, and the effects behind them.

    `border` is the mean of the borders that are identified, at equal distance, and `distance` is
    the effect of doubling it.
    """

    within: float
    across: float
    border: Effect
    distance: Effect

    @property
    def ratio(self) -> float:
        """How many times as much relative prices move across borders as within countries."""
        return self.across / self.within if self.within else np.nan


@dataclass(frozen=True)
class BorderFinding:
    """The same reading in one currency and in local ones, and what the two show together.

    Attributes
    ----------
    kind : str
        "none" if there is no border even in one currency, and "undivided" if there is one but
        exchange rates cannot be told from prices. It is "nominal" if it goes in local currencies,
        "mostly nominal" if less than half stays, and otherwise "real".
    distance_matters : bool
        Distance adds dispersion in local currencies.
    """

    kind: BorderKind
    total: Reading
    local: Reading
    distance_matters: bool

    @property
    def real_share(self) -> float:
        """The part of the border's effect that is left in local currencies."""
        return self.local.border.size / self.total.border.size


@lru_cache(maxsize=64)
def border_finding(panel: Panel, good: str = "") -> BorderFinding:
    """Judge the borders of a panel; by default for its main good."""
    total, local = (reading(one, good) for one in (panel, currencies.local(panel)))
    level = panel.params.level
    kind = _kind(total.border, local.border, level, currencies.hides_rates(panel))
    # Without pairs inside a country, prices that offset exchange rates could pass for distance.
    guarded = not np.isnan(local.within) or total.distance.is_clear(level)
    matters = guarded and local.distance.is_clear(level)
    return BorderFinding(kind, total, local, matters)


def _kind(total: Effect, real: Effect, level: float, hidden: bool) -> BorderKind:
    if np.isnan(total.size):
        return "unidentified"
    # If prices offset exchange rates, a border shows in local currencies alone, and is none.
    if not total.is_clear(level):
        return "none"
    if hidden:
        return "undivided"
    if real.size < MOSTLY * total.size:
        return "mostly nominal" if real.is_clear(level) else "nominal"
    return "real" if real.is_clear(level) else "undivided"


@lru_cache(maxsize=64)
def reading(panel: Panel, good: str = "", *, tested: bool = True) -> Reading:
    """Measure borders and distance. Without `tested` there are no p-values, which is quicker."""
    table = estimates.pairs(panel, good=good)
    if not estimates.can_regress(table):
        return Reading(np.nan, np.nan, Effect(), Effect())
    within, across = table.groupby(BORDER)["dispersion"].mean().reindex([False, True])
    # With a dummy for each border, no exchange rate is left to pass for distance.
    borders: Borders = "each" if (~table[BORDER]).any() else "none"
    effects = "good" if good == POOLED else None

    @lru_cache
    def fits(distance: Distance) -> list[BorderRegression]:
        return [
            border_regression(
                table.assign(dispersion=table["dispersion"] ** power, blocs=BORDER),
                distance=distance,
                borders=borders,
                effects=effects,
            )
            for power in ((1, 2) if tested else (1,))
        ]

    border = Effect()
    if borders == "each" and table[BORDER].any():
        border = _effect(fits(panel.params.distance), BORDER, tested)
    slope = Effect()
    if borders == "each" or not currencies.hides_rates(panel):
        slope = _effect(fits("log"), LN_DISTANCE, tested)
    return Reading(within, across, border, slope._replace(size=np.log(2) * slope.size))


def _effect(fits: list[BorderRegression], term: str, tested: bool) -> Effect:
    """Test an effect on dispersion and on its square, and keep the weaker result.

    The variances of unrelated prices add up, and their standard deviations do not. So a calm
    country beside a restless one shows a border in dispersion, but none in its square.
    """
    if not tested:
        values = fits[0].coefficients
        return Effect(values[fits[0].blocs.index if term == BORDER else [term]].mean())
    rows = pd.concat(fit.by_bloc() if term == BORDER else fit.to_frame([term]) for fit in fits)
    sizes = rows["coefficient"].to_numpy()
    pvalue = 1.0 if sizes[0] * sizes[1] < 0 else rows["pvalue"].max(skipna=False)
    return Effect(sizes[0], pvalue, bool(rows["effective_places"].iloc[0] < FEW_PLACES))


@lru_cache(maxsize=4)
def placebo(panel: Panel) -> tuple[list[Reading], list[Reading]]:
    """Read each draw of placebo prices, in one currency and in local ones."""
    draws = [[reading(one, tested=False) for one in both] for both in currencies.placebos(panel)]
    return [converted for converted, _ in draws], [local for _, local in draws]


def placebo_ratio(panel: Panel) -> float:
    """Return the ratio that unrelated prices give at the actual exchange rates."""
    return float(np.mean([draw.ratio for draw in placebo(panel)[0]]))


def rate_correlation(panel: Panel) -> float:
    """Correlate dispersion with exchange-rate volatility, over the pairs across borders."""
    crossing = estimates.pairs(panel).query(BORDER)
    if crossing["countries"].nunique() < 3 or crossing["volatility"].nunique() < 3:
        return np.nan
    return float(crossing["dispersion"].corr(crossing["volatility"]))
