"""The whole analysis on planted prices, on the same run backwards, and on a placebo."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.special import betainc
from scipy.stats import binom

import oneprice as op
from oneprice.data.dataset import StudyData
from oneprice.studies.convergence import conclusions, estimates, prose, tables, trial, verdicts
from oneprice.studies.convergence.conclusions import Breaks, Count, Headline
from oneprice.studies.convergence.parameters import Parameters
from oneprice.studies.convergence.sample import prepare
from tests.convergence.subsiding import BEFORE, TIME, noise, path, walks

PARAMS = Parameters(data="prices.csv", benchmark="Hub", replications=99, walks=25)
STARTS = np.array([-0.4, -0.3, -0.25, -0.2, -0.15, 0.15, 0.2, 0.3, 0.4, 0.5])
CLOSING = np.column_stack([path(start, -0.03) for start in STARTS]) + noise(1, 10)


def analysed(gaps, *, rebased=False, **changes):
    months = pd.period_range("2004-01", periods=84, freq="M")
    logs = pd.DataFrame(gaps, months).add_prefix("M").assign(Hub=0.0).add(0.01 * TIME, axis=0)
    prices = 100 * np.exp(logs - logs.iloc[30]) if rebased else 7 * np.exp(logs)
    data = StudyData(title="Planted", kind="own", tables={"prices": prices}, origins=())
    params = PARAMS.changed(**changes)
    sample = prepare(data, params)
    result = op.classify_convergence(sample.gaps, **estimates.options(sample, params))
    placebo = trial.run(sample, params)
    words = {
        name: getattr(verdicts, name)(result, sample, placebo)
        for name in ("answer", "integrated", "converging", "apart")
    }
    assert len(words["answer"].split()) <= 50
    assert max(len(words[name].split()) for name in list(words)[1:]) <= 40
    return SimpleNamespace(
        sample=sample,
        result=result,
        placebo=placebo,
        headline=conclusions.headline(result, placebo),
        spread=estimates.dispersion(sample, result),
        beta=estimates.catching_up(sample),
        **words,
    )


def standing(found):
    return {kind: len(c.names) for kind, c in found.headline.counts.items() if c.stands}


def clubs_of(found):
    transitions = estimates.transitions(found.sample, found.sample.params)
    return conclusions.clubs(transitions, 0.02), prose.clubs(transitions, found.sample)


def test_closing_gaps_are_becoming_one_market():
    found = analysed(CLOSING, remote=["M9"])
    assert standing(found) == {"converging": 10}
    assert found.answer.startswith("These places are becoming one market. Of 10 markets, none is")
    assert found.answer.endswith("10 are converging to it. Random walks would not give that.")
    assert verdicts.answer(found.result, found.sample) == found.answer
    table = tables.converging(found.result, found.sample).frame
    assert table["Starting gap"].to_numpy() == pytest.approx(STARTS, abs=0.025)
    assert table["Gap closed each month"].mean() == pytest.approx(0.0296, abs=0.001)
    roots = [np.corrcoef(shocks[1:], shocks[:-1])[0, 1] for shocks in noise(1, 10).T]
    assert table["Half-life of a shock, months"].median() == pytest.approx(
        np.log(0.5) / np.log(np.median(roots)), rel=0.2
    )
    assert list(table["Direction"]) == ["upward"] * 5 + ["downward"] * 5
    assert "From below: 5." in found.converging and "% to 3." in found.converging

    early, late = (CLOSING[rows].mean(axis=0).std() for rows in (slice(12), slice(72, 84)))
    text = prose.dispersion(found.spread)
    assert f"from {early:.3f} to {late:.3f} (p" in text and ": σ-convergence." in text
    assert f"1 remote market it went from {CLOSING[:12, :9].mean(axis=0).std():.3f} to" in text
    assert prose.catching_up(found.spread, found.beta).endswith(": β-convergence.")
    metrics = verdicts.recorded(found.result, found.spread)
    assert (metrics["converging"], metrics["dispersion_ratio"]) == (10, pytest.approx(late / early))
    finding, text = clubs_of(found)
    assert (finding.grouping, finding.stands) == ("one club", True)
    assert "form a single club" in text and "unlike all 19 panels" in text


def test_the_same_gaps_run_backwards_diverge():
    found = analysed(CLOSING[::-1])
    assert standing(found) == {"diverging": 10}
    assert found.answer.startswith("These places are not shown to form one market.")
    assert "10 are diverging, more than by chance" in found.apart and "wander" not in found.apart
    assert found.converging == "No market shows a subsiding trend."
    assert f"(p = {found.spread.rises.pvalue:.3f}): σ-divergence" in prose.dispersion(found.spread)
    assert "no evidence of catching up" in prose.catching_up(found.spread, found.beta)
    assert clubs_of(found)[0].grouping != "one club"


def test_gaps_at_parity_are_one_market_with_their_planted_half_life():
    found = analysed(noise(2, 6, root=0.7))
    assert standing(found) == {"integrated": 6}
    assert found.answer.startswith("These places behave as one market. Of 6 markets, 6 are integ")
    lives = tables.routes(found.result, found.sample).frame["Half-life"]
    assert lives.median() == pytest.approx(np.log(0.5) / np.log(0.7), rel=0.25)
    assert f"gone in {lives.min():.1f} to {lives.max():.1f} months" in found.integrated
    assert (found.apart, found.spread.trend) == ("", "none")
    assert "β-convergence" not in prose.catching_up(found.spread, found.beta)
    assert clubs_of(found)[0].grouping == "one price"


def test_constant_gaps_are_tied_but_not_one_price():
    found = analysed(STARTS[3:7] + noise(3, 4))
    assert standing(found) == {"lasting gap": 4}
    assert found.answer.startswith("These prices are tied together, but lasting gaps")
    assert "4 are at a constant gap, more than by chance; none is diverging" in found.apart
    assert "so few series cannot tell" in prose.dispersion(found.spread)


def test_random_walks_give_no_finding():
    gaps = np.linspace(-0.15, 0.15, 40) + walks(4, 40)
    found = analysed(gaps, break_window=["2008-08", "2009-02"], walks=40)
    assert standing(found) == {} and found.headline.counts["converging"].names
    assert found.answer.startswith("These places are not shown to form one market.")
    assert found.answer.endswith("Random walks could give as much.")
    assert "may be chance" in found.converging and "more than by chance" not in found.apart
    assert "Integrated:" not in found.integrated
    assert "σ-convergence" not in prose.dispersion(found.spread)
    assert "does not stand out" in verdicts.breaks(found.result, found.sample)
    finding, text = clubs_of(found)
    assert not finding.stands and "random-walk panels group so too" in text
    rates = trial.rates(found.placebo, PARAMS)["Called converging"]
    assert rates.loc[trial.ALL, trial.CALIBRATED] <= 0.1 < rates.loc["Below parity", trial.PAPER]
    assert 0.5 < found.headline.counts["converging"].by_chance < 4


def test_one_market_from_below_among_walks_stands_on_its_own_p_value():
    gaps = np.hstack([CLOSING[:, :1], 0.3 + walks(5, 3)])
    found = analysed(gaps, replications=199)
    assert standing(found) == {"converging": 1}
    assert found.headline.answer == "not shown" and "From below: 1." in found.converging


def test_the_placebo_keeps_the_starts_the_holes_the_window_and_the_comovement():
    gaps = np.hstack([walks(6, 1, 0.2), 2 * walks(6, 1, -0.1)])
    gaps[:5, 1] = gaps[40, 1] = np.nan
    drawn = estimates.shuffled(np.random.default_rng(0), gaps, (55, 56))
    signs = np.diff(drawn, axis=0) / np.diff(gaps, axis=0)
    assert (np.isnan(drawn) == np.isnan(gaps)).all()
    assert (drawn[0, 0], drawn[5, 1]) == pytest.approx((gaps[0, 0], gaps[5, 1]))
    assert signs[41:, 0] == pytest.approx(signs[41:, 1]) and signs[54:56] == pytest.approx(1)
    assert np.abs(signs[:, 0]) == pytest.approx(1) and abs(signs[:, 0].mean()) < 0.3


def test_the_papers_rule_gets_no_credit_for_a_drift_far_from_parity():
    found = analysed(0.8 - 0.002 * TIME[:, None] + walks(7, 8), rule="paper")
    assert (found.result.states == "integrated").sum() >= 3
    assert found.headline.counts["integrated"].names == ()
    assert "although not at parity" in found.integrated


@pytest.mark.parametrize(("before", "after", "word"), [(2, 1, "narrowed"), (1, 2, "widened")])
def test_a_planted_break_stands_out_with_its_direction(before, after, word):
    gaps = np.outer(np.where(BEFORE, before, after), STARTS[3:8]) + noise(8, 5)
    found = analysed(gaps, break_window=["2008-08", "2009-02"], walks=20)
    text = verdicts.breaks(found.result, found.sample)
    assert "in 5 markets, against" in text and ": the window stands out." in text
    assert text.endswith(f"the observed gap {word} in 5.")


def test_a_price_reset_every_year_is_no_event():
    resets = np.random.default_rng(9).choice([-0.1, 0.1], (7, 8)).cumsum(axis=0)
    found = analysed(np.repeat(resets, 12, axis=0) + walks(9, 8), break_window=["2009-01"])
    breaks = conclusions.breaks(found.result, found.sample)
    assert breaks.jumps == 8 and len(breaks.placebos) == 5 and not breaks.stands


def test_index_numbers_get_no_claim_about_parity():
    found = analysed(STARTS[2:8] + noise(10, 6), rebased=True)
    assert found.answer.startswith("These are index numbers") and "6 are tied" in found.answer
    assert "chance" not in found.answer
    assert (found.converging, found.apart, found.spread, found.beta) == ("", "", None, None)
    assert estimates.transitions(found.sample, PARAMS) is None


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
        return Headline(dict(zip(trial.KINDS, counts, strict=True)), 10)

    assert (headline(0.02).answer, headline(0.03).answer) == (answer, "not shown")


def test_a_window_stands_out_only_above_every_other_and_above_chance():
    assert Breaks(5, (1, 2), 0.001, {}).stands
    assert not Breaks(5, (1, 5), 0.001, {}).stands and not Breaks(3, (1, 2), 0.2, {}).stands


def test_a_count_is_held_against_the_placebos_rate_and_its_crowding():
    result = op.classify_convergence(
        np.hstack([noise(11, 4), 0.3 + walks(11, 16)]), replications=19
    )
    apart, together = np.zeros((2, 20, 20, 6), dtype=bool)
    apart[np.arange(20), np.arange(20), 0] = together[0, :, 0] = True
    first = pd.Series(np.zeros(20))
    alone, crowded = (
        conclusions.headline(result, trial.Placebo(found, first)).counts["integrated"]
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
