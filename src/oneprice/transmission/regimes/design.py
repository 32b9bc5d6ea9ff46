"""The regressors of a threshold error-correction model, sorted by the gap that sets the regime."""

import math
from dataclasses import dataclass

import numpy as np

from oneprice.cointegration.var.sample import Sample
from oneprice.cointegration.var.stacks import basis_of, net_of
from oneprice.core.errors import InputError
from oneprice.core.least_squares import ols
from oneprice.transmission.linear.system import system_of
from oneprice.transmission.scan import ends_a_run, gains

REGIMES = {1: ("below", "above"), 2: ("below", "between", "above")}

# The number of sorted rows at or below each threshold.
Cuts = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Design:
    """Both changes, and their regressors: the lagged gap y − βx, a constant and lagged changes.

    Attributes
    ----------
    order : ndarray
        The sample's rows as they are sorted here.
    switching : int
        How many of the regressors, from the first, have a coefficient for each regime.
    least : int
        The fewest rows in a regime.
    ends : ndarray
        Whether a regime may end at each row, since the next one's gap is larger.
    """

    sample: Sample
    beta: float
    order: np.ndarray
    regressors: np.ndarray
    changes: np.ndarray
    switching: int
    least: int
    ends: np.ndarray

    @property
    def gaps(self) -> np.ndarray:
        """The lagged gap in each row, rising."""
        return self.regressors[:, 0]

    def cut_at(self, threshold: float) -> int:
        """Return the number of rows at or below a threshold."""
        return int(np.searchsorted(self.gaps, threshold + self.sample.rounding, side="right"))

    def regimes(self, cuts: Cuts) -> dict[str, np.ndarray]:
        """Say which rows are in each regime that has coefficients of its own."""
        position = np.searchsorted(cuts, np.arange(len(self.gaps)), side="right")
        found = {name: position == i for i, name in enumerate(REGIMES[len(cuts)])}
        if self.switching == 1:
            # Where only the speed switches, the middle is a band in which nothing adjusts.
            found.pop("between", None)
        return found

    def columns(self, cuts: Cuts) -> tuple[np.ndarray, list[tuple[str, str]]]:
        """Return the regressors at given thresholds, each named by its regime and its term."""
        terms, regimes = ["gap", "constant", *self.sample.lag_names()], self.regimes(cuts)
        own, common = np.hsplit(self.regressors, [self.switching])
        names = [(regime, term) for regime in regimes for term in terms[: self.switching]]
        names += [("all", term) for term in terms[self.switching :]]
        return np.hstack([*(own * rows[:, None] for rows in regimes.values()), common]), names

    def profile(self, cuts: Cuts, moved: int, changes: np.ndarray) -> np.ndarray:
        """Return the SSR with threshold number `moved` after each row and the other held.

        `changes` may be a stack. The SSR is infinite where the threshold cannot be.
        """
        nobs = len(self.gaps)
        rows, own = np.arange(nobs), basis_of(self.regressors[:, : self.switching])
        limits = (0, *cuts, nobs)
        held, upper = self.regressors, moved == 1
        if len(cuts) == 2:
            outer = rows < cuts[0] if upper else rows >= cuts[1]
            kept = held[:, 1:] if self.switching == 1 else held
            held = np.column_stack([kept, own * outer[:, None]])
        basis, flip = basis_of(held), slice(None, None, -1 if upper else 1)
        residuals = net_of(basis, changes)
        by_row = gains(basis[flip], own[flip], residuals[..., flip, :])
        # The upper regime is scanned from the top: it starts one row after a threshold.
        by_cut = np.roll(by_row[..., ::-1], -1, axis=-1) if upper else by_row
        room = (rows + 1 - limits[moved] >= self.least) & (limits[moved + 2] - rows > self.least)
        ssr = (residuals**2).sum(axis=(-2, -1))[..., None] - by_cut
        return np.where(self.ends & room, ssr, np.inf)

    def search(self, count: int) -> tuple[float, Cuts]:
        """Return the least SSR over every placing of one or two thresholds, and where it is."""
        firsts: list[Cuts] = [()]
        if count == 2:
            lower = self.profile((0,), 0, self.changes)
            allowed = np.flatnonzero(np.isfinite(lower)) + 1
            firsts = [(int(cut),) for cut in allowed if cut + 2 * self.least <= len(lower)]
        best: tuple[float, Cuts] = (np.inf, ())
        for first in firsts:
            ssr = self.profile((*first, 0), count - 1, self.changes)
            best = min(best, (float(ssr.min()), (*first, int(ssr.argmin()) + 1)))
        return best


def johansen_slope(sample: Sample) -> float:
    """Return β of the linear model with an unrestricted constant."""
    system = system_of(sample, 1, "constant", {})
    place, source = system.vectors(system.triangle, 1)[0, :, 0]
    return float(-source / place)


def design_of(sample: Sample, beta: float, trim: float, *, speed_only: bool = False) -> Design:
    """Sort a pair's rows by their gap at the slope `beta`."""
    if not math.isfinite(beta):
        raise InputError(f"beta must be a finite number; got {beta!r}.")
    values, nobs = sample.values, sample.nobs
    gaps = sample.levels(values) @ [1.0, -beta]
    order = np.argsort(gaps, kind="stable")
    regressors = np.column_stack([gaps, np.ones(nobs), sample.lagged_changes(values)])[order]
    changes, switching = sample.changes(values)[order], 1 if speed_only else regressors.shape[1]
    sample.require(regressors.shape[1] + switching)
    # With the changes among the regressors, `ols` also refuses a model that fits exactly.
    names = ["the gap", "constant", *sample.lag_names(), *(f"Δ{name}" for name in sample.names)]
    ols(sample.rows, np.column_stack([regressors, changes]), names)
    least = max(math.ceil(trim * nobs - 1e-9), switching + 1)
    ends = ends_a_run(gaps[order], sample.rounding)
    return Design(sample, beta, order, regressors, changes, switching, least, ends)


def no_room(design: Design, regimes: int) -> InputError:
    """Return the error for a sample in which no threshold can be placed."""
    return InputError(
        f"No threshold gives {' and '.join(design.sample.names)} {regimes} regimes that can be "
        f"fitted, of {design.least} periods or more among {design.sample.nobs}. Use a smaller "
        "trim, fewer lags or thresholds, or prices that change more often."
    )
