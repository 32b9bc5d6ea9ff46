"""The study's conclusions on planted prices, and the ways in which it is given a source."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import Shocks
from calibration.transmission import follower
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.report.scorecard import score
from oneprice.studies.inputs import own_files
from oneprice.studies.transmission import (
    STUDY,
    analysis,
    conclusions,
    exhibits,
    published,
    sample,
    text,
)
from tests.studies.lazy_notebook import LazyNotebook
from tests.transmission.pairs import linked, walks

PARAMS = STUDY.parameters(
    data="prices.csv",
    source="Port",
    lags=1,
    seasons=None,
    deterministic="constant",
    replications=199,
)
NO_VARIATIONS = pd.DataFrame({"Rises sooner": [0], "Falls sooner": [0]})
PASSED = conclusions.Placebo(pd.DataFrame({"linked": [0, 0, 1], "uneven": 0}))


def notebook_functions():
    """Return the notebook on any prices, so that the calls that are tested are its own."""
    return LazyNotebook(STUDY, own(linked(60)), PARAMS)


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


def judged(prices, params=PARAMS):
    chosen = sample.prepare(own(prices), params)
    return chosen, conclusions.verdict(notebook_functions().both_models(chosen, params))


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
    _, found = planted
    assert found.unlinked == ["Apart", "Steady"]
    assert (found.rises_first, found.falls_first) == (["Rocket"], ["Anchor"])
    assert "Half" in found.partial and "Even" not in found.partial + found.amplified
    assert found.share == pytest.approx(1, abs=0.1)
    assert text.unlinked(found).startswith("No link is shown for Apart and Steady.")
    assert text.unlinked(replace(found, unlinked=[])) is None


def test_the_answer_names_the_place_and_carries_its_doubts(planted):
    prices, found = planted
    answer = text.answer(found, prices, PASSED, NO_VARIATIONS)
    assert answer.startswith("Prices follow Port in 4 of 6 places")
    assert answer.endswith("Rises arrive sooner in Rocket, and falls in Anchor.")
    assert (
        "follows them" not in answer
        and "within the month" in text.findings(found, prices, None, PASSED)[1]
    )
    assert "placebo" not in answer and "specifications" not in answer
    failed = conclusions.Placebo(PASSED.counts + 1)
    assert "A placebo fails" in text.answer(found, prices, failed, NO_VARIATIONS)
    unconfirmed = pd.concat([NO_VARIATIONS] * 3)
    assert "Most other specifications" in text.answer(found, prices, PASSED, unconfirmed)


def test_symmetric_places_give_no_asymmetry_and_unrelated_ones_no_link():
    prices, found = judged(towns(A={}, B={"speeds": (0.5, 0.5)}, C={"impacts": (0.8, 0.8)}))
    assert (len(found.linked), found.rises_first, found.falls_first) == (3, [], [])
    assert "about equally soon" in text.answer(found, prices, PASSED, NO_VARIATIONS)
    prices, found = judged(linked(100))
    assert "only a large lead would show" in text.answer(found, prices, PASSED, NO_VARIATIONS)
    prices, found = judged(walks())
    assert text.answer(found, prices, PASSED, NO_VARIATIONS).startswith("No place is shown")


@pytest.mark.parametrize(
    ("lead", "first", "second"), [(0.3, "rise", "fall"), (-0.3, "fall", "rise")]
)
def test_a_lead_is_worded_in_its_own_direction(planted, lead, first, second):
    prices, found = planted
    for changes in ({"clearest": (1, lead)}, {"clearest": None, "lead": lead}):
        said = text.findings(replace(found, **changes), prices, None, PASSED)[1]
        assert f"a {first} is 30 percentage points further on its way than a {second}" in said


def test_a_step_is_reported_with_its_date(planted):
    prices, found = planted
    stepped = replace(found, partial=[], stepped=["Even"])
    places = pd.DataFrame({"margin_step": {"Even": pd.Period("2001-03"), "Rocket": None}})
    assert "prices of Even (2001-03), and" in text.steps(stepped, places)
    assert "allowing for a step" in text.findings(stepped, prices, None, PASSED)[0]


def test_no_step_is_reported_where_there_is_none(planted):
    prices, found = planted
    assert text.steps(found, pd.DataFrame()) is None
    assert "step" not in text.findings(replace(found, partial=[]), prices, None, PASSED)[0]


def test_two_speeds_are_found_only_where_they_were_planted():
    shocks = Shocks("independent", np.random.default_rng(0))
    pairs = {
        "Lopsided": follower(speeds=(0.6, 0.1), momentum=True)(shocks, 400),
        "Even": follower()(shocks, 400),
        "Apart": walks(400),
    }
    fits = {name: notebook_functions().two_speeds(pair) for name, pair in pairs.items()}
    said = text.two_speeds(conclusions.two_speeds(fits, 0.05))
    assert "links 2 of 3 places" in said and "two speeds in Lopsided (" in said


def test_other_specifications_are_counted_by_what_they_find():
    rows = [[3, 0, 0], [3, 2, 0], [3, 1, 0], [3, 0, 1], [0, 0, 0]]
    said = text.robustness(pd.DataFrame(rows, columns=["Linked", "Rises sooner", "Falls sooner"]))
    assert "1 finds falls" in said and "2 find rises" in said and "1 shows no link" in said
    assert "no asymmetry" not in said


def test_a_source_that_follows_its_place_is_reported():
    pair = linked(300).rename(columns={"Town": "Port", "Port": "Town"})
    prices, found = judged(pair)
    assert found.feedback == ["Town"]
    assert "The source follows them too." in text.answer(found, prices, PASSED, NO_VARIATIONS)
    assert "the source itself adjusts to Town" in " ".join(
        text.findings(found, prices, None, PASSED)
    )


def test_the_placebo_finds_nothing_where_the_real_source_finds_all(planted):
    prices, few = planted[0], PARAMS.for_checks()
    prices = replace(prices, places=prices.places[["Even", "Rocket"]])
    models, shifted = notebook_functions().both_models, dict(analysis.with_shifted_source(prices))
    for one in shifted.values():
        assert np.sort(np.diff(one.source)) == pytest.approx(np.sort(np.diff(prices.source)))
    assert not conclusions.placebo({by: models(one, few) for by, one in shifted.items()}).failed
    assert conclusions.placebo(dict.fromkeys(shifted, models(prices, few))).failed


@pytest.mark.parametrize("logs", [True, False])
def test_the_longest_answer_and_findings_keep_to_their_limits(planted, logs):
    prices, found = planted
    names = [f"A long name number {i}" for i in range(30)]
    prices = replace(
        prices, source=prices.source.rename(names[0]), logs=logs, subject="Pump prices"
    )
    lists = dict.fromkeys(["partial", "amplified", "rises_first", "falls_first", "feedback"], names)
    failed, leader = conclusions.Placebo(PASSED.counts + 1), conclusions.Leader(names[0], False)
    few = [dict.fromkeys(lists, names[:number]) for number in (1, 2)]
    stepped = {"partial": [], "amplified": [], "stepped": names}
    for changes in (lists, *few, stepped, lists | {"rises_first": [], "falls_first": []}):
        worst = replace(found, **changes, half_time=0.0, reach=1.0)
        for check in (PASSED, failed):
            assert (
                len(text.answer(worst, prices, check, pd.concat([NO_VARIATIONS] * 3)).split()) <= 50
            )
        findings = text.findings(worst, prices, leader, failed)
        assert len(findings) <= 4
        assert max(len(finding.split()) + 1 for finding in findings) <= 40


def test_without_a_source_the_verdicts_leader_serves():
    data, params = (
        own(towns(200, A={}, B={"speeds": (0.5, 0.5)}).add([0, 0, 10])),
        PARAMS.changed(source=""),
    )
    prices = sample.prepare(data, params)
    assert prices.source is None
    found = op.delineate(np.log(prices.places), checks=False, replications=99)
    assert (leader := conclusions.leader(found)) == conclusions.Leader("Port", shown=True)
    assert list(sample.prepare(data, params, leader).places) == ["A", "B"]
    assert conclusions.leader(replace(found, leaders=[None])) == conclusions.Leader("Port", False)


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
        sample.prepare(own(linked()), PARAMS.changed(source="Prot"))
    with pytest.raises(op.InputError, match="nothing to follow"):
        sample.prepare(own(linked()[["Town"]]), PARAMS.changed(source=""))


def test_a_source_from_a_file_is_matched_by_date_at_the_longer_period():
    pair = linked()
    days = pd.period_range("1985-01-01", "2010-12-31", freq="D")
    daily = pair.reindex(days.asfreq("M")).set_axis(days).dropna()
    for place, source in ((pair, daily), (daily, pair), (pair, pair.iloc[20:])):
        prices = sample.prepare(own(place[["Town"]], source=source[["Port"]]), PARAMS).pairs["Town"]
        assert prices.iloc[20:].to_numpy() == pytest.approx(pair.iloc[20:].to_numpy())
    with pytest.raises(op.InputError, match="Choose one with source_column"):
        sample.prepare(own(pair, source=pair), PARAMS)
    chosen = sample.prepare(own(pair, source=pair), PARAMS.changed(source_column="port"))
    assert (list(chosen.places), chosen.source.name) == (["Town", "Port"], "Port (source)")


def test_a_place_that_cannot_be_fitted_does_not_sink_the_rest():
    prices = linked().assign(
        Copy=lambda frame: frame["Port"], Brief=lambda frame: frame["Town"][:20]
    )
    chosen, found = judged(prices)
    assert (found.linked, found.unlinked, list(chosen.left_out)) == (["Town"], [], ["Brief"])
    fits = analysis.each(chosen, notebook_functions().linear_model)
    reasons = exhibits.screening(chosen, "keep", fits)[-1].frame["Why"]
    assert list(reasons.index) == ["Brief", "Copy"] and "'Copy'" in reasons["Copy"]


def test_hansen_and_seos_statistics_need_no_download():
    ours = published.our_values(notebook_functions().linearity)
    rows = score(STUDY.name, STUDY.published, ours, absent="On a stand-in.")
    # One month of the yields differs from the copy on which all five agree to four decimals.
    assert rows["ours"].tolist() == pytest.approx(
        rows["published"].astype(float).tolist(), rel=0.005
    )


def test_pump_prices_follow_crude_cent_for_cent_in_levels_and_not_in_logs(data_dir):
    data, params = load_dataset("us-pump-prices", data_dir), STUDY.parameters(markets=["Texas"])
    shares = {}
    for logs in (False, True):
        pair = sample.prepare(data, params.changed(logs=logs)).pairs["Texas"]
        shares[logs] = notebook_functions().linear_model(pair, params.for_checks()).pass_through
    assert list(pair) == ["Texas", "Brent crude"]
    assert shares[True].at["Texas", "upper"] < shares[False].at["Texas", "lower"] < 1
    assert shares[False].at["Texas", "upper"] > 1
