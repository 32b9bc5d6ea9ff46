"""The study's tables, and the figures that no single result holds."""

from oneprice.studies.borders.exhibits.dispersions import (
    coverage,
    dispersion,
    over_time,
    picture,
    set_aside,
)
from oneprice.studies.borders.exhibits.effects import real_border, real_by_good, regressions
from oneprice.studies.borders.exhibits.long_run import (
    each_pair,
    panels,
    parity,
    root_regressions,
    roots,
)
from oneprice.studies.borders.exhibits.referee import for_the_referee, planted
from oneprice.studies.borders.exhibits.unions import before_after, union, union_dates

__all__ = [
    "before_after", "coverage", "dispersion", "each_pair", "for_the_referee", "over_time",
    "panels", "parity", "picture", "planted", "real_border", "real_by_good", "regressions",
    "root_regressions", "roots", "set_aside", "union", "union_dates",
]  # fmt: skip
