import numpy as np
import pytest
from scipy.signal import lfilter

from oneprice.core.recursion import autoregress


@pytest.mark.parametrize("polynomial", [[1.0], [1.0, -0.9], [1.0, -1.2, 0.1, 0.15]])
@pytest.mark.parametrize("shape", [(2,), (3, 50)])
def test_the_filter_agrees_with_scipy(polynomial, shape):
    shocks = np.asfortranarray(np.random.default_rng(0).standard_normal(shape))
    assert autoregress(polynomial, shocks) == pytest.approx(lfilter([1.0], polynomial, shocks))
