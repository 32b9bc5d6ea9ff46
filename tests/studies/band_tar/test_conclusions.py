"""The whole notebook on planted prices and on placebos: the numbers, and which way they point."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import oneprice as op
from oneprice.studies.band_tar import STUDY, analysis, conclusions, published, text
from oneprice.studies.band_tar.conclusions import trade, verdict
from oneprice.studies.band_tar.text import opening
from oneprice.studies.comparison import scorecard_of
from oneprice.threshold.seasons import seasonal_pvalue
from tests.studies.band_tar.analysis import (
    QUICK,
    RELEASED,
    analyse,
    fitted,
    opened,
    own,
    unit_root,
    walk,
)
from tests.threshold.margins import band_margin

N = 1200
ROUTE = "Region VI – Manila"
PARAMS = QUICK.changed(routes=[["Region VI", "Manila"]])
CLAIMS = (
    r"markets are linked|is established on|sets in at|unexploited profit averages|adjusts fastest"
    r"|Without a band, gaps|is ruled out|most often in"
    r"|significantly (shorter|better on)"
)


def autoregression(rng, root, periods=N):
    return lfilter([1], [1, -root], rng.standard_normal(periods))


def pair(margin, seed=0):
    supplier = walk(np.random.default_rng([seed, 1]), len(margin))
    return {"Region VI": supplier, "Manila": supplier + margin}


def routes_of(prices, params=PARAMS, **tables):
    return fitted(own(prices, **tables), params)[1]


def with_fit(routes, **changes):
    """Return the routes with the named fields of every fit replaced."""
    copy = type(routes)({n: replace(r, fit=replace(r.fit, **changes)) for n, r in routes.items()})
    vars(copy).update(vars(routes))
    return copy


@pytest.fixture(scope="module")
def margin():
    """A band of 3, and a half-life of 1.36 outside it."""
    return band_margin(np.random.default_rng(0), N, threshold=3.0, rho=-0.4)


@pytest.fixture(scope="module")
def planted(margin):
    return analyse(own(pair(margin)), PARAMS)


@pytest.fixture(scope="module")
def premium():
    """No band: a lasting difference of 5, and a half-life of 3.1."""
    return own(pair(5 + autoregression(np.random.default_rng(1), 0.8)))


@pytest.fixture(scope="module")
def mixed():
    """A hub with a fast market, a slow one, and an island."""
    rng = np.random.default_rng(2)
    hub = walk(rng, N)
    fast, slow = (hub + band_margin(rng, N, c, rho) for c, rho in ((2, -0.9), (4, -0.3)))
    prices = {"Hub": hub, "Fast": fast, "Slow": slow, "Island": walk(rng, N)}
    return own(prices), QUICK.changed(routes=[["Hub", name] for name in list(prices)[1:]])


def test_a_planted_band_is_found_with_its_width_and_speed(planted):
    fit = planted.names.found[ROUTE].fit
    speed = f"{fit.half_life:.1f} months"
    assert fit.half_life == pytest.approx(1.36, rel=0.3)
    assert fit.threshold_interval[0] < 3 < fit.threshold_interval[1]
    assert planted.answer.startswith(
        f"These markets are linked: on this route, half of the excess over transfer costs "
        f"goes in {speed}."
    )
    assert planted.answer.endswith(
        "A band within which trade does not pay is established on this route."
    )
    low, high = fit.threshold_interval
    assert (
        f"gap of {fit.threshold:.1f} (price units; 95% interval {low:.1f} to {high:.1f};"
        in planted.text
    )
    assert (
        f"halve in {fit.line_half_life:.1f} months; with one, the half-life is {speed}, "
        "significantly shorter on this route"
    ) in planted.text
    assert "one month is ruled out on this route" in planted.text
    assert "large gaps close faster, on this route" in planted.text
    assert "inside the fitted band is rejected on no route" in planted.text
    supplier = planted.names.panel.prices["Region VI"].mean()
    assert planted.metrics == pytest.approx(
        {
            "routes": 1,
            "stationary_margins": 1,
            "linked_routes": 1,
            "significant_bands": 1,
            "median_threshold_share": fit.threshold / supplier,
            "median_half_life": fit.half_life,
            "median_linear_half_life": planted.names.found[ROUTE].linear.half_life,
        }
    )


def test_the_tables_carry_the_planted_numbers(planted, margin):
    fit = planted.names.found[ROUTE].fit
    bands, speeds, placebo = (planted.tables[n].iloc[0] for n in ("bands", "speeds", "placebo"))
    line = np.polyfit(margin[:-1], np.diff(margin), 1, full=True)
    assert bands["Threshold"] == fit.threshold
    assert bands["Squared error, band ÷ line"] == pytest.approx(fit.ssr / line[1][0])
    assert bands["The band"] == "established"
    assert speeds["Half-life"] == pytest.approx(np.log(0.5) / np.log1p(fit.rho))
    assert speeds["Half-life by a line"] == pytest.approx(np.log(0.5) / np.log1p(line[0][0]))
    assert placebo["Spread at true dates"] == pytest.approx(margin.std(), rel=0.01)
    assert (placebo["Linked"], placebo["Half-life"]) == ("yes", fit.half_life)
    ratio = placebo["Spread at other dates"] / placebo["Spread at true dates"]
    assert ratio > 2
    assert f"vary {ratio:.1f} times as widely" in planted.findings[0]
    assert "the true dates do significantly better on this route" in planted.text
    assert planted.tables["robustness"][["Linked", "Band established"]].eq(1).all(axis=None)
    half_lives = planted.tables["robustness"]["Half-life"]
    assert half_lives.iloc[0] == fit.half_life
    assert f"median half-life {half_lives.min():.1f}" in planted.findings[-1]
    assert "rejected for 0 of the 2 prices and for 2 of their changes" in planted.text
    assert "cointegrated on this route, and the margin is stationary on this route" in planted.text


@pytest.mark.parametrize(("sign", "common", "rare"), [(1, 1, 3), (-1, 3, 1)])
def test_regimes_and_profits_turn_round_with_the_margin(sign, common, rare):
    margin = sign * band_margin(np.random.default_rng(3), N, 2.0, -0.3, lower_rho=-1.0)
    prices = pair(margin + 0.0)
    notebook = opened(own(prices), PARAMS)
    sample, routes = notebook.panel, notebook.found
    excess = sign * margin - routes[ROUTE].fit.threshold
    share, profit = np.mean(excess > 0), excess[excess > 0].mean()
    of_price = profit / prices["Region VI" if sign > 0 else "Manila"].mean()
    ours = published.our_values(routes, {}, replace(sample, is_rice=True))
    assert ours["Table 2", f"{ROUTE}, % in regime {common}"] == pytest.approx(100 * share)
    assert ours["Table 2", f"{ROUTE}, % in regime {rare}"] < 75 * share
    if sign > 0:
        assert ours["Table 3", f"{ROUTE}, mean profit in regime 1"] == pytest.approx(profit)
        assert ours["Table 3", f"{ROUTE}, profit in regime 1, % of price"] == pytest.approx(
            100 * of_price
        )
    side, row = "above" if sign > 0 else "below", notebook.regimes.iloc[0]
    assert row[f"share_{side}"] == pytest.approx(share)
    assert row[f"profit_{side}"] == pytest.approx(profit)
    assert row[f"{side.capitalize()}, of price"] == pytest.approx(of_price)
    inside = np.mean(np.abs(margin) <= routes[ROUTE].fit.threshold)
    assert (
        f"inside it in {inside:.0%} of periods. Outside it, unexploited profit "
        f"averages {of_price:.1%}"
    ) in text.profits(routes)
    assert "of periods on this route" in text.profits(routes)


@pytest.mark.parametrize("project", [{}, {"study": RELEASED}], ids=["current", "released"])
def test_a_lasting_premium_is_a_link_and_no_band(premium, project):
    run = analyse(premium, PARAMS, **project)
    speed = run.metrics["median_half_life"]
    assert speed == pytest.approx(3.1, rel=0.15)
    assert f"half of an unusual price gap goes in {speed:.1f} months" in run.answer
    assert run.answer.endswith("A band within which trade does not pay is not established.")
    assert (
        "a straight line fits better on this route, and the gap rarely changes sign on this"
        in run.text
    )
    assert "not shown to be shorter" in run.text and "is not a profit" in run.text
    assert not re.search("is established on|sets in at|profit averages", run.text)
    row = run.tables["bands"].iloc[0]
    assert (row.iloc[2], row.iloc[-1]) == (0, "a line fits better")


def separate(kind, rng, periods, markets):
    season = 2 * np.sin(np.arange(periods) * np.pi / 6)
    makers = {
        "walks": lambda: walk(rng, periods),
        "stable, with one harvest": lambda: 100 + season + autoregression(rng, 0.6, periods),
    }
    return own({name: makers[kind]() for name in "ABCDEFG"[:markets]})


@pytest.mark.parametrize(
    ("kind", "project"),
    [("walks", {}), ("walks", {"study": RELEASED}), ("stable, with one harvest", {})],
    ids=["walks", "released", "stable"],
)
def test_nothing_is_claimed_of_separate_markets(kind, project):
    run = analyse(separate(kind, np.random.default_rng(4), 240, 3), **project)
    assert run.answer.startswith("These markets are not shown to be linked")
    assert ("different dates" in run.answer) == (kind != "walks")
    assert not re.search(CLAIMS, run.text.replace("better on none", ""))
    assert run.metrics["linked_routes"] == run.metrics["significant_bands"] == 0
    assert np.isnan(run.metrics["median_half_life"])
    routes = run.names.fits if project else run.names.found
    assert set(conclusions.by_route(routes)["linked"]) == {"not shown"}
    axes = run.exhibits["figure-half-lives"].figure.axes[0]
    assert [words.get_text() for words in axes.texts] == ["no link shown"] * 3


def test_only_the_linked_routes_enter_the_answer(mixed):
    run = analyse(*mixed)
    fast, slow, _ = (route.fit for route in run.names.found.values())
    found = conclusions.headline(run.names.found)
    assert found.linked == found.banded == ["Hub – Fast", "Hub – Slow"]
    assert (fast.half_life, slow.half_life) == pytest.approx((0.3, 1.94), abs=0.5)
    assert found.half_life == pytest.approx((fast.half_life + slow.half_life) / 2)
    assert run.answer.startswith("Most markets are linked: on 2 of the 3 routes")
    price = run.names.panel.prices["Hub"].mean()
    assert f"gap of {fast.threshold / price:.1%} to {slow.threshold / price:.1%}" in run.text
    assert f"halve in {fast.line_half_life:.1f} to {slow.line_half_life:.1f} months" in run.text
    assert f"the median of 2 usable fits is {found.half_life:.1f} months" in run.text
    assert verdict.speeds(run.names.found).slow == ["Hub – Slow"]
    assert set(run.tables["pairs"].index[0].split(" – ")) == {"Hub", "Fast"}
    assert (run.names.supplier, run.names.buyer) == ("Hub", "Slow")


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        ({"rho": -2.1, "lower_rho": -2.1}, "is explosive"),
        ({"at_edge": True}, "is not identified"),
        ({"decisive_periods": (1, 2)}, "rests on two periods"),
        ({"rho": 0.1, "lower_rho": 0.1}, "never returns"),
    ],
)
def test_a_doubtful_fit_enters_no_finding(planted, flaw, words):
    routes = with_fit(planted.names.found, **flaw)
    found = conclusions.headline(routes)
    assert (found.banded, found.half_life) == ([], routes[ROUTE].fit.line_half_life)
    assert f"The fitted band {words} on 1 route" in text.bands(routes)
    assert "no fitted band gives a reliable half-life" in opening.speed(routes)
    assert np.isnan(conclusions.metrics(routes)["median_threshold_share"])
    assert op.collect(routes.fits).table()["doubt"].item() == routes[ROUTE].fit.doubt
    assert conclusions.by_route(routes)["band"].item() == routes[ROUTE].fit.doubt
    assert "The fitted band" not in text.bands(planted.names.found)


def test_a_bend_is_no_band_if_a_line_fits_better(planted):
    fit = planted.names.found[ROUTE].fit
    routes = with_fit(planted.names.found, ssr=1.001 * fit.line.ssr)
    assert conclusions.headline(routes).banded == []


def test_a_band_links_prices_that_share_no_movement():
    margin = band_margin(np.random.default_rng(5), N, 3.0, -0.8)
    routes = routes_of(
        {"Region VI": 100 + 1e-3 * np.cos(np.arange(N) ** 2), "Manila": 100 + margin}
    )
    assert routes[ROUTE].placebo.pvalue > 0.05
    assert conclusions.headline(routes).linked == [ROUTE]


def test_overshooting_is_not_slow_and_a_wide_interval_is_not_fast(planted):
    over = with_fit(planted.names.found, rho=-1.5, lower_rho=-1.5, rho_interval=(-1.8, -0.01))
    found = verdict.speeds(over)
    assert (found.usable, found.slow, found.faster) == ([ROUTE], [], [])


def test_many_tests_and_chosen_routes_are_allowed_for(planted):
    pvalues = {"a": 0.02, "b": 0.03, "c": 0.9}
    assert verdict.discoveries(pvalues, 0.05) == ["a", "b"]
    assert verdict.discoveries(pvalues | {"b": 0.04}, 0.05) == []
    assert verdict.discoveries({"a": 0.01, "b": np.nan}, 0.05) == ["a"]
    assert verdict.discoveries({"a": 0.01, "b": 0.9}, 0.05, among=10) == []
    fit = planted.names.found[ROUTE].fit
    lucky = {
        n: replace(fit, linearity=replace(fit.linearity, pvalue=p)) for n, p in pvalues.items()
    }
    assert verdict.established(lucky | {"b": lucky["c"]}, 0.05) == []
    routes = with_fit(planted.names.found)
    routes.among = 21
    assert conclusions.headline(routes).returning == []
    chosen = fitted(separate("walks", np.random.default_rng(6), 60, 4), QUICK.changed(detailed=2))[
        1
    ]
    assert (len(chosen), chosen.among, planted.names.found.among) == (2, 6, 1)


def test_the_test_of_seasons_holds_its_size():
    rng, months = np.random.default_rng(9), pd.period_range("1990-01", periods=162, freq="M")
    runs = (pd.Series(1.0 * (autoregression(rng, 0.8, 162) > 0), months) for _ in range(200))
    assert 0.01 < np.mean([seasonal_pvalue(inside, 0) <= 0.05 for inside in runs]) < 0.09


def test_the_first_pair_is_called_fastest_only_if_it_stands_out(mixed):
    sample = fitted(*mixed)[0]

    def words(ranked, prices):
        return text.ranking(ranked, conclusions.first(ranked, prices, unit_root, 0.05))

    def reading(*others):
        ranked = op.band_tar_pairs(
            sample.prices, pairs=[("Hub", n) for n in others], replications=99
        )
        return words(ranked, sample.prices)

    assert "Hub – Fast adjusts fastest" in reading("Slow", "Fast")
    ranked = op.band_tar_pairs(sample.prices, pairs=[("Hub", "Slow"), ("Hub", "Fast")])
    adrift = replace(sample, prices=sample.prices.assign(Fast=sample.prices["Island"]))
    assert "its gap is not shown to return" in words(ranked, adrift.prices)
    sample.prices["Twin"] = sample.prices["Fast"] + 1e-3 * np.sin(np.arange(N))
    assert "cannot be told from 1 other," in reading("Slow", "Fast", "Twin")


@pytest.mark.parametrize(("cost", "wider", "dearer"), [(1.0, True, True), (4.5, False, False)])
def test_the_band_is_set_against_observed_costs(planted, cost, wider, dearer):
    fits = {ROUTE: op.band_tar(planted.names.found[ROUTE].margin, costs=cost, replications=99)}
    found = conclusions.excess_over_costs(fits, unit_root, 0.05)
    assert list(map(bool, (found.wider, found.narrower, found.dearer))) == [
        wider,
        not wider,
        dearer,
    ]
    words = "them on this route" if wider else "them on no route, and narrower on this route"
    assert words in opening.over_costs(found)
    where = "this route" if dearer else "no route"
    assert f"exceeds the known costs on {where}" in text.costs(found, fits, planted.names.panel)


def test_a_wandering_margin_is_not_set_against_costs(planted):
    fits = {ROUTE: op.band_tar(walk(np.random.default_rng(10), N), costs=1.0, replications=99)}
    found = conclusions.excess_over_costs(fits, unit_root, 0.05)
    assert "cannot be compared" in text.costs(found, fits, planted.names.panel)
    assert opening.over_costs(found) == ""


def test_thresholds_and_means_are_set_against_transport_costs(planted, premium):
    def exceeds(routes, cost):
        words = published.transport(routes, {ROUTE: cost}, {ROUTE: 1.14})[0]
        return tuple(on == "this" for on in re.findall(r"above it on (\w+) route", words))

    steady = routes_of(dict(premium["prices"].items()))
    assert [exceeds(planted.names.found, cost) for cost in (1.5, 3.0)] == [
        (True, False),
        (False, False),
    ]
    assert [exceeds(steady, cost) for cost in (4.0, 5.0)] == [(False, True), (False, False)]
    words, table = published.transport(steady, published.TRANSPORT_COSTS, {ROUTE: 1.14})
    multiple = steady[ROUTE].fit.threshold / 0.36
    assert f"{multiple:.1f} times the cost, and significantly above it on no route" in words
    assert "no band, is significantly above it on this route" in words
    assert list(table.frame.iloc[0]["The paper"]) == [0.36, 1.14]


def test_a_pull_inside_the_band_is_reported():
    margin = band_margin(np.random.default_rng(12), N, 2.0, -0.9, inner=-0.4)
    models = {"A": (None, op.threshold.inner_unit_root(margin, replications=39))}
    assert "is rejected on this route" in text.inside(models, 0.05)


def test_later_prices_and_the_two_halves_get_their_own_speeds():
    rng = np.random.default_rng(13)
    margin = np.r_[
        autoregression(rng, 0.5, 300), autoregression(rng, 0.8, 300), band_margin(rng, 1200, 3.0)
    ]
    params = PARAMS.changed(end="1969")
    notebook = opened(own(pair(margin)), params)
    routes, parts = notebook.found, notebook.parts
    early, late = map(float, re.findall(r"(\d\.\d) months", text.halves(parts, routes)))
    assert (early, late) == pytest.approx((1.0, 3.1), rel=0.3)
    speed = op.band_tar(margin, replications=0).line_half_life
    assert f"is {speed:.1f} months, and a band is established on this" in opening.later(
        parts, routes
    )


def test_the_two_models_shares_outside_are_not_mixed_up(planted):
    static = planted.names.parity[ROUTE].shares["outside"]
    dynamic = 1 - planted.names.found[ROUTE].fit.shares["inside"]
    assert (
        f"{static:.0%} of periods outside its bounds on average, and the Band-TAR {dynamic:.0%}"
        in planted.text
    )


def test_the_printed_half_lives_are_reproduced_without_prices(planted):
    card = planted.scorecard.query("basis == 'arithmetic'")
    assert card["verdict"].value_counts().to_dict() == {
        "reproduced": 28,
        "cannot tell": 3,
        "differs": 1,
    }
    assert "double" in card.query("verdict == 'differs'")["note"].item()
    wrong = {
        key: replace(ours, value=1.15 * ours.value + 0.2)
        for key, ours in published.our_values(planted.names.found, {}, planted.names.panel).items()
        if not isinstance(ours.value, str)
    }
    assert "reproduced" not in set(scorecard_of(STUDY, QUICK, planted.data, wrong)["verdict"])


def test_the_half_lives_compared_with_the_paper_and_drawn_are_the_fitted_ones(planted):
    routes, sample = planted.names.found, replace(planted.names.panel, is_rice=True, base="1990")
    fit, linear = routes[ROUTE].fit, routes[ROUTE].linear
    ours = published.our_values(routes, {}, sample)
    assert ours["Table 1", f"{ROUTE}, model (4): half-life"] == fit.half_life
    assert ours["Table 1", f"{ROUTE}, model (8): half-life"] == pytest.approx(
        np.log(0.5) / np.log1p(linear.rho)
    )
    dot, bar = planted.exhibits["figure-half-lives"].figure.axes[0].get_legend_handles_labels()[0]
    assert [*dot.get_xdata(), *bar.datavalues] == [fit.half_life, fit.line_half_life]
    assert fit.half_life_interval == pytest.approx(np.log(0.5) / np.log1p(fit.rho_interval))
    # The paper has a threshold of 1.14 and a speed of -1.07 on this route.
    near = with_fit(routes, threshold_interval=(1.0, 4.0))
    words = published.side_by_side(near, sample)[0]
    assert "inside our interval on this route, and its speed on no route" in words


def test_a_band_needs_a_margin_that_returns(planted):
    routes = with_fit(planted.names.found)
    routes[ROUTE] = replace(routes[ROUTE], returns=replace(routes[ROUTE].returns, pvalue=0.5))
    found = conclusions.headline(routes)
    assert (found.banded, found.linked) == ([], [])


def test_faster_adjustment_is_claimed_only_with_a_band(planted):
    routes = with_fit(planted.names.found, ssr=np.inf)
    assert verdict.speeds(routes).faster == []


def test_the_middle_route_sets_the_headline():
    assert verdict.median([1.0, np.nan, 2.0, 9.0]) == 2


def test_trade_one_way_is_not_called_two_way(planted):
    routes = with_fit(planted.names.found, lower_threshold=100.0)
    assert trade.profits(routes).two_way == []


def test_the_robustness_of_links_and_of_bands_is_told_apart(planted):
    variations = pd.DataFrame(
        {"Linked": [3, 5], "Half-life": [2.0, 1.0], "Band established": [0, 1]}
    )
    assert (
        "linked routes is 3 to 5, their median half-life 1.0 to 2.0 months, and the number with a "
        "band 0 to 1"
    ) in opening.robustness(variations, planted.names.found)


def test_other_forms_leave_a_planted_threshold_where_it_is(planted):
    variants, routes = planted.names.variants.flat(), planted.names.found
    assert "as given on no route" in text.forms(variants, routes)
    moved = with_fit(routes, conditional_interval=(0.0, 1.0))
    assert "as given on this route" in text.forms(variants, moved)


def test_a_spike_is_shown_to_look_like_arbitrage():
    prices = pair(autoregression(np.random.default_rng(14), 0.8, 240))
    prices["Manila"][100] *= 5
    routes = routes_of(prices)
    words = text.spikes(analysis.with_and_without_spikes(routes, own(prices), PARAMS), routes)
    kept, masked = map(float, re.findall(r"(\d\.\d) months", words))
    assert kept < 0.5 and masked == pytest.approx(3.1, rel=0.35)


def test_a_cost_within_the_interval_is_neither_above_nor_below(planted):
    margin = planted.names.found[ROUTE].margin
    for cost, field in (
        (planted.names.found[ROUTE].fit.threshold, "wider"),
        (margin.abs().mean(), "dearer"),
    ):
        fits = {ROUTE: op.band_tar(margin, costs=cost, replications=99)}
        found = conclusions.excess_over_costs(fits, unit_root, 0.05)
        assert found.steady and getattr(found, field) == []
