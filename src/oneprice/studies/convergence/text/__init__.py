"""The conclusions in words."""

from oneprice.studies.convergence.text.opening import answer, findings
from oneprice.studies.convergence.text.sections import (
    breaks,
    chance,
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
    "breaks",
    "chance",
    "clubs",
    "critical_values",
    "data",
    "findings",
    "movements",
    "robustness",
    "spread",
    "states",
]
