"""The random draws that simulations share."""

import numpy as np

from oneprice.core.compiled import compiled


def random_signs(
    rng: np.random.Generator, shape: tuple[int, ...], *, packed: bool = False
) -> np.ndarray:
    """Draw the signs of a wild bootstrap, a byte each.

    `packed` takes eight signs from each random byte, which is faster, and gives other numbers.
    """
    if not packed:
        return 2 * rng.integers(2, size=shape, dtype=np.int8) - 1
    words = rng.integers(256, size=(*shape[:-1], -(-shape[-1] // 8)), dtype=np.uint8)
    return 2 * np.unpackbits(words, axis=-1, count=shape[-1]).view(np.int8) - 1


def normals(rng: np.random.Generator, shape: int | tuple[int, ...]) -> np.ndarray:
    """Return the numbers of ``rng.standard_normal(shape)``, in about half the time."""
    draws = np.empty(shape)
    _fill(rng, draws.ravel())
    return draws


@compiled
def _fill(rng: np.random.Generator, draws: np.ndarray) -> None:
    for i in range(len(draws)):
        draws[i] = rng.standard_normal()
