"""The whole analysis on planted prices, on the same run backwards, and on a placebo."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import betainc
from scipy.stats import binom

import oneprice as op
from oneprice.convergence import AgainstChance, Breaks, placebo
from oneprice.convergence.placebo import Count
from oneprice.data.dataset import StudyData
from oneprice.studies.convergence import STUDY, conclusions, text
from oneprice.studies.convergence.parameters import Parameters
from tests.convergence.subsiding import BEFORE, TIME, noise, path, walks
from tests.notebook import Notebook

PARAMS = Parameters(data="prices.csv", benchmark="Hub", replications=99, walks=25)
FINDINGS = ("converging", "integrated", "apart", "rules", "dispersion")
STARTS = np.array([-0.4, -0.3, -0.25, -0.2, -0.15, 0.15, 0.2, 0.3, 0.4, 0.5])
CLOSING = np.column_stack([path(start, -0.03) for start in STARTS]) + noise(1, 10)


def analysed(gaps, *, rebased=False, prefix="M", **changes):
    months = pd.period_range("2004-01", periods=84, freq="M")
    logs = pd.DataFrame(gaps, months).add_prefix(prefix).assign(Hub=0.0).add(0.01 * TIME, axis=0)
    prices = 100 * np.exp(logs - logs.iloc[30]) if rebased else 7 * np.exp(logs)
    data = StudyData(title="Planted", kind="own", tables={"prices": prices}, origins=())
    ran = Notebook(STUDY, data, PARAMS.changed(**changes))
    sample, result, headline = ran.prepared, ran.result, ran.chance
    spread, rest, beta = ran.spread, ran.accessible, ran.beta
    answer = text.answer(result, headline, sample)
    findings = text.findings(result, headline, headline.placebo, spread, sample)
    # A reference to an exhibit becomes two words.
    assert max(len(words.split()) + words.count("[[") for words in findings) <= 40
    assert len(answer.split()) <= 50
    return SimpleNamespace(
        ran=ran,
        sample=sample,
        result=result,
        placebo=headline.placebo,
        headline=headline,
        spread=spread,
        beta=beta,
        answer=answer,
        movements=text.movements(result, sample),
        catching_up=text.spread(spread, rest, beta, sample),
        breaks=ran.breaks,
        **dict(zip(FINDINGS, findings, strict=True)),
    )


def standing(found):
    return {kind: len(c.names) for kind, c in found.headline.counts.items() if c.stands}


def clubs_of(found):
    return found.ran.grouping, text.clubs(found.ran.clubs, found.ran.grouping)


def test_closing_gaps_are_becoming_one_market():
    found = analysed(CLOSING, remote=["M9"])
    assert standing(found) == {"converging": 10}
    assert found.answer.startswith("These places are becoming one market. Of 10 markets, none is")
    assert found.answer.endswith("10 are converging to it. Chance would not give that.")
    table = found.result.table("converging")
    assert table["Starting gap"].to_numpy() == pytest.approx(STARTS, abs=0.025)
    assert table["Gap closed each month"].mean() == pytest.approx(0.0296, abs=0.001)
    roots = [np.corrcoef(shocks[1:], shocks[:-1])[0, 1] for shocks in noise(1, 10).T]
    assert table["Half-life of a shock, months"].median() == pytest.approx(
        np.log(0.5) / np.log(np.median(roots)), rel=0.2
    )
    assert list(table["Direction"]) == ["upward"] * 5 + ["downward"] * 5
    assert "5 are rising from below" in found.movements and "% to 3." in found.converging

    early, late = (CLOSING[rows].mean(axis=0).std() for rows in (slice(12), slice(72, 84)))
    assert f"from {early:.3f} to {late:.3f} (p" in found.dispersion
    assert "fell (σ-convergence)" in found.dispersion
    near = CLOSING[:12, :9].mean(axis=0).std()
    assert f"1 remote market the spread went from {near:.3f} to" in found.catching_up
    assert found.catching_up.endswith(": β-convergence.")
    metrics = conclusions.metrics(found.result, found.spread)
    assert (metrics["converging"], metrics["dispersion_ratio"]) == (10, pytest.approx(late / early))
    finding, words = clubs_of(found)
    assert (finding.groupings, finding.stands) == (("one club",), True)
    assert "form a single club" in words and "unlike all 19 panels" in words


def test_the_same_gaps_run_backwards_diverge():
    found = analysed(CLOSING[::-1])
    assert standing(found) == {"diverging": 10}
    assert found.answer.startswith("These places are not shown to form one market.")
    assert "10 are diverging, more than by chance" in found.apart and "wander" not in found.apart
    assert found.converging == "No market is shown to be converging." and not found.movements
    assert f"(p = {found.spread.rises.pvalue:.3f})" in found.dispersion
    assert "rose (σ-divergence)" in found.dispersion
    assert "no evidence of catching up" in found.catching_up
    assert clubs_of(found)[0].groupings != ("one club",)


def test_gaps_at_parity_are_one_market_with_their_planted_half_life():
    found = analysed(noise(2, 6, root=0.7))
    assert standing(found) == {"integrated": 6}
    assert found.answer.startswith("These places behave as one market. Of 6 markets, 6 are integ")
    lives = found.result.table("routes")["Half-life"]
    assert lives.median() == pytest.approx(np.log(0.5) / np.log(0.7), rel=0.25)
    assert f"gone in {lives.min():.1f} to {lives.max():.1f} months" in found.integrated
    assert (found.apart, found.spread.trend) == ("", "none")
    assert "β-convergence" not in found.catching_up
    assert clubs_of(found)[0].groupings == ("one price",)


def test_constant_gaps_are_tied_but_not_one_price():
    found = analysed(STARTS[3:7] + noise(3, 4))
    assert standing(found) == {"lasting gap": 4}
    assert found.answer.startswith("These prices are tied together, but lasting gaps")
    assert "4 are at a constant gap, more than by chance; none is diverging" in found.apart
    assert "so few series cannot tell" in found.dispersion


def test_random_walks_give_no_finding():
    gaps = np.linspace(-0.15, 0.15, 40) + walks(4, 40)
    found = analysed(gaps, break_window=["2008-08", "2009-02"], walks=40)
    assert standing(found) == {} and found.headline.counts["converging"].names
    assert found.answer.startswith("These places are not shown to form one market.")
    assert found.answer.endswith("Chance could give as much.")
    assert "may be chance" in found.converging and "more than by chance" not in found.apart
    assert "Half of a deviation" not in found.integrated
    assert "σ-convergence" not in found.dispersion
    assert "does not stand out" in found.breaks.conclusion
    finding, words = clubs_of(found)
    assert not finding.stands and "random-walk panels group so too" in words
    ours, papers = (found.placebo.rates()["Called converging", r] for r in placebo.RULES.values())
    assert ours["Anywhere"] <= 0.1 < papers["Below parity"]
    assert f"{papers['Anywhere']:.0%} of random walks converging, against" in found.rules
    assert f"against {ours['Anywhere']:.0%} for the calibrated" in found.rules
    assert 0.5 < found.headline.counts["converging"].by_chance < 4


def test_one_market_from_below_among_walks_stands_on_its_own_p_value():
    gaps = np.hstack([CLOSING[:, :1], 0.3 + walks(5, 3)])
    found = analysed(gaps, replications=199)
    assert standing(found) == {"converging": 1}
    assert found.headline.answer == "not shown" and "1 is rising from below" in found.movements


def test_the_placebo_keeps_the_starts_the_holes_the_window_and_the_comovement():
    gaps = np.hstack([walks(6, 1, 0.2), 2 * walks(6, 1, -0.1)])
    gaps[:5, 1] = gaps[40, 1] = np.nan
    drawn = placebo.shuffled(np.random.default_rng(0), gaps, (55, 56))
    signs = np.diff(drawn, axis=0) / np.diff(gaps, axis=0)
    assert (np.isnan(drawn) == np.isnan(gaps)).all()
    assert (drawn[0, 0], drawn[5, 1]) == pytest.approx((gaps[0, 0], gaps[5, 1]))
    assert signs[41:, 0] == pytest.approx(signs[41:, 1]) and signs[54:56] == pytest.approx(1)
    assert np.abs(signs[:, 0]) == pytest.approx(1) and abs(signs[:, 0].mean()) < 0.3


def test_the_papers_rule_gets_no_credit_for_a_drift_far_from_parity():
    found = analysed(0.8 - 0.002 * TIME[:, None] + walks(7, 8), rule="paper")
    assert (found.result.states == "integrated").sum() >= 3
    assert found.headline.counts["integrated"].names == ()
    assert found.rules.endswith("markets not at parity.") and "Chance could" in found.answer


@pytest.mark.parametrize(("before", "after", "word"), [(2, 1, "narrowed"), (1, 2, "widened")])
def test_a_planted_break_stands_out_with_its_direction(before, after, word):
    gaps = np.outer(np.where(BEFORE, before, after), STARTS[3:8]) + noise(8, 5)
    found = analysed(gaps, break_window=["2008-08", "2009-02"], walks=20)
    words = found.ran.show("regions").text
    assert "in 5 markets, against" in words and ": the window stands out." in words
    assert words.endswith(f"the observed gap {word} in 5.")


def test_a_price_reset_every_year_is_no_event():
    resets = np.random.default_rng(9).choice([-0.1, 0.1], (7, 8)).cumsum(axis=0)
    found = analysed(np.repeat(resets, 12, axis=0) + walks(9, 8), break_window=["2009-01"])
    breaks = found.breaks
    assert breaks.jumps == 8 and len(breaks.placebos) == 5 and not breaks.stands


def test_a_steady_fall_that_the_tests_miss_is_named():
    found = analysed(np.linspace(0.2, 0, 84)[:, None] + walks(12, 6), walks=20)
    table = found.result.to_frame().loc[conclusions.narrowed(found.result)]
    assert len(table) >= 2 and set(table["state"]) == {"not integrated"}
    assert (table["last_gap"].abs() < 0.11).all()
    assert f"the gap has halved in {len(table)} markets" in found.movements


def test_clubs_under_rising_volatility_do_not_stand():
    sample = SimpleNamespace(params=PARAMS)
    months = pd.period_range("2004-01", periods=84, freq="M")
    stormy = np.repeat([-0.3, 0.3], 4) + noise(13, 8) * np.where(TIME < 60, 1, 4)[:, None]
    sample.block = pd.DataFrame(stormy, months)
    sample.spans = {"then": sample.block}
    result = SimpleNamespace(arguments={"tolerance": PARAMS.tolerance})
    data = StudyData(title="Planted", kind="own", tables={}, origins=())
    ran = Notebook(STUDY, data, PARAMS, prepared=sample, result=result, spread=True)
    spans, finding = ran.clubs, ran.grouping
    assert finding.turbulent and not replace(finding, by_chance=0).stands
    assert "may be spurious" in text.clubs(spans, finding)


def test_long_names_do_not_lengthen_a_finding():
    found = analysed(CLOSING[:, :5], prefix="The lower town market ", walks=20)
    assert "The lower town market 0 and 4 more." in found.converging


def test_index_numbers_get_no_claim_about_parity():
    found = analysed(STARTS[2:8] + noise(10, 6), rebased=True)
    assert found.answer.startswith("These are index numbers") and "6 are tied" in found.answer
    assert "chance" not in found.answer
    assert (found.converging, found.apart, found.spread, found.beta) == ("", "", None, None)
    assert found.sample.spans == {}


@pytest.mark.parametrize(
    ("sizes", "answer"),
    [
        ((10, 0, 0), "one market"),
        ((9, 1, 0), "becoming one"),
        ((3, 3, 0), "mostly one"),
        ((3, 2, 0), "not shown"),
        ((3, 2, 1), "mostly tied"),
        ((3, 2, 5), "tied"),
    ],
)
def test_the_answer_follows_the_counts_that_stand(sizes, answer):
    def headline(pvalue):
        counts = [Count(("x",) * size, 0.5, pvalue) for size in (*sizes, 0)]
        return AgainstChance(
            method="",
            counts=dict(zip(placebo.KINDS, counts, strict=True)),
            markets=10,
            placebo=None,
        )

    assert (headline(0.02).answer, headline(0.03).answer) == (answer, "not shown")


def test_a_window_stands_out_only_above_every_other_and_above_chance():
    def stands(jumps, others, pvalue):
        return Breaks(method="", jumps=jumps, placebos=others, pvalue=pvalue, effects={}).stands

    assert stands(5, (1, 2), 0.001)
    assert not stands(5, (1, 5), 0.001) and not stands(3, (1, 2), 0.2)


def test_a_count_is_held_against_the_placebos_rate_and_its_crowding():
    result = op.classify_convergence(
        np.hstack([noise(11, 4), 0.3 + walks(11, 16)]), replications=19
    )
    apart, together = np.zeros((2, 20, 20, 6), dtype=bool)
    apart[np.arange(20), np.arange(20), 0] = together[0, :, 0] = True
    first = pd.Series(np.zeros(20))
    alone, crowded = (
        placebo.headline(result, placebo.Placebo(found, first, {})).counts["integrated"]
        for found in (apart, together)
    )
    assert alone.by_chance == pytest.approx(20 * 20.5 / 401)
    assert alone.pvalue == pytest.approx(binom.sf(3, 20, 20.5 / 401))
    assert alone.stands and not crowded.stands
    # Four p-values of 0.05 among 20 markets: by Simes's rule, 0.05 * 20 / 4.
    assert crowded.pvalue == pytest.approx(min(0.25, betainc(0.2, 1.8, 20.5 / 401)), rel=0.1)


@pytest.mark.parametrize("slope_is_low", [True, False])
@pytest.mark.parametrize("trend", ["falls", "none", "rises"])
def test_catching_up_needs_both_a_low_slope_and_a_falling_spread(slope_is_low, trend):
    beta, spread = SimpleNamespace(rejects=lambda: slope_is_low), SimpleNamespace(trend=trend)
    assert conclusions.catches_up(beta, spread) == (slope_is_low and trend == "falls")
