"""What a calibration case is, and how its rejection rate is measured."""

import pkgutil
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

from oneprice.core.errors import InputError
from oneprice.core.simulation import generator

LEVEL = 0.05
BAND = (0.035, 0.065)
DOUBLINGS = 3
VOLATILITIES = ("falling", "rising", "clustered")
SHOCKS = ("independent", "autocorrelated", "heavy-tailed", *VOLATILITIES)
# From so many periods, a default test may reject at most so often with these shocks.
ROUGH, ROUGH_FROM, ROUGH_MOST = ("heavy-tailed", *VOLATILITIES), 100, 0.075
TURBULENCE, EARLY_SHARE, LATE_SHARE = 3.5, 0.3, 0.2
ARCH, GARCH = 0.15, 0.8
AUTOCORRELATION = 0.4
_BURN_IN = 50


@dataclass(frozen=True)
class Shocks:
    """``shocks(periods)`` or ``shocks(periods, series)`` draws unit-variance shocks of one kind."""

    kind: str
    rng: np.random.Generator

    def __call__(self, periods, *series):
        """Draw them; series share their volatility, as prices in a crisis do."""
        if self.kind == "heavy-tailed":
            return self.rng.standard_t(3, (periods, *series)) / np.sqrt(3)
        if self.kind == "independent":
            return self.rng.standard_normal((periods, *series))
        if self.kind in VOLATILITIES:
            return self._volatile(periods, series)
        normal = self.rng.standard_normal((periods + _BURN_IN, *series))
        return autoregression(normal, AUTOCORRELATION)[_BURN_IN:] * np.sqrt(1 - AUTOCORRELATION**2)

    def _volatile(self, periods, series):
        normal = self.rng.standard_normal((periods, *series))
        scale, time = np.ones(periods), np.arange(periods) / periods
        if self.kind == "clustered":
            driver = normal.reshape(periods, -1).mean(axis=1) ** 2 * normal[0].size
            for t in range(1, periods):
                carried = (ARCH * driver[t - 1] + GARCH) * scale[t - 1] ** 2
                scale[t] = np.sqrt(1 - ARCH - GARCH + carried)
        else:
            turbulent = time < EARLY_SHARE if self.kind == "falling" else time >= 1 - LATE_SHARE
            scale[turbulent] = TURBULENCE
            scale /= np.sqrt(np.mean(scale**2))
        return (normal.T * scale).T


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
        The least for size with independent shocks; the other cells get a quarter.
    note : str
        A known distortion, and what to do about it.
    exempt : bool
        The size need not be in the band, for the reason that `note` gives.
    fragile : bool
        It may reject too often with heavy tails or changing volatility, as `note` explains.
    """

    name: str
    pvalue: Callable[[Any, int], float]
    null: Callable[[Shocks, int], Any]
    alternative: Callable[[Shocks, int], Any]
    against: str
    lengths: tuple[int, int] = (50, 200)
    trials: int = 2000
    note: str = ""
    exempt: bool = False
    fragile: bool = False


def areas():
    """Return the names of the modules that hold cases."""
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    modules = [name for name in names if name not in ("__main__", "harness", "page")]
    return [name for name in modules if hasattr(import_module(f"calibration.{name}"), "CASES")]


def cases(area):
    """Return one module's ``CASES``."""
    return import_module(f"calibration.{area}").CASES


@dataclass(frozen=True)
class Rate:
    """The p-values of some trials, NaN where the test failed."""

    pvalues: np.ndarray

    @property
    def failed(self):
        """Trials that gave no p-value."""
        return int(np.isnan(self.pvalues).sum())

    @property
    def share(self):
        """Of the other trials, those in which the 5% test rejects."""
        return float(np.sum(self.pvalues <= LEVEL) / (len(self.pvalues) - self.failed))

    @property
    def margin(self):
        """Half the width of a 95% interval for `share`."""
        return 1.96 * np.sqrt(self.share * (1 - self.share) / (len(self.pvalues) - self.failed))

    @property
    def in_band(self):
        """Whether `share` is an acceptable size."""
        return BAND[0] <= self.share <= BAND[1]


def rejection_rate(case, periods, kind, trials, *, power=False, first=0):
    """Run the trials numbered from `first`. Each has its own seed, which the case's name fixes."""
    key = zlib.crc32(f"{case.name} {periods} {kind} {power}".encode())
    make = case.alternative if power else case.null
    pvalues = np.full(trials, np.nan)
    for trial in range(trials):
        shocks = Shocks(kind, generator(key, first + trial))
        data = make(shocks, periods)
        with suppress(InputError):
            pvalues[trial] = case.pvalue(data, int(shocks.rng.integers(2**31)))
    return Rate(pvalues)


def limits(periods, kind):
    """Return the least and the most that a size should be."""
    if kind == SHOCKS[0]:
        return BAND
    return (-np.inf, ROUGH_MOST if kind in ROUGH and periods >= ROUGH_FROM else np.inf)


def excused(case, kind):
    """Say whether the case's note explains a size outside its limits."""
    return case.exempt or (case.fragile and kind != SHOCKS[0])


def size(case, periods, trials, kind=SHOCKS[0]):
    """Measure the size, doubling the trials while its interval holds one of its limits."""
    rate = rejection_rate(case, periods, kind, trials)
    for _ in range(0 if excused(case, kind) else DOUBLINGS):
        if min(abs(rate.share - end) for end in limits(periods, kind)) > rate.margin:
            break
        done = len(rate.pvalues)
        more = rejection_rate(case, periods, kind, done, first=done)
        rate = Rate(np.append(rate.pvalues, more.pvalues))
    return rate
