"""What a calibration case is, and how its rejection rate is measured."""

import pkgutil
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

from oneprice.core.errors import InputError
from oneprice.core.simulation import generator

LEVEL = 0.05
SHOCKS = ("independent", "autocorrelated", "heavy-tailed")
AUTOCORRELATION = 0.4
_BURN_IN = 50


@dataclass(frozen=True)
class Shocks:
    """``shocks(periods)`` or ``shocks(periods, series)`` draws unit-variance shocks of one kind."""

    kind: str
    rng: np.random.Generator

    def __call__(self, periods, *series):
        """Draw normal shocks, an AR(1) in them, or Student's t with 5 degrees of freedom."""
        if self.kind == "heavy-tailed":
            return self.rng.standard_t(5, (periods, *series)) * np.sqrt(3 / 5)
        if self.kind == "independent":
            return self.rng.standard_normal((periods, *series))
        normal = self.rng.standard_normal((periods + _BURN_IN, *series))
        return autoregression(normal, AUTOCORRELATION)[_BURN_IN:] * np.sqrt(1 - AUTOCORRELATION**2)


def autoregression(shocks, root):
    """Return y[t] = root * y[t-1] + shocks[t], from zero, down the first axis."""
    return lfilter([1.0], [1.0, -root], shocks, axis=0)


@dataclass(frozen=True, kw_only=True)
class Case:
    """One test, with a null and an alternative to run it on.

    Attributes
    ----------
    pvalue : callable
        ``pvalue(data, seed)``: the public test with its default options, but for fewer
        replications (99 or 199 keep a 5% Monte Carlo test exact).
    null, alternative : callable
        ``null(shocks, periods)`` gives data; ``shocks.rng`` serves any other draw.
    against : str
        The alternative in words.
    lengths : tuple
        A short and a long sample. Power is measured on both.
    trials : int
        For size with independent shocks; the other cells get a quarter.
    note : str
        A known distortion, and what to do about it.
    asymptotic : bool
        The test is known not to hold its size in the short sample.
    """

    name: str
    pvalue: Callable[[Any, int], float]
    null: Callable[[Shocks, int], Any]
    alternative: Callable[[Shocks, int], Any]
    against: str
    lengths: tuple[int, int] = (50, 200)
    trials: int = 2000
    note: str = ""
    asymptotic: bool = False


def areas():
    """Return the names of the modules that hold cases."""
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    return [name for name in names if name not in ("__main__", "harness")]


def cases(area):
    """Return one module's ``CASES``."""
    return import_module(f"calibration.{area}").CASES


def rejection_rate(case, periods, kind, trials, *, power=False):
    """Return the share of trials in which the 5% test rejects, and the number that failed."""
    key = zlib.crc32(f"{case.name} {periods} {kind} {power}".encode())
    make = case.alternative if power else case.null
    pvalues = np.full(trials, np.nan)
    for trial in range(trials):
        shocks = Shocks(kind, generator(key, trial))
        data = make(shocks, periods)
        try:
            pvalues[trial] = case.pvalue(data, int(shocks.rng.integers(2**31)))
        except InputError:
            continue
    failed = np.isnan(pvalues)
    return float(np.mean(pvalues[~failed] <= LEVEL)), int(failed.sum())
