"""What is known of one fault in some prices, and the panel in which faults are sought."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from oneprice.core.formats import period_name

Kind = Literal["units", "currencies", "inflation", "filler", "copies", "steps", "spikes"]
Action = Literal["converted", "left out", "kept", "trusted"]


@dataclass(frozen=True, kw_only=True)
class Fault:
    """One fault, in plain values.

    Attributes
    ----------
    places : tuple of str
    first, last : str
        The periods concerned. For a conversion, those in which places changed their unit.
    prices : int
        How many prices it concerns.
    action : {"converted", "left out", "kept", "trusted"}
        "kept" where no remedy is safe, and "trusted" where the user declined one.
    size : float
        The factor of a change or of a difference in level, or the value of a filler.
    others : tuple of str
        The place that was copied, or those that changed their unit after most.
    everywhere : bool
        It concerns the prices as a whole.
    """

    kind: Kind
    places: tuple[str, ...]
    first: str
    last: str
    prices: int
    action: Action
    size: float = 1.0
    others: tuple[str, ...] = ()
    everywhere: bool = False


class Panel:
    """Prices that are being screened, as an array that each check mends in place."""

    def __init__(self, prices: pd.DataFrame, per_year: int, trust: Collection[str]) -> None:
        self.values = prices.to_numpy(dtype=float, copy=True)
        self.values[~np.isfinite(self.values)] = np.nan
        self.names = [str(name) for name in prices.columns]
        self.index = prices.index
        self.per_year = per_year
        self._trust = {word.casefold() for word in trust}

    @property
    def logs(self) -> np.ndarray:
        """Log prices, missing where a price is not positive."""
        return np.log(np.where(self.values > 0, self.values, np.nan))

    def trusts(self, kind: Kind, place: int | None = None) -> bool:
        """Say whether a kind of fault, or anything in a place, is to be left as it is."""
        words = {"all", kind} if place is None else {"all", kind, self.names[place].casefold()}
        return bool(words & self._trust)

    def named(self, places: Iterable[int]) -> tuple[str, ...]:
        """Return the names of some columns."""
        return tuple(self.names[place] for place in places)

    def fault(
        self, kind: Kind, places: Iterable[int], rows: np.ndarray, action: Action, **details: object
    ) -> Fault:
        """Describe a fault in some columns and rows."""
        places = list(places)
        known = {
            "places": self.named(places),
            "first": period_name(self.index[rows.min()]),
            "last": period_name(self.index[rows.max()]),
            "prices": int(np.isfinite(self.values[rows][:, places]).sum()),
        }
        return Fault(kind=kind, action=action, **(known | details))  # type: ignore[arg-type]

    def leave_out(self, kind: Kind, place: int, rows: np.ndarray, **details: object) -> Fault:
        """Turn some of a place's prices into gaps, unless they are trusted, and say so."""
        trusted = self.trusts(kind, place)
        fault = self.fault(kind, [place], rows, "trusted" if trusted else "left out", **details)
        if not trusted:
            self.values[rows, place] = np.nan
        return fault


def medians(values: np.ndarray, axis: int) -> np.ndarray:
    """Return the lower median of what is not missing, which never lies between two units."""
    if not values.shape[axis]:
        return np.full(values.shape[1 - axis], np.nan)
    middle = np.maximum(np.isfinite(values).sum(axis=axis, keepdims=True) - 1, 0) // 2
    return np.take_along_axis(np.sort(values, axis=axis), middle, axis).squeeze(axis)


def common_path(logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Split log prices into a path and each place's premium over it, by Tukey's median polish."""
    premiums = np.zeros(logs.shape[1])
    for _ in range(3):
        path = medians(logs - premiums, axis=1)
        premiums = medians(logs - path[:, None], axis=0)
    return path, premiums
