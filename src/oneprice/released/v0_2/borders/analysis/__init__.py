"""The work that repeats the notebook's calls: by period, by good, by group and on placebos."""

from oneprice.released.v0_2.borders.analysis.fits import Fits, union
from oneprice.released.v0_2.borders.analysis.headline import headline
from oneprice.released.v0_2.borders.analysis.long_run import groups_tested, parity, tested_pairs
from oneprice.released.v0_2.borders.analysis.readings import readings, readings_by_good
from oneprice.studies.borders.analysis.headline import FORMATS

__all__ = [
    "FORMATS", "Fits", "groups_tested", "headline", "parity", "readings", "readings_by_good",
    "tested_pairs", "union",
]  # fmt: skip
