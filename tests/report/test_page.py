"""From what a notebook shows to the page that a reviewer reads."""

import json
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from nbformat import v4

import oneprice as op
from oneprice.core.results import Plottable, Result
from oneprice.data.dataset import StudyData
from oneprice.report import Table, drawing, plot_each, plots
from oneprice.report.render import render_report
from oneprice.studies import Study, StudyParameters
from oneprice.studies import run as running
from oneprice.studies.parameter_table import values_in_force
from tests.browser import chromium, departures_from_the_form, faults

STUDY = Study(name="toy", title="Toy", question="", notebook="", parameters=StudyParameters)
GAPS = pd.DataFrame(
    {"Gap": [3.0, -10, np.nan, 1200, 0.5, -2, 7, 9]},
    pd.MultiIndex.from_product([["Rice", "<i>"], list("abcd")], names=["Good", "Place"]),
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Level(Plottable, Result):
    _plots = {"bars": "bars"}  # noqa: RUF012
    conclusion = "It is level."

    def to_frame(self):
        return pd.DataFrame({"Level": [1.5]}, ["$a_ or $b"])


def bars(result, axes):
    axes.bar(result.to_frame().index, result.to_frame()["Level"], label="Level")
    return drawing.Caption("The level", "A bar")


@pytest.fixture(autouse=True)
def toy_plot(monkeypatch):
    monkeypatch.setattr(plots, "bars", bars, raising=False)
    yield
    pyplot.close("all")


@pytest.fixture
def page(tmp_path, monkeypatch):
    """The report of a notebook whose cells are run here."""
    monkeypatch.setenv("ONEPRICE_OUTPUT", str(tmp_path))
    data = StudyData(title="Toys", kind="own", tables={}, origins=(), left_out=("Two are gone.",))
    run = running.Run(STUDY, StudyParameters(data="toys.csv"), data, tmp_path)
    cells, fit = [], Level(method="Level", names=("Rice",))

    def text(source, *tags):
        cells.append(v4.new_markdown_cell(source, metadata={"tags": list(tags)}))

    def code(*tags):
        cells.append(v4.new_code_cell("call()", metadata={"tags": list(tags)}))

    def display(data, raw=False, metadata=None):
        cells[-1].outputs.append(v4.new_output("display_data", data, metadata=metadata))

    monkeypatch.setattr(running, "display", display)
    text("# Toy\n\nIs $x$ level?")
    text("## Results")
    code(), run.show("Details are in [[table-gaps]].", fit, fit.plot(), fit.plot())
    run.look(GAPS, fit.plot())
    text("### Gaps\n\nFor the referee.", "appendix")
    code(), run.appendix("They vary.", Table(name="gaps", frame=GAPS, caption="Gaps"))
    code("findings"), run.conclude("Yes.", "See [[figure-bars]].", None, figure="bars-2")
    summary = json.loads((tmp_path / "summary.json").read_text()) | {"versions": {}}
    path = tmp_path / "report.html"
    path.write_text(render_report(v4.new_notebook(cells=cells), summary), encoding="utf-8")
    return path


def test_the_order_the_appendix_downloads_and_sorting(page):
    assert pyplot.get_fignums() == []
    with chromium() as browser:
        assert faults(browser, page) == departures_from_the_form(browser, page) == []
        tab = browser.new_page()
        tab.goto(page.as_uri())
        assert tab.locator("figcaption").all_text_contents() == [
            "Figure 1. The level",
            "Table 1. Level: Rice",
            "Figure 2. The level",
            "Table A1. Gaps",
        ]
        assert tab.locator("nav a").all_inner_texts() == ["Results", "Appendix"]
        seen = tab.inner_text("body")
        assert all(text in seen for text in ("See Figure 2.", "in Table A1.", "Two are gone."))
        assert not any(text in seen for text in ("referee", "They vary", "Made by", "toys.csv"))

        tab.click("text=Table A1")
        tab.wait_for_selector("text=They vary")
        with tab.expect_download() as arriving:
            tab.click("#table-gaps >> text=CSV")
        assert arriving.value.suggested_filename == "toy-gaps.csv"
        pd.testing.assert_frame_equal(pd.read_csv(arriving.value.path()), GAPS.reset_index())

        for ascending in (True, False):
            tab.click("#table-gaps button:text-is('Gap')")
            rows = [
                row.split("\t") for row in tab.locator("#table-gaps tbody tr").all_inner_texts()
            ]
            expected = GAPS.sort_values("Gap", ascending=ascending).index
            assert [tuple(row[:2]) for row in rows] == list(expected)


def test_a_plot_leaves_the_users_settings_and_axes_as_they_were():
    with mpl.rc_context():
        mpl.rcdefaults()
        before = dict(mpl.rcParams)
        figure, (left, right) = pyplot.subplots(1, 2)
        assert Level(method="").plot(right) is right
        assert not left.has_data()
        assert right.get_legend()
        figure.canvas.draw()  # The name would not parse as mathematics.
        assert dict(mpl.rcParams) == before


def test_several_results_share_a_figure_and_a_legend():
    figure = plot_each(dict.fromkeys("ABCD", Level(method="")), columns=2).figure
    assert [axes.get_title("left") for axes in figure.axes] == list("ABCD")
    assert [text.get_text() for text in figure.legends[0].texts] == ["Level"]
    with pytest.raises(op.InputError, match="draws bars"):
        Level(method="").plot(kind="pie")


def test_the_notebook_shows_the_values_and_which_were_changed():
    saved = StudyParameters(data="<a>.csv")
    shown, folded = values_in_force(saved.changed(seed=3), saved, ["data"]).split("<details>")
    assert "&lt;a&gt;.csv" in shown
    assert "changed from 0" in shown
    assert "robustness" in folded
