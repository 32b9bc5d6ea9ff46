"""A small part of `python -m calibration`: enough to catch a test that has gone badly wrong."""

import pytest
from scipy.stats import binom

from calibration.harness import LEVEL, areas, cases, rejection_rate

TRIALS, POWER_TRIALS = 80, 12
# A test of the right size passes this 999 times in 1,000.
MOST = binom.isf(0.001, TRIALS, LEVEL) / TRIALS


@pytest.mark.parametrize("case", [c for a in areas() for c in cases(a)], ids=lambda c: c.name)
def test_size_is_not_excessive_and_the_alternative_is_detected(case):
    short, long = case.lengths
    size, failed = rejection_rate(case, long if case.asymptotic else short, "independent", TRIALS)
    power, _ = rejection_rate(case, long, "independent", POWER_TRIALS, power=True)
    assert size <= MOST
    assert failed <= TRIALS / 10
    assert power >= 0.25
