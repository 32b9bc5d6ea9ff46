"""What users of DVC do around the pipeline."""

import csv
import json
import shutil
from zipfile import ZipFile

import pytest

from oneprice.core.sources import PACKAGE
from oneprice.pipeline import experiments
from oneprice.pipeline.version_control import let_git_see_metrics, uses_git
from oneprice.studies.project import Project
from tests.pipeline.helpers import append, commit, edit, git, read, stale
from tests.projects import add_cell, command, stages_run

pytestmark = pytest.mark.pipeline
slow = pytest.mark.slow

OWN_STAGES = """\
  # Before the study.
  clean:
    cmd: python clean.py ${cleaning.rows}
    deps: [clean.py, prices.csv]
    outs: [made/clean.csv]
  count:
    cmd: python -c "print('Counted')"
    deps: [reports/results/spread]
"""
CLEAN = """
import pathlib, sys
lines = pathlib.Path("prices.csv").read_text().splitlines(True)
pathlib.Path("made").mkdir(exist_ok=True)
pathlib.Path("made/clean.csv").write_text("".join(lines[: int(sys.argv[1])]))
"""


@slow
def test_own_stages_modules_and_dependencies_take_part(project, oneprice):
    append(project / "dvc.yaml", OWN_STAGES)
    append(project / "params.yaml", "cleaning:\n  rows: 61\n")
    edit(project / "params.yaml", "prices.csv", "made/clean.csv")
    last = "      - data/processed/spread\n"
    edit(project / "dvc.yaml", last, f"{last}      - notes.txt  # Mine.\n")
    files = {"clean.py": CLEAN, "notes.txt": "", "notebooks/words.py": "from deep import WORD"}
    for name, text in (files | {"deep.py": "WORD = 'Aardvark'"}).items():
        (project / name).write_text(text)
    add_cell(project / "notebooks" / "06_spread.ipynb", "import words\nprint(words.WORD)")

    output = oneprice(project, "run")
    assert stages_run(output) == {"clean", "data-spread", "report-spread", "count", "index"}
    assert "Counted" in output
    assert "git add" not in output
    assert "clean.csv" in read(project, "spread.html")
    assert "Aardvark" in read(project, "spread.html")
    assert OWN_STAGES in (project / "dvc.yaml").read_text()
    assert "- notes.txt  # Mine.\n" in (project / "dvc.yaml").read_text()
    assert stale(project) == set()

    oneprice(project, "bundle")
    bundle = ZipFile(project / "replication.zip")
    names = {name.removeprefix("replication/") for name in bundle.namelist()}
    assert {"clean.py", "deep.py", "notebooks/words.py"} <= names
    assert not {"prices.csv", "made/clean.csv"} & names
    assert b'cleaning: {"rows": 61}' in bundle.read("replication/params.yaml")

    for name, stage in [
        ("deep.py", "report-spread"),
        ("notes.txt", "report-spread"),
        ("clean.py", "clean"),
    ]:
        before = (project / name).read_text()
        append(project / name, "\n# An edit.\n")
        assert stale(project) == {stage}
        assert "Out of date: spread." in oneprice(project, "bundle", expect=2)
        (project / name).write_text(before)


def test_a_missing_file_that_no_stage_makes_is_refused_at_once(project, oneprice):
    edit(project / "params.yaml", "prices.csv", "absent.csv")
    assert "there is no file 'absent.csv'" in oneprice(project, "run", expect=2)


def test_a_frozen_stage_is_left_and_refuses_set(project, oneprice):
    line = "    cmd: oneprice stage report spread\n"
    edit(project / "dvc.yaml", line, f"{line}    frozen: true\n")
    add_cell(project / "notebooks" / "06_spread.ipynb", "1 / 0")
    assert stages_run(oneprice(project, "run")) == {"data-spread"}
    assert "report-spread frozen" in oneprice(project, "run", "--paper", expect=2)


