import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import Shocks
from calibration.planted_shocks import followers, network
from oneprice.transmission.shocks.own_moves import INFLATION_ROOT, _whiten

FEW = {"replications": 199}


def planted(periods=200, seed=0, **options):
    return followers(Shocks("heavy-tailed", np.random.default_rng(seed)), periods, **options)


def test_the_filter_is_generalised_least_squares_by_the_full_covariance():
    walk, gap, noise, inflation, root = mix = np.array([0.3, 0.5, 0.2, 0.01, 0.8])
    seen, time = np.array([0, 1, 2, 5, 6, 9, 10, 11, 19]), np.arange(20)
    apart, sums = np.abs(time[:, None] - time), np.tril(np.ones((20, 20)), -1)
    rates = inflation * INFLATION_ROOT**apart / (1 - INFLATION_ROOT**2)
    whole = sums @ (walk * np.eye(20) + rates) @ sums.T
    whole += gap * root**apart / (1 - root**2) + noise * np.eye(20)
    from_first = np.eye(20)[seen[1:]] - np.eye(20)[0]
    factor = np.linalg.cholesky(from_first @ whole @ from_first.T)
    values, white = np.random.default_rng(0).standard_normal((8, 2)), np.empty((2, 8))
    determinant = _whiten(values, np.diff(seen), mix, white)
    np.testing.assert_allclose(white.T, np.linalg.solve(factor, values))
    assert determinant == pytest.approx(2 * np.log(np.diag(factor)).sum())


@pytest.mark.parametrize("options", [{}, {"root": 1}, {"delay": 4, "speeds": (0.8, 1)}])
def test_planted_shares_are_recovered_with_or_without_cointegration(options):
    prices, truth = planted(3000, places=3, **options)
    fit = op.pass_through(prices, "Source", **FEW)
    np.testing.assert_allclose(fit.share, truth, atol=0.15)
    assert fit.reached == ["P0", "P1", "P2"]
    assert fit.conclusion.endswith("Every place clearly follows it.")


def test_an_unrelated_source_gives_zero_despite_shared_seasons_and_inflation():
    samples = (planted(seed=seed, shares=(0, 0), root=1)[0] for seed in range(20))
    fits = [op.pass_through(prices, "Source", **FEW) for prices in samples]
    assert abs(np.mean([fit.share for fit in fits])) < 0.08
    assert sum(bool(fit.reached) for fit in fits) <= 3


def test_a_source_that_follows_its_market_still_passes_on_all_of_a_move():
    prices = network(Shocks("independent", np.random.default_rng(0)), 1500, "equals")
    fit = op.pass_through(prices, "P0", **FEW)
    assert fit.feedback
    assert "also follows the places" in fit.notes[0]
    assert fit.average["share"][12] == pytest.approx(1, abs=0.15)
    assert not op.pass_through(planted(1500)[0], "Source", replications=0).feedback


def test_a_price_index_takes_out_a_burst_of_inflation():
    prices, _ = planted(shares=(0, 0))
    index = pd.Series(np.random.default_rng(1).normal(0, 0.1, 200).cumsum(), prices.index)
    fit = op.pass_through(prices.add(index, axis=0), "Source", **FEW)
    assert fit.average["low"][1] > 0.4
    assert fit.update(exog=index).reached == []


def test_a_short_place_borrows_from_the_rest_and_an_exception_is_left_alone():
    prices, _ = planted(400, places=12, shares=(1, 1), speeds=(0.5, 0.5), unlinked=1, shared=0)
    prices.iloc[:-40, -1] = np.nan
    fit = op.pass_through(prices, "Source", **FEW)
    alone = fit.update(data=prices[["Source", "P11"]])
    assert (fit.high - fit.low).loc["P11", 12] < 0.7 * (alone.high - alone.low).loc["P11", 12]
    assert fit.share.loc[["P0", "P11"], 12].tolist() == pytest.approx([0, 1], abs=0.25)
    assert fit.conclusion.endswith("It is not shown to reach P0.")


def test_a_price_set_by_formula_is_found_exactly():
    source = planted(missing=0)[0]["Source"]
    prices = source.to_frame().assign(Town=0.7 * source.shift(2))
    fit = op.pass_through(prices, "Source", [1, 2, 12], **FEW)
    assert fit.share.loc["Town"].tolist() == pytest.approx([0, 0.7, 0.7], abs=0.01)


def test_the_answer_does_not_depend_on_units_or_on_how_the_source_is_given():
    prices, _ = planted()
    fit = op.pass_through(prices, "Source", **FEW)
    other = op.pass_through(100 * prices.iloc[:, 1:] + 1e4, prices["Source"].to_timestamp(), **FEW)
    np.testing.assert_allclose(other.to_frame(), 100 * fit.to_frame(), rtol=1e-4, atol=1e-4)
    bare = fit.update(replications=0)
    pd.testing.assert_frame_equal(bare.share, fit.share)
    assert bare.low.isna().all(axis=None)
    assert "interval" not in repr(bare)
    assert (fit.update(confidence=0.8).low > fit.low).all(axis=None)


def test_a_rise_is_compounded_in_logs_and_taken_from_the_last_prices_in_levels():
    prices, _ = planted(missing=0)
    fit = op.pass_through(prices, "Source", **FEW)
    assert fit.rise(0.2).loc[("P1", 6), "rise"] == pytest.approx(1.2 ** fit.share[6]["P1"] - 1)
    assert (fit.rise(-0.2)["low"] < fit.rise(-0.2)["high"]).all()
    fit = fit.update(data=(levels := prices + 3), logs=False)
    expected = 0.2 * levels["Source"].iloc[-1] * fit.share[6]["P1"] / levels["P1"].iloc[-1]
    assert fit.rise(0.2).loc[("P1", 6), "rise"] == pytest.approx(expected)
    assert fit.table(0.2).loc["P1", "After 6 months"].startswith(f"{expected:.0%} (")


def test_one_bad_place_does_not_sink_the_rest_and_bad_input_is_named():
    prices, _ = planted()
    fit = op.pass_through(prices.assign(Flat=2.0, Few=prices["P1"].iloc[:5]), "Source", **FEW)
    assert fit.left_out == ("Flat", "Few")
    assert fit.notes[0].endswith("Flat and Few.")
    assert "source's price is missing" in fit.notes[1]
    for changes, message in [
        ({"source": "Sorce"}, "Did you mean 'Source'"),
        ({"source": prices}, "one series"),
        ({"horizons": [195]}, "too long for this sample"),
        ({"horizons": [-1]}, "whole number"),
        ({"data": prices[["Source"]]}, "no place besides"),
        ({"data": prices.iloc[:15]}, "too short"),
        ({"data": prices.assign(Source=np.arange(200.0))}, "another source"),
    ]:
        with pytest.raises(op.InputError, match=message):
            fit.update(**changes)


def test_the_pictures_show_the_numbers_of_the_conclusion():
    fit = op.pass_through(planted()[0], "Source", **FEW)
    assert f", {fit.plot().texts[-1].get_text()} of a lasting move" in fit.conclusion
    assert fit.plot(kind="places", horizon=3).lines[-1].get_xdata()[0] == fit.share[3].max()
    where = pd.DataFrame({"latitude": np.arange(8) / 2, "longitude": 37.0}, fit.share.index)
    dots = fit.plot(kind="map", coordinates=where, shock=0.2).collections[-1].get_array()
    assert dots.max() == pytest.approx(1.2 ** fit.share[12].max() - 1)
    assert op.collect([fit]).table()["share"].item() == fit.average["share"][12]
