"""The whole analysis on planted answers, on their reverses, and on placebos."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from oneprice.borders import base_gaps
from oneprice.borders.effects import Effect
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.studies.borders import STUDY, conclusions, exhibits, text
from oneprice.studies.borders.analysis.long_run import aligned
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample import goods
from oneprice.studies.borders.text import opening
from tests.notebook import Notebook

QUICK = Parameters(replications=39)
MONTHS = pd.period_range("2005-01", "2016-12", freq="M")
UNION = {"union": "Crown", "union_start": "2012"}


def analysed(tables, **changes):
    data = StudyData(title="prices.csv", kind="own", tables=tables, origins=())
    return Notebook(STUDY, data, QUICK.changed(**{"demean": False} | changes))


def world(sizes=(8, 8), *, own=0.01, national=0.0, rates=0.0, offset=False, root=1.0):
    """Plant the monthly s.d. of each place's shocks, each country's, and each currency's."""
    rng, country = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    names, countries = [f"Town {n}" for n in range(len(country))], [f"C{n}" for n in country]
    shocks = own * rng.standard_normal((len(MONTHS), len(country)))
    shocks += (national * rng.standard_normal((len(MONTHS), len(sizes))))[:, country]
    currencies = np.cumsum(rates * rng.standard_normal((len(MONTHS), len(sizes))), axis=0)
    logs = lfilter([1], [1, -root], shocks, axis=0) + offset * currencies[:, country]
    places = pd.DataFrame({"place": names, "country": countries}).assign(
        lat=rng.uniform(0, 5, len(names)), lon=rng.uniform(0, 5, len(names))
    )
    return {
        "prices": pd.DataFrame(np.exp(logs), MONTHS, names),
        "locations": places.assign(bloc=np.where(country < 4, "Crown", None)),
        "exchange_rates": pd.DataFrame(np.exp(currencies), MONTHS, list(dict.fromkeys(countries))),
    }


def answer(study):
    """Return the first screen's words: a verdict that the answer has no room for is a finding."""
    return " ".join([text.answer(study.found), *text.findings(study.found)])


def border_of(study):
    return conclusions.of_borders(study.readings)


def true_ratio(own, across):
    return np.hypot(own, across) / own


def true_effect(own, across):
    """Two places, two months: dispersion is twice the monthly s.d."""
    return 2 * (np.hypot(own, across) - own)


@pytest.mark.parametrize(
    ("national", "rates", "kind", "words"),
    [
        (0.0, 0.04, "nominal", "No real border is found"),
        (0.01, 0.04, "mostly nominal", "The border is mostly the exchange rate"),
        (0.04, 0.01, "real", "Borders separate markets:"),
        (0.04, 0.0, "real", "Borders separate markets:"),
    ],
)
def test_a_border_is_split_into_its_planted_parts(national, rates, kind, words):
    study = analysed(world(national=national, rates=rates))
    found, both = study.readings, np.hypot(national, rates)
    assert border_of(study).kind == kind
    assert found.total.ratio == pytest.approx(true_ratio(0.01, both), rel=0.15)
    assert found.local.ratio == pytest.approx(true_ratio(0.01, national), rel=0.15)
    assert found.total.border.size == pytest.approx(true_effect(0.01, both), rel=0.2)
    assert found.local.border.size == pytest.approx(true_effect(0.01, national), rel=0.3, abs=5e-4)
    assert not border_of(study).distance_matters
    said, placebo = answer(study), found.placebos["ratio"].mean()
    assert said.startswith(words)
    assert f"move {found.total.ratio:.1f} times as much across borders as" in said
    assert f"{1000 * found.placebos['border'].mean():.2f} with unrelated" in said.replace("−", "-")
    assert (f"{found.local.ratio:.1f} times in local currencies" in said) == bool(rates)
    assert f"A border adds {1000 * found.total.border.size:.2f}" in said
    left = f"In local currencies it adds {1000 * found.local.border.size:.2f}"
    assert left in said or not (rates and national)
    # The walks take on the national shocks' size, but share none of them.
    walks = np.hypot(0.01, national / np.sqrt(2))
    assert placebo == pytest.approx(true_ratio(walks, rates), rel=0.15)
    table = exhibits.real_border(found).frame["Dispersion", "Ratio"]
    assert table.iloc[:2].tolist() == pytest.approx([found.total.ratio, placebo])


