"""The pipeline's promises, on two copies of the small study that the manual builds."""

import json
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from oneprice.core import settings
from oneprice.pipeline.scheduler import longest_first
from oneprice.studies.project import Project
from tests.pipeline.helpers import append, edit, read, stale
from tests.projects import add_cell, command, environment, stages_run

pytestmark = pytest.mark.pipeline
slow = pytest.mark.slow


def test_the_documented_study_has_a_report_exhibits_and_metrics(finished):
    report = read(finished, "spread.html")
    assert report.index("The spread went from") < report.index("Where the data come from")
    assert "<math" in report
    assert "The spread went from" in read(finished, "index.html")
    assert (finished / "figures" / "spread" / "spread.pdf").read_bytes().startswith(b"%PDF")
    assert "24" in read(finished, "tables/spread/robustness.tex")
    assert "First" in command(finished, "dvc", "metrics", "show")
    assert "up to date" in command(finished, "dvc", "status")


def test_a_log_has_plain_lines_and_none_of_dvcs_advice(finished):
    output = (finished.parent / "output.txt").read_text()
    assert len(stages_run(output)) == 5
    assert [word for word in ("git add", "dvc push", "\x1b", "Compiling") if word in output] == []


def test_a_misspelt_parameter_or_study_stops_the_run_before_any_stage(project, oneprice):
    output = oneprice(project, "run", "--set", "spread.windw=7", expect=2)
    assert "Did you mean spread.window?" in output
    assert stages_run(output) == set()
    append(project / "params.yaml", "brakes:\n  seed: 1\n")
    assert "Did you mean 'breaks'?" in oneprice(project, "run", expect=2)


def test_the_study_that_took_longest_goes_first(project):
    for name, seconds in [("spread", 1), ("other", 2)]:
        path = project / "reports" / "results" / name / "summary.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"seconds": seconds}))
    assert longest_first(Project(project), ["spread", "other"]) == ["other", "spread"]


@slow
def test_a_change_reruns_only_what_depends_on_it(project, oneprice):
    assert stages_run(oneprice(project, "run")) == set()
    edit(project / "params.yaml", "window: 12", "window: 5")
    assert stages_run(command(project, "dvc", "repro")) == {"data-spread", "report-spread", "index"}
    assert "mean of 5 periods" in read(project, "spread.html")

    tables = read(project, "tables/other/robustness.csv")
    edit(project / "studies" / "other.py", "import numpy", "# A comment.\nimport numpy")
    assert stages_run(oneprice(project / "studies", "run")) == {
        "data-other",
        "report-other",
        "index",
    }
    assert read(project, "tables/other/robustness.csv") == tables
    assert stale(project) == set()


@slow
def test_studies_run_side_by_side_and_an_edit_made_meanwhile_counts(project, oneprice, monkeypatch):
    monkeypatch.setattr(settings, "_current", settings.Settings(jobs=2))
    tables = read(project, "tables/spread/robustness.csv")
    for name, other in [("spread", "other"), ("other", "spread")]:
        meeting = f"""
import pathlib, time
pathlib.Path("{name}.here").touch()
for _ in range(1200):
    time.sleep(0 if pathlib.Path("{other}.here").exists() else 0.1)
assert pathlib.Path("{other}.here").exists()
"""
        add_cell(project / "notebooks" / f"06_{name}.ipynb", meeting)
    editing = "with open('notebooks/06_other.ipynb', 'a') as file:\n    file.write(' ')"
    add_cell(project / "notebooks" / "06_other.ipynb", editing)
    oneprice(project, "run")
    assert read(project, "tables/spread/robustness.csv") == tables
    assert stale(project) == {"data-other", "report-other"}


@slow
def test_set_holds_for_one_run(project, oneprice):
    saved = (project / "params.yaml").read_text()
    oneprice(project, "run", "spread", "--set", "spread.window=7")
    assert "mean of 7 periods" in read(project, "spread.html")
    assert "7, unlike params.yaml" in read(project, "index.html")
    assert (project / "params.yaml").read_text() == saved
    assert stale(project) == {"data-spread"}
    assert "report-spread" not in stages_run(oneprice(project, "run", "--set", "spread.window=7"))
    command(project, "dvc", "repro")
    assert "mean of 12 periods" in read(project, "spread.html")
    assert "unlike params.yaml" not in read(project, "index.html")


@slow
def test_a_changed_price_file_is_noticed_and_bad_input_exits_with_2(project, oneprice):
    edit(project / "prices.csv", "2010-03,", "2010-03,oops")
    assert "oops" in oneprice(project, "run", "spread", expect=2)
    assert "Out of date" in read(project, "index.html")
    edit(project / "prices.csv", "oops", "")
    assert stages_run(oneprice(project, "run")) == {"data-spread", "index"}
    assert "Out of date" not in read(project, "index.html")


