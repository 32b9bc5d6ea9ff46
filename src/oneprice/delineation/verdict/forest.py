"""Groups of places, the typical gaps between them, and average linkage."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

Members = tuple[int, ...]


class Sides(NamedTuple):
    """Two groups, the smaller first."""

    first: Members
    second: Members

    @classmethod
    def of(cls, one: Members, other: Members) -> "Sides":
        """Put two groups in order."""
        return cls(*sorted([one, other], key=lambda group: (len(group), group)))

    @property
    def members(self) -> Members:
        """The group that they make."""
        return tuple(sorted(self.first + self.second))

    def spread(self, variances: np.ndarray) -> float:
        """Return the typical gap between a place of each; NaN if no two share enough periods."""
        across = variances[np.ix_(self.first, self.second)]
        return np.nan if np.isnan(across).all() else float(np.sqrt(np.nanmean(across)))


class Forest:
    """Groups so far, each under its first place, with the mean variance of the gaps between."""

    def __init__(self, variances: np.ndarray, places: Iterable[int] = ()) -> None:
        self.groups: dict[int, Members] = {}
        self._homes = np.arange(len(variances))
        self._sums, self._counts = np.nan_to_num(variances), (~np.isnan(variances)).astype(float)
        self.add(places)

    def add(self, places: Iterable[int]) -> None:
        """Let some places in, each as a group."""
        self.groups |= {place: (place,) for place in places}

    def home(self, place: int) -> Members:
        """Return the group that a place is in."""
        return self.groups[self._homes[place]]

    def _distances(self) -> tuple[list[Members], np.ndarray]:
        """Return the groups and their mean variances; infinite where they share no periods."""
        among = np.ix_(list(self.groups), list(self.groups))
        counts = self._counts[among]
        distances = np.where(counts > 0, self._sums[among] / counts.clip(1), np.inf)
        np.fill_diagonal(distances, np.inf)
        return list(self.groups.values()), distances

    def neighbours(self, count: int) -> list[Sides]:
        """Return each group with each of its `count` nearest, the tightest pairs first."""
        groups, distances = self._distances()
        found = {
            (distances[i, j], Sides.of(groups[i], groups[j]))
            for i, nearest in enumerate(np.argsort(distances, kind="stable")[:, :count].tolist())
            for j in nearest
            if distances[i, j] < np.inf
        }
        return [sides for _, sides in sorted(found)]

    def merge(self, sides: Sides) -> None:
        """Join two groups."""
        kept, gone = sorted((sides.first[0], sides.second[0]))
        for matrix in (self._sums, self._counts):
            matrix[kept] += matrix[gone]
            matrix[:, kept] += matrix[:, gone]
        self.groups[kept] = sides.members
        self._homes[list(sides.members)] = kept
        del self.groups[gone]

    def merge_all(self) -> list[Sides]:
        """Join the two nearest groups until one is left, and return the joins."""
        joins, keys, distances = [], np.array(list(self.groups), int), self._distances()[1]
        while len(self.groups) > 1:
            i, j = divmod(int(distances.argmin()), len(keys))
            # Groups that share no periods come last, in any order.
            pair = (keys[i], keys[j]) if i != j else list(self.groups)[:2]
            joins.append(Sides.of(*(self.groups[key] for key in pair)))
            self.merge(joins[-1])
            kept, others = min(pair), (self._homes[keys] == keys) & (keys != min(pair))
            counts = self._counts[kept, keys] * others
            means = np.where(counts > 0, self._sums[kept, keys] / counts.clip(1), np.inf)
            for key, row in ((kept, means), (max(pair), np.inf)):
                at = int(np.argmax(keys == key))
                distances[at], distances[:, at] = row, row
        return joins
