"""An edit to a call reaches everything after it, or stops at its cell."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.data.dataset import StudyData
from oneprice.studies import specification
from oneprice.studies.convergence import STUDY
from oneprice.studies.convergence.parameters import Parameters
from tests.convergence.subsiding import noise, path, walks
from tests.notebook import Notebook

MONTHS = pd.period_range("2004-01", periods=84, freq="M")
GAPS = np.hstack([noise(1, 2), path(-0.3, -0.03)[:, None] + noise(2, 1), 0.2 + walks(3, 2)])
PRICES = np.exp(pd.DataFrame(GAPS, MONTHS).add_prefix("M").assign(Hub=0.0))
PARAMS = Parameters(data="prices.csv", benchmark="Hub", replications=99, walks=20)
WINDOW = "break_window=prepared.break_window"


def notebook(*edits, prices=PRICES, **changes):
    data = StudyData(title="Planted", kind="own", tables={"prices": prices}, origins=())
    return Notebook(STUDY, data, PARAMS.changed(**changes), *edits)


def test_with_values_typed_in_the_call_each_row_of_robustness_is_what_it_says():
    ran = notebook(("lags=params.lags", "lags=3"), ("level=level", "level=0.2"))
    shown = ran.show("placebo", "vary", "compare")
    made = {key: (one.arguments["lags"], one.level) for key, one in ran.variations.items()}
    assert made == {
        "As reported": (3, 0.2),
        "Against the mean price": (3, 0.2),
        "Tests of size 0.05": (3, 0.05),
        "No allowance for serial correlation": (0, 0.2),
        "Trends tested by t ratio": (3, 0.2),
    }
    assert ran.variations["As reported"] is ran.result
    for label, row in shown.table("robustness").iterrows():
        other = ran.variations[label]
        assert row.tolist() == [*other.counts.values(), other.changed_from(ran.result)]
    assert shown.table("robustness").loc["Against the mean price", "Changed state"] > 0
    assert "with tests of size 20%" in shown.text

    (footer,) = specification.as_code(ran.run._calls)
    assert "level=0.2" in footer and "lags=3" in footer
    assert {"lags", "level"} <= set(specification.overruled(ran.params, ran.run._calls))


def test_a_row_that_cannot_differ_is_no_evidence():
    grid = {"trend_statistic": ["z-tau"], "seasons": [False], "spikes": ["mask"], "trim": [0.2]}
    ran = notebook(("rule=rule", 'rule="paper"'), robustness=grid)
    shown = ran.show("vary")
    assert list(shown.table("robustness").index) == ["As reported"]
    assert len(ran.variations.refused) == 4
    assert "could not differ" in shown.exhibit("robustness").note
    assert shown.text == ""


def test_a_window_typed_in_the_call_reaches_the_text_the_placebo_and_the_grid():
    ran = notebook((WINDOW, 'break_window=("2006-02", "2006-04")'))
    shown = ran.show("prepare", "states", "regions", "vary")
    assert "may begin between 2006-02 and 2006-04" in shown.text
    assert "No break is allowed for" not in shown.text
    assert len(ran.breaks.placebos) == 5
    assert ran.variations["No break"].settings["break_window"] == ()


def test_only_an_edited_call_departs_from_the_study_of_the_paper():
    def departures(*edits):
        ran = notebook(*edits, break_window=["2008-08", "2009-02"])
        return list(specification.departures(ran.params, [ran.result.call], STUDY.paper_calls))

    assert departures() == []
    assert departures((WINDOW, 'break_window="2006-02"')) == ["Break window: 2006-02"]


@pytest.mark.parametrize(
    ("edit", "cell", "words"),
    [
        ((WINDOW, 'break_window=("2014-11", "2015-03")'), "classify", "not a period of the sample"),
        (("trim=params.trim", "trim=0.9"), "find-clubs", "trim"),
        (("rule=rule", "rule=rule, states_only=True"), "states", "Classify without it"),
    ],
)
def test_a_bad_argument_stops_at_its_cell(edit, cell, words):
    with pytest.raises(op.InputError, match=words):
        notebook(edit).show(cell)


def test_ragged_series_go_through_every_cell():
    prices = PRICES.copy()
    prices.iloc[:15, 0] = prices.iloc[-20:, 1] = prices.iloc[30:33, 2] = np.nan
    prices.iloc[8:, 4] = np.nan
    ran = notebook(prices=prices, **{**STUDY.own_file_defaults, "replications": 99, "walks": 20})
    shown = ran.show()
    assert ran.result.states[["M0", "M1", "M2"]].tolist() == [*["integrated"] * 2, "converging"]
    assert shown.table("left-out")["Market"].tolist() == ["M4"]
    assert ran.run.scope == "Planted: 4 markets, 2004-01 to 2010-12"
    assert "No break is allowed for" in shown.text
