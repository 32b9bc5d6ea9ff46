"""What is to be fitted: a variant of the Band-TAR, and the periods that can carry it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from oneprice.core.checks import as_series, check_between, check_choice, check_count, describe
from oneprice.core.errors import InputError
from oneprice.core.matching import matched

LEAST_CHANGES = 20
LEAST_IN_REGIME = 3


class Model(NamedTuple):
    """A variant of the model, in a form that kernels can take.

    `linear` adds a constant and the lagged margin to every regime, and keeps only negative speeds:
    the regression of the linearity test.
    """

    trim: float
    inner_ar: bool = False
    likelihood: bool = False
    two_thresholds: bool = False
    two_speeds: bool = False
    linear: bool = False

    @property
    def simple(self) -> bool:
        """Whether it has one threshold, one speed, one variance and a random walk inside."""
        return not (self.inner_ar or self.likelihood or self.two_thresholds or self.two_speeds)


def model_of(
    trim: float,
    inner: str = "random-walk",
    criterion: str = "ssr",
    thresholds: str = "equal",
    speeds: str = "equal",
) -> Model:
    """Check a caller's options."""
    check_choice("inner", inner, ("random-walk", "ar"))
    check_choice("criterion", criterion, ("ssr", "likelihood"))
    check_choice("thresholds", thresholds, ("equal", "unequal"))
    check_choice("speeds", speeds, ("equal", "unequal"))
    return Model(
        check_between("trim", trim, 0, 0.45),
        inner == "ar",
        criterion == "likelihood",
        thresholds == "unequal",
        speeds == "unequal",
    )


@dataclass(frozen=True, eq=False)
class Sample:
    """A margin on an unbroken calendar.

    Attributes
    ----------
    margin, costs : ndarray
        NaN in a gap. The costs are zeros where none were given.
    rows : ndarray
        The periods whose change, and all that explains it, were observed.
    """

    margin: np.ndarray
    costs: np.ndarray
    rows: np.ndarray
    lags: int

    @property
    def lagged(self) -> np.ndarray:
        """The margin of the period before."""
        return self.margin[self.rows - 1]

    @property
    def side(self) -> np.ndarray:
        """The sign of the lagged margin, with zero counted as positive."""
        return np.where(self.lagged < 0, -1.0, 1.0)

    @property
    def distance(self) -> np.ndarray:
        """The size of the lagged margin net of costs: what a threshold is compared with."""
        return np.abs(self.lagged) - self.costs[self.rows - 1]

    @property
    def change(self) -> np.ndarray:
        """The change in the margin, net of the change in costs."""
        dearer = self.costs[self.rows] - self.costs[self.rows - 1]
        return self.margin[self.rows] - self.lagged - self.side * dearer

    @property
    def floor(self) -> float:
        """The threshold at which the band closes."""
        return 0.0 - float(self.costs[self.rows - 1].min())

    def excess(self, upper: float, lower: float) -> np.ndarray:
        """Return how far the lagged margin lies beyond the band; negative inside it."""
        return self.distance - np.where(self.side < 0, lower, upper)

    def lagged_changes(self) -> dict[str, np.ndarray]:
        """Return the further lags, by name."""
        return {
            f"lag {j}": self.margin[self.rows - j] - self.margin[self.rows - j - 1]
            for j in range(1, self.lags + 1)
        }


def sample_of(margin: Any, costs: Any = None, lags: int = 0) -> tuple[pd.Series, Sample]:
    """Check a caller's data. A change that touches a gap is dropped; nothing is joined up."""
    lags = check_count("lags", lags)
    series = as_series(margin, least=LEAST_CHANGES + 1, gaps=True, trim=True)
    values = series.to_numpy(copy=True)
    charges = costs_of(costs, series, margin)
    rows = usable_rows(values, lags)
    rows = rows[~np.isnan(charges[rows] + charges[rows - 1])]
    if len(rows) < (least := LEAST_CHANGES + 2 * lags):
        raise InputError(
            f"{describe(series)} is too short or has too many gaps: {len(rows)} changes can be "
            f"used{'' if costs is None else ' with their costs'}, and at least {least} are needed. "
            "Use a longer sample, a lower frequency or fewer lags."
        )
    return series, Sample(values, charges, rows, lags)


def usable_rows(margin: np.ndarray, lags: int) -> np.ndarray:
    """Return the periods whose change, and that many changes before it, were observed."""
    seen = np.concatenate([[0], np.cumsum(~np.isnan(margin))])
    rows = np.arange(lags + 1, len(margin))
    return rows[seen[rows + 1] - seen[rows - lags - 1] == lags + 2]


def costs_of(costs: Any, margin: pd.Series, given: Any = None) -> np.ndarray:
    """Return transfer costs on the margin's periods, matched by date; zeros for None.

    `given` is the margin as the caller passed it, whose length undated costs may have.
    """
    if costs is None:
        return np.zeros(len(margin))
    column = costs
    if np.ndim(costs) > 0 or isinstance(costs, dict):
        column = matched(costs, margin.index, "the costs", gaps=True, given=given)
    try:
        values = np.broadcast_to(np.asarray(column, dtype=float), (len(margin), 1))[:, 0].copy()
    except (TypeError, ValueError):
        raise InputError("The costs must be one number, or one column of numbers.") from None
    if (bad := (values < 0) | np.isinf(values)).any():
        raise InputError(
            f"The costs are negative or infinite, first at {margin.index[bad][0]}. "
            "Give the cost of moving one unit, in the units of the prices."
        )
    return values
