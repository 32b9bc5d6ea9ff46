"""Normal draws at the speed of a compiled loop."""

import numpy as np

from oneprice.core.compiled import compiled


def normals(rng: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    """Return the numbers of ``rng.standard_normal(shape)``, in about half the time."""
    draws = np.empty(shape)
    _fill(rng, draws.ravel())
    return draws


@compiled
def _fill(rng: np.random.Generator, draws: np.ndarray) -> None:
    for i in range(len(draws)):
        draws[i] = rng.standard_normal()
