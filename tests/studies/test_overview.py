"""The overview through its notebook, and how `analyze` comes to choose it."""

import shlex

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import Shocks
from calibration.overview import country
from oneprice.pipeline.analysis import _choose_and_prepare, _if_together
from oneprice.pipeline.suitability import inspect_file
from oneprice.report.tables import to_html
from oneprice.studies.inputs import study_data
from oneprice.studies.overview import STUDY, Parameters
from oneprice.studies.project import Project
from tests.notebook import Notebook


def planted(**design):
    return country(Shocks("independent", np.random.default_rng(0)), 72, **design)


def written(folder, goods):
    prices = pd.concat({good: np.exp(logs) for good, logs in goods.items()}).stack().dropna()
    rows = prices.rename_axis(["commodity", "date", "market"]).rename("price").reset_index()
    rows.to_csv(path := folder / "my prices.csv", index=False)
    return path


def notebook(folder, logs, *edits, **changes):
    params = Parameters(data=str(written(folder, logs)), replications=199, **changes)
    return Notebook(STUDY, study_data(STUDY, params, folder), params, *edits)


def reported(book):
    book.show("places")
    return book.report


def test_what_is_planted_is_reported(tmp_path):
    goods = planted(loose=1, jump=0.9)
    goods["Rice"].iloc[:, :] += 0.15 * np.random.default_rng(1).normal(size=(72, 8))
    goods["Rice"].iloc[-1, 0] += 0.5
    goods["Oil"].iloc[:40] += np.log(1000)
    goods["Salt"] = goods["Beans"].iloc[:9]
    goods["Wage (casual labour)"] = goods["Beans"] + 1
    book = notebook(tmp_path, goods)
    shown = book.show()
    assert book.run.answer.startswith("Town 8 ")
    assert "cut off from the rest" in book.run.answer
    assert "widest for rice" in book.run.answer
    assert book.run.findings[0].startswith("Loose now, against the usual gap for the season: rice")
    assert "corrected a change of unit in oil" in book.run.findings[-1]
    why = shown.table("left-out")["Why"]
    assert why["Salt"].startswith("Too few prices")
    assert why["Wage (casual labour)"].startswith("It is a wage")
    command = shlex.split(shown.table("goods")["Full report"]["Rice"])
    assert command == ["oneprice", "analyze", "my prices.csv", "--where", "commodity=Rice"]
    assert shown.table("places").index[0] == "Town 8"
    assert to_html(shown.exhibit("places")).count("background:") == 8 * 5


def test_a_placebo_has_no_finding(tmp_path):
    report = reported(notebook(tmp_path, planted()))
    assert report.metrics | {"weakly_tied": 0, "alarms": 0, "widened": 0} == report.metrics
    assert report.answer.startswith("No place is shown to be cut off")
    assert report.answer.endswith("No lasting trend is shown.")
    assert report.findings[0].startswith("No price has clearly come loose")


def test_a_trend_is_given_with_its_good_and_year(tmp_path):
    goods = planted()
    goods["Beans"].iloc[:36] += np.random.default_rng(1).normal(0, 0.2, (36, 8))
    report = reported(notebook(tmp_path, goods))
    assert report.answer.endswith("Gaps have narrowed for 1 of 4 goods.")
    assert report.goods_table().frame["Trend in gaps"]["Beans"][:-1] == "narrowed in 200"


def test_a_good_that_fails_does_not_sink_the_rest(tmp_path):
    def breaking(prices, **arguments):
        return 1 / 0 if prices.equals(book.logs["Rice"]) else op.delineate(prices, **arguments)

    edit = "logs = sample.logs(screened)", "logs = sample.logs(screened)\nlogs['Oil'] *= 0"
    book = notebook(tmp_path, planted(), edit, ("op.delineate,", "breaking,"))
    book["breaking"] = breaking
    report = reported(book)
    assert list(report.goods_table().frame.index.sort_values()) == ["Beans", "Millet"]
    why = report.left_out_table().frame["Why"]
    assert set(why.index) == {"Oil", "Rice"}
    assert "ZeroDivisionError" in why["Rice"]
    with pytest.raises(ZeroDivisionError):
        op.each(breaking, {"Rice": book.logs["Rice"]})


def test_an_unknown_good_is_refused(tmp_path):
    with pytest.raises(op.InputError, match="Did you mean 'Millet'"):
        notebook(tmp_path, planted(), goods=["milet"]).show("screen")


def chosen(file, **where):
    changes = {"read.where": where} if where else {}
    return _choose_and_prepare(Project.around(), file, changes, file.with_suffix(".html"))[:2]


def test_analyze_chooses_the_overview_unless_a_good_is_chosen(tmp_path):
    file = written(tmp_path, planted())
    assert chosen(file)[0].name == "overview"
    assert "then reports on every good" in inspect_file(file, {})
    study, parameters = chosen(file, commodity="Rice")
    assert (study.name, _if_together(study, parameters)) == ("delineation", "")
    study, parameters = chosen(file, commodity=["Rice", "Oil"])
    assert study.name == "delineation"
    assert _if_together(study, parameters).startswith("Rice and Oil were delineated together")
    with pytest.raises(op.InputError, match="Tea"):
        chosen(file, commodity="Tea")


def test_with_one_kind_left_the_report_is_the_delineation(tmp_path):
    goods = planted()
    few = {"Rice": goods["Rice"], "Oil": goods["Oil"].iloc[:5], "Exchange rate": goods["Beans"]}
    study, parameters = chosen(written(tmp_path, few))
    assert (study.name, parameters.where) == ("delineation", {"commodity": "Rice"})
