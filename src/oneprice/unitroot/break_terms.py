"""The dummies of a broken trend. A break's position is the number of periods before it."""

from collections.abc import Sequence

import numpy as np

from oneprice.core.seasons import Terms
from oneprice.unitroot.design import trend_terms

PULSE, STEP, RAMP = "pulse", "level shift", "slope shift"

SHIFTS = {"A": (STEP,), "B": (RAMP,), "C": (STEP, RAMP)}
CHANGES = {"A": "level", "B": "slope", "C": "level and slope"}
OUTLIERS = ("innovational", "additive")


def dummies_of(model: str, pulse: bool) -> list[tuple[int, str]]:
    """List each dummy of a model ("A", "CA", ...) as the number of its break, and its kind."""
    return [
        (number, kind)
        for number, letter in enumerate(model)
        for kind in ((PULSE,) if pulse and letter != "B" else ()) + SHIFTS[letter]
    ]


def dummy(kind: str, length: int, position: int | np.ndarray) -> np.ndarray:
    """Return D(TB), DU or DT = (t - TB) DU for t = 1..length, one row for each position TB."""
    since = np.arange(1.0, length + 1) - np.asarray(position)[..., None]
    if kind == RAMP:
        return np.maximum(since, 0)
    return (since == 1 if kind == PULSE else since > 0).astype(float)


def broken_trend(model: str, length: int, positions: Sequence[int], pulse: bool = False) -> Terms:
    """Return the constant, the trend and the model's dummies, numbered if there are two breaks."""
    terms = trend_terms("ct", length)
    for number, kind in dummies_of(model, pulse):
        name = f"{kind} {number + 1}" if len(model) > 1 else kind
        terms[name] = dummy(kind, length, positions[number])
    return terms
