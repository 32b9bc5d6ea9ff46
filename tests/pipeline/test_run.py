"""The pipeline's promises, on two copies of the small study that the manual builds."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from zipfile import ZipFile

import pytest

from tests.projects import add_cell, add_documented_study, command, environment, stages_run

pytestmark = [pytest.mark.pipeline, pytest.mark.xdist_group("run")]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    root = tmp_path_factory.mktemp("run") / "a folder {with} 'spaces'"
    command(root.parent, "oneprice", "new", root, "--study", "breaks")
    (root / "params.yaml").write_text("")
    for name in ("spread", "other"):
        add_documented_study(root, name)
    # A registered kernel that cannot start must not be the one that runs.
    (kernel := root.parent / "kernels" / "python3").mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Broken", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    command(root, "oneprice", "run", JUPYTER_PATH=str(root.parent))
    return root


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "another folder")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def read(project, name):
    return (project / "reports" / name).read_text()


def test_the_documented_study_has_a_report_exhibits_and_metrics(finished):
    report = read(finished, "spread.html")
    assert report.index("The spread went from") < report.index("Where the data come from")
    assert "<math" in report
    assert "The spread went from" in read(finished, "index.html")
    assert (finished / "figures" / "spread" / "spread.pdf").read_bytes().startswith(b"%PDF")
    assert "window = 24" in read(finished, "tables/spread/robustness.tex")
    assert "First" in command(finished, "dvc", "metrics", "show")
    assert "up to date" in command(finished, "dvc", "status")


def test_a_change_reruns_only_what_depends_on_it(project):
    assert stages_run(command(project, "oneprice", "run")) == set()
    edit(project / "params.yaml", "window: 12", "window: 5")
    assert stages_run(command(project, "dvc", "repro")) == {"data-spread", "report-spread", "index"}
    assert "mean of 5 periods" in read(project, "spread.html")

    tables = read(project, "tables/other/robustness.csv")
    edit(project / "studies" / "other.py", "import numpy", "# A comment.\nimport numpy")
    assert stages_run(command(project, "oneprice", "run")) == {
        "data-other",
        "report-other",
        "index",
    }
    assert read(project, "tables/other/robustness.csv") == tables


def test_set_holds_for_one_run(project):
    saved = (project / "params.yaml").read_text()
    command(project, "oneprice", "run", "spread", "--set", "spread.window=7")
    assert "mean of 7 periods" in read(project, "spread.html")
    assert "window = 7, unlike params.yaml" in read(project, "index.html")
    assert (project / "params.yaml").read_text() == saved
    command(project, "dvc", "repro")
    assert "mean of 12 periods" in read(project, "spread.html")
    assert "unlike params.yaml" not in read(project, "index.html")


def test_a_misspelt_parameter_stops_the_run_before_any_stage(project):
    output = command(project, "oneprice", "run", "--set", "spread.windw=7", expect=2)
    assert "Did you mean spread.window?" in output
    assert stages_run(output) == set()


def test_a_changed_price_file_is_noticed_and_bad_input_exits_with_2(project):
    edit(project / "prices.csv", "2010-03,", "2010-03,oops")
    assert "oops" in command(project, "oneprice", "run", "spread", expect=2)
    assert "Out of date" in read(project, "index.html")


def test_a_failing_cell_is_named_and_loses_nothing(project):
    notebook = project / "notebooks" / "06_spread.ipynb"
    good, report = notebook.read_bytes(), read(project, "spread.html")
    add_cell(notebook, "1 / 0")
    output = command(project, "oneprice", "run", expect=1)
    assert "ZeroDivisionError: division by zero\nIn 06_spread.ipynb, cell [5]:\n    1 / 0" in output
    assert "ZeroDivisionError" in read(project, "failed/spread.ipynb")
    assert read(project, "spread.html") == report
    assert "Out of date" in read(project, "index.html")

    notebook.write_bytes(good)
    command(project, "oneprice", "run")
    assert "Out of date" not in read(project, "index.html")


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_an_interrupted_run_loses_nothing_and_the_next_recovers(project, interruption):
    report, flag = read(project, "spread.html"), project / "reached"
    waiting = "import pathlib, time\nif not (flag := pathlib.Path('reached')).exists():\n"
    add_cell(
        project / "notebooks" / "06_spread.ipynb", waiting + "    flag.touch(); time.sleep(90)"
    )
    run = [sys.executable, "-m", "oneprice", "run"]
    # A shell's background job, which this test may be, starts with Ctrl-C ignored.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {
        "cwd": project,
        "env": environment(),
        "start_new_session": True,
        "preexec_fn": listen,
    }
    with subprocess.Popen(run, **options) as process:
        while not flag.exists():
            assert process.poll() is None
            time.sleep(0.1)
        os.killpg(process.pid, interruption)
    assert process.returncode != 0
    assert read(project, "spread.html") == report
    assert "Out of date" in read(project, "index.html")

    assert "report-spread" in stages_run(command(project, "oneprice", "run"))
    assert "flag.touch" in read(project, "spread.html")
    assert "Out of date" not in read(project, "index.html")


def test_plain_papermill_takes_parameters_and_refuses_a_misspelt_one(project):
    notebook = ["papermill", "notebooks/06_spread.ipynb", "out.ipynb", "-p"]
    command(project, *notebook, "window", "3")
    assert "mean of 3 periods" in (project / "out.ipynb").read_text()
    assert "mean of 12 periods" in read(project, "spread.html")
    run = [sys.executable, "-m", *notebook, "windw", "3"]
    failed = subprocess.run(run, cwd=project, env=environment(), capture_output=True, text=True)
    assert "Did you mean spread.window?" in failed.stderr


def test_a_bundle_reruns_elsewhere_and_verify_names_what_differs(project, tmp_path):
    command(project, "oneprice", "run", "--set", "spread.window=7")
    command(project, "oneprice", "bundle", "-o", tmp_path / "bare.zip")
    command(project, "oneprice", "bundle", "--with-data")
    assert "replication/prices.csv" not in ZipFile(tmp_path / "bare.zip").namelist()
    assert "not rerun here" in command(project, "oneprice", "verify", "replication.zip")

    ZipFile(project / "replication.zip").extractall(tmp_path)
    copy = tmp_path / "replication"
    readme = (copy / "README.md").read_text()
    assert "| Figure 1 | The spread | `spread` | `the notebook` |" in readme
    assert {"report-spread", "report-other"} <= stages_run(command(copy, "oneprice", "run"))
    assert command(copy, "oneprice", "verify").count("rerun here, with the same") == 2

    command(copy, "oneprice", "run", "--set", "spread.window=8")
    output = command(copy, "oneprice", "verify", expect=1)
    assert "robustness.csv: 2 cells, first at row 2, column 'First'" in output
    assert "other: rerun here, with the same" in output


def test_an_outdated_report_is_not_bundled(project):
    add_cell(project / "notebooks" / "06_other.ipynb", "x = 1")
    assert "Out of date: other." in command(project, "oneprice", "bundle", expect=2)
