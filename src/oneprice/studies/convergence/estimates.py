"""The estimators, run with the study's parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import diags, identity
from scipy.sparse.linalg import splu

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.clubs import Clubs, convergence_clubs
from oneprice.convergence.dispersion import (
    LEAST_FOR_BETA,
    BetaConvergence,
    Dispersion,
    beta_convergence,
    sigma_convergence,
)
from oneprice.convergence.estimation import LEAST_REGIME, Gap, observed_splits
from oneprice.convergence.null import Testing
from oneprice.convergence.steps import STATES, CalibratedRegion
from oneprice.core.simulation import generator
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import periods_per_year
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample, prepare

LEAST_FOR_CLUBS = 3

_CLUB_PLACEBOS = 19
_MOST_WINDOWS = 10


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Spread(Dispersion):
    """The dispersion of all markets, with that of the `accessible` ones if some are remote."""

    accessible: Dispersion | None
    noun: str


@dataclass(frozen=True)
class Transitions:
    """The clubs, and the smoothed prices over their mean that they were found in.

    Attributes
    ----------
    placebos : tuple
        The same search in panels of random walks.
    longer : Transitions or None
        The same search over a longer span.
    """

    clubs: Clubs
    relative: pd.DataFrame
    placebos: tuple["Transitions", ...] = ()
    longer: "Transitions | None" = None

    @property
    def spans(self) -> list["Transitions"]:
        """The search in the sample, and the longer one if there is one."""
        return [self, self.longer] if self.longer else [self]

    @property
    def span(self) -> str:
        """The first and last period."""
        return f"{self.relative.index[0]} to {self.relative.index[-1]}"

    @property
    def is_one_club(self) -> bool:
        """Whether all the markets converge together."""
        return len(self.clubs.clubs) == 1 and not self.clubs.divergent


def options(sample: Sample, params: Parameters) -> dict[str, Any]:
    """Return the arguments of `classify_convergence`."""
    names = ("level", "rule", "tolerance", "lags", "trend_statistic", "replications", "seed")
    seasons = "calendar" if params.seasons else None
    settled = {"break_window": sample.window, "seasons": seasons, "indices": sample.indices}
    return settled | {name: getattr(params, name) for name in names}


def shuffled(rng: np.random.Generator, gaps: np.ndarray, kept: tuple[int, ...] = ()) -> np.ndarray:
    """Return walks from each first gap: a period's changes share a random sign, unless `kept`."""
    carried = pd.DataFrame(gaps).ffill().bfill().to_numpy()
    signs = rng.choice([-1.0, 1.0], (len(gaps), 1))
    signs[[0, *kept[: max(len(gaps) // 10, 1)]]] = 1
    walks = np.cumsum(signs * np.diff(carried, axis=0, prepend=0), axis=0)
    return np.where(np.isnan(gaps), np.nan, walks)


def counts(states: pd.Series) -> dict[str, int]:
    """Count the markets in each state."""
    return {state: int((states == state).sum()) for state in STATES}


def headline(
    data: StudyData, varied: Parameters, params: Parameters, reported: Classification
) -> dict[str, int]:
    """Return the counts under a specification, and how many markets it puts in another state."""
    result = reported
    if varied != params:
        sample = prepare(data, varied)
        result = classify_convergence(sample.gaps, **options(sample, varied), flags=False)
    states = result.states.dropna()
    both = states.index.intersection(reported.states.dropna().index)
    moved = int((states[both] != reported.states[both]).sum())
    return {state.capitalize(): n for state, n in counts(states).items()} | {"Changed state": moved}


def break_counts(sample: Sample, result: Classification) -> list[int]:
    """Count the gaps that jump in the break window, and then in the same part of other years."""
    splits, length = np.array(sample.splits), len(sample.gaps)
    year = periods_per_year(sample.gaps)
    step = year * -(-len(splits) // year)
    shifts = sorted(range(-length // step * step, length, step), key=abs)
    inside = range(LEAST_REGIME, length - LEAST_REGIME + 1)
    windows = [splits + k for k in shifts if splits[0] + k in inside and splits[-1] + k in inside]
    testing, jumps = Testing.checked(0, "z-tau", 0, 0), np.zeros(len(windows), dtype=int)
    for name in result.fits:
        first = sample.gaps[name].notna().argmax()
        series = sample.gaps[name].loc[result.fits[name].gap.index]
        for k, window in enumerate(windows[:_MOST_WINDOWS]):
            dates = observed_splits(series, window - first)
            jumps[k] += CalibratedRegion(Gap(series), dates, testing, result.level, 0).breaks("c")
    return jumps[:_MOST_WINDOWS].tolist()


def dispersion(sample: Sample, result: Classification) -> Spread | None:
    """Follow the spread of the gaps: overall, by state, and without the remote markets."""
    if sample.block.empty:
        return None
    states = result.states.dropna().sort_values(key=lambda s: s.map(STATES.index), kind="stable")

    def of(gaps: pd.DataFrame) -> Dispersion:
        groups = states[states.index.isin(gaps.columns)]
        return sigma_convergence(gaps, groups=groups, seed=sample.params.seed)

    rest = sample.block.drop(columns=sample.remote)
    accessible = of(rest) if sample.remote and rest.shape[1] > 1 else None
    return Spread(**vars(of(sample.block)), accessible=accessible, noun=sample.noun)


def catching_up(sample: Sample) -> BetaConvergence | None:
    """Regress last gaps on first gaps, if there are enough different ones."""
    if sample.block.empty or sample.block.iloc[0].round(10).nunique() < LEAST_FOR_BETA:
        return None
    return beta_convergence(sample.block)


def transitions(sample: Sample, params: Parameters) -> Transitions | None:
    """Find the clubs in the sample, in random walks made from it, and over the longer span."""
    block = sample.block
    if block.shape[1] < LEAST_FOR_CLUBS:
        return None
    rng = generator(params.seed, 2)
    walks = [shuffled(rng, block.to_numpy()) for _ in range(_CLUB_PLACEBOS)]
    return replace(
        _clubs(block, params),
        placebos=tuple(_clubs(pd.DataFrame(walk, block.index), params) for walk in walks),
        longer=_clubs(sample.whole, params) if len(sample.whole) > len(block) else None,
    )


def smoothed(values: np.ndarray, smoothing: float) -> np.ndarray:
    """Return the Hodrick-Prescott trends of all columns at once, which statsmodels cannot."""
    length = len(values)
    curvature = diags([1.0, -2.0, 1.0], [0, 1, 2], (length - 2, length))
    return splu((identity(length) + smoothing * curvature.T @ curvature).tocsc()).solve(values)


def _clubs(logs: pd.DataFrame, params: Parameters) -> Transitions:
    # Hodrick and Prescott's usual 100 for years, 1,600 for quarters and 14,400 for months.
    smoothing = 100 * periods_per_year(logs) ** 2
    gaps = logs.sub(logs.mean(axis=1), axis=0)
    trends = np.exp(smoothed(gaps.to_numpy(), smoothing))
    relative = pd.DataFrame(trends / trends.mean(axis=1, keepdims=True), logs.index, logs.columns)
    return Transitions(convergence_clubs(relative, trim=params.trim), relative)
