"""With a DVC that is not tested, its command runs the stages and its insides are left alone."""

import subprocess
import sys
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from oneprice.pipeline import plain_dvc
from oneprice.pipeline.ledger import Ledger, is_made_by_a_stage
from tests.pipeline.helpers import edit, read, stale
from tests.projects import REPOSITORY


@pytest.fixture
def untested(monkeypatch):
    """Another version, whose Python interface is gone."""
    monkeypatch.setattr(plain_dvc, "version", lambda _: "4.1.0")
    for name in ("dvc", *(name for name in sys.modules if name.startswith("dvc."))):
        monkeypatch.setitem(sys.modules, name, None)


def test_the_declared_bounds_are_the_tested_versions():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    bounds = {one.name: one.specifier for one in map(Requirement, project["dependencies"])}
    admitted = bounds["dvc"].filter([*(f"3.{minor}" for minor in range(200)), "4.0"])
    assert tuple(admitted) == plain_dvc.TESTED
    assert "2.7" not in bounds["pygtrie"]
    assert plain_dvc.is_tested()


@pytest.mark.pipeline
@pytest.mark.slow
def test_another_version_runs_plain_dvc_repro(project, oneprice, untested, monkeypatch):
    edit(project / "params.yaml", "window: 12", "window: 7")
    assert "plain `dvc repro` runs the stages" in oneprice(project, "run", "spread")
    assert "mean of 7 periods" in read(project, "spread.html")
    assert "mean of 7 periods" not in read(project, "other.html")
    monkeypatch.undo()
    assert stale(project) <= {"index"}


@pytest.mark.pipeline
def test_what_needs_a_tested_version_says_so(project, oneprice, untested):
    assert "knows no --set" in oneprice(project, "run", "--set", "spread.window=7", expect=2)
    assert 'pip install "dvc==3.67.*"' in oneprice(project, "bundle", expect=1)
    assert is_made_by_a_stage(project, project / "data" / "processed" / "spread" / "data.json")
    assert not is_made_by_a_stage(project, project / "prices.csv")


@pytest.mark.parametrize("code", [-2, 130, 3221225786, -1073741510])
def test_ctrl_c_is_recognised_on_every_system(code, tmp_path, monkeypatch):
    from dvc.stage.exceptions import StageCmdFailedError

    def stopped(**_):
        raise StageCmdFailedError("python clean.py", code)

    with pytest.raises(KeyboardInterrupt):
        Ledger.reproduce(None, SimpleNamespace(reproduce=stopped))
    monkeypatch.setattr(subprocess, "call", lambda *_, **__: code)
    with pytest.raises(KeyboardInterrupt):
        plain_dvc.repro(tmp_path, [])
