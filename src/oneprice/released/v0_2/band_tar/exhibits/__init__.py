"""The study's tables, and the figures that hold more than one result."""

from oneprice.released.v0_2.band_tar.exhibits.checks import (
    benchmark,
    inside,
    long_run,
    pairs,
    parity,
    periods,
    screening,
    spikes,
    unfitted,
    unit_roots,
    variants,
)
from oneprice.released.v0_2.band_tar.exhibits.figures import each_route
from oneprice.released.v0_2.band_tar.exhibits.main import (
    ROBUSTNESS_FORMATS,
    bands,
    costs,
    links,
    regimes,
    speeds,
)
from oneprice.studies.band_tar.exhibits.figures import half_lives, prices
from oneprice.studies.band_tar.exhibits.main import calendar, flows

__all__ = [
    "ROBUSTNESS_FORMATS",
    "bands",
    "benchmark",
    "calendar",
    "costs",
    "each_route",
    "flows",
    "half_lives",
    "inside",
    "links",
    "long_run",
    "pairs",
    "parity",
    "periods",
    "prices",
    "regimes",
    "screening",
    "speeds",
    "spikes",
    "unfitted",
    "unit_roots",
    "variants",
]
