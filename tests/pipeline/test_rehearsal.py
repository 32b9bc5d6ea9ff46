"""The process that compiles ahead of a notebook."""

import pkgutil
import time

import psutil
import pytest

import oneprice as op
from oneprice.pipeline.rehearsal import Rehearsal
from oneprice.studies.delineation import STUDY

MODULE = """
import os, pathlib, time

def endless():
    settings = [os.environ.get(f"ONEPRICE_{name}", "-") for name in ("JOBS", "SCHEDULER")]
    pathlib.Path(__file__).with_name(" ".join(["ran", str(os.getpid()), *settings])).touch()
    time.sleep(600)
"""


@pytest.fixture
def jobs():
    before = op.configure().jobs
    yield lambda number: op.configure(jobs=number)
    op.configure(jobs=before)


def test_it_runs_once_on_one_local_core_and_ends_when_told(tmp_path, monkeypatch, jobs):
    (tmp_path / "practice.py").write_text(MODULE)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("ONEPRICE_SCHEDULER", "tcp://127.0.0.1:1")
    children, rehearsal = psutil.Process().children, Rehearsal("practice:endless")
    others = set(children())
    for number, started in ((1, 0), (2, 1), (2, 1)):
        jobs(number)
        rehearsal.start()
        assert len(set(children()) - others) == started
    for _ in range(600):
        if marks := list(tmp_path.glob("ran *")):
            break
        time.sleep(0.05)
    rehearsal.stop()
    _, pid, *settings = marks[0].name.split()
    assert settings == ["1", "-"]
    assert not psutil.pid_exists(int(pid))


def test_the_verdicts_rehearsal_reaches_the_slowest_kernels(monkeypatch):
    called = set()
    for name in ("unitroot.lanes._each_block", "cointegration.var.bootstrap._triangles"):
        kernel = pkgutil.resolve_name(f"oneprice.{name}")
        spy = lambda *given, kernel=kernel: called.add(kernel) or kernel(*given)  # noqa: E731
        monkeypatch.setattr(f"oneprice.{name}", spy)
    pkgutil.resolve_name(STUDY.rehearsal)()
    assert len(called) == 2
