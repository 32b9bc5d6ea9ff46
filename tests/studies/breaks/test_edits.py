"""An edit to a call reaches everything after it, or stops at its cell."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import autoregression
from oneprice.data.dataset import StudyData
from oneprice.studies import specification
from oneprice.studies.breaks import STUDY
from oneprice.studies.breaks.parameters import Parameters
from tests.notebook import Notebook

YEARS = pd.period_range("1960", "2002", freq="Y")
LOGS = autoregression(0.1 * np.random.default_rng(3).standard_normal(len(YEARS)), 0.7)
PRICES = np.exp(pd.DataFrame({"Ore": LOGS + 0.3 * (YEARS.year > 1973)}, YEARS))
PARAMS = Parameters(replications=199, search_replications=199)
THREE_LAGS = ("lags=lags", "lags=3")


def notebook(*edits, prices=PRICES, kind="own", **changes):
    data = StudyData(title="planted", kind=kind, tables={"prices": prices}, origins=())
    return Notebook(STUDY, data, PARAMS.changed(**changes), *edits)


def test_with_lags_typed_in_the_calls_each_row_of_robustness_is_what_it_says():
    ran = notebook(THREE_LAGS)
    shown = ran.show("variations", "conclude")
    rows, y = shown.table("robustness")["No break, p-value"], np.log(PRICES["Ore"])
    expected = {"As reported": 3, "Lagged changes: by BIC": "bic", "Lagged changes: 2": 2}
    for label, lags in expected.items():
        alone = op.adf(y, trend="ct", lags=lags, max_lags=4, replications=199, seed=0)
        assert rows[label] == alone.pvalue
        assert {test.arguments["lags"] for test in ran.grid[label].flat().values()} == {lags}
    assert rows[list(expected)].nunique() == 3

    assert "At most 2 lags" not in rows
    assert "(At most 2 lags): The lags are fixed" in shown.exhibit("robustness").note
    together = shown.table("robustness")["Together, p-value"]
    span = f"of {len(rows)} specifications, with p-values from {together.min():.3f} to "
    assert any(f"{span}{together.max():.3f}" in finding for finding in ran.run.findings)

    footer = specification.as_code(ran.run._calls)
    assert sum("(lags=3" in call or " lags=3" in call for call in footer) == 3
    assert not any("t-sig" in call or "max_lags" in call for call in footer)
    assert "lags" in specification.overruled(ran.params, ran.run._calls)


def test_a_call_that_leaves_the_method_described_says_so():
    def note(*edits):
        return notebook(*edits).show("verdict").exhibit("verdicts-by-series").note

    assert "Unlike" not in note()
    assert note(('criterion="min-t"', 'criterion="max-break-t", bootstrap="gaussian"')).endswith(
        "this run has p-values that assume a constant variance and a date chosen by the "
        "significance of the break."
    )


def test_a_variation_that_changes_nothing_is_no_evidence():
    ran = notebook(robustness={"spikes": ["mask"], "correct_1965": [False], "lags": ["t-sig"]})
    shown = ran.show("variations", "conclude")
    assert list(ran.variations) == ["As reported"]
    assert "changes nothing" in shown.exhibit("robustness").note
    assert not any("specification" in finding for finding in ran.run.findings)


def test_a_variation_of_the_level_or_the_sample_is_made():
    ran = notebook(robustness={"level": [0.2], "end": ["1995"]})
    assert ran.variations["Tests of size 0.2"].level == 0.2
    assert len(ran.variations["Until 1995"].deciding("Ore").series) == 36


def test_a_break_year_typed_in_the_call_departs_from_the_paper():
    def departures(ran):
        calls = specification.calls_of([ran.three, ran.pairs])
        return set(specification.departures(ran.params, calls, STUDY.paper_calls))

    assert departures(notebook()) == set()
    edited = notebook(("break_at=break_at", "break_at=1979"))
    assert departures(edited) == {"A known break after 1979"}
    assert {str(test.breaks[0]) for test in edited.known.flat().values()} == {"1979"}
    assert departures(notebook(THREE_LAGS)) == {"Lagged changes: 3"}


@pytest.mark.parametrize("kind", ["own", "stand-in"])
@pytest.mark.parametrize(
    ("year", "words"),
    [(2050, "break_at=2050 is not a period of the sample, which runs from 1960 to 2002"),
     (2001, "leaves fewer than 3 periods on one side")],
)  # fmt: skip
def test_a_break_year_outside_the_sample_stops_at_its_cell(year, words, kind):
    ran = notebook(("break_at=break_at", f"break_at={year}"), kind=kind)
    with pytest.raises(op.InputError, match=words):
        ran.show("perron")


def test_a_break_year_that_one_series_lacks_is_said_under_the_verdict():
    prices = PRICES.assign(Late=PRICES["Ore"].loc["1978":] ** 2)
    shown = notebook(prices=prices).show("verdict")
    assert "Not run (Known date, Late)" in shown.exhibit("verdicts-by-series").note


def test_ragged_series_with_no_known_break_go_through_every_cell():
    months = pd.period_range("2010-01", periods=70, freq="M")
    logs = 0.05 * np.random.default_rng(0).standard_normal((70, 3)).cumsum(axis=0)
    prices = np.exp(pd.DataFrame(logs, months, ["a", "b", "c"]))
    prices.iloc[:15, 0] = prices.iloc[-20:, 1] = prices.iloc[30:33, 2] = np.nan
    own = {**STUDY.own_file_defaults, "replications": 99, "search_replications": 99}
    ran = notebook(prices=prices, **own, detailed=2)
    shown = ran.show()
    assert list(shown.table("verdicts-by-series").index) == ["a", "b", "c"]
    assert shown.table("robustness")["Series"].tolist() == [2] * 5
    assert "No break date is taken as known" in shown.text
    assert not any(
        "Not run" in item.note and "break_at" in item.note
        for item in shown
        if not isinstance(item, str)
    )
