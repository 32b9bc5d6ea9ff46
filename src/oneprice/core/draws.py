"""The random draws that simulations share."""

import numpy as np

from oneprice.core.compiled import compiled


def random_signs(rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Draw the signs of a wild bootstrap, a byte each."""
    return 2 * rng.integers(2, size=shape, dtype=np.int8) - 1


def normals(rng: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    """Return the numbers of ``rng.standard_normal(shape)``, in about half the time."""
    draws = np.empty(shape)
    _fill(rng, draws.ravel())
    return draws


@compiled
def _fill(rng: np.random.Generator, draws: np.ndarray) -> None:
    for i in range(len(draws)):
        draws[i] = rng.standard_normal()
