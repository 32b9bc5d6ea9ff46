"""The tables and figures that no single result makes."""

from oneprice.moved import retired_names
from oneprice.studies.borders.exhibits.common import marked
from oneprice.studies.borders.exhibits.dispersions import (
    against_distance,
    coverage,
    in_a_moving_window,
    the_sample,
)
from oneprice.studies.borders.exhibits.effects import (
    border_by_border,
    one_border,
    planted,
    real_border,
    real_by_good,
)
from oneprice.studies.borders.exhibits.goods import by_good, dispersion_by_good

__all__ = [
    "against_distance", "border_by_border", "by_good", "coverage", "dispersion_by_good",
    "in_a_moving_window", "marked", "one_border", "planted", "real_border", "real_by_good",
    "the_sample",
]  # fmt: skip

__getattr__ = retired_names(__name__)
