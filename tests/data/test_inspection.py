import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from oneprice.core.errors import InputError
from oneprice.pipeline.analysis import analyze
from oneprice.pipeline.suitability import inspect_file


def describe_file(path):
    return inspect_file(path, {})


def test_the_description(tmp_path):
    rows = [f"2004-{m:02},{100 if m == 6 else 10},{'' if m == 3 else m - 1}" for m in range(1, 13)]
    (path := tmp_path / "maize.csv").write_text("\n".join(["Title", "date,A,B", *rows]))
    text = " ".join(describe_file(path).split())
    for words in (
        "Layout wide",
        "Frequency monthly",
        "Span 2004-01 to 2004-12 (12 periods)",
        "Gaps 1 of 24 (4.2%)",
        "2 markets, 2004-04 to 2004-12 (9 periods)",
        "B 2004-01 2004-12 11 1 0 11",
        "A, 2004-06: 100, between 10 and 10",
        "B: 1 price of zero or less, the first at 2004-01",
        "Set aside row 1",
    ):
        assert words in text


def test_choices_are_listed_as_flags_for_a_shell(tmp_path):
    rows = ["2004-01,A,it's ${x},1", "2004-01,B,it's ${x},2", "2004-01,A,Beans,3"]
    (path := tmp_path / "food.csv").write_text("\n".join(["date,market,commodity,price", *rows]))
    *choices, _, advice = describe_file(path).splitlines()[3:]
    assert advice.endswith("reports on every good.")
    assert [shlex.split(line) for line in choices] == [
        ["2", "2", "--where", "commodity=it's ${x}"],
        ["1", "1", "--where", "commodity=Beans"],
    ]


def test_control_characters_do_not_reach_the_terminal(tmp_path):
    text = "\x1b]0;title\x07\ndate,\x1b[31mA\x9b\u202e\n2004-01,1\n2004-02,2\nnote\x1bc\x08"
    (path := tmp_path / "prices.csv").write_text(text, encoding="utf-8")
    assert all(line.isprintable() for line in describe_file(path).split("\n"))


def test_importing_the_reader_stays_light():
    heavy = "{'numba', 'scipy', 'statsmodels', 'matplotlib', 'python_calamine'}"
    code = f"import sys, oneprice.data.inspection; sys.exit(len({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_study_that_would_stop_is_not_promised(tmp_path):
    months = pd.period_range("2004-01", periods=40, freq="M")
    fixed = pd.DataFrame({"A": np.arange(40) // 20 + 1, "B": np.arange(40) // 15 + 1}, months)
    fixed.to_csv(path := tmp_path / "fixed.csv")
    (line,) = [line for line in describe_file(path).splitlines() if line.startswith("  breaks")]
    with pytest.raises(InputError) as refusal:
        analyze("breaks", path, tmp_path / "report.html", {})
    assert line.endswith(f"no: {refusal.value}")