@pytest.mark.parametrize(
    "placebo",
    [
        {},
        {"own": np.repeat([0.01, 0.05], 8)},
        {"rates": 0.04, "offset": True},
    ],
    ids=["nothing", "a calm country beside a restless one", "prices offset the exchange rate"],
)
def test_no_border_is_claimed_on_a_placebo(placebo):
    study = analysed(world(**placebo))
    assert border_of(study).kind == "none"
    assert answer(study).startswith("At equal distance, price gaps do not clearly move more")
    assert "no evidence that price gaps close" in answer(study)


def test_converted_prices_cannot_tell_a_real_border_unless_there_is_one_currency():
    tables = world(national=0.04)
    del tables["exchange_rates"]
    assert border_of(analysed(tables, converted=True)).kind == "undivided"
    tables["locations"]["currency"] = "Crown"
    assert border_of(analysed(tables)).kind == "real"


def test_a_border_made_of_seasons_goes_with_them():
    tables = world()
    tables["prices"].iloc[:, :8] *= np.exp(0.03 * np.sin(np.pi * MONTHS.month.to_numpy() / 6))[
        :, None
    ]
    effects = exhibits.real_border(analysed(tables).readings).frame["A border", "Adds"]
    assert effects.iloc[0] > 5 and abs(effects.iloc[-1]) < 0.5


def along_a_road(slope):
    """Twelve markets of one file, with a shock that grows from west to east."""
    tables, east = world((12,)), np.arange(12.0)
    shock = np.random.default_rng(1).standard_normal(len(MONTHS)).cumsum()
    prices = tables["prices"] * np.exp(slope * np.outer(shock, east))
    places = pd.DataFrame({"latitude": 0.0, "longitude": east}, prices.columns)
    places.iloc[5] = places.iloc[4]
    return {"prices": prices, "coordinates": places.iloc[:-1]}


def test_a_files_own_coordinates_give_the_effect_of_distance():
    study = analysed(along_a_road(0.004))
    assert "move more between places that are further apart" in answer(study)
    slope = study.fit.table().iloc[0]
    assert slope["Pairs"] == 54
    assert f"distance adds {np.log(2) * slope['Coefficient']:.2f}" in answer(study)
    assert "none for Town 11." in text.data(study.panel, study.run.data)
    assert "The regressions leave out 12 pairs" in text.on_regressions(
        study.panel, study.pairs, study.numbered, study.each_border
    )
    assert "do not clearly move more" in answer(analysed(along_a_road(0)))


def test_prices_that_offset_the_rates_of_distant_countries_are_no_effect_of_distance():
    tables, road = world([1] * 12), along_a_road(0.004)
    rates = (road["prices"] / tables["prices"]).set_axis(tables["exchange_rates"].columns, axis=1)
    places = tables["locations"].assign(lat=0.0, lon=np.arange(12.0))
    found = border_of(
        analysed({"prices": road["prices"], "locations": places, "exchange_rates": rates})
    )
    assert found.readings.local.distance.is_clear(0.05) and not found.distance_matters


def test_a_border_that_stays_large_but_unsure_in_local_currencies_is_undivided():
    kind = conclusions.border_kind(Effect(1.0, 0.01), Effect(0.8, 0.2), 0.05, hidden=False)
    assert kind == "undivided"


def falling(year, before, after):
    """The s.d. of eight countries' shocks, of which the first four change in that year."""
    scale = np.full((len(MONTHS), 8), float(before))
    scale[MONTHS.year >= year, :4] = after
    return scale


def union_of(start="2012", **planted):
    study = analysed(world([1] * 8, **{"own": 0.003} | planted), **UNION | {"union_start": start})
    return study, study.verdict


def true_change(share):
    """Of 22 other borders, 16 have a member on one side."""
    return np.log(share) - 16 / 22 * np.log(np.sqrt((1 + share**2) / 2))


