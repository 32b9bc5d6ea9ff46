import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.threshold import band_tar_pairs
from tests.threshold.margins import band_margin


@pytest.fixture(scope="module")
def prices():
    rng = np.random.default_rng(0)
    hub = 100 + rng.standard_normal(300).cumsum()
    near, far = hub + band_margin(rng, 300, rho=-0.9), hub + 30 + rng.standard_normal(300).cumsum()
    return pd.DataFrame({"far": far, "hub": hub, "near": near, "twin": hub, "empty": np.nan})


def test_the_linked_pair_ranks_first_and_bad_pairs_are_reported(prices):
    ranked = band_tar_pairs(prices, replications=99)
    assert set(ranked.ranking.index[0]) == {"hub", "near"}
    assert list(ranked.ranking.index[2:].get_level_values("second")) == ["far"] * 3
    assert len(ranked.ranking) == len(ranked.failures) == 5
    assert "constant" in ranked.failures["hub", "twin"]
    assert "5 pairs" in repr(ranked)


def test_each_pair_gets_the_numbers_that_it_would_alone(prices):
    row = band_tar_pairs(prices, pairs=[("near", "hub")], lags=1, seed=3).ranking.iloc[0]
    fit = op.band_tar(prices["hub"] - prices["near"], lags=1, seed=3)
    assert (row.threshold_low, row.threshold_high) == fit.threshold_interval
    assert (row.rho, row.linearity_pvalue) == (fit.rho, fit.linearity.pvalue)
    assert row.inside == pytest.approx(fit.shares["inside"])


@pytest.mark.parametrize("options", [{"trim": 2}, {"lags": -1}, {"pairs": [("hub", "port")]}])
def test_bad_options_are_refused_and_not_taken_for_bad_pairs(prices, options):
    with pytest.raises(op.InputError):
        band_tar_pairs(prices, **options)
