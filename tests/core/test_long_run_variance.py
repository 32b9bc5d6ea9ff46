import numpy as np
import pytest
from arch.covariance.kernel import Bartlett
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from oneprice.core.long_run_variance import (
    long_run_covariance,
    long_run_variance,
    newey_west_bandwidth,
)

SHOCKS = np.random.default_rng(0).standard_normal((400, 2))
SERIES = lfilter([1], [1, -0.6], SHOCKS, axis=0)


@pytest.mark.parametrize("bandwidth", [0, 1, 7])
def test_matches_arch(bandwidth):
    expected = Bartlett(SERIES, bandwidth=bandwidth, center=False).cov.long_run
    assert_allclose(long_run_covariance(SERIES, bandwidth), expected)
    assert long_run_variance(SERIES[:, 0].copy(), bandwidth) == pytest.approx(expected[0, 0])


def test_bandwidth_approaches_the_optimum_of_a_moving_average():
    # With u = e + e[-1], s1 / s0 = 2 / 4.
    shocks = np.random.default_rng(1).standard_normal(200_001)
    optimum = 1.1447 * (200_000 / 4) ** (1 / 3)
    assert newey_west_bandwidth(shocks[1:] + shocks[:-1]) == pytest.approx(optimum, rel=0.3)


def test_bandwidth_is_bounded_and_free_of_units():
    assert newey_west_bandwidth(np.zeros(30)) == 10
    units = np.array([1, 1e6])
    assert_allclose(
        long_run_covariance(SERIES * units), long_run_covariance(SERIES) * np.outer(units, units)
    )
