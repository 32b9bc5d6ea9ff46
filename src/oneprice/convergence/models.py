"""Gluschenko's models of a price gap, and where their estimation starts."""

from dataclasses import dataclass

import numpy as np

from oneprice.convergence.newton import Free
from oneprice.convergence.search import ANCHOR, JUMP, MEAN, ZERO, best_fits

PATHS = {"subsiding": "a subsiding trend", "n": "parity", "c": "a constant gap"}
_NUMBERS = {"subsiding": "5", "n": "7", "c": "7c"}

# The SSR has up to three kinds of minimum: a slow trend through the data; a quick one that fits
# either end of a regime; and a path far from the data, whose bulk 1 + lambda = exp(delta) cancels.
_SLOW = [(MEAN, -0.5, 0), (MEAN, 0.5, 0), (ANCHOR, 2, 0), (ANCHOR, -5, 0)]
_QUICK = [(ANCHOR, speed, 0) for speed in (-20, 20, -160, 80)]
_FAR = [
    (ANCHOR, speed, side * offset)
    for speed, offset in ((-5, 1.5), (-2, 0.7), (5, 0.7), (40, 0.3))
    for side in (-1, 1)
]
TREND_STARTS = np.array([(*start, start[2]) for start in _SLOW + _QUICK + _FAR], dtype=float)
_NEAR_STARTS = TREND_STARTS[: len(_SLOW + _QUICK)]
_LEVEL_STARTS = np.array([(MEAN, 0, 0, 0), (JUMP, 0, 0, 0), (ANCHOR, 0, 0, 0)], dtype=float)


def single_start(gamma: float, delta: float, length: int) -> np.ndarray:
    """Return one fixed start, in the form of `TREND_STARTS`."""
    return np.array([(ZERO, delta * (length - 1), np.log1p(gamma), np.log1p(gamma))])


@dataclass(frozen=True)
class Model:
    """A path (a key of `PATHS`), and the positions at which a new regime may begin.

    With `within_data`, a trend's widest point lies between the least and the most of the series.
    With `subsides` as well, delta is not positive.
    """

    trend: str
    splits: tuple[int, ...] = ()
    within_data: bool = False
    subsides: bool = False

    @property
    def number(self) -> str:
        """The paper's equation: "5", "5*", "7" or "7*", with a "c" for a constant."""
        return _NUMBERS[self.trend] + ("*" if self.splits else "")

    @property
    def free(self) -> Free:
        """Which of the two heights and delta are estimated."""
        return bool(self.splits), self.trend != "n", self.trend == "subsiding"

    def fit(
        self, series: np.ndarray, bandwidth: int, starts: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Fit each row of `series`; see `best_fits`."""
        limited = self.within_data and self.trend == "subsiding"
        if starts is None and self.trend == "subsiding":
            starts = _NEAR_STARTS if limited else TREND_STARTS
            if self.subsides:
                starts = starts[starts[:, 1] < 0]
        elif starts is None:
            starts = _LEVEL_STARTS if self.splits else _LEVEL_STARTS[:1]
        splits = np.array(self.splits or (0,))
        return best_fits(series, self.free, splits, starts, bandwidth, limited)
