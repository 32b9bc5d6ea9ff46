"""How the study words what it concludes."""

from oneprice.studies.borders.text.opening import answer, findings
from oneprice.studies.borders.text.sections import (
    data,
    false_alarms,
    pair_roots,
    panel_sample,
    planted,
    regressions,
    sides,
    union,
    width,
)

__all__ = [
    "answer", "data", "false_alarms", "findings", "pair_roots", "panel_sample", "planted",
    "regressions", "sides", "union", "width",
]  # fmt: skip
