"""Our values for the paper's, from tests keyed by series and label."""

from oneprice.core.many import Results, collect
from oneprice.released.v0_2.breaks.analysis import Tests
from oneprice.report.scorecard import OurValues
from oneprice.studies.breaks.paper import Draws
from oneprice.studies.breaks.published import ours
from oneprice.studies.breaks.sample import Sample

__all__ = ["our_values"]


def our_values(
    sample: Sample,
    plain: Tests,
    known: Tests,
    bootstraps: Tests,
    searches: Tests,
    pairs: Tests,
    draws: Draws,
    afresh: Tests | None = None,
) -> OurValues:
    """Return what the paper reports that needs no prices, and its results for Brazilian fines."""

    def nested(tests: Tests) -> Results:
        return collect({label: collect(tests.of(label)) for _, label in tests})

    found = map(nested, (plain, known, searches, pairs, bootstraps, afresh or Tests()))
    return ours(sample, draws, *found)
