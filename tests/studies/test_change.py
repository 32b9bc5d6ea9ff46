"""The study of change, through its notebook."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import Shocks
from calibration.planted_changes import panel, step, with_roads
from oneprice.data import read_table
from oneprice.data.about_places import events_in, routes_in
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.studies.change import STUDY, Parameters
from tests.notebook import Notebook

PLACES = pd.Index(["Lodwar", "Murang'a", "N'Djaména", "Kitui"])
ROADS = {"P1": "2013-01", "P4": "2014-06", "P7": "2016-02"}


def planted(**design):
    return panel(Shocks("independent", np.random.default_rng(0)), 120, **design)


def notebook(logs, *edits, tables=None, **changes):
    tables = {"prices": np.exp(logs), **(tables or {})}
    data = StudyData(title="Maize", kind="own", tables=tables, origins=())
    return Notebook(STUDY, data, Parameters(replications=99, robustness={}, **changes), *edits)


def test_a_planted_change_is_the_answer_and_a_placebo_has_none():
    found = notebook(planted(scale=step(120, 60, 1, 2))).found
    assert found.answer.startswith(("Around 2014-1", "Around 2015-0"))
    assert "widened" in found.answer
    assert (found.figure, found.metrics["changes"]) == ("spread", 1)
    assert "and no change in it is shown." in notebook(planted()).found.answer


def test_several_changes_are_given_by_their_dates():
    found = notebook(planted(scale=step(120, 40, 1, 4) - step(120, 80, 0, 3))).found
    assert found.answer.startswith("The typical gap between two places widened around 2013-0")
    assert ", and narrowed around 2016-" in found.answer


def test_a_named_date_leads_and_follows_an_edited_call():
    logs = planted(scale=step(120, 60, 2, 1))
    book = notebook(logs, at="2015-01")
    assert book.found.answer.startswith("Prices came closer after 2015-01")
    assert len(book.show("sides").table("before-after")) == 3
    edited = notebook(logs, ("at=at, window=None", 'at="2018-01", window=12'), at="2015-01")
    assert edited.found.answer.startswith("No change at 2018-01 is shown")


def test_events_lead_and_the_whole_notebook_keeps_to_the_form():
    events = pd.DataFrame({"Market": [name.lower() for name in ROADS], "Opened": ROADS.values()})
    book = notebook(with_roads(planted(), ROADS, fall=0.25)[0], tables={"events": events})
    shown = book.show()
    assert book.run.answer.startswith("After the event the typical gap of P1, P4 and P7")
    assert shown.table("effects").iloc[0]["Direction"] == "closer"
    assert len(book.run.answer.split()) <= 50
    assert max(len(finding.split()) for finding in book.run.findings) <= 40


def test_prices_of_every_other_month_have_a_spread_and_no_speed():
    logs = planted(places=4)
    logs.iloc[::2] = np.nan
    logs.iloc[0] = 0.01 * np.arange(4)
    book = notebook(logs)
    assert book.speed is None
    assert "how fast it closes" in book.sample.description
    assert book.found.answer.startswith("The typical gap")


def test_the_stand_in_gives_back_what_was_planted_in_it(tmp_path):
    data = load_dataset("somalia-cereals", tmp_path)
    book = Notebook(STUDY, data, Parameters(replications=99))
    assert data.simulated
    assert book.path.changes["places"].tolist() == [("Town I",)]
    row = book.speed.coefficients.loc["conflict"]
    assert 0 < row["low"] < 0.12 < row["high"]


def test_somalias_conflict_and_the_parting_of_gas_and_oil(data_dir, tmp_path):
    data = load_dataset("somalia-cereals", tmp_path, [data_dir])
    book = Notebook(STUDY, data, Parameters(replications=199))
    # As fixest gives it for the authors' specification.
    assert book.speed.coefficients["estimate"]["conflict"] == pytest.approx(0.07912805, abs=1e-7)
    assert book.found.findings[0].startswith("The link with conflict is fragile")
    assert "not their printed table" in book.show("cereals").text
    assert book.spreads["Gas"].changes["at"].item().year in (2008, 2009)
    assert (book.shifts["Oil"].dates[-1] + 1).year == 2011


@pytest.mark.parametrize(
    "text",
    [
        "place,date\nLodwar,2015-06\nN'Djaména,2017-01\n",
        "Lodwar,2015-06\nN'Djaména,2017-01\n",
        "Roads opened\n\nWhen;Town;Note\nJune 2015; LODWAR ;paved\nJan 2017;Ndjamena;\n;Kitui;\n",
        "market\tyear\tmonth\nlodwar\t2015\t6\nN'Djaména\t2017\t1\nLodwar\t2018\t3\n",
        "market,date\nLodwar,15/06/2015\nN'Djaména,02/01/2017\n",
    ],
)
def test_events_are_read_as_people_write_them(tmp_path, text):
    (file := tmp_path / "events.csv").write_text(text, encoding="utf-8")
    events = events_in(read_table(file), PLACES)
    assert {place: at[:7] for place, at in events.items()} == {
        "Lodwar": "2015-06",
        "N'Djaména": "2017-01",
    }


def test_routes_take_the_prices_spelling_and_leave_out_places_not_chosen():
    table = pd.DataFrame({"km": [5.0, 9.0], "A": ["lodwar", "Kitui"], "B": ["KITUI", "Muranga"]})
    assert routes_in(table, PLACES, PLACES[[0, 3]]).to_numpy().tolist() == [
        [5.0, "Lodwar", "Kitui"]
    ]


@pytest.mark.parametrize(
    ("events", "setting", "message"),
    [
        ("place,date\nP22,2015-06\n", "", "'P22', which is not among the places"),
        ("place,date\nP1,2031-06\n", "", "is outside the sample"),
        ("place,date\nP1,2015-06\nP2,soon\n", "", "'soon' in the events is not a date"),
        ("place,date\nP1,2015\nP2,2015\nP3,2016\n", "", "no untreated place"),
        ("place,note\nP1,paved\n", "", "no column of dates"),
        ("", "at=2031-01", "is outside the sample"),
    ],
)
def test_analyze_refuses_before_the_notebook_starts(tmp_path, events, setting, message):
    from typer.testing import CliRunner

    from oneprice.cli import app

    np.exp(planted(places=3)).to_csv(prices := tmp_path / "prices.csv")
    (file := tmp_path / "events.csv").write_text(events, encoding="utf-8")
    options = ["--set", setting or f"events={file}", "-o", str(tmp_path / "report.html")]
    done = CliRunner().invoke(app, ["analyze", "change", str(prices), *options])
    assert isinstance(done.exception, op.InputError)
    assert message in str(done.exception)
    assert " cell" not in str(done.exception)
