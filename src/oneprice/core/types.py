"""The forms in which estimators take data, for editors and type checkers."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
import pandas as pd


class Tabular(Protocol):
    """A series or frame of another library, such as polars."""

    def to_numpy(self) -> Any:
        """Return its values."""


SeriesLike: TypeAlias = pd.Series | pd.DataFrame | np.ndarray | Sequence[float] | Tabular
PanelLike: TypeAlias = (
    pd.DataFrame
    | pd.Series
    | np.ndarray
    | Mapping[Hashable, SeriesLike]
    | Sequence[Sequence[float]]
    | Tabular
)
