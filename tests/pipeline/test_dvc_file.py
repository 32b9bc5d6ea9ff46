"""Deriving the stages, and writing them among the user's own lines."""

import pytest

from oneprice import InputError
from oneprice.pipeline.dvc_file import with_stages
from oneprice.pipeline.imports import local_modules
from oneprice.studies.project import parse_yaml

EDITED = """\
# My pipeline.
vars:
  - folder: "raw"  # Quoted.
stages:
  # The first study.
  data-a:
    cmd: oneprice stage data a
    desc: Mine
    deps:
      - old.csv
      # Why I need this.
      - mine.txt  # On the line.
      - src/oneprice/gone
    # Above the outputs.
    outs:
      - out/a:
          cache: false  # Confidential.
      - extra.log
    meta:
      derived:
        - old.csv
  data-b:
    cmd: oneprice stage data b
    outs:
      - out/b:
          cache: true

  # Below a stage that goes.
  mine:
    cmd: |
      echo one
      # Not a comment.
    outs: [x]
  # Above the index.
  index:
    cmd: oneprice stage index
    params:
      - a
      - b
      - plot.size
    meta:
      derived:
        - out/b
# The end.
"""


def stage(arguments, *deps, **rest):
    return {"cmd": f"oneprice stage {arguments}", "deps": list(deps), **rest} | {
        "meta": {"derived": [name for name in deps if not name.startswith("src/")]}
    }


DERIVED = {
    "data-a": stage("data a", "new.csv", "src/oneprice/core", outs=[{"out/a": {"cache": True}}]),
    "data-c": stage("data c", "c.csv"),
    "index": stage("index", "out/a", params=["a", "c"]),
}


def written(text):
    blocks = ["a", "c", "plot"]
    return with_stages(text, DERIVED, blocks=blocks, uncached=[], can_exist="mine.txt".__eq__)


def test_what_the_user_wrote_stays_and_what_was_derived_follows():
    text = written(EDITED)
    stages = parse_yaml(text, "")["stages"]
    assert list(stages) == ["data-a", "mine", "data-c", "index"]
    assert stages["data-a"]["deps"] == ["new.csv", "src/oneprice/core", "mine.txt"]
    assert stages["data-a"]["outs"] == [{"out/a": {"cache": False}}, "extra.log"]
    assert stages["data-a"]["desc"] == "Mine"
    assert stages["index"]["params"] == ["a", "c", "plot.size"]
    assert stages["mine"] == parse_yaml(EDITED, "")["stages"]["mine"]
    lines = EDITED.splitlines(True)
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        if "#" in line:
            assert line + (following if line.strip().startswith("#") else "") in text
    assert written(text) == text


def test_a_file_that_agrees_is_not_reformatted():
    text = written("").replace("cmd: ", "cmd:    ")
    assert parse_yaml(text, "") == {"stages": DERIVED}
    assert written(text) == text


def test_a_released_file_gets_todays_flags_and_keeps_an_added_dependency():
    released = EDITED.replace("    meta:\n      derived:\n        - old.csv\n", "")
    stage = parse_yaml(written(released), "")["stages"]["data-a"]
    assert stage["deps"] == ["new.csv", "src/oneprice/core", "mine.txt"]
    assert stage["outs"][0] == {"out/a": {"cache": True}}


def test_a_stage_with_another_command_is_the_users():
    text = EDITED.replace("cmd: oneprice stage data a", "cmd: nice oneprice stage data a")
    before, after = (parse_yaml(one, "")["stages"]["data-a"] for one in (text, written(text)))
    assert after == before


@pytest.mark.parametrize("text", ["stages: [", "- a", "stages: [a]", "stages:\n  a: b"])
def test_a_damaged_file_is_refused(text):
    with pytest.raises(InputError, match=r"dvc\.yaml"):
        written(text)


def test_local_modules_are_followed_however_they_are_imported(tmp_path):
    files = {
        "tools/__init__.py": "",
        "tools/plots.py": "from . import colours\nfrom .deep.sizes import *",
        "tools/colours.py": "import tools.plots",
        "tools/deep/sizes.py": "def f():\n    import numpy, last as l",
        "last.py": "not Python at all",
        "notebooks/beside.py": "",
        "script.py": "",
    }
    for name, text in (files | {"tools/unused.py": "", "quoted.py": ""}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    cells = ["%matplotlib inline\nfrom tools import plots", "import beside\n'import quoted'"]
    found = local_modules([*cells, "%run -i script.py"], tmp_path)
    assert {path.relative_to(tmp_path).as_posix() for path in found} == set(files)
