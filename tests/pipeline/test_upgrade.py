"""`oneprice upgrade` on the released project, with made-up notebooks for the new ones."""

import json
import shutil
from pathlib import Path

import pytest

from oneprice.pipeline import upgrade
from oneprice.studies.project import Project
from tests.projects import REPOSITORY, add_cell

RELEASES = sorted((REPOSITORY / "tests" / "release").glob("*/project"))


@pytest.fixture
def old(tmp_path, monkeypatch):
    root = shutil.copytree(RELEASES[0], tmp_path / "project")
    new = shutil.copytree(root / "notebooks", tmp_path / "new")
    for path in new.iterdir():
        add_cell(path, "NEW = True")
    monkeypatch.setattr(upgrade, "shipped", lambda n: new if n == "notebooks" else REPOSITORY / n)
    return root


def notebooks(root):
    return {path.name: path.read_bytes() for path in sorted((root / "notebooks").iterdir())}


def kept_as(name):
    return name.replace(".ipynb", ".0.1.0.ipynb")


def test_every_released_notebook_is_known():
    found = {upgrade.digest(path) for root in RELEASES for path in root.glob("notebooks/*")}
    assert found == set(upgrade.RELEASED)


def test_unedited_notebooks_are_replaced_and_kept_and_others_are_left(old, oneprice):
    edited, damaged, was_run, *_ = sorted((old / "notebooks").iterdir())
    add_cell(edited, "mine = 1")
    damaged.write_text("{")
    saved = json.loads(was_run.read_text())
    for cell in saved["cells"]:
        cell |= {"id": "another", "source": "".join(cell["source"]), "outputs": ["a result"]}
    saved["cells"].append({"cell_type": "code", "source": []})
    was_run.write_text(json.dumps(saved))
    before = notebooks(old)

    output = oneprice(old, "upgrade")
    after = notebooks(old)
    for name, content in before.items():
        if name in (edited.name, damaged.name):
            assert f"{name}: edited, so left alone" in output
            assert after[name] == content
        else:
            assert b"NEW = True" in after[name]
            assert after[kept_as(name)] == content
    assert (old / "figures" / "README.md").is_file()
    assert "replaced" not in oneprice(old, "upgrade")
    assert notebooks(old) == after


def test_a_kept_copy_is_never_overwritten(old):
    name, content = next(iter(notebooks(old).items()))
    (old / "notebooks" / kept_as(name)).write_text("Worked on since")
    upgrade.upgrade(Project(old))
    assert notebooks(old)[kept_as(name)] == b"Worked on since"
    assert notebooks(old)[name.replace(".ipynb", ".0.1.0-2.ipynb")] == content


@pytest.mark.parametrize("writes", range(4))
def test_an_upgrade_that_was_stopped_ends_as_one_that_was_not(old, tmp_path, monkeypatch, writes):
    whole = shutil.copytree(old, tmp_path / "whole")
    upgrade.upgrade(Project(whole))
    allowed, replace = iter(range(writes)), Path.replace

    def stopping(path, target):
        if next(allowed, None) is None:
            shutil.copytree(old, tmp_path / "stopped")
            raise KeyboardInterrupt
        return replace(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", stopping)
        upgrade.upgrade(Project(old))
    upgrade.upgrade(Project(tmp_path / "stopped"))
    assert notebooks(tmp_path / "stopped") == notebooks(whole)


def test_run_mentions_it_once_and_only_if_there_is_something_to_replace(old, oneprice):
    (old / "params.yaml").write_text("")
    assert "`oneprice upgrade`" in oneprice(old, "run")
    assert "`oneprice upgrade`" not in oneprice(old, "run")
    shutil.rmtree(old / ".oneprice")
    oneprice(old, "upgrade")
    assert "`oneprice upgrade`" not in oneprice(old, "run")
