"""What a border and distance add to dispersion, by a test that unequal volatility cannot fool."""

from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.borders.pairs import SCALE
from oneprice.borders.regression import Distance, border_regression
from oneprice.borders.regression_results import (
    BORDER,
    FEW_PLACES,
    LN_DISTANCE,
    BorderRegression,
    four_digits,
)
from oneprice.core.calls import estimator
from oneprice.core.formats import p_equals
from oneprice.core.results import Result


class Effect(NamedTuple):
    """What something adds to dispersion; NaN if the data do not identify it."""

    size: float = np.nan
    pvalue: float = np.nan
    few_places: bool = False

    def is_clear(self, level: float = 0.05) -> bool:
        """Say whether it adds dispersion, by more than chance."""
        return bool(self.size > 0 and self.pvalue <= level)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BorderEffects(Result):
    """The effects of borders and of distance on dispersion.

    Attributes
    ----------
    within, across : float
        Mean dispersion of the pairs within a country, and of those across a border.
    border, distance : Effect
        The ``size`` and ``pvalue`` of the mean identified border, at equal distance, and of
        doubling the distance. With ``few_places`` the p-value can be too small.
    nobs : int
        The pairs in the regressions.
    """

    within: float = np.nan
    across: float = np.nan
    border: Effect = Effect()  # noqa: RUF009
    distance: Effect = Effect()  # noqa: RUF009
    nobs: int = 0

    @property
    def ratio(self) -> float:
        """How many times as much price gaps move across borders as within countries."""
        return self.across / self.within if self.within else np.nan

    def to_frame(self) -> pd.DataFrame:
        """Return one row: the means, their ratio, and each effect with its p-value."""
        row = {"within": self.within, "across": self.across, "ratio": self.ratio}
        for name, effect in (("border", self.border), ("distance", self.distance)):
            row |= {name: effect.size, f"{name}_pvalue": effect.pvalue}
        return pd.DataFrame([row])

    @property
    def conclusion(self) -> str:
        """The two verdicts at the 5% level."""
        effects = {"A border": self.border, "Distance": self.distance}
        return " ".join(_verdict(name, effect) for name, effect in effects.items())

    def _row(self) -> dict[str, Any]:
        return dict(self.to_frame().iloc[0]) | {"nobs": self.nobs}

    def _formats(self) -> dict[str, int | str]:
        return {"within": 5, "across": 5, "ratio": 1, "border": 5, "distance": 5}

    def _terms(self) -> pd.DataFrame:
        # The p-values come from two regressions, so no one standard error stands behind them.
        sizes = {"A border": self.border.size, "Twice the distance": self.distance.size}
        terms = {f"{name} (× 1,000)": SCALE * size for name, size in sizes.items()}
        return pd.Series(terms).to_frame("estimate")

    def _shown(self) -> pd.DataFrame:
        return four_digits(self.to_frame().set_axis([""]))


def _verdict(name: str, effect: Effect) -> str:
    if np.isnan(effect.pvalue):
        return f"{name} {'has no identified effect' if np.isnan(effect.size) else 'is not tested'}."
    verb = "adds" if effect.is_clear() else "does not clearly add"
    caution = ", which may be too small with so few places" if effect.few_places else ""
    return f"{name} {verb} to dispersion ({p_equals(effect.pvalue)}{caution})."


@estimator
def border_effects(
    pairs: pd.DataFrame,
    *,
    distance: Distance = "log",
    effects: str | None = None,
    tested: bool = True,
) -> BorderEffects:
    r"""Test borders and distance on dispersion and on its square, and keep the weaker result.

    .. math:: V_{ij}^k = \beta \ln d_{ij} + \gamma_{c(i) c(j)} + a_i + a_j + e_{ij}, \quad k = 1, 2

    The variances of unrelated prices add up, and their standard deviations do not. So a calm
    country beside a restless one shows a border in dispersion (Gorodnichenko and Tesar 2009), but
    none in its square. Each border has its own dummy, so no exchange rate can pass for distance.
    To tell a real border from a nominal one, repeat this with prices in local currencies.

    Parameters
    ----------
    pairs, effects
        As for `border_regression`.
    distance : {"log", "quadratic"}
        The form that the border is measured against. Distance's own effect is always in logs.
    tested : bool
        If false there are no p-values, which is several times quicker.
    """

    @cache
    def fitted(form: Distance) -> list[BorderRegression]:
        # One bloc for all borders makes their mean a single term.
        tables = [pairs.assign(blocs=BORDER)]
        if tested and "dispersion" in pairs:
            tables.append(tables[0].assign(dispersion=pairs["dispersion"] ** 2))
        inside = BORDER in pairs and not pairs[BORDER][pairs["dispersion"].notna()].all()
        return [
            border_regression(
                t, distance=form, borders="each" if inside else "none", effects=effects
            )
            for t in tables
        ]

    slope, fit = _effect(fitted("log"), LN_DISTANCE), fitted(distance)[0]
    return BorderEffects(
        method="What a border and twice the distance add to dispersion",
        names=fit.names,
        notes=fit.notes,
        nobs=fit.nobs,
        within=pairs["dispersion"][~pairs[BORDER]].mean(),
        across=pairs["dispersion"][pairs[BORDER]].mean(),
        border=_effect(fitted(distance), BORDER) if len(fit.blocs) else Effect(),
        distance=slope._replace(size=np.log(2) * slope.size),
    )


def _effect(fits: list[BorderRegression], term: str) -> Effect:
    if len(fits) == 1:
        return Effect(fits[0].bloc_coefficients[term])
    plain, squared = ((f.by_bloc() if term == BORDER else f.to_frame(term)).iloc[0] for f in fits)
    opposed = plain["coefficient"] * squared["coefficient"] < 0
    pvalue = 1.0 if opposed else np.maximum(plain["pvalue"], squared["pvalue"])
    return Effect(plain["coefficient"], pvalue, bool(plain["effective_places"] < FEW_PLACES))
