"""The paragraphs that results word themselves."""

from oneprice.convergence.other_years import Breaks
from oneprice.convergence.placebo import Placebo
from oneprice.studies.convergence.sample import Sample

__all__ = ["breaks", "chance"]


def chance(placebo: Placebo) -> str:
    """Say how often the rule errs."""
    return placebo.sentence


def breaks(found: Breaks | None, sample: Sample) -> str:
    """Say whether the break window stands out, and what the breaks did to the gaps."""
    return "" if found is None else found.in_words(sample.noun)