@slow
def test_a_run_leaves_the_lock_and_the_metrics_to_commit_and_compare(project, oneprice):
    edit(project / "params.yaml", "window: 12", "window: 5")
    oneprice(project, "run")
    assert git(project, "status", "--porcelain").splitlines() == [
        " M dvc.lock",
        " M params.yaml",
        " M reports/metrics/spread.json",
    ]
    difference = json.loads(command(project, "dvc", "metrics", "diff", "--json"))
    assert difference["reports/metrics/spread.json"]["First"]["diff"] != 0


@slow
def test_an_experiment_in_a_copy_has_the_source_files_and_redoes_one_study(project, oneprice):
    (project / "data" / "raw" / "source.txt").write_text("Ignored by git")
    add_cell(project / "notebooks" / "06_spread.ipynb", "print(open('data/raw/source.txt').read())")
    oneprice(project, "run")
    commit(project)
    output = command(project, "dvc", "exp", "run", "--temp", "-S", "spread.window=5", "-n", "five")
    assert stages_run(output) == {"data-spread", "report-spread", "index"}
    assert git(project, "status", "--porcelain") == ""

    rows = csv.DictReader(command(project, "dvc", "exp", "show", "--csv").splitlines())
    assert len({float(row["reports/metrics/spread.json:First"]) for row in rows}) == 2
    command(project, "dvc", "exp", "apply", "five")
    assert "mean of 5 periods" in read(project, "spread.html")
    assert stale(project) == set()


def test_an_experiment_in_a_checkout_runs_its_own_copy_of_the_code(tmp_path, monkeypatch):
    (package := tmp_path / "src" / "oneprice").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "__main__.py").write_text("raise SystemExit(7)")
    assert experiments.run_with_own_code(Project(tmp_path), []) is None
    monkeypatch.setenv("DVC_ROOT", str(PACKAGE))
    monkeypatch.setenv("DVC_EXP_BASELINE_REV", "0" * 40)
    assert experiments.run_with_own_code(Project(tmp_path), []) == 7


@slow
def test_reports_travel_through_a_remote(project, oneprice, tmp_path):
    command(project, "dvc", "remote", "add", "--default", "store", tmp_path / "store")
    commit(project)
    command(project, "dvc", "push")
    git(tmp_path, "clone", "--quiet", project, "clone")
    clone = tmp_path / "clone"
    assert all((clone / name / "README.md").is_file() for name in ("data", "figures", "reports"))
    command(clone, "dvc", "pull")
    assert read(clone, "spread.html") == read(project, "spread.html")
    assert stages_run(oneprice(clone, "run")) == set()


def test_an_output_that_git_holds_is_not_given_to_dvcs_cache(project, oneprice):
    git(project, "add", "--force", "reports/index.html")
    (project / "reports" / "index.html").write_text("")
    assert stages_run(oneprice(project, "run")) == {"index"}
    assert "reports/index.html:\n          cache: false" in (project / "dvc.yaml").read_text()


def test_a_copy_that_has_lost_its_git_still_runs(project, oneprice):
    shutil.rmtree(project / ".git")
    assert stages_run(oneprice(project, "run")) == set()


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_released_gitignore_comes_to_show_the_metrics_and_no_more(tmp_path, end):
    git(tmp_path, "init", "--quiet")
    (tmp_path / ".gitignore").write_text(
        "# Mine\n/figures/\n/reports/\n/old/reports/\n", newline=end
    )
    for name in ("reports/metrics/a.json", "reports/a.html", "figures/a/b.png", "old/reports/a"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    assert let_git_see_metrics(tmp_path)
    assert not let_git_see_metrics(tmp_path)
    untracked = git(tmp_path, "ls-files", "--others", "--exclude-standard").split()
    assert untracked == [".gitignore", "reports/metrics/a.json"]


def test_a_project_in_a_larger_repository_uses_it_unless_it_is_ignored(tmp_path):
    git(tmp_path, "init", "--quiet")
    (tmp_path / ".gitignore").write_text("scratch/\n")
    for name in ("paper", "scratch"):
        (tmp_path / name).mkdir()
    assert uses_git(tmp_path / "paper")
    assert not uses_git(tmp_path / "scratch")
