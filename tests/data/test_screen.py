import numpy as np
import pandas as pd
import pytest

from oneprice.data import find_spikes, mask_spikes, read_prices


def walks(size, scale, tails=np.inf):
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal(size) if np.isinf(tails) else rng.standard_t(tails, size)
    months = pd.period_range("1990-01", periods=size[0], freq="M")
    return pd.DataFrame(np.exp(scale * shocks.cumsum(axis=0)), index=months)


def found(prices):
    return {(row.market, str(row.period)) for row in find_spikes(prices).itertuples()}


@pytest.mark.parametrize("scale", [0.02, 0.1, 0.3])
@pytest.mark.parametrize("tails", [np.inf, 3])
def test_random_walks_almost_never_fire(scale, tails):
    assert len(find_spikes(walks((250, 400), scale, tails))) <= 2


def test_a_slipped_decimal_point_is_found_and_masked():
    clean = walks((120, 50), 0.05)
    prices = clean.copy()
    prices.iloc[60] *= np.resize([10, 0.1], 50)
    spikes = find_spikes(prices)
    assert found(prices) == {(market, "1995-01") for market in range(50)}
    np.testing.assert_array_equal(spikes[["before", "value", "after"]].T, prices.iloc[59:62])
    pd.testing.assert_frame_equal(mask_spikes(prices, spikes).dropna(), clean.drop(clean.index[60]))
    assert prices.notna().all(axis=None)


def test_a_lasting_jump_is_no_spike():
    prices = walks((120, 5), 0.02)
    prices.iloc[60:] *= 10
    assert not found(prices)


def test_known_errors_but_not_the_rice_crisis(data_dir):
    where = {"commodity": "Well Milled Rice (WMR)"}
    rice = found(read_prices(data_dir / "Openstat-Prices-Wholesale-Old.csv", where=where))
    assert ("REGION IX (ZAMBOANGA PENINSULA)", "1992-09") in rice
    assert not any(period.startswith("2008") for _, period in rice)
    ore = read_prices(data_dir / "CMO-Historical-Data-Monthly.xlsx", price="IRON_ORE")
    assert found(ore) == {("IRON_ORE", "1965-05")}


def test_volatile_maize_does_not_fire(inputs_dir):
    where = {"commodity": "Maize", "pricetype": "Wholesale"}
    assert not found(read_prices(inputs_dir / "wfp_food_prices_ken.csv", where=where))


@pytest.mark.parametrize("rows", [[0], [119], [60, 61], [60, 64, 67]], ids=str)
def test_a_slip_is_found_at_an_end_and_beside_another(rows):
    prices = walks((120, 20), 0.06)
    prices.iloc[rows] *= 10
    assert found(prices) == {(m, str(prices.index[row])) for m in range(20) for row in rows}
