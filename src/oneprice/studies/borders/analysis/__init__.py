"""The work that repeats the notebook's calls: by period, by good, by group and on placebos."""

from oneprice.studies.borders.analysis.fits import POOLED, Fits, union
from oneprice.studies.borders.analysis.headline import FORMATS, headline, metrics
from oneprice.studies.borders.analysis.long_run import groups_tested, parity, tested_pairs
from oneprice.studies.borders.analysis.readings import readings, readings_by_good, recovery

__all__ = [
    "FORMATS", "POOLED", "Fits", "groups_tested", "headline", "metrics", "parity", "readings",
    "readings_by_good", "recovery", "tested_pairs", "union",
]  # fmt: skip
