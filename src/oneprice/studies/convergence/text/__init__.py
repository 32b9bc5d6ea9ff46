"""The conclusions in words."""

from oneprice.moved import retired_names
from oneprice.studies.convergence.text.opening import answer, findings, scope
from oneprice.studies.convergence.text.sections import (
    clubs,
    critical_values,
    data,
    movements,
    robustness,
    spread,
    states,
)

__all__ = [
    "answer",
    "clubs",
    "critical_values",
    "data",
    "findings",
    "movements",
    "robustness",
    "scope",
    "spread",
    "states",
]


__getattr__ = retired_names(__name__)
