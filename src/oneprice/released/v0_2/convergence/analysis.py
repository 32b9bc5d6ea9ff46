"""The placebos: the same methods on random walks made of the gaps, and on other years."""

from collections.abc import Callable

import pandas as pd

from oneprice.convergence.classification import Classification, counts
from oneprice.convergence.clubs import Clubs
from oneprice.convergence.other_years import break_counts
from oneprice.convergence.placebo import placebo, shuffled
from oneprice.core.simulation import generator

__all__ = ["break_counts", "club_placebos", "placebo", "tally"]

_CLUB_PANELS = 19


def tally(result: Classification, reported: Classification) -> dict[str, int]:
    """Return the counts, and how many markets are in another state than was `reported`."""
    found = {state.capitalize(): n for state, n in counts(result.states).items()}
    return found | {"Changed state": result.changed_from(reported)}


def club_placebos(
    find_clubs: Callable[[pd.DataFrame], Clubs], logs: pd.DataFrame, *, seed: int
) -> list[Clubs]:
    """Repeat a search for clubs in panels of random walks made of `logs`."""
    rng = generator(seed, 2)
    walks = (shuffled(rng, logs.to_numpy()) for _ in range(_CLUB_PANELS))
    return [find_clubs(pd.DataFrame(walk, logs.index)) for walk in walks]
