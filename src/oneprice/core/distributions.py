"""Tails for `distribution_inference`: SciPy's frozen distributions cost more than a test."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special


class Gamma(NamedTuple):
    """A gamma distribution, shifted by `origin`."""

    shape: float
    scale: float
    origin: float = 0.0

    def sf(self, value: Any) -> Any:
        """Return the probability above `value`."""
        return special.gammaincc(self.shape, np.maximum(value - self.origin, 0) / self.scale)

    def isf(self, probability: Any) -> Any:
        """Return the value with `probability` above it."""
        return self.origin + self.scale * special.gammainccinv(self.shape, probability)


class F(NamedTuple):
    """Fisher's F distribution, times `scale`."""

    numerator: float
    denominator: float
    scale: float = 1.0

    def sf(self, value: float) -> float:
        """Return the probability above `value`."""
        return float(special.fdtrc(self.numerator, self.denominator, max(value, 0.0) / self.scale))

    def isf(self, probability: float) -> float:
        """Return the value with `probability` above it."""
        return self.scale * float(special.fdtri(self.numerator, self.denominator, 1 - probability))


class Student(NamedTuple):
    """Student's t distribution."""

    df: float

    def cdf(self, value: float) -> float:
        """Return the probability below `value`."""
        return float(special.stdtr(self.df, value))

    def ppf(self, probability: float) -> float:
        """Return the value with `probability` below it."""
        return float(special.stdtrit(self.df, probability))


def chi2(df: int) -> Gamma:
    """Return the χ² distribution."""
    return Gamma(df / 2, 2.0)
