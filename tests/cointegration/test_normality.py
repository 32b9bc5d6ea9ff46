import numpy as np
import pytest
from scipy.stats import jarque_bera

from oneprice.cointegration.var.diagnostics import _normality_pvalue


def test_the_normality_test_agrees_with_scipy():
    errors = 1 + np.random.default_rng(0).standard_t(8, 80)
    assert _normality_pvalue(errors) == pytest.approx(jarque_bera(errors).pvalue)
