"""From links between pairs to markets."""

import numpy as np
import pandas as pd

Groups = list[list[int]]


def square(values: pd.Series, count: int) -> np.ndarray:
    """Return a value for each pair, in the order of `combinations`, as a symmetric matrix."""
    matrix = np.zeros((count, count))
    matrix[np.triu_indices(count, 1)] = np.nan_to_num(values.to_numpy(dtype=float))
    return matrix + matrix.T


def group(pairs: pd.DataFrame, count: int) -> Groups:
    """Join groups while most tested pairs between them are linked, and none is shown apart.

    So a chain is not a market: A with B and B with C, but not A with C, leaves one of them out.
    The best-linked groups join first, and among equals those whose gaps revert most clearly.
    """
    columns = (pairs["adf"].notna(), pairs["linked"], -pairs["adf"], pairs["apart"])
    totals = np.array([square(column, count) for column in columns])
    groups = [[place] for place in range(count)]
    while len(groups) > 1:
        shares, strengths = totals[1:3] / totals[0].clip(1)
        shares = np.triu(shares * (totals[3] == 0), 1)
        if shares.max() <= 0.5:
            break
        best = np.argmax(np.where(shares == shares.max(), strengths, -np.inf))
        i, j = divmod(int(best), len(groups))
        totals[:, i] += totals[:, j]
        totals[:, :, i] += totals[:, :, j]
        totals = np.delete(np.delete(totals, j, axis=1), j, axis=2)
        groups[i] = sorted(groups[i] + groups.pop(j))
    return groups


def membership(groups: Groups) -> np.ndarray:
    """Return each place's market, numbered from one."""
    numbers = {place: number for number, members in enumerate(groups, 1) for place in members}
    return np.array([numbers[place] for place in range(len(numbers))])


def together(groups: Groups) -> np.ndarray:
    """Say for each pair whether it shares a market."""
    numbers = membership(groups)
    first, second = np.triu_indices(len(numbers), 1)
    return numbers[first] == numbers[second]


def contradictions(pairs: pd.DataFrame, count: int) -> list[tuple[int, int, int]]:
    """Return each tested pair that has no link but is chained through a third place.

    The third is the one with the clearest two links.
    """
    strength = np.where(square(pairs["linked"], count) > 0, square(-pairs["adf"], count), -np.inf)
    found = []
    for first, second in pairs.index[pairs["adf"].notna() & ~pairs["linked"]]:
        weaker = np.minimum(strength[first], strength[second])
        if np.isfinite(weaker.max()):
            found.append((first, second, int(weaker.argmax())))
    return found
