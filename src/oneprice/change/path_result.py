"""The result of `integration_path`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from oneprice.change.drift import Drift
from oneprice.change.tables import of_path
from oneprice.change.wording import duration, from_to, gap_text
from oneprice.core.errors import listing
from oneprice.core.formats import p_equals, period_name
from oneprice.core.results import Plottable, Result

# Changes that leave the spread within this factor of where it began have cancelled.
_CANCELLED = 1.1


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IntegrationPath(Plottable, Result):
    """The spread and the half-life of gaps over time. It draws ``"spread"`` and ``"half_life"``.

    Attributes
    ----------
    years : DataFrame
        By year: ``spread`` and ``half_life``, each with ``_low`` and ``_high``, and ``places``.
    changes : DataFrame
        A row for each change in the spread: ``at``, the first period of the new regime; its
        interval ``low`` to ``high``; ``direction``, "closer" or "apart"; the spread ``before``
        and ``after``; the ``places`` that came loose or joined, if any stand out; and
        ``turbulence``, the size of the shocks common to all prices after, over that before.
    turbulent : DataFrame
        The same of changes that such turbulence accounts for. They are not among `changes`.
    speed_changes : DataFrame
        The dates at which gaps began to close faster ("closer") or more slowly ("apart"), with
        the half-life ``before`` and ``after``.
    drift : tuple
        The spread at ``first`` and at ``last`` on a constant rate of change, its ``pvalue``, and
        whether it is ``shown``: significant, with no step found, and not due to turbulence.
    places : DataFrame
        By date of change and place, its mean gap to the others ``before`` and ``after``.
    regimes : DataFrame
        ``first``, ``last``, ``spread`` and ``half_life`` between the changes of the spread.
    spread : Series
        By period.
    pvalue, speed_pvalue : float
        Of a constant spread, and of a constant speed.
    unit : str
        Of the half-lives.
    """

    years: pd.DataFrame
    changes: pd.DataFrame
    turbulent: pd.DataFrame
    speed_changes: pd.DataFrame
    drift: Drift
    places: pd.DataFrame
    regimes: pd.DataFrame
    spread: pd.Series
    pvalue: float
    speed_pvalue: float
    unit: str
    nobs: int

    _plots: ClassVar[Mapping[str, str]] = {
        "spread": "change.spread",
        "half_life": "change.half_life",
    }

    @property
    def direction(self) -> str:
        """The net result of `changes` or `drift`: "closer", "apart", or else "unclear"."""
        if self.drift.shown:
            return "apart" if self.drift.last > self.drift.first else "closer"
        ends = self.regimes["spread"].to_numpy()[[0, -1]]
        net, whole = (
            np.log(self.changes["after"] / self.changes["before"]).sum(),
            np.log(ends[1] / ends[0]),
        )
        if min(abs(net), abs(whole)) < np.log(_CANCELLED) or net * whole < 0:
            return "unclear"
        return "apart" if net > 0 else "closer"

    @property
    def ends(self) -> tuple[float, float]:
        """The spread at first and at last, by the drift if one is shown and else by the regimes."""
        first, last = self.drift[:2] if self.drift.shown else self.regimes["spread"].iloc[[0, -1]]
        return float(first), float(last)

    @property
    def steps(self) -> pd.DataFrame:
        """`changes` and `turbulent` together, in order of time."""
        steps = pd.concat(
            [one for one in (self.changes, self.turbulent) if len(one)] or [self.changes]
        )
        return steps.iloc[np.argsort(self.spread.index.get_indexer(steps["at"]))]

    @property
    def sentences(self) -> list[str]:
        """A sentence for each of the `steps`."""
        rough = set(self.turbulent["at"])
        return [_change_sentence(step, step.at in rough) for step in self.steps.itertuples()]

    @property
    def speed_sentences(self) -> list[str]:
        """A sentence for each change in the speed at which gaps close."""
        return [
            f"Around {period_name(step.at)} the half-life of a gap went from "
            f"{duration(step.before, self.unit)} to {duration(step.after, self.unit)}."
            for step in self.speed_changes.itertuples()
        ]

    @property
    def steady(self) -> str:
        """The sentence for a path without a step."""
        if self.drift.shown:
            return (
                f"The typical gap between two places gradually {from_to(*self.ends)} "
                f"({p_equals(self.drift.pvalue)})."
            )
        level = f"The typical gap between two places is {gap_text(self.regimes['spread'].iloc[0])}"
        if np.isnan(self.pvalue):
            return f"{level}. No change was tested for."
        return f"{level}, and no change in it is shown ({p_equals(self.pvalue)})."

    @property
    def conclusion(self) -> str:
        """The changes, or the steady spread."""
        return " ".join((self.sentences or [self.steady]) + self.speed_sentences)

    def to_frame(self) -> pd.DataFrame:
        """Return a row a year."""
        return self.years

    def tables(self) -> list[pd.DataFrame]:
        """Return the changes as tables for a report, with headings in words."""
        return of_path(self)

    def _details(self) -> Mapping[str, pd.DataFrame]:
        tables = {
            "Changes in the spread": self.changes,
            "Changes that turbulence accounts for": self.turbulent,
            "Changes in the half-life": self.speed_changes,
        }
        return {title: table for title, table in tables.items() if len(table)}

    def _row(self) -> dict[str, Any]:
        steps = (f"{period_name(one.at)} ({one.direction})" for one in self.changes.itertuples())
        return {
            "spread_at_first": self.ends[0],
            "spread_at_last": self.ends[1],
            "changes": ", ".join(steps) or ("gradual" if self.drift.shown else "none"),
            "pvalue": self.pvalue,
            "nobs": self.nobs,
        }

    def _terms(self) -> pd.DataFrame:
        spreads = self.ends[::-1]
        return pd.DataFrame({"estimate": spreads}, index=["Spread at last", "Spread at first"])


def _change_sentence(step: Any, is_turbulence: bool) -> str:
    low, high = period_name(step.low), period_name(step.high)
    interval = "" if low == high else f" ({low} to {high})"
    verb = "came loose" if step.direction == "apart" else "joined"
    who = f": {listing(step.places, 3)} {verb}" if step.places else ""
    if is_turbulence:
        mood = "more turbulent" if step.direction == "apart" else "calmer"
        who = f", but only as all prices became {mood}"
    return (
        f"Around {period_name(step.at)}{interval} the typical gap between two places "
        f"{from_to(step.before, step.after)}{who}."
    )
