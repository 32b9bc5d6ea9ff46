"""A placebo for a link: one market's prices, set against the other's from other dates."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.core.calendars import calendar_of
from oneprice.core.calls import estimator
from oneprice.core.checks import as_panel
from oneprice.core.errors import InputError
from oneprice.core.formats import number, p_equals
from oneprice.core.least_squares import ols
from oneprice.core.results import Plottable, Result, names_of
from oneprice.core.samples import sample_notes
from oneprice.core.seasons import seasonal_terms
from oneprice.core.types import PanelLike
from oneprice.threshold.assumptions import Flaw, flaw_of, notes_on, qualified
from oneprice.threshold.specification import LEAST_CHANGES
from oneprice.threshold.wording import decimals_for, formats_by_word

# A shift that pairs fewer periods than this share of the true ones is not used.
_LEAST_OVERLAP = 0.5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ShiftPlacebo(Result, Plottable):
    """How steady a price gap is at the true dates, and at all others.

    `plot` draws the standard deviation at each of the "shifts".

    Attributes
    ----------
    spread, shifted_spread : float
        The standard deviation of the gap, and its median over the shifts.
    pvalue : float
        The share of all alignments, the true one included, whose gap is at least as steady.
    spreads : Series
        By the number of periods that the second price is moved back; 0 is the true dates.
    nobs : int
        The periods that have both prices.
    """

    _plots: ClassVar = {"shifts": "threshold.shifts"}

    spread: float
    shifted_spread: float
    pvalue: float
    spreads: pd.Series
    nobs: int
    _flaw: Flaw | None = None

    @property
    def ratio(self) -> float:
        """How many times as widely the shifted gap varies."""
        return self.shifted_spread / self.spread

    def to_frame(self) -> pd.DataFrame:
        """Return one row of estimates."""
        names = ("spread", "shifted_spread", "ratio", "pvalue")
        return pd.DataFrame([{name: getattr(self, name) for name in names}], index=["estimate"])

    def _row(self) -> dict[str, Any]:
        return {
            "spread_at_true_dates": self.spread,
            "spread_at_other_dates": self.shifted_spread,
            "ratio": self.ratio,
            "pvalue": self.pvalue,
            "nobs": self.nobs,
        }

    def _formats(self) -> dict[str, int | str]:
        return formats_by_word(self._row(), {"spread": decimals_for(self.spread), "ratio": 1})

    @property
    def conclusion(self) -> str:
        """Whether the true dates do better, at the 5% level."""
        better = "do" if self.pvalue <= 0.05 else "do not do"
        return qualified(
            f"At other dates the gap typically varies {number(self.ratio, 1)} times as widely. The "
            f"true dates {better} significantly better at the 5% level ({p_equals(self.pvalue)}).",
            self._flaw if self.pvalue <= 0.05 else None,
        )


@estimator
def shift_placebo(prices: PanelLike) -> ShiftPlacebo:
    r"""Compare the gap between two prices, net of their seasons, with those of all rotations.

    .. math:: s_k = \operatorname{sd}(P^j_{(t + k) \bmod T} - P^i_t), \qquad
              p = \#\{k : s_k \le s_0\} / T

    Two prices that are each stable have a stable gap, though no trade joins them. Moving one round
    in time keeps all that is true of each alone, and breaks whatever link they have. A shared trend
    passes too, so read it only where the gap is stationary: see `margin_unit_root`.

    Parameters
    ----------
    prices : DataFrame or array_like
        Two columns in one unit. Gaps are allowed.
    """
    panel = as_panel(prices, least=LEAST_CHANGES, gaps=True, trim=True)
    if panel.shape[1] != 2:
        raise InputError(f"Expected two series, got {panel.shape[1]}. Pass one pair of markets.")
    if (shared := len(panel.dropna())) < LEAST_CHANGES:
        raise InputError(
            f"The two prices share {shared} periods, and at least {LEAST_CHANGES} are needed. "
            "Use a longer sample or a lower frequency."
        )
    if (panel.iloc[:, 1] - panel.iloc[:, 0]).std() <= 1e-14 * panel.abs().max(axis=None):
        raise InputError("The gap between the two prices never changes. Leave one out.")
    first, second = (_without_seasons(panel.iloc[:, j]) for j in (0, 1))
    seen_first, seen_second = ~np.isnan(first), ~np.isnan(second)
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    pairs = _lagged_products(seen_first, seen_second).round()
    total = _lagged_products(seen_first, second) - _lagged_products(first, seen_second)
    squares = (
        _lagged_products(first**2, seen_second)
        + _lagged_products(seen_first, second**2)
        - 2 * _lagged_products(first, second)
    )
    used = pairs >= _LEAST_OVERLAP * pairs[0]
    variances = squares[used] / pairs[used] - (total[used] / pairs[used]) ** 2
    spreads = np.sqrt(np.maximum(variances, 1e-14 * variances.max()))
    pvalue = np.mean(spreads <= spreads[0] * (1 + 1e-9))
    flaw = flaw_of(panel.iloc[:, 1] - panel.iloc[:, 0])
    return ShiftPlacebo(
        method="Placebo of shifted dates",
        names=names_of(panel),
        notes=notes_on(flaw) + sample_notes(prices, panel),
        _flaw=flaw,
        spread=float(spreads[0]),
        shifted_spread=float(np.median(spreads)),
        pvalue=float(pvalue),
        nobs=shared,
        spreads=pd.Series(spreads, pd.Index(np.flatnonzero(used), name="shift"), name="spread"),
    )


def _without_seasons(price: pd.Series) -> np.ndarray:
    """Take out the mean and the seasons, since a shared harvest would pass for a link."""
    values = price.to_numpy(copy=True)
    seen = ~np.isnan(values)
    terms = np.column_stack(
        [np.ones(len(values)), *seasonal_terms(price.index, "calendar").values()]
    )
    try:
        values[seen] = ols(values[seen], terms[seen]).residuals
    except InputError:
        # Some season is never quoted, so the calendar's terms are collinear.
        calendar = calendar_of(price.index)
        assert calendar is not None
        months = calendar.month_numbers[calendar.positions] % 12
        values -= price.groupby(months).transform("mean").to_numpy()
    return values


def _lagged_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the sum over t of left[t] * right[t + s], round the circle, for every s."""
    first, second = np.fft.rfft(np.array([left, right], dtype=float))
    return np.fft.irfft(np.conj(first) * second, len(left))
