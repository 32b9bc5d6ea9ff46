"""The null distribution of a unit-root statistic, for one series' own scale and starting gap."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self

import numpy as np
from scipy.special import bdtr, bdtrc

from oneprice.convergence.models import Model
from oneprice.convergence.search import Z_ALPHA, Z_TAU, carried_forward
from oneprice.convergence.seasonal import Season, possible_jumps
from oneprice.core.checks import check_choice, check_count
from oneprice.core.inference import Inference, simulated_inference
from oneprice.core.long_run_variance import AUTOMATIC
from oneprice.core.simulation import Seed, resolve_seed, simulate

Bandwidth = int | Literal["auto"]
TrendStatistic = Literal["z-alpha", "z-tau"]

_BATCH = 16
_CHUNK = 256
_NOT_DRAWN = np.inf
_WORTH_CACHING = 500
# At each of some ten looks, the chance of stopping on the verdict that the rest would overturn.
_SETTLED = 1e-4


@dataclass(frozen=True)
class Testing:
    """How unit roots are tested.

    Attributes
    ----------
    level : float or None
        If given, drawing stops as soon as so many walks are as extreme as the series that the test
        cannot reject. The verdict is that of the full simulation, and the p-value remains valid.
    verdict_only : bool
        It stops, too, once the verdict is all but certain either way. The p-value is then rough.
    """

    bandwidth: int
    trend_statistic: TrendStatistic
    replications: int
    seed: int
    level: float | None = None
    verdict_only: bool = False

    @classmethod
    def checked(
        cls, lags: Bandwidth, statistic: Any, replications: int, seed: Seed, level: Any = None
    ) -> Self:
        """Check the arguments of a public function."""
        check_choice("trend_statistic", statistic, ("z-alpha", "z-tau"))
        bandwidth = AUTOMATIC if lags == "auto" else check_count("lags, if not 'auto',", lags)
        count = check_count("replications", replications)
        return cls(bandwidth, statistic, count, resolve_seed(seed), level)

    def column(self, model: Model) -> int:
        """Return the column of a fit that holds the model's test statistic."""
        by_coefficient = model.trend == "subsiding" and self.trend_statistic == "z-alpha"
        return Z_ALPHA if by_coefficient else Z_TAU

    def inference(
        self, gap: np.ndarray, model: Model, statistic: float, season: Season | None = None
    ) -> Inference:
        """Compare `statistic` with those of walks made from the series' own changes.

        The walks have its holes, and if a `season` was taken out of it, so is one out of them.
        """
        count = 0 if np.isnan(statistic) else self.replications
        enough, chunk = count, _CHUNK
        if self.level is not None:
            enough, chunk = max(int(self.level * (count + 1) + 1e-9), 1), max(count, 1)
        # A partial is never cached, and looking up a quick simulation costs more than running it.
        is_slow = model.trend == "subsiding" and count >= _WORTH_CACHING and not self.verdict_only
        draws = simulate(
            _null_statistics if is_slow else partial(_null_statistics),
            *(gap, model, season, self.bandwidth, self.column(model), statistic, enough),
            self.verdict_only,
            replications=count,
            seed=self.seed,
            chunk=chunk,
            label="Simulating the null",
        )
        return simulated_inference(statistic, draws[draws != _NOT_DRAWN], "lower")


def own_walks(
    rng: np.random.Generator, count: int, gap: np.ndarray, splits: tuple[int, ...]
) -> np.ndarray:
    """Return random walks from the series' first value: its changes, with random signs.

    A break is allowed under the null, so the changes in the break window keep their signs; in a
    window wider than a tenth of the sample, only the largest do. Holes stay holes, and the change
    across one is a single step.
    """
    steps = np.diff(carried_forward(gap[None])[0], prepend=0.0)
    signs = np.where(rng.random((count, len(gap))) < 0.5, -1.0, 1.0)
    signs[:, 0] = signs[:, possible_jumps(gap, splits)] = 1
    walks = np.cumsum(signs * steps, axis=1)
    walks[:, np.isnan(gap)] = np.nan
    return walks


def _null_statistics(
    rng: np.random.Generator,
    count: int,
    gap: np.ndarray,
    model: Model,
    season: Season | None,
    bandwidth: int,
    column: int,
    statistic: float,
    enough: int,
    verdict_only: bool,
) -> np.ndarray:
    draws = np.full(count, _NOT_DRAWN)
    done = extreme = 0
    while done < count and extreme < enough:
        wanted = done // 2 if verdict_only else enough - extreme
        batch = min(max(wanted, _BATCH), _CHUNK, count - done)
        walks = own_walks(rng, batch, gap, model.splits)
        if season is not None:
            walks = season.removed(walks)
        draws[done : done + batch] = model.fit(walks, bandwidth)[0][:, column]
        done += batch
        extreme = int(np.count_nonzero(draws[:done] <= statistic))
        if verdict_only and _is_settled(extreme, done, enough / (count + 1)):
            break
    if extreme >= enough and enough < count:
        draws[np.flatnonzero(draws <= statistic)[enough - 1] + 1 :] = _NOT_DRAWN
    return draws


def _is_settled(extreme: int, done: int, level: float) -> bool:
    """Say whether the extreme walks are too few, or too many, for a p-value near the level."""
    return bool(min(bdtr(extreme, done, level), bdtrc(extreme - 1, done, level)) < _SETTLED)
