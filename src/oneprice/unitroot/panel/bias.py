"""Small-sample corrections of an autoregressive root, and its half-life."""

from typing import Any

import numpy as np


def kendall_corrected(root: Any, nobs: Any) -> Any:
    r"""Solve :math:`\hat\rho = \rho - (1 + 3 \rho) / T` for the root (Kendall 1954)."""
    return (nobs * root + 1) / (nobs - 3)


def nickell_corrected(root: float, nobs: int) -> float:
    """Return the root whose fixed-effects estimate tends to `root` (Nickell 1981)."""
    # Nickell's ratio is 0 / 0 at a unit root. As polynomials, the common factor cancels.
    powers = np.arange(nobs - 1)
    weights = nobs - 1.0 - powers

    def gap(true: float) -> float:
        terms = weights * true**powers
        return true - (1 + true) * terms.sum() / (terms @ (weights + 1)) - root

    highest = 1 + 20 / nobs
    from scipy.optimize import brentq

    return float(brentq(gap, -1, highest)) if gap(-1) < 0 < gap(highest) else np.nan


def half_life(root: Any) -> Any:
    """Return ln 0.5 / ln root, in periods: infinite from a root of one, and zero up to zero."""
    with np.errstate(divide="ignore"):
        return np.log(2) / np.abs(np.log(np.clip(root, 0, 1)))
