"""A few trials of `python -m calibration.change`: enough to catch a test gone badly wrong."""

import pytest

from calibration import change
from calibration.harness import Shocks
from oneprice.core.simulation import generator


def outcomes(trial, trials, *design):
    found = (trial(Shocks("independent", generator(1, i)), *design) for i in range(trials))
    return [value for one in found for value in one.values()]


@pytest.mark.slow
@pytest.mark.parametrize("name", change.NULLS)
def test_little_is_found_where_nothing_is_planted(name):
    found = outcomes(change.NULLS[name], 30, "all")
    assert len(found) >= 60
    assert sum(found) <= 0.2 * len(found)


@pytest.mark.slow
def test_a_doubling_is_found_and_dated():
    found = outcomes(change.PLANTED["`integration_path`: the spread doubles"], 20)
    assert sum(found) >= 0.8 * len(found)
