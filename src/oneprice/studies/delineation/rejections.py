"""How many of a family of tests reject, and how many of those are more than chance."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Rejections:
    """Of so many `tests`, those that reject `singly`, and the `firm` ones among them.

    A rejection is firm if it stands when the false discovery rate is held to the level.
    """

    tests: int
    singly: int
    firm: int


def rejections(pvalues: pd.Series, level: float) -> Rejections:
    """Count the rejections among the p-values that exist."""
    from scipy.stats import false_discovery_control

    found = pvalues.dropna().to_numpy()
    firm = int((false_discovery_control(found) <= level).sum()) if len(found) else 0
    return Rejections(len(found), int((found <= level).sum()), firm)
