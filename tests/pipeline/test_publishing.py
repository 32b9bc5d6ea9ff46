from pathlib import Path

import pytest

from oneprice.pipeline import publishing
from oneprice.pipeline.publishing import FilesInUseError, publish


def fill(folder, **texts):
    folder.mkdir()
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def refusals(monkeypatch):
    """By file name, how many more times it will be found open, as on Windows."""
    counts, replace = {}, Path.replace

    def refusing(path, target):
        if counts.get(target.name):
            counts[target.name] -= 1
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(publishing, "PAUSES_SECONDS", (0, 0))
    return counts


def test_a_folder_becomes_the_new_one_though_a_file_is_held_for_a_moment(tmp_path, refusals):
    old, new = fill(tmp_path / "old", a="1", b="1"), fill(tmp_path / "new", a="2", c="2")
    refusals["a"] = 2
    publish({old: new})
    assert contents(old) == contents(new)


def test_an_open_file_matters_only_if_it_must_change_and_stops_no_other(tmp_path, refusals):
    old = fill(tmp_path / "old", same="1", held="1", free="1")
    new = fill(tmp_path / "new", same="1", held="2", free="2")
    refusals.update(same=99, held=99)
    with pytest.raises(FilesInUseError, match=r"^\S+held could not be replaced.*Close it"):
        publish({old: new})
    assert contents(old) == {"same": "1", "held": "1", "free": "2"}
