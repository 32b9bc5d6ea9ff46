"""The studies through the whole pipeline, on the real data and on the stand-ins."""

import json
import os
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from oneprice.data.catalogue import dataset_names, sources_of
from oneprice.report.scorecard import COLUMNS, NEED_NO_DATA, UNEXPLAINED
from tests.browser import chromium, departures_from_the_form, faults
from tests.latex import problems_in
from tests.projects import STUDIES, command

pytestmark = pytest.mark.pipeline

on_stand_ins = pytest.mark.xdist_group("stand-ins")
on_real_data = pytest.mark.xdist_group("real")
on_both = pytest.mark.parametrize(
    "kind", [pytest.param("real", marks=on_real_data), pytest.param("stand_in", marks=on_stand_ins)]
)


@pytest.fixture(scope="module")
def real(tmp_path_factory, data_dir):
    if built := os.environ.get("ONEPRICE_BUILT_PROJECT"):
        return Path(built)
    command(root := tmp_path_factory.mktemp("real"), "oneprice", "new", ".")
    command(root, "oneprice", "run", "--strict", ONEPRICE_DATA_DIR=str(data_dir))
    return root


@pytest.fixture(scope="module")
def stand_in(tmp_path_factory):
    command(root := tmp_path_factory.mktemp("stand-in"), "oneprice", "new", ".")
    assert command(root, "oneprice", "run", "--offline").count("STAND-IN data:") == len(STUDIES)
    return root


@on_both
def test_reports_stand_alone_in_a_browser(kind, request):
    reports = request.getfixturevalue(kind) / "reports"
    with chromium() as browser:
        found = {name: faults(browser, reports / f"{name}.html") for name in STUDIES}
        for name in STUDIES:
            found[name] += departures_from_the_form(browser, reports / f"{name}.html")
        found["index"] = faults(browser, reports / "index.html", equations=False)
    assert {name: problems for name, problems in found.items() if problems} == {}


@on_both
@pytest.mark.parametrize("name", STUDIES)
def test_a_study_leaves_its_exhibits_and_no_warning(kind, name, request):
    root = request.getfixturevalue(kind)
    summary = json.loads((root / "reports" / "results" / name / "summary.json").read_text())
    assert f"figure-{summary['figure']}" in summary["exhibits"]
    assert "table-robustness" in summary["exhibits"]
    assert summary["calls"]
    assert summary["typed_in_calls"] == []
    assert not [name for name in summary["exhibits"] if "untitled" in name]
    for exhibit in summary["exhibits"].values():
        is_figure = exhibit["kind"] == "Figure"
        folder = root / ("figures" if is_figure else "reports/tables") / name
        suffixes = {path.suffix for path in folder.glob(f"{exhibit['name']}.*")}
        assert suffixes == ({".png", ".pdf"} if is_figure else {".csv", ".tex"})
    notebook = nbformat.read(root / "reports" / "notebooks" / f"{name}.ipynb", as_version=4)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.output_type == "stream"] == []
    assert str(root) not in (root / "reports" / f"{name}.html").read_text()


@on_both
def test_all_latex_tables_compile_together_and_fit_the_page(kind, request, tmp_path):
    files = sorted((request.getfixturevalue(kind) / "reports" / "tables").glob("*/*.tex"))
    assert {file.parent.name for file in files} == set(STUDIES)
    assert problems_in([file.read_text(encoding="utf-8") for file in files], tmp_path) == []


@on_real_data
def test_every_difference_from_a_paper_is_explained(real):
    scorecard = pd.read_csv(real / "reports" / "scorecard.csv", keep_default_na=False)
    assert list(scorecard) == COLUMNS
    assert (scorecard["verdict"] == "reproduced").sum() > 200
    notes = scorecard.loc[scorecard["verdict"] != "reproduced", "note"]
    assert not notes.isin(["", UNEXPLAINED, "Not computed in this run."]).any()


@on_stand_ins
def test_stand_ins_are_announced_and_only_what_needs_no_prices_is_compared(stand_in):
    scorecard = pd.read_csv(stand_in / "reports" / "scorecard.csv")
    free = scorecard["basis"].isin(NEED_NO_DATA)
    assert set(scorecard.loc[~free, "verdict"]) == {"no data"}
    assert "no data" not in set(scorecard.loc[free, "verdict"])
    assert (scorecard["verdict"] == "reproduced").sum() > 50
    for name in STUDIES:
        report = (stand_in / "reports" / f"{name}.html").read_text()
        assert report.index("stand-in data") < report.index("<h1")
    summary = json.loads((stand_in / "reports/results/borders/summary.json").read_text())
    unmarked = [k for k, v in summary["exhibits"].items() if "Simulated data" not in v["caption"]]
    assert unmarked == ["table-parity", "table-verdicts", "table-scorecard"]
    assert "Stand-in data were used" in (stand_in / "reports" / "index.html").read_text()


def test_strict_names_each_missing_file_and_where_to_get_it(tmp_path):
    command(tmp_path, "oneprice", "new", ".")
    output = command(tmp_path, "oneprice", "run", "--strict", "--offline", expect=2)
    for source in sources_of(dataset_names(), optional=False):
        assert source.name in output
        assert source.address in output
    assert [path.name for path in (tmp_path / "reports").iterdir()] == ["README.md"]


def test_the_next_run_uses_real_files_once_they_arrive(tmp_path, data_dir):
    command(tmp_path, "oneprice", "new", ".", "--study", "breaks")
    assert "STAND-IN" in command(tmp_path, "dvc", "repro", "data-breaks")
    command(tmp_path, "oneprice", "fetch", "--from", data_dir)
    assert "STAND-IN" not in command(tmp_path, "dvc", "repro", "data-breaks")
    record = tmp_path / "data" / "processed" / "breaks" / "data.json"
    assert json.loads(record.read_text())["kind"] == "real"