@slow
def test_a_failing_cell_is_named_and_loses_nothing(project, oneprice):
    project = project.rename(project.with_name("a folder {with} braces"))
    notebook, other = (project / "notebooks" / f"06_{name}.ipynb" for name in ("spread", "other"))
    good, report = notebook.read_bytes(), read(project, "spread.html")
    add_cell(notebook, "1 / 0")
    add_cell(other, "print('It went on')")
    output = oneprice(project, "run", expect=1)
    assert "ZeroDivisionError: division by zero\nIn 06_spread.ipynb, cell [5]:\n    1 / 0" in output
    assert "ZeroDivisionError" in read(project, "failed/spread.ipynb")
    assert read(project, "spread.html") == report
    assert "It went on" in read(project, "other.html")
    assert "Out of date" in read(project, "index.html")

    notebook.write_bytes(good)
    oneprice(project, "run")
    assert "Out of date" not in read(project, "index.html")


@slow
def test_a_kernel_that_dies_is_reported(project, oneprice):
    add_cell(project / "notebooks" / "06_spread.ipynb", "import os\nos._exit(1)")
    assert "06_spread.ipynb: the kernel died" in oneprice(project, "run", expect=1)
    assert "Out of date" in read(project, "index.html")


@slow
def test_an_open_file_holds_up_nothing_else(project, oneprice, monkeypatch):
    """Windows lets nobody replace or delete a file that a spreadsheet has open."""
    opened = {project / "reports" / "scorecard.csv", project / "reports/tables/spread/sources.csv"}
    (project / "reports" / "scorecard.csv").write_text("an earlier one")
    replace = Path.replace

    def refusing(path, target):
        if target in opened:
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refusing)
    edit(project / "params.yaml", "window: 12", "window: 5")
    output = oneprice(project, "run", expect=1)
    assert "index failed: reports/scorecard.csv could not be replaced" in output
    assert "mean of 5 periods" in read(project, "spread.html")
    assert "Out of date" not in read(project, "index.html")
    opened.clear()
    assert stages_run(oneprice(project, "run")) == {"index"}


@slow
def test_plain_papermill_takes_parameters_and_refuses_a_misspelt_one(project):
    notebook = ["papermill", "notebooks/06_spread.ipynb", "out.ipynb", "-p"]
    command(project, *notebook, "window", "3")
    assert "mean of 3 periods" in (project / "out.ipynb").read_text()
    assert "mean of 12 periods" in read(project, "spread.html")
    run = [sys.executable, "-m", *notebook, "windw", "3"]
    failed = subprocess.run(run, cwd=project, env=environment(), capture_output=True, text=True)
    assert "Did you mean spread.window?" in failed.stderr


@slow
def test_a_bundle_reruns_elsewhere_and_verify_names_what_differs(project, tmp_path, oneprice):
    oneprice(project, "run", "--set", "spread.window=7")
    assert "7, unlike params.yaml" in oneprice(project, "bundle", "-o", tmp_path / "bare.zip")
    oneprice(project, "bundle", "--with-data")
    assert "replication/prices.csv" not in ZipFile(tmp_path / "bare.zip").namelist()
    assert "not rerun here" in oneprice(project, "verify", "replication.zip")

    ZipFile(project / "replication.zip").extractall(tmp_path)
    copy = tmp_path / "replication"
    readme = (copy / "README.md").read_text()
    assert "| Figure 1 | The spread | `spread` | `the notebook` |" in readme
    assert {"report-spread", "report-other"} <= stages_run(oneprice(copy, "run"))
    assert oneprice(copy, "verify").count("rerun here, with the same") == 2

    oneprice(copy, "run", "--set", "spread.window=8")
    output = oneprice(copy, "verify", expect=1)
    assert "robustness.csv: 2 cells, first at row 2, column 'First'" in output
    assert "other: rerun here, with the same" in output


def test_an_outdated_report_is_not_bundled(project, oneprice):
    add_cell(project / "notebooks" / "06_other.ipynb", "x = 1")
    assert "Out of date: other." in oneprice(project, "bundle", expect=2)


@slow
def test_a_file_that_only_set_named_is_watched_for_the_bundle(project, oneprice):
    (project / "copy.csv").write_bytes((project / "prices.csv").read_bytes())
    oneprice(project, "run", "--set", "spread.data=copy.csv")
    oneprice(project, "bundle")
    append(project / "copy.csv", "2018-01,1,1,1\n")
    assert "Out of date: spread." in oneprice(project, "bundle", expect=2)


def test_the_index_marks_a_study_whose_price_file_has_changed(project, oneprice):
    prices = (project / "prices.csv").read_bytes()
    (project / "prices.csv").write_bytes(prices[: prices.rindex(b"\n", 0, -1) + 1])
    oneprice(project, "run", "spread")
    assert read(project, "index.html").count("Out of date") == 1
    assert "a file that it reads has changed" in read(project, "index.html")
    assert "oneprice run other" in read(project, "index.html")


def test_the_index_marks_a_study_whose_notebook_has_changed(project, oneprice):
    notebook = project / "notebooks" / "06_other.ipynb"
    original = notebook.read_bytes()
    add_cell(notebook, "1 + 1")
    oneprice(project, "run", "spread")
    assert "its notebook, code or data have changed" in read(project, "index.html")
    notebook.write_bytes(original)
    oneprice(project, "run", "spread")
    assert "Out of date" not in read(project, "index.html")
