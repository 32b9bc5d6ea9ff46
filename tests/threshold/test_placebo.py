import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import oneprice as op
from oneprice.threshold import shift_placebo
from oneprice.threshold.linear import mean_interval

MONTHS = pd.period_range("1920-01", periods=120, freq="M")


def autoregression(rng, root, periods=120):
    return lfilter([1], [1, -root], rng.standard_normal(periods))


def test_the_placebo_is_the_gap_under_every_rotation():
    rng = np.random.default_rng(7)
    prices = pd.DataFrame(rng.standard_normal((50, 2)).cumsum(axis=0))
    prices.iloc[1:-1] = prices.iloc[1:-1].mask(rng.random((48, 2)) < 0.1)
    spreads = np.array([np.nanstd(np.roll(prices[1], -step) - prices[0]) for step in range(50)])
    found = shift_placebo(prices)
    np.testing.assert_allclose(found.spreads, spreads)
    assert (found.spread, found.shifted_spread) == pytest.approx((spreads[0], np.median(spreads)))
    assert found.pvalue == np.mean(spreads <= spreads[0])


def test_the_placebo_holds_its_size_with_a_shared_harvest_and_has_power():
    rng, season = np.random.default_rng(8), 2 * np.sin(np.arange(120) * np.pi / 6)
    unlinked = (
        pd.DataFrame({name: 100 + season + autoregression(rng, 0.6) for name in "AB"}, MONTHS)
        for _ in range(300)
    )
    assert np.mean([shift_placebo(prices).pvalue <= 0.05 for prices in unlinked]) < 0.08
    walks = 100 + rng.standard_normal((40, 120)).cumsum(axis=1)
    linked = [pd.DataFrame({"A": a, "B": a + autoregression(rng, 0.7)}, MONTHS) for a in walks]
    assert np.mean([shift_placebo(prices).pvalue <= 0.05 for prices in linked]) > 0.9
    assert shift_placebo(linked[0][MONTHS.month != 1]).pvalue <= 0.05


def test_the_placebo_refuses_what_is_not_a_pair_of_prices():
    prices = pd.DataFrame(np.random.default_rng(0).standard_normal((120, 3)))
    with pytest.raises(op.InputError, match="one pair"):
        shift_placebo(prices)
    prices.iloc[1:-1:2, 0] = prices.iloc[2:-1:2, 1] = np.nan
    with pytest.raises(op.InputError, match="share 2 periods"):
        shift_placebo(prices[[0, 1]])
    with pytest.raises(op.InputError, match="never changes"):
        shift_placebo({"A": prices[2], "B": prices[2] + 1})


def test_the_interval_for_a_mean_covers():
    rng = np.random.default_rng(11)
    series = (pd.Series(autoregression(rng, 0.7, 162)) for _ in range(300))
    low, high = np.transpose([mean_interval(y, 0, 0.95) for y in series])
    assert 0.90 <= np.mean((low < 0) & (high > 0)) <= 0.98
