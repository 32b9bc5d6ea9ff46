import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import oneprice as op
from oneprice.borders import common_currency, pair_dispersion, pair_roots
from oneprice.core.geography import great_circle


@pytest.fixture
def ragged(world):
    prices, _ = world((3, 3))
    prices.iloc[::2, 1] = prices.iloc[1::2, 2] = prices.iloc[:25, 4] = prices.iloc[50, 5] = np.nan
    return prices


def gaps(prices, pairs):
    return [prices[b] - prices[a] for a, b in zip(pairs["first"], pairs["second"], strict=True)]


@pytest.mark.parametrize(
    ("measure", "direct"),
    [("sd", pd.Series.std), ("spread", lambda x: x.quantile(0.9) - x.quantile(0.1))],
)
@pytest.mark.parametrize(("level", "scale"), [(0, 1), (1e6, 1e-4)])
def test_dispersion_is_that_of_each_pairs_own_dates(ragged, measure, direct, level, scale):
    prices = level + scale * ragged
    pairs = pair_dispersion(prices, measure=measure)
    changes = [gap.diff(2).dropna() for gap in gaps(prices, pairs)]
    assert pairs["nobs"].tolist() == list(map(len, changes))
    np.testing.assert_allclose(pairs["dispersion"], list(map(direct, changes)), rtol=1e-9)
    assert pairs["dispersion"].isna().sum() == 1  # Odd and even months share no date.


def test_the_cycle_is_statsmodels_and_is_about_the_same_on_bimonthly_data(world):
    prices, _ = world((2, 2), periods=400)
    pairs = pair_dispersion(prices, measure="cycle")
    expected = [hpfilter(gap, 1600 * 16)[0].std() for gap in gaps(prices, pairs)]
    np.testing.assert_allclose(pairs["dispersion"], expected, rtol=1e-8)
    prices.iloc[1::2] = np.nan
    sparse = pair_dispersion(prices, measure="cycle")
    expected = [hpfilter(gap.dropna(), 1600)[0].std() for gap in gaps(prices, pairs)]
    np.testing.assert_allclose(sparse["dispersion"], expected, rtol=2e-3)


def test_roots_are_the_adf_regression_on_the_periods_that_exist(ragged):
    pairs = pair_roots(1e6 + 1e-4 * ragged, lags=2, step=2).set_index(["first", "second"])
    prices = 1e6 + 1e-4 * ragged
    runs = {("P0", "P1"): slice(1, None, 2), ("P2", "P4"): slice(26, None, 2)}
    for (a, b), run in (runs | {("P3", "P5"): slice(1, None, 2)}).items():
        test = op.adf((prices[b] - prices[a]).to_numpy()[run], lags=2, bootstrap="table")
        expected = [test.rho, test.statistic, test.critical_values["5%"], test.nobs]
        assert pairs.loc[(a, b), ["root", "t", "critical", "nobs"]].tolist() == pytest.approx(
            expected
        )
    assert pairs["root"].isna().sum() == 1


@pytest.mark.parametrize("lags", [0, 2, "t-sig", "aic"])
def test_a_pair_with_holes_is_tested_as_adf_tests_its_gap(world, lags):
    prices = world((2,), periods=120)[0]
    prices.iloc[[0, 30, 31, 70], 0] = prices.iloc[95, 1] = np.nan
    pairs = pair_roots(prices, lags=lags)
    test = op.adf(prices["P1"] - prices["P0"], lags=lags, bootstrap="gaussian", replications=4999)
    found = pairs.iloc[0]
    expected = [test.rho, test.statistic, test.lags, test.nobs, 4]
    assert found[["root", "t", "lags", "nobs", "missing"]].tolist() == pytest.approx(expected)
    assert found["critical"] == pytest.approx(test.critical_values["5%"], abs=0.2)
    assert "inside the sample of 1 pair" in pairs.attrs["notes"][0]
    assert pair_roots(prices.iloc[96:], lags=0).attrs["notes"] == []