@pytest.mark.parametrize(("share", "verb"), [(0.25, "narrowed"), (4, "widened")])
def test_a_union_that_changes_prices_is_credited_in_either_direction(share, verb):
    study, found = union_of(own=falling(2012, 0.01, 0.01 * share), rates=0.0005)
    assert (found.credited, found.cause, found.placebos) == (True, "prices", 4)
    assert found.change.logs == pytest.approx(true_change(share), abs=0.15)
    size = f"{abs(np.expm1(found.change.logs)):.0%}"
    assert f"Crown borders {verb} by {size} with the union, in prices themselves" in answer(study)
    assert found.general and "Other countries" not in answer(study)
    assert "of 4 earlier placebo dates, none shows" in opening.timing(found)
    year = study.panel.logs.loc["2013"].to_numpy()
    moves = [
        np.diff([year[:-2, [a, b]], year[2:, [a, b]]], axis=0) for a, b in combinations(range(4), 2)
    ]
    direct = np.mean([np.diff(pair).std(ddof=1) for pair in moves])
    assert study.timing.yearly.loc["2013-01", ("In one currency", "union")] == pytest.approx(direct)


def test_a_union_that_fixes_exchange_rates_is_nominal():
    study, found = union_of(rates=falling(2012, 0.02, 0))
    assert (found.credited, found.cause) == (True, "exchange rates")
    assert abs(np.log1p(study.change.local.proportion)) < 0.15 and found.change.logs < -1
    assert "with the union, as exchange rates settled" in answer(study)


@pytest.mark.parametrize(("fake", "side"), [("2013", "before"), ("2010", "after")])
def test_a_made_up_date_is_not_credited_with_a_change_at_another(fake, side):
    study, found = union_of(fake, own=falling(2011, 0.01, 0.003))
    assert found.changed and not found.credited
    assert f"narrowed around January 2011, {side} the union began" in answer(study)
    assert "a made-up start in January 2011 gives −" in opening.timing(found)
    assert ("final level from" in text.union(study.union_found, study.timing, study.panel)) == (
        side == "before"
    )


def test_exchange_rates_that_only_calm_down_are_no_union():
    study, found = union_of(rates=falling(2012, 0.02, 0.004))
    assert found.dated and not found.credited
    assert "currencies were not fixed in January 2012" in answer(study)


def test_a_like_fall_at_a_placebo_date_takes_the_credit_away():
    study, found = union_of(own=falling(2012, 0.01, 0.002) * falling(2008, 1, 0.3))
    assert (str(found.turning), found.credited) == ("2012-01", False)
    assert "cannot be dated to the union" in answer(study)


def test_no_union_is_found_where_nothing_changed():
    study, found = union_of(rates=0.02)
    assert not (found.changed or found.credited)
    assert "are not shown to have changed" in answer(study)


def test_gaps_close_at_the_planted_speed():
    study = analysed({"prices": world((8,), root=0.7)["prices"]}, max_lags=1)
    assert study.long_run.groups["All pairs"].closes
    assert answer(study).startswith("Price gaps close over time")
    assert "28 of 28 pairs" in answer(study)
    months = float(
        text.pair_roots(study.long_run).split("half-life of ")[1].removesuffix(" months.")
    )
    assert months == pytest.approx(np.log(0.5) / np.log(0.7), rel=0.2)


def test_walks_whose_shocks_die_down_are_not_said_to_revert():
    own = np.where(MONTHS.year < 2008, 0.05, 0.01)[:, None]
    study = analysed({"prices": world((12,), own=own)["prices"]})
    roots = study.roots.tested
    assert roots["rejects"].mean() < 0.15 < (roots["t"] <= roots["critical"]).mean()
    assert "no evidence" in answer(study)
    assert "no reliable half-life" in text.pair_roots(study.long_run)


def test_reversion_that_rests_on_one_spell_is_called_fragile():
    prices = world((8,), own=0.002)["prices"]
    prices.iloc[20:40] *= np.exp(0.1 * np.random.default_rng(1).standard_normal((20, 8)))
    study = analysed({"prices": prices}, lags=0)
    assert study.long_run.groups["All pairs"].fails == ("turbulence",)
    assert "only fragile evidence" in answer(study)
    assert "not without the turbulence of 2006" in answer(study)


def test_gaps_to_a_wandering_base_do_not_close_because_they_are_demeaned():
    prices = world((8,), root=0.3)["prices"].assign(Base=world((1,), own=0.03)["prices"]["Town 0"])
    study = analysed({"prices": prices}, bases=["Base"], demean=True)
    assert study.long_run.groups["All pairs"].fails == ("demeaning",)


