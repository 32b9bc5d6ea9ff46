"""The commands that take a user's own file."""

import subprocess
import sys
from html import escape

import numpy as np
import pytest

from oneprice.studies.project import Project
from tests.browser import chromium, faults
from tests.projects import STUDIES, one_market

AWKWARD = ["<script>alert(1)</script>", "=1+1", "_a$b 5% $c", "../Чукотка é", "\"q\" '${x}'"]


@pytest.fixture
def prices(tmp_path):
    panel = one_market([*AWKWARD, "Sparse"])
    panel.iloc[:4, 1] = panel.iloc[10:, -1] = np.nan
    panel.to_csv(path := tmp_path / "my ${HOME} 'prices'.csv")
    return path


@pytest.mark.pipeline
@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_each_study_reports_on_a_ragged_file_whose_names_stay_text(study, prices, oneprice):
    named = [] if study == "delineation" else [study]  # It is the default.
    counts = Project(prices.parent).study(study).parameters.model_fields
    few = [f"--set={name}=99" for name in ("replications", "search_replications") if name in counts]
    oneprice(prices.parent, "analyze", *named, prices, "-o", "out/report.html", *few)
    report = (path := prices.parent / "out" / "report.html").read_text()
    assert escape(AWKWARD[0]) in report
    assert "Sparse" in report
    assert "Comparison with the paper</h2>" not in report
    assert str(prices.parent) not in report
    assert {file.name for file in prices.parent.rglob("*")} == {prices.name, "out", path.name}
    with chromium() as browser:
        assert faults(browser, path) == []


def test_inspect_says_which_studies_a_file_can_carry(tmp_path, oneprice):
    one_market(["Alone"]).to_csv(tmp_path / "one.csv")
    output = oneprice(tmp_path, "inspect", "one.csv")
    assert "2010-01 to 2017-12" in output
    assert "breaks       yes" in output
    assert "delineation  no: it needs 2 markets" in output


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "brakes", "p.csv"], "Did you mean 'breaks'?"),
        (["analyze", "breaks", "absent.csv"], "absent.csv"),
        (["analyze", "breaks", "p.csv", "-o", "p.csv"], "would overwrite"),
        (["analyze", "breaks", "p.csv", "--set", "sead=1"], "Did you mean breaks.seed?"),
        (["analyze", "band-tar", "p.csv"], "needs 2 markets"),
        (["analyze", "breaks"], "Name a price file after the study"),
        (["analyze", "absent.csv"], "absent.csv"),
        (["new", "."], "Nothing was overwritten"),
        (["run"], "No params.yaml"),
    ],
)
def test_bad_input_gets_a_message_and_exit_code_2(tmp_path, oneprice, arguments, message):
    one_market(["Alone"]).to_csv(tmp_path / "p.csv")
    assert message in oneprice(tmp_path, *arguments, expect=2)
    assert [path.name for path in tmp_path.iterdir()] == ["p.csv"]


def test_importing_the_package_and_its_command_loads_nothing_heavy():
    code = "import sys, oneprice.cli; print(*{'numpy', 'nbformat', 'dvc'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.pipeline
@pytest.mark.slow
def test_regulated_prices_get_a_report_and_are_no_fault(tmp_path, oneprice):
    prices = one_market(list("ABCDE"))
    prices[:] = np.repeat([50, 55, 55, 62, 70, 68, 75, 80], 12)[:, None] + 1.5 * np.arange(5)
    prices.to_csv(tmp_path / "p.csv")
    oneprice(tmp_path, "analyze", "p.csv", "-o", "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "5 places" in report and "Faults in the data" not in report
