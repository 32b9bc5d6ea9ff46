"""A search for break dates, run in the same way on the data and on every replication."""

from dataclasses import dataclass, replace

import numpy as np

from oneprice.core.lags import LagChoice
from oneprice.core.simulation import Seed, simulate
from oneprice.unitroot.additive_scan import scan_additive
from oneprice.unitroot.break_terms import dummies_of
from oneprice.unitroot.holes import reach_of
from oneprice.unitroot.innovational_scan import scan_innovational
from oneprice.unitroot.lanes import LANES
from oneprice.unitroot.null import Null
from oneprice.unitroot.pvalues import replicated_lags

# What each criterion minimises, given a scan's tau, lags, break t ratio and break F.
CRITERIA = {
    "min-t": lambda scan: scan[..., 0, :],
    "max-break-t": lambda scan: -scan[..., 2, :],
    "min-break-t": lambda scan: scan[..., 2, :],
    "max-abs-break-t": lambda scan: -np.abs(scan[..., 2, :]),
    "max-f": lambda scan: -scan[..., 3, :],
}
_SCANNED_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class SearchPlan:
    """All of a search but the data.

    Attributes
    ----------
    dates : ndarray
        The positions that a break can have.
    seen : ndarray
        Which periods have a price. Replications get the same holes.
    step : int
        Above one, scan every step-th date, then every date within a step of the best.
    first_pulse : int or None
        None for no pulse dummy; else the first j of D(TB)[t - j] with additive outliers.
    """

    model: str
    additive: bool
    first_pulse: int | None
    choice: LagChoice
    dates: np.ndarray
    step: int
    seen: np.ndarray

    def grid(self) -> np.ndarray:
        """Return the candidates of the first pass, one a row."""
        return self._combine([self.dates[:: self.step]] * len(self.model))

    def scan(self, paths: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Return tau, lags, break t ratio, break F and SSR, as (paths, 5, candidates)."""
        if self.additive:
            setting = (self.model, self.choice, self.first_pulse or 0, self.seen)
            return scan_additive(paths, candidates[:, 0], *setting)
        dummies = dummies_of(self.model, pulse=self.first_pulse is not None)
        return scan_innovational(paths, candidates, dummies, self.choice, reach_of(self.seen))

    def refine(
        self, path: np.ndarray, near: np.ndarray, criterion: str
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the best candidate within a step of `near`, and its column of the scan."""
        ranks = np.searchsorted(self.dates, near)
        candidates = self._combine(
            [self.dates[max(rank - self.step + 1, 0) : rank + self.step] for rank in ranks]
        )
        scan = self.scan(path[None], candidates)[0]
        best = best_candidate(scan, criterion)
        return candidates[best], scan[:, best]

    def simulate(self, process: Null, criterion: str, replications: int, seed: Seed) -> np.ndarray:
        """Return tau at the chosen dates, for paths from `process`."""
        # One pass decides every criterion, so a cached simulation serves them all.
        shared = self.step == 1 and len(self.model) == 1
        criteria = tuple(CRITERIA) if shared else (criterion,)
        size = len(self.grid()) * (1 + self.choice.most // 4)
        chunk = LANES * int(np.clip(_SCANNED_AT_ONCE // (LANES * size), 1, 16))
        choice = replicated_lags(self.choice, self.seen.sum())
        plan = replace(self, choice=choice) if process.uncorrelated else self
        draws = simulate(
            _null_statistics,
            *(plan, process, criteria),
            replications=replications,
            seed=seed,
            chunk=process.chunk(chunk),
            label="Repeating the break search",
        )
        return draws.reshape(-1, len(criteria))[:, criteria.index(criterion)]

    def _combine(self, dates: list[np.ndarray]) -> np.ndarray:
        if len(dates) == 1:
            return dates[0][:, None]
        # Breaks are two periods apart or more. Where they are alike, order does not matter.
        apart = dates[1] - dates[0][:, None]
        one, other = np.nonzero((apart if self.model[0] == self.model[1] else abs(apart)) >= 2)
        return np.column_stack([dates[0][one], dates[1][other]])


def best_candidate(scan: np.ndarray, criterion: str) -> np.ndarray:
    """Return the position, in the last axis of a scan, that `criterion` chooses."""
    scores = CRITERIA[criterion](scan)
    return np.where(np.isnan(scores), np.inf, scores).argmin(axis=-1)


def _null_statistics(
    rng: np.random.Generator,
    count: int,
    plan: SearchPlan,
    process: Null,
    criteria: tuple[str, ...],
) -> np.ndarray:
    paths, grid = process.rows(rng, count), plan.grid()
    out, batch = np.empty((count, len(criteria))), max(1, 4 * _SCANNED_AT_ONCE // len(grid))
    for first in range(0, count, batch):
        scan = plan.scan(paths[first : first + batch], grid)
        for column, criterion in enumerate(criteria):
            best = best_candidate(scan, criterion)
            out[first : first + batch, column] = scan[np.arange(len(scan)), 0, best]
            for row, near in enumerate(grid[best] if plan.step > 1 else (), first):
                out[row, column] = plan.refine(paths[row], near, criterion)[1][0]
    return out