def test_one_group_among_many_must_clear_a_higher_bar():
    found = analysed(world((3, 3), root=0.3), lags=0).long_run.groups
    assert found["All pairs"].closes and found["Across borders"].fails == ("many groups",)


def results(tables):
    study = analysed(tables, **UNION, demean=True, robustness={})
    tests = [t for group in study.tests.values() for t in group.resampled + group.wild]
    figures = [
        *study.variations.frame.iloc[0],
        *sorted(test.statistic for test in tests),
        *sorted(test.pvalue for test in tests),
    ]
    return figures, answer(study)


def test_nothing_depends_on_the_order_of_the_places():
    tables = world((3, 3, 1, 1, 2, 1), national=0.01, rates=0.02, root=0.95)
    tables["prices"].iloc[:30, 1] = np.nan
    figures, words = results(tables)
    order = np.random.default_rng(0).permutation(11)
    moved = {"prices": tables["prices"].iloc[:, order], "locations": tables["locations"][::-1]}
    again = results(tables | moved)
    assert again[0] == pytest.approx(figures, rel=1e-7)
    assert again[1] == words


def test_tradeables_are_means_of_categories_and_not_of_goods():
    table = pd.DataFrame(
        {"x": [1.0, 2, 4, 9, 100]},
        ["Food at home", "Footwear", "Men's apparel", "Health", "Entertainment"],
    )
    assert goods.by_kind(table)["x"].to_dict() == {"Tradeable": 2, "Non-tradeable": 9}


@pytest.fixture(scope="module")
def real(data_dir):
    return load_dataset("consumer-prices", data_dir)


def test_the_real_border_is_small_and_the_euro_came_after_the_fall(real):
    study = Notebook(STUDY, real, QUICK)
    found, union = study.readings, study.verdict
    assert border_of(study).kind == "mostly nominal"
    assert (found.total.ratio, found.local.ratio) == pytest.approx((5.6, 1.2), abs=0.05)
    assert (str(union.turning), union.cause, union.credited) == ("1997-01", "exchange rates", False)
    assert study.change.local.proportion == pytest.approx(0.03, abs=0.005)
    assert str(study.timing.settled_from) == "1998-01"
    assert not any(group.closes for group in study.long_run.groups.values())
    assert len(text.answer(study.found).split()) <= 50
    assert all(len(finding.split()) <= 40 for finding in text.findings(study.found))
    *_, half_lives, border, _ = study.paper.paragraphs
    assert "0.8 years, and ours 11.8" in half_lives and "the other sign" in border
    assert set(study.each_border.widths()["Width, km"]) == {"over a million"}


def test_real_exchange_rates_with_placebo_prices_or_a_made_up_union_give_no_claim(real):
    prices = real["prices"]
    walks = np.random.default_rng(0).normal(0, 0.003, prices.shape).cumsum(axis=0)
    fake = replace(real, tables=real.tables | {"prices": 0 * prices + np.exp(walks)})
    found = border_of(Notebook(STUDY, fake, QUICK))
    assert found.kind == "nominal" and found.readings.total.ratio > 5
    early = Notebook(STUDY, real, QUICK.changed(union_start="1997-01"))
    assert not early.verdict.credited


def test_a_gap_written_the_other_way_round_is_turned_back():
    gaps = np.log(world((4,), national=0.02)["prices"])
    turned = aligned(gaps * [1, -1, 1, -1])
    assert np.ptp((turned / gaps).iloc[-1].to_numpy()) == 0


def test_a_countrys_base_is_its_most_central_place():
    tables = world((4,))
    tables["prices"]["Town 2"] = np.exp(np.log(tables["prices"]).mean(axis=1))
    assert base_gaps(np.log(tables["prices"])).bases == ["Town 2"]


def test_the_change_at_the_start_is_given_in_one_currency():
    study, found = union_of(rates=falling(2012, 0.02, 0.002))
    at_start = np.expm1(found.steps[found.start].logs)
    assert at_start < -0.5 < study.change.local.proportion
    assert f"changed by −{-at_start:.0%}" in opening.timing(found)
