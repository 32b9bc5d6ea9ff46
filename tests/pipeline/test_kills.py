"""Whenever the process dies, what is current follows from what is stored."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from zipfile import ZipFile

import psutil
import pytest

from oneprice.pipeline.freshness import is_outdated
from oneprice.pipeline.layout import Layout
from oneprice.pipeline.ledger import open_ledger
from oneprice.studies.project import Project
from tests.pipeline.helpers import read, stale
from tests.projects import add_cell, environment, stages_run

pytestmark = [pytest.mark.pipeline, pytest.mark.slow]

SET, PAPER = ["--set", "spread.window=7"], ["--paper"]


def window_of(project):
    """Return the window of the study's outputs, or None if they disagree."""
    window = json.loads(read(project, "results/spread/summary.json"))["parameters"]["window"]
    texts = [read(project, name) for name in ("spread.html", "notebooks/spread.ipynb")]
    first = json.loads(read(project, "metrics/spread.json"))["First"]
    row = read(project, "tables/spread/robustness.csv").splitlines()[1]
    agree = all(f"mean of {window} periods" in text for text in texts)
    return window if agree and float(row.split(",")[-2]) == pytest.approx(first, 1e-5) else None


@pytest.mark.parametrize(("options", "window"), [(SET, 7), (PAPER, 9)], ids=["set", "paper"])
def test_no_moment_of_a_run_leaves_a_wrong_report_current(
    project, oneprice, monkeypatch, tmp_path, options, window
):
    """A kill leaves the files as they are, so each state that they pass through is examined."""
    moments = []

    def copying_after(change):
        def changed(path, *arguments, **keywords):
            existed = path.exists()
            result = change(path, *arguments, **keywords)
            if existed and project in path.parents and "staging" not in path.parts:
                skipped = shutil.ignore_patterns("staging", "hooks")
                moments.append(
                    shutil.copytree(project, tmp_path / str(len(moments)), ignore=skipped)
                )
            return result

        return changed

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", copying_after(Path.replace))
        patch.setattr(Path, "unlink", copying_after(Path.unlink))
        oneprice(project, "run", *options)

    seen = set()
    for moment in moments:
        with open_ledger(moment) as ledger:
            redone = any(ledger.stages[f"{step}-spread"].changed() for step in ("data", "report"))
            refused = is_outdated(Layout(Project(moment), "spread"), ledger)
        seen.add(found := window_of(moment))
        assert redone or found == 12
        assert found or (refused and "Out of date" in read(moment, "index.html"))
    assert seen == {12, None, window}


def interrupt(project, options, how):
    """Start a run, and send it a signal once the file `reached` appears."""
    # A shell's background job, which this test may be, starts with Ctrl-C ignored.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        [sys.executable, "-m", "oneprice", "run", *options],
        cwd=project,
        env=environment(PAUSE="1"),
        start_new_session=True,
        preexec_fn=listen,
        stderr=subprocess.PIPE,
    ) as process:
        while not (project / "reached").exists():
            assert process.poll() is None
            time.sleep(0.05)
        kernels = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, how)
        # The kernels share the pipe, so this ends only when they have too.
        assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode != 0
    return kernels


PAUSE = """
import os, pathlib, time
if os.environ.get("PAUSE"):
    pathlib.Path("reached").touch()
    time.sleep(90)
"""


@pytest.mark.parametrize(
    ("options", "how"), [(SET, signal.SIGKILL), (PAPER, signal.SIGINT)], ids=["kill", "ctrl-c"]
)
def test_an_interrupted_notebook_loses_nothing_and_the_next_run_recovers(
    project, oneprice, options, how
):
    report = read(project, "spread.html")
    add_cell(project / "notebooks" / "06_spread.ipynb", PAUSE)
    assert interrupt(project, options, how)
    assert read(project, "spread.html") == report
    assert "Out of date" in read(project, "index.html")
    assert "Out of date: spread." in oneprice(project, "bundle", expect=2)

    assert stages_run(oneprice(project, "run")) == {"data-spread", "report-spread", "index"}
    assert window_of(project) == 12
    assert "time.sleep" in read(project, "spread.html")
    assert "Out of date" not in read(project, "index.html")
    assert stale(project) == set()
    oneprice(project, "bundle")
    assert b"window: 12" in ZipFile(project / "replication.zip").read("replication/params.yaml")
