"""The notebook's results made again: by form, period, good and group, and on placebos."""

from oneprice.moved import retired_names
from oneprice.studies.borders.analysis.headline import Union, metrics, robustness
from oneprice.studies.borders.analysis.long_run import gaps_to_bases
from oneprice.studies.borders.analysis.readings import recovery, with_placebos
from oneprice.studies.borders.analysis.regressions import POOLED, by_border, in_forms, with_pooled

__all__ = [
    "POOLED", "Union", "by_border", "gaps_to_bases", "in_forms", "metrics", "recovery",
    "robustness", "with_placebos", "with_pooled",
]  # fmt: skip

# Released notebooks call functions of these names, which the modules would hide.
del globals()["headline"], globals()["readings"]
__getattr__ = retired_names(__name__)
