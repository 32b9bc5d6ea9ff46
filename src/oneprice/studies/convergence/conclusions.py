"""What the study concludes, as values. The wording is in `text`."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from oneprice.convergence import BetaConvergence, Classification, Clubs, Dispersion
from oneprice.convergence.dispersion import ALL
from oneprice.convergence.steps import CONVERGING, NOT_INTEGRATED
from oneprice.convergence.transition import RISING_VOLATILITY
from oneprice.moved import retired_names

__all__ = ["clubs", "metrics"]


def narrowed(result: Classification) -> list[str]:
    """Return the markets that are not integrated, though they began off parity and halved it."""
    table = result.to_frame()[result.states == NOT_INTEGRATED]
    first, last = table["first_gap"].abs(), table["last_gap"].abs()
    has_halved = (first > 2 * result.settings["tolerance"]) & (last <= first / 2)
    return [] if result.indices else list(first[has_halved].sort_values(ascending=False).index)


def catches_up(beta: BetaConvergence, spread: Dispersion) -> bool:
    """Say whether a slope below one is more than noise in the first period, which also gives it."""
    return beta.rejects() and spread.trend == "falls"


Grouping = Literal["one price", "one club", "clubs", "no club"]


@dataclass(frozen=True)
class ClubFinding:
    """How the markets group in each span, the sample first.

    Attributes
    ----------
    by_chance : int
        In how many of the placebo's `panels` random walks group as the sample does.
    turbulent : bool
        The sample's volatility rises, which the log t test takes for divergence.
    """

    groupings: tuple[Grouping, ...]
    by_chance: int
    panels: int
    tolerance: float
    turbulent: bool

    @property
    def stands(self) -> bool:
        """Whether no placebo panel groups so, and rising volatility cannot be the cause."""
        return self.groupings[0] != "no club" and self.by_chance == 0 and not self.turbulent


def clubs(spans: Mapping[str, Clubs], placebos: Collection[Clubs], tolerance: float) -> ClubFinding:
    """Hold the grouping against those of the placebo panels."""
    ours = tuple(_grouping(found, tolerance) for found in spans.values())
    same = sum(_grouping(placebo, tolerance) == ours[0] for placebo in placebos)
    turbulent = ours[0] != "one price" and RISING_VOLATILITY in next(iter(spans.values())).notes
    return ClubFinding(ours, same, len(placebos), tolerance, turbulent)


def _grouping(found: Clubs, tolerance: float) -> Grouping:
    """Name the outcome. Where prices are already equal, the log t test would only sort noise."""
    if np.abs(np.log(found.paths.to_numpy()[len(found.paths) // 2 :])).max() <= tolerance:
        return "one price"
    if len(found.clubs) == 1 and not found.divergent:
        return "one club"
    return "clubs" if found.clubs else "no club"


def metrics(result: Classification, spread: Dispersion | None) -> dict[str, float]:
    """Return the headline numbers."""
    found: dict[str, float] = {state.replace(" ", "_"): n for state, n in result.counts.items()}
    found["converging_by_paper_tables"] = int((result.paper_states == CONVERGING).sum())
    found["diverging"] = int(result.to_frame()["diverging"].sum())
    if spread is not None:
        found["dispersion_ratio"] = spread.late[ALL] / spread.early[ALL]
        found["dispersion_pvalue"] = spread.pvalue
    return found


__getattr__ = retired_names(__name__)