def test_the_null_has_the_pairs_own_holes():
    """With two fifths of the periods gone the table, which knows no holes, rejects too seldom."""
    rng = np.random.default_rng(0)
    walks = rng.standard_normal((240, 150)).cumsum(axis=0)
    walks[1:-1][rng.random(238) < 0.4] = np.nan
    gaussian, wild = (pair_roots(walks, lags=0, replications=n) for n in (0, 19))
    assert (gaussian["t"] <= -2.9).mean() < 0.025
    assert (gaussian["t"] <= gaussian["critical"]).mean() == pytest.approx(0.05, abs=0.02)
    assert (wild["pvalue"] <= 0.05).mean() == pytest.approx(0.05, abs=0.02)
    assert ((wild["pvalue"] <= 0.05) == (wild["t"] < wild["critical"])).all()


def test_a_pair_with_a_constant_gap_has_no_root_and_sinks_no_other(world):
    prices = np.log(100 + world((3,))[0].assign(P1=lambda p: p["P0"]))
    prices["P1"] = np.log(1.1 * np.exp(prices["P0"]))
    assert pair_roots(prices)["root"].isna().tolist() == [True, False, False]


def test_distances():
    north, east = np.array([0, 0, 90, 51.5, 40.7]), np.array([0, 180, 0, -0.13, -74.0])
    found = great_circle(north, east, np.array([0, 0, 3]), np.array([1, 2, 4]))
    assert found == pytest.approx([20015, 10008, 5570], abs=2)


@pytest.fixture
def euro():
    months = pd.period_range("1998-11", periods=4, freq="M")
    prices = pd.DataFrame(100.0, months, ["Bonn", "Roma", "Reno"])
    locations = pd.DataFrame(
        {"country": ["DE", "IT", "US"], "currency": ["DEM", "ITL", "USD"]}, prices.columns
    ).assign(latitude=[50.7, 41.9, 39.5], longitude=[7.1, 12.5, -119.8])
    gap = [np.nan] * 2
    rates = {"DEM": [2, 1.6, *gap], "ITL": [2000, 1600, *gap], "EUR": [*gap, 0.8, 1]}
    return prices, locations, pd.DataFrame(rates, months)


def test_legacy_currencies_continue_as_the_euro_under_either_quote(euro):
    prices, locations, rates = euro
    dollars = common_currency(prices, locations, rates).prices
    assert dollars["Bonn"].tolist() == pytest.approx([50, 62.5, 125 / 1.95583, 100 / 1.95583])
    assert (dollars["Bonn"] / dollars["Roma"])[2:].tolist() == pytest.approx([990.0] * 2, 1e-5)
    assert (dollars["Reno"] == 100).all()
    inverted = common_currency(prices, locations, 1 / rates, quote="in-numeraire").prices
    pd.testing.assert_frame_equal(inverted, dollars)


@pytest.mark.parametrize(
    ("places", "rates", "message"),
    [
        (lambda t: t.drop("Roma"), None, "no row for Roma"),
        (lambda t: t.assign(country=["DE", None, "US"]), None, "no country for Roma"),
        (lambda t: t.assign(latitude=[50, np.nan, 39]), None, "latitude for Roma"),
        (lambda t: t.assign(longitude=[7, 12, 240]), None, "longitude for Reno"),
        (lambda t: pd.concat([t, t[:1]]), None, "more than one row for Bonn"),
        (None, lambda r: r.drop(columns="ITL"), "no exchange rate for Roma.*ITL"),
        (None, lambda r: None, "no exchange rate for Bonn and Roma"),
        (None, lambda r: r[:3], "Bonn and Roma is missing at 1999-02"),
        (None, lambda r: r.assign(DEM=0), "Bonn is not a positive number at 1998-11"),
    ],
)
def test_a_place_that_cannot_be_located_or_converted_is_named(euro, places, rates, message):
    prices, locations, given = euro
    with pytest.raises(op.InputError, match=message):
        common_currency(
            prices, places(locations) if places else locations, rates(given) if rates else given
        )


def test_wild_pvalues_hold_when_volatility_falls_and_the_table_does_not():
    rng = np.random.default_rng(0)
    shocks = np.where(np.arange(120) < 35, 3.5, 1)[:, None] * rng.standard_normal((120, 150))
    found = pair_roots(shocks.cumsum(axis=0), lags=0, replications=19)
    assert (found["t"] <= found["critical"]).mean() > 0.2
    assert (found["pvalue"] <= 0.05).mean() == pytest.approx(0.05, abs=0.035)
    assert (pair_roots(shocks[:, :5], lags=0, replications=19)["pvalue"] == 0.05).all()
