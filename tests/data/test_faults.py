"""The screen finds planted faults, restores the prices, and leaves sound ones alone."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration import screen as planted
from oneprice.data.faults.record import Fault
from oneprice.data.faults.wording import finding, sentence


def market(places=5, periods=96, make=planted.market, seed=0):
    return planted.as_prices(make(np.random.default_rng(seed), places, periods))


def faults(screened):
    columns = ["kind", "market", "first", "last", "action"]
    return list(screened.to_frame()[columns].itertuples(index=False, name=None))


def redenominated(sound, factor=1000):
    prices = sound.copy()
    prices.iloc[:50] *= factor
    prices.iloc[50, 1] *= factor
    prices.iloc[50:52, 3] *= factor
    return prices


@pytest.mark.parametrize("name", planted.CLEAN)
def test_sound_prices_are_left_alone(name):
    changed, remarked = planted.false_alarms(name, 5, 60, trials=10)
    assert changed == 0
    assert remarked == (name == "One price rises 2.5 times for good")


@pytest.mark.parametrize("name", planted.FAULTY)
def test_planted_faults_are_found(name):
    assert planted.found(name, 5, 60, trials=10) >= 0.9


@pytest.mark.parametrize("factor", [10, 1000, 1e5, 0.01])
@pytest.mark.parametrize("make", [planted.market, planted.sticky, planted.inflation])
def test_a_redenomination_is_undone_exactly(factor, make):
    sound = market(make=make)
    screened = op.screen_prices(redenominated(sound, factor))
    pd.testing.assert_frame_equal(screened.prices, sound)


def test_a_redenomination_names_its_dates_and_the_late_places():
    assert op.screen_prices(redenominated(market())).finding == (
        "Prices fall by a factor of 1,000 from 2009-03 to 2009-05 (late in Town 1 and Town 3), as "
        "at a redenomination or change of unit; earlier prices were converted."
    )


def test_places_that_show_no_jump_are_converted_too():
    sound = market(9)
    sound.iloc[40:, 4] = sound.iloc[:60, 5] = sound.iloc[30:70, 6] = np.nan
    prices = redenominated(sound)
    prices.iloc[50:, 7] *= 1000
    prices.iloc[55, 8] *= 1000
    pd.testing.assert_frame_equal(op.screen_prices(prices).prices, sound)


def test_two_redenominations_in_a_hyperinflation_keep_the_gaps():
    sound = market(make=planted.hyperinflation)
    prices = redenominated(sound)
    prices.iloc[:58] *= 1e6
    screened = op.screen_prices(prices)
    assert [fault.kind for fault in screened.faults] == ["units", "units", "inflation"]
    assert np.log(screened.prices / sound).std(axis=1).max() < 1e-9


def test_a_factor_that_is_not_round_is_estimated():
    (fault,) = op.screen_prices(redenominated(market(), 6.55957)).faults
    assert 1 / fault.size == pytest.approx(6.55957, rel=0.06)


def test_one_place_in_another_unit_loses_that_stretch():
    prices = market()
    prices.iloc[:20, 2] *= 90
    screened = op.screen_prices(prices)
    assert faults(screened) == [("units", "Town 2", "2005-01", "2006-08", "left out")]
    assert screened.prices.count().tolist() == [96, 96, 76, 96, 96]


def test_filler_goes_but_for_the_price_that_was_carried_forward():
    prices = market()
    prices.iloc[:40, :2] = 20.0
    prices.iloc[60:, 2] = prices.iloc[60, 2]
    prices["Town 4"] = 50.0
    screened = op.screen_prices(prices)
    assert screened.prices.count().to_dict() == {
        "Town 0": 56,
        "Town 1": 56,
        "Town 2": 61,
        "Town 3": 96,
    }
    assert {fault.kind for fault in screened.faults} == {"filler"}


def test_a_copy_goes_from_the_place_with_fewer_prices():
    prices = market()
    prices.iloc[10:30, 0] = prices.iloc[10:30, 3]
    prices.iloc[[15, 70], 0] = np.nan
    screened = op.screen_prices(prices)
    assert faults(screened) == [("copies", "Town 0", "2005-11", "2007-06", "left out")]
    assert screened.faults[0].others == ("Town 3",)


def test_coupled_markets_that_often_agree_are_no_copies():
    prices = market()
    coupled = (np.arange(96) < 30) | (np.arange(96) % 2 == 0)
    prices.loc[coupled, "Town 1"] = prices["Town 0"]
    assert not op.screen_prices(prices).faults


def test_another_currency_goes_only_if_levels_are_compared():
    prices = market() * [1, 1, 35, 1, 1]
    assert op.screen_prices(prices).prices.equals(prices)
    assert "Town 2" not in op.screen_prices(prices, same_unit=True).prices


@pytest.mark.parametrize("trust", ["all", ["units", "filler"], ["UNITS", "town 4"]])
def test_what_is_trusted_is_named_and_left(trust):
    prices = redenominated(market())
    prices["Town 4"] = 50.0
    screened = op.screen_prices(prices, trust=trust, spikes="keep")
    assert screened.prices.equals(prices)
    assert {("units", "trusted"), ("filler", "trusted")} <= {
        (fault.kind, fault.action) for fault in screened.faults
    }


def test_a_mistyped_word_to_trust_is_refused():
    with pytest.raises(op.InputError, match="Did you mean 'filler'"):
        op.screen_prices(market(), trust="filer")


def test_spikes_are_masked_unless_kept():
    prices = market()
    prices.iloc[40, 0] *= 100
    screened = op.screen_prices(prices)
    assert faults(screened) == [("spikes", "Town 0", "2008-05", "2008-05", "left out")]
    assert screened.prices.count().sum() == prices.size - 1
    assert screened.update(spikes="keep").prices.equals(prices)


@pytest.mark.parametrize(
    "prices",
    [
        pd.DataFrame({"A": [1.0]}),
        pd.DataFrame({"A": np.zeros(30), "B": np.nan, "C": -np.arange(30.0) % 2}).iloc[:10],
        np.arange(1.0, 8),
    ],
)
def test_too_little_to_judge_is_no_fault(prices):
    assert op.screen_prices(prices).conclusion == "The screen found no fault in these prices."


def fault(kind, place="Alder", action="left out", **details):
    known = {"first": "2004-01", "last": "2006-12", "prices": 36}
    return Fault(kind=kind, places=(place,), action=action, **known | details)


@pytest.mark.parametrize(
    ("one", "words"),
    [
        (
            fault("filler", size=50.0),
            "Alder stays at 50 from 2004-01 to 2006-12 while other prices move, which looks like "
            "filler; 36 prices were left out.",
        ),
        (
            fault("copies", action="trusted", others=("Birch",)),
            "Alder is an exact copy of Birch from 2004-01 to 2006-12; 36 prices were kept, as "
            "asked.",
        ),
        (
            fault("units", size=0.02),
            "Alder is at 1/50 of its usual level from 2004-01 to 2006-12, as after a change of "
            "unit; 36 prices were left out.",
        ),
        (
            fault("steps", action="kept", size=2.2, last="2004-01"),
            "Prices in Alder rise by a factor of 2.2 in 2004-01 and stay there, which may be a "
            "shock or a change of unit; the prices were kept.",
        ),
        (
            fault("currencies", action="kept", size=35.2),
            "Prices in Alder are 35 times the others', as in another currency or unit; nothing "
            "was converted.",
        ),
    ],
)
def test_the_sentence_on_a_fault(one, words):
    assert sentence(one) == finding([one]) == words


def test_many_faults_fit_in_one_finding():
    three = [fault("copies", "Birch", others=("Cedar",)), fault("filler"), fault("filler", "Elm")]
    assert finding(three) == (
        "The data have filler in Alder and Elm from 2004-01 to 2006-12 (left out); copied prices "
        "in Birch from 2004-01 to 2006-12 (left out)."
    )
    kinds = ["units", "currencies", "filler", "copies", "steps", "spikes"]
    many = [fault(kind, f"A long name {n}", others=("B",)) for kind in kinds for n in range(9)]
    assert all(len(finding(many[:n]).split()) <= 38 for n in range(len(many) + 1))


def test_days_of_scarcity_or_glut_are_no_change_of_unit_but_a_lasting_jump_is():
    rng = np.random.default_rng(0)
    logs = planted.market(rng, 6, 1000)
    for start in [*range(40, 960, 60), 996]:
        days, places = rng.integers(2, 9), rng.choice([1, 3, 6])
        logs[start : start + days, :places] += rng.choice([-5, -3, 2.5, 4.5])
    prices = pd.DataFrame(np.exp(logs), pd.period_range("2020-01-01", periods=1000, freq="D"))
    assert op.screen_prices(prices, spikes="keep").prices.equals(prices)
    cents = prices.mul(np.where(np.arange(1000) < 490, 100, 1), axis=0)
    pd.testing.assert_frame_equal(op.screen_prices(cents, spikes="keep").prices, prices)
