"""When places joined or parted, and what did it."""

from oneprice.change.breaks import BaiPerron, bai_perron
from oneprice.change.comparison import BeforeAfter, before_after
from oneprice.change.events import EventStudy, event_study
from oneprice.change.levels import Remoteness, remoteness
from oneprice.change.path import integration_path
from oneprice.change.path_result import IntegrationPath
from oneprice.change.speed import AdjustmentSpeed, adjustment_speed

__all__ = [
    "AdjustmentSpeed",
    "BaiPerron",
    "BeforeAfter",
    "EventStudy",
    "IntegrationPath",
    "Remoteness",
    "adjustment_speed",
    "bai_perron",
    "before_after",
    "event_study",
    "integration_path",
    "remoteness",
]
