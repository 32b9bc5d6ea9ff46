"""A project with two copies of the small study that the manual builds."""

import json
import shutil
import sys

import pytest

from oneprice import cli
from tests.pipeline.helpers import commit, edit
from tests.projects import add_documented_study, command


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The project as a first run leaves it, committed to git."""
    root = tmp_path_factory.mktemp("run") / "a folder with 'spaces'"
    command(root.parent, "oneprice", "new", root, "--study", "breaks")
    (root / "params.yaml").write_text("")
    for name in ("spread", "other"):
        add_documented_study(root, name)
    paper = 'least_markets=2,\n    paper_counts={"window": 9},'
    edit(root / "studies" / "spread.py", "least_markets=2,", paper)
    # A registered kernel that cannot start must not be the one that runs.
    (kernel := root.parent / "kernels" / "python3").mkdir(parents=True)
    spec = {"argv": ["false"], "display_name": "Broken", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec))
    output = command(root, "oneprice", "run", "--jobs", 2, JUPYTER_PATH=str(root.parent))
    (root.parent / "output.txt").write_text(output)
    commit(root)
    return root


@pytest.fixture
def project(finished, tmp_path):
    """A copy of it to change."""
    return shutil.copytree(finished, tmp_path / "another folder")


@pytest.fixture
def oneprice(monkeypatch, capfd):
    """As `command`, but in this process, which has already paid for the imports."""
    monkeypatch.setattr(cli, "_start_quickly", lambda: None)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def call(folder, *arguments, expect=0):
        monkeypatch.chdir(folder)
        monkeypatch.setattr(sys, "argv", ["oneprice", *map(str, arguments)])
        # Each command would read a project's own studies afresh.
        for name in [name for name in sys.modules if name.startswith("studies.")]:
            del sys.modules[name]
        capfd.readouterr()
        with pytest.raises(SystemExit) as ending:
            cli.main()
        output = "".join(capfd.readouterr())
        assert ending.value.code == expect, output
        assert "Traceback" not in output, output
        return output

    return call
