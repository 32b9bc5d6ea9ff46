"""How the study words what it concludes."""

from oneprice.released.v0_2.borders.text.sections import (
    false_alarms,
    panel_sample,
    regressions,
    sides,
    width,
)

__all__ = ["false_alarms", "panel_sample", "regressions", "sides", "width"]
