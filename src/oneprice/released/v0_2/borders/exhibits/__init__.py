"""The study's tables, and the figures that no single result holds."""

from oneprice.released.v0_2.borders.exhibits.dispersions import (
    dispersion,
    over_time,
    picture,
    set_aside,
)
from oneprice.released.v0_2.borders.exhibits.effects import regressions
from oneprice.released.v0_2.borders.exhibits.long_run import (
    each_pair,
    panels,
    parity,
    root_regressions,
    roots,
)
from oneprice.released.v0_2.borders.exhibits.referee import for_the_referee
from oneprice.released.v0_2.borders.exhibits.unions import before_after, union, union_dates

__all__ = [
    "before_after", "dispersion", "each_pair", "for_the_referee", "over_time", "panels", "parity",
    "picture", "regressions", "root_regressions", "roots", "set_aside", "union", "union_dates",
]  # fmt: skip
