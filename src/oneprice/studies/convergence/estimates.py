"""The estimators, run with the study's parameters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tsa.filters.hp_filter import hpfilter

from oneprice.convergence.classification import Classification, classify_convergence
from oneprice.convergence.clubs import Clubs, convergence_clubs
from oneprice.convergence.dispersion import (
    LEAST_FOR_BETA,
    BetaConvergence,
    Dispersion,
    beta_convergence,
    sigma_convergence,
)
from oneprice.convergence.steps import STATES
from oneprice.data.dataset import StudyData
from oneprice.data.transforms import periods_per_year
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import Sample, prepare

LEAST_FOR_CLUBS = 3


@dataclass(frozen=True)
class Transitions:
    """The clubs, and the smoothed prices over their mean that they were found in."""

    clubs: Clubs
    relative: pd.DataFrame

    @property
    def is_one_club(self) -> bool:
        """Whether all the markets converge together."""
        return len(self.clubs.clubs) == 1 and not self.clubs.divergent


def options(sample: Sample, params: Parameters) -> dict[str, Any]:
    """Return the arguments of `classify_convergence`."""
    names = ("level", "rule", "lags", "trend_statistic", "replications", "seed")
    return {"break_window": sample.window} | {name: getattr(params, name) for name in names}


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
        result = classify_convergence(sample.gaps, **options(sample, varied))
    states = result.states.dropna()
    both = states.index.intersection(reported.states.dropna().index)
    moved = int((states[both] != reported.states[both]).sum())
    return {state.capitalize(): n for state, n in counts(states).items()} | {"Changed state": moved}


def dispersion(sample: Sample, result: Classification) -> Dispersion | None:
    """Follow the spread of the gaps, overall and by state."""
    if sample.gaps.shape[1] < 2:
        return None
    states = result.states.dropna()
    return sigma_convergence(
        sample.gaps, groups=states.sort_values(key=lambda s: s.map(STATES.index))
    )


def catching_up(sample: Sample) -> BetaConvergence | None:
    """Regress last gaps on first gaps, if there are enough different ones."""
    enough = sample.gaps.iloc[0].round(10).nunique() >= LEAST_FOR_BETA
    return beta_convergence(sample.gaps) if enough else None


def transitions(sample: Sample, params: Parameters) -> Transitions | None:
    """Find the clubs in Hodrick-Prescott trends of the prices."""
    if sample.whole.shape[1] < LEAST_FOR_CLUBS:
        return None
    # The usual 100 for years, 1,600 for quarters and 14,400 for months.
    smoothing = 100 * periods_per_year(sample.whole) ** 2
    gaps = sample.whole.sub(sample.whole.mean(axis=1), axis=0)
    trends = np.exp(gaps.apply(lambda gap: hpfilter(gap.to_numpy(), smoothing)[1]))
    relative = trends.div(trends.mean(axis=1), axis=0)
    return Transitions(convergence_clubs(relative, trim=params.trim), relative)
