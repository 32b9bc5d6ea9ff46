"""Which gaps have a mean to test."""

from collections.abc import Mapping

from oneprice.core.results import HypothesisTest
from oneprice.studies.delineation.sample import Block


def with_a_mean(tests: Mapping[str, HypothesisTest], block: Block, level: float) -> list[str]:
    """Return the groups whose gaps have a mean to test: stationary, and of comparable prices."""
    return [name for name, test in tests.items() if not (test.rejects(level) or block.incomparable)]
