"""The study's conclusions on planted prices, and the ways in which it is given a source."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import Shocks
from calibration.planted_shocks import followers, network
from calibration.transmission import follower
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.report.scorecard import score
from oneprice.studies.inputs import own_files
from oneprice.studies.transmission import STUDY, checks, conclusions, published, sample, wording
from tests.notebook import Notebook
from tests.transmission.pairs import linked, walks

PARAMS = STUDY.parameters(
    data="prices.csv",
    source="Port",
    lags=1,
    seasons=None,
    deterministic="constant",
    replications=199,
    robustness={},
)
NO_VARIATIONS = pd.DataFrame({"Linked": [1], "Rises sooner": [0], "Falls sooner": [0]})
PASSED = conclusions.Placebo(pd.DataFrame({"reached": 0, "linked": [0, 0, 1], "uneven": 0}))
FAILED = conclusions.Placebo(PASSED.counts + 1)
IN_LOGS = PARAMS.changed(logs=True, seasons="calendar", replications=99, robustness={})


def shocks(seed=0):
    return Shocks("independent", np.random.default_rng(seed))


def own(prices, **tables):
    return StudyData(title="", kind="own", tables={"prices": prices, **tables}, origins=())


def towns(periods=300, **kinds):
    """Return towns that follow one port, each in its own way, with noise of its own."""
    rng, prices = np.random.default_rng(1), {}
    for name, options in kinds.items():
        pair = linked(periods, noise=0, **options)
        prices[name] = (
            pair["Town"] + pd.Series(rng.normal(0, 0.5, periods), pair.index).ewm(alpha=0.7).mean()
        )
    return pd.DataFrame(prices).assign(Port=pair["Port"])


def judged(prices, params=PARAMS, *edits, **tables):
    return Notebook(STUDY, own(prices, **tables), params, *edits)


@pytest.fixture(scope="module")
def planted():
    prices = towns(
        Even={},
        Rocket={"impacts": (0.9, 0.1)},
        Anchor={"impacts": (0.1, 0.9)},
        Half={"slope": 0.5, "impacts": (0.1, 0.1)},
    )
    noise = np.random.default_rng(2).normal(30, 1, len(prices))
    return judged(prices.assign(Apart=walks(len(prices), seed=3)["Town"], Steady=noise))


def test_each_planted_kind_of_place_is_found_and_no_other(planted):
    found = planted.found.verdict
    assert found.unlinked == ["Apart", "Steady"]
    assert (found.rises_first, found.falls_first) == (["Rocket"], ["Anchor"])
    assert "Half" in found.partial and "Even" not in found.partial + found.amplified
    assert found.share == pytest.approx(1, abs=0.1)
    assert wording.unlinked(found).startswith("No link is shown for Apart and Steady.")
    assert wording.unlinked(replace(found, unlinked=[])) is None
    assert "4 of 6 places; that is not shown for Apart and Steady" in wording.reach(planted.passed)


def test_the_findings_name_the_place_and_carry_their_doubts(planted):
    found = planted.found.verdict
    assert "a long-run link for 4 of 6 places" in (said := wording.second_opinion(found, False))
    assert "adjusts" not in said
    assert wording.second_opinion(found, False, FAILED).endswith("Its placebo fails, however.")
    said = wording.asymmetry(found, NO_VARIATIONS, PASSED)
    assert said == "Rises arrive sooner in Rocket, and falls in Anchor."
    assert "within the month" in wording.lead_of_a_rise(found, "month")
    assert "A placebo finds" in wording.asymmetry(found, NO_VARIATIONS, FAILED)
    assert "Most other spec" in wording.asymmetry(found, pd.concat([NO_VARIATIONS] * 3), PASSED)
    assert "placebo" not in wording.answer(planted.passed, 0.2, "Prices", PASSED)
    assert wording.answer(planted.passed, 0.2, "Prices", FAILED).endswith("A placebo fails.")


def test_symmetric_places_give_no_asymmetry_and_unrelated_ones_no_link():
    even = towns(A={}, B={"speeds": (0.5, 0.5)}, C={"impacts": (0.8, 0.8)})
    found = judged(even).found.verdict
    assert (len(found.linked), found.rises_first, found.falls_first) == (3, [], [])
    assert "about equally soon" in wording.order_of_arrival(found)
    assert "only a large lead" in wording.order_of_arrival(judged(linked(100)).found.verdict)
    (study := judged(walks())).show()
    assert study.run.answer.startswith("Prices are not shown to follow Port")
    assert "long-run link for 0 of 1 place" in " ".join(study.run.findings)


@pytest.mark.parametrize(
    ("lead", "first", "second"), [(0.3, "rise", "fall"), (-0.3, "fall", "rise")]
)
def test_a_lead_is_worded_in_its_own_direction(planted, lead, first, second):
    for changes in ({"clearest": (1, lead)}, {"clearest": None, "lead": lead}):
        said = wording.lead_of_a_rise(replace(planted.found.verdict, **changes), "month")
        assert f"a {first} is 30 percentage points further on its way than a {second}" in said


def test_a_step_is_reported_with_its_date_and_only_where_there_is_one(planted):
    found = replace(planted.found.verdict, partial=[])
    stepped = replace(found, stepped=["Even"])
    places = pd.DataFrame({"margin_step": {"Even": pd.Period("2001-03"), "Rocket": None}})
    assert "prices of Even (2001-03), and" in wording.steps(stepped, places)
    assert "allowing for a step" in wording.second_opinion(stepped, False)
    assert wording.steps(found, pd.DataFrame()) is None
    assert "step" not in wording.second_opinion(found, False)


def test_the_headline_is_what_the_table_and_both_pictures_show():
    logs, truth = followers(shocks(), 400, places=3, shares=(0.3, 1.2), shared=0)
    where = pd.DataFrame({"latitude": [0, 1, 2, 3.0], "longitude": 37.0}, logs.columns)
    study = judged(np.exp(logs), IN_LOGS.changed(source="Source", shock="20%"), coordinates=where)
    shown, answer = study.show(), study.run.answer
    rises = shown.table("shock")["After 12 months"].str.split("%").str[0].astype(float)
    assert rises.sort_index().tolist() == pytest.approx(100 * (1.2 ** truth[:, -1] - 1), abs=4)
    least, most = (f"{rises.iloc[i]:.0f}% in {rises.index[i]}" for i in (-1, 0))
    assert answer.endswith(f"A 20% rise then changes prices by between {least} and {most}.")
    curve = [text.get_text() for text in shown.figure("arrival").figure.axes[0].texts]
    assert f"the average place takes on {curve[0]} after 1 month and {curve[-1]} (" in answer
    dots = shown.figure("map").figure.axes[0].collections[-1].get_array()
    assert round(100 * dots.max()) == rises.max()


@pytest.mark.parametrize("shock", ["20", "0%", "a lot", "-100%"])
def test_a_shock_that_is_no_proportion_is_refused(shock):
    assert PARAMS.changed(shock=" -12.5 %").shock == -0.125
    with pytest.raises(op.InputError, match="shock"):
        PARAMS.changed(shock=shock)


def test_an_edited_call_reaches_everything_after_it():
    edits = ("chosen.source or watch.best", '"B"'), ("horizons=horizons", "horizons=[2]")
    edits += (("op.vecm, pairs, lags=lags", "op.vecm, pairs, confidence=0.9, lags=3"),)
    study = judged(towns(150, A={}, B={}), PARAMS.changed(robustness={"lags": [0]}), *edits)
    shown = study.show()
    assert study.run.answer.startswith("Of a lasting move in B, the average")
    assert "after 2 months" in study.run.answer
    assert list(shown.table("places").index) == ["A", "Port"]
    assert "The 90% intervals" in shown.exhibit("places").note
    assert list(shown.table("robustness").index) == ["As reported", "Lagged changes: 0"]
    with pytest.raises(op.InputError, match="deterministic must be"):
        judged(linked(), PARAMS, ("deterministic=deterministic", "deterministic='x'"))["found"]


def test_prices_too_ragged_for_the_long_run_model_still_get_an_answer():
    logs, _ = followers(shocks(), 60, shares=(1, 1), speeds=(0.8, 0.9), missing=0.3, shared=0)
    study = judged(np.exp(logs), IN_LOGS.changed(source="Source", robustness={"seasons": [None]}))
    assert len(study.show().table("shock")) == 8
    assert study.run.answer.startswith("Of a lasting move in Source, the average")
    assert "No place has prices enough for a second opinion" in " ".join(study.run.findings)


def test_two_speeds_are_found_only_where_they_were_planted():
    draw = shocks()
    pairs = {
        "Lopsided": follower(speeds=(0.6, 0.1), momentum=True)(draw, 400),
        "Even": follower()(draw, 400),
        "Apart": walks(400),
    }
    fits = Notebook(STUDY, own(linked(60)), PARAMS, pairs=pairs).speeds
    said = wording.two_speeds(conclusions.two_speeds(fits, 0.05))
    assert "links 2 of 3 places" in said and "two speeds in Lopsided (" in said


def test_other_specifications_are_counted_by_what_they_find():
    rows = [[3, 0, 0], [3, 2, 0], [3, 1, 0], [3, 0, 1], [0, 0, 0]]
    said = wording.robustness(
        pd.DataFrame(rows, columns=["Linked", "Rises sooner", "Falls sooner"])
    )
    assert "1 finds falls" in said and "2 find rises" in said and "1 shows no link" in said
    assert "no asymmetry" not in said


def test_a_source_that_follows_its_place_is_reported():
    found = judged(linked(300).rename(columns={"Town": "Port", "Port": "Town"})).found.verdict
    assert found.feedback == ["Town"]
    assert wording.second_opinion(found, False).endswith("The source itself adjusts to Town.")


def test_the_placebo_finds_nothing_where_the_real_source_finds_all(planted):
    study = judged(planted.chosen.levels[["Even", "Rocket", "Port"]])
    moves = np.sort(np.diff(study.chosen.levels["Port"]))
    for one in study.shifted["fit"].values():
        assert np.sort(np.diff(one["source"])) == pytest.approx(moves)
    assert not study.placebo.failed
    unshifted = (op.collect([one] * 3) for one in (study.passed, study.models))
    assert checks.placebo(*unshifted, 0.05).counts.min().tolist() == [2, 2, 1]


@pytest.mark.parametrize("logs", [True, False])
def test_the_longest_answer_and_findings_keep_to_their_limits(planted, logs):
    names = [f"A long name number {i}" for i in range(30)]
    fit = planted.passed.update(
        data=planted.passed.prices.set_axis(names[:7], axis=1) + 500, source=names[6]
    )
    assert len(wording.answer(fit, -0.2, "Pump prices", FAILED).split()) <= 50
    watch = replace(planted.watch, table=planted.watch.table.set_axis(names[:7]))
    findings = [wording.reach(replace(fit, logs=logs))]
    findings += [wording.watch(replace(watch, leaders=tuple(names[:n])), names[0]) for n in (0, 3)]
    findings += [wording.checked(pd.DataFrame({"Share arrived": [1, 2, 3]}), FAILED)]
    lists = dict.fromkeys(["partial", "amplified", "rises_first", "falls_first", "feedback"], names)
    few = [dict.fromkeys(lists, names[:number]) for number in (1, 2)]
    stepped = {"partial": [], "amplified": [], "stepped": names, "feedback": names[:1]}
    for changes in (lists, *few, stepped, lists | {"rises_first": [], "falls_first": []}):
        worst = replace(planted.found.verdict, **changes)
        findings += [wording.second_opinion(worst, logs)]
        findings += [wording.asymmetry(worst, NO_VARIATIONS, FAILED)]
    assert max(len(finding.split()) + 1 for finding in findings) <= 40


@pytest.mark.parametrize(
    ("kind", "chosen", "finding"),
    [
        ("hub", "it is P0, the first of the watch list", "Watch P0, which moves first"),
        ("quiet", "no place is shown to lead, so it is P0", "No place is shown to move first"),
        ("separate", "which has most prices", "There is no place to watch"),
    ],
)
def test_without_a_source_the_watch_list_supplies_one(kind, chosen, finding):
    prices = np.exp(network(shocks(1), 300, kind, places=4)).iloc[:, ::-1]
    study = judged(prices, IN_LOGS.changed(source=""))
    assert chosen in study.show("prices").text
    assert wording.watch(study.watch).startswith(finding)


def test_a_source_is_a_column_or_a_file(tmp_path):
    (tmp_path / "prices.csv").touch()
    assert list(own_files(STUDY, PARAMS.changed(source="St. Louis"), tmp_path)) == ["data"]
    assert list(own_files(STUDY, PARAMS.changed(source="prices.csv"), tmp_path)) == [
        "data",
        "source",
    ]
    with pytest.raises(op.InputError, match=r"no file 'wrld\.csv'"):
        own_files(STUDY, PARAMS.changed(source="wrld.csv"), tmp_path)
    with pytest.raises(op.InputError, match="Did you mean 'Port'"):
        sample.choose(own(linked()), PARAMS.changed(source="Prot"))
    with pytest.raises(op.InputError, match="nothing to follow"):
        sample.choose(own(linked()[["Town"]]), PARAMS.changed(source=""))


def test_a_source_from_a_file_is_matched_by_date_at_the_longer_period():
    pair = linked()
    days = pd.period_range("1985-01-01", "2010-12-31", freq="D")
    daily = pair.reindex(days.asfreq("M")).set_axis(days).dropna()
    for place, source in ((pair, daily), (daily, pair), (pair, pair.iloc[20:])):
        prices = sample.choose(own(place[["Town"]], source=source[["Port"]]), PARAMS).prices
        assert prices.iloc[20:].to_numpy() == pytest.approx(pair.iloc[20:].to_numpy())
    with pytest.raises(op.InputError, match="Choose one with source_column"):
        sample.choose(own(pair, source=pair), PARAMS)
    chosen = sample.choose(own(pair, source=pair), PARAMS.changed(source_column="port"))
    assert (
        list(chosen.prices) == ["Town", "Port", chosen.source] == ["Town", "Port", "Port (source)"]
    )


def test_a_place_that_cannot_be_fitted_does_not_sink_the_rest():
    prices = linked().assign(
        Copy=lambda frame: frame["Port"], Brief=lambda frame: frame["Town"][:20]
    )
    study = judged(prices)
    assert (study.found.verdict.linked, study.found.verdict.unlinked) == (["Town"], [])
    assert list(study.passed.share.index) == ["Town", "Copy", "Brief"]
    reasons = study.show().table("left-out")["Why"]
    assert list(reasons.index) == ["Copy", "Brief"] and "'Copy'" in reasons["Copy"]


def test_hansen_and_seos_statistics_need_no_download():
    ours = published.values_of(op.vary(judged(linked()).linearity, lags=[1, 2, 3], beta=[1, None]))
    rows = score(STUDY.name, STUDY.published, ours, absent="On a stand-in.")
    # One month of the yields differs from the copy on which all five agree to four decimals.
    assert rows["ours"].tolist() == pytest.approx(
        rows["published"].astype(float).tolist(), rel=0.005
    )


def test_pump_prices_follow_crude_cent_for_cent_in_levels_and_not_in_logs(data_dir):
    data, params = load_dataset("us-pump-prices", data_dir), STUDY.parameters(markets=["Texas"])
    shares = {}
    for logs in (False, True):
        study = Notebook(STUDY, data, params.changed(logs=logs, replications=199))
        shares[logs] = study.linear["Texas"].pass_through
    assert list(study.pairs["Texas"]) == ["Texas", "Brent crude"]
    assert shares[True].at["Texas", "upper"] < shares[False].at["Texas", "lower"] < 1
    assert shares[False].at["Texas", "upper"] > 1
