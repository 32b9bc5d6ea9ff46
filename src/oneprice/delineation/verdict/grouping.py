"""A grouping of places, seen by place and by pair."""

import numpy as np
import pandas as pd

Groups = list[list[int]]


def square(values: pd.Series, count: int) -> np.ndarray:
    """Return a value for each pair, in the order of `combinations`, as a symmetric matrix."""
    matrix = np.zeros((count, count))
    matrix[np.triu_indices(count, 1)] = np.nan_to_num(values.to_numpy(dtype=float))
    return matrix + matrix.T


def membership(groups: Groups) -> np.ndarray:
    """Return each place's market, numbered from one."""
    numbers = {place: number for number, members in enumerate(groups, 1) for place in members}
    return np.array([numbers[place] for place in range(len(numbers))])


def together(groups: Groups) -> np.ndarray:
    """Say for each pair whether it shares a market."""
    numbers = membership(groups)
    first, second = np.triu_indices(len(numbers), 1)
    return numbers[first] == numbers[second]


def connected(links: pd.Series, count: int) -> np.ndarray:
    """Say for each pair whether a chain of `links` leads from one place to the other."""
    from scipy.sparse.csgraph import connected_components

    numbers = connected_components(square(links, count), directed=False)[1]
    first, second = np.triu_indices(count, 1)
    return numbers[first] == numbers[second]


def unanimous(branches: list[tuple[int, ...]], agreed: pd.Series, count: int) -> Groups:
    """Return the largest of a tree's `branches`, smallest first, whose pairs are all `agreed`."""
    matrix = square(agreed, count) + np.eye(count)
    homes = {place: (place,) for place in range(count)}
    for branch in branches:
        if matrix[np.ix_(branch, branch)].all():
            homes |= dict.fromkeys(branch, branch)  # type: ignore[arg-type]
    return sorted(map(list, set(homes.values())))


def contradictions(pairs: pd.DataFrame, count: int) -> list[tuple[int, int, int]]:
    """Return each tested pair that has no link but is chained through a third place.

    The third is the one with the clearest two links.
    """
    doubt = np.where(
        square(pairs["linked"], count) > 0, square(pairs["link_pvalue"], count), np.inf
    )
    found = []
    for first, second in pairs.index[pairs["link_pvalue"].notna() & ~pairs["linked"]]:
        weaker = np.maximum(doubt[first], doubt[second])
        if np.isfinite(weaker.min()):
            found.append((first, second, int(weaker.argmin())))
    return found
