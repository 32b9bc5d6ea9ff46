"""`python make.py`, with the programs that it would start only recorded."""

import os
import runpy
import shutil
from pathlib import Path

import pytest

from tests.projects import REPOSITORY


@pytest.fixture
def make(tmp_path, monkeypatch):
    """Return `make(*words, failing=())`, which gives the commands that were started."""
    root = tmp_path / "my project"
    root.mkdir()
    for name in ("make.py", "pyproject.toml", "requirements.lock"):
        shutil.copy(REPOSITORY / name, root)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())

    def make(*words, failing=()):
        main, started = runpy.run_path(str(root / "make.py"))["main"], []

        def start(command, cwd=None):
            started.append(" ".join([Path(command[0]).name, *command[1:]]))
            if "venv" in command:
                main.__globals__["SCRIPTS"].mkdir(parents=True)
                (main.__globals__["SCRIPTS"] / "pip").touch()
            return int(any(part in started[-1] for part in failing))

        monkeypatch.setattr("subprocess.call", start)
        main.__globals__["become"] = start
        main(list(words))
        return started

    make.root = root
    return make


def test_it_sets_up_once_and_again_when_the_lock_changes(make):
    first = make()
    assert "-m venv" in first[0]
    assert first[-1] == "python -m oneprice run"
    assert make("install") == []
    (make.root / "requirements.lock").write_text("uv\n")
    assert make("install") == first[1:-1]


def test_words_are_passed_on_whole(make, tmp_path):
    make("install")
    assert make("DATA=my files", "--paper") == ["python -m oneprice run --paper"]
    assert os.environ["ONEPRICE_DATA_DIR"] == str(tmp_path / "my files")
    assert make("test", "--all")[0].endswith("loadgroup --all")


def test_a_command_of_oneprice_runs_where_the_user_is(make, tmp_path):
    assert make("analyze", "prices.csv")[-1] == "python -m oneprice analyze prices.csv"
    assert Path.cwd() == tmp_path


def test_pip_stands_in_for_uv_and_a_failed_set_up_is_tried_again(make):
    with pytest.raises(SystemExit):
        make(failing=["-r requirements.lock"])
    again = make("install", failing=["--compile-bytecode"])
    assert [line for line in again if line.startswith("python -m pip") and " -r " in line]


def test_lint_stops_at_the_first_failure(make):
    with pytest.raises(SystemExit):
        make("lint", failing=["ruff format"])


@pytest.mark.parametrize(
    ("system", "version", "remedy"),
    [
        ("linux-x86_64", (3, 15), "python3.14 make.py"),
        ("macosx-x86_64", (3, 14), "python3.13 make.py"),
        ("win-arm64", (3, 13), "Python for Intel and AMD"),
        ("linux-x86_64-musl", (3, 12), "Linux with glibc"),
    ],
)
def test_a_python_without_wheels_is_told_what_to_do(system, version, remedy):
    lacking_wheels = runpy.run_path(str(REPOSITORY / "make.py"))["lacking_wheels"]
    assert remedy in lacking_wheels(system, version)
    assert not lacking_wheels("macosx-x86_64", (3, 13))


def test_nothing_is_compiled_unless_that_is_asked_for(make, monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    monkeypatch.setattr("sysconfig.get_platform", lambda: "win-arm64")
    with pytest.raises(SystemExit, match="not published ready-made"):
        make()
    assert not (make.root / ".venv").exists()
    os.environ["ONEPRICE_COMPILE"] = "1"
    assert "-m venv" in make()[0]
