"""When places joined or parted, and what did it."""

from oneprice.change.breaks import BaiPerron, bai_perron
from oneprice.change.path import integration_path
from oneprice.change.path_result import IntegrationPath

__all__ = ["BaiPerron", "IntegrationPath", "bai_perron", "integration_path"]
