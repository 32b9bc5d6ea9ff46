"""An autoregressive filter. SciPy's takes longer to import than this one does to compile."""

import numpy as np

from oneprice.core.compiled import compiled


def autoregress(polynomial: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """Return y, from rest, where sum(polynomial[j] y[t - j]) = shocks[t] and polynomial[0] = 1.

    Time runs along the last axis of `shocks`.
    """
    paths = np.array(shocks, dtype=float, order="C")
    _recurse(np.array(polynomial, dtype=float), paths.reshape(-1, paths.shape[-1]))
    return paths


@compiled(_nrt=False)
def _recurse(polynomial: np.ndarray, paths: np.ndarray) -> None:
    for row in range(paths.shape[0]):
        for t in range(paths.shape[1]):
            for j in range(1, min(t + 1, polynomial.shape[0])):
                paths[row, t] -= polynomial[j] * paths[row, t - j]
