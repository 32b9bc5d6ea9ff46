"""The tables and figures that no single result makes."""

from oneprice.moved import retired_names
from oneprice.studies.band_tar.exhibits.figures import half_lives, the_sample
from oneprice.studies.band_tar.exhibits.main import calendar, robustness, trade_flows

__all__ = ["calendar", "half_lives", "robustness", "the_sample", "trade_flows"]

__getattr__ = retired_names(__name__)
