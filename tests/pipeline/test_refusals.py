"""What cannot be done is refused in a sentence, before any notebook runs."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from oneprice.core.errors import InputError, RunError
from oneprice.pipeline import execution
from oneprice.pipeline.suitability import in_lockstep, inspect_file
from tests.pipeline.helpers import edit
from tests.projects import one_market


@pytest.fixture(autouse=True)
def no_notebook(monkeypatch):
    monkeypatch.setattr(execution, "_execute", lambda *_: pytest.fail("A notebook was started."))


def regulated():
    prices = one_market(list("ABC"))
    prices[:] = np.repeat([50, 55, 55, 62, 70, 68, 75, 80], 12)[:, None] + 1.5 * np.arange(3)
    return prices


def apart():
    prices = one_market(list("AB"))
    prices.iloc[48:, 0] = prices.iloc[:48, 1] = np.nan
    return prices


@pytest.mark.parametrize(
    ("study", "prices", "reason"),
    [
        ("transmission", apart(), "no two share more than 0"),
        ("transmission", regulated(), "move in lockstep"),
        ("band-tar", regulated(), "move in lockstep"),
        ("convergence", one_market(["A"]).assign(B=5.0), "B stays at 5"),
    ],
)
def test_prices_that_cannot_carry_a_study(tmp_path, oneprice, study, prices, reason):
    prices.to_csv(tmp_path / "p.csv")
    output = oneprice(tmp_path, "analyze", study, "p.csv", expect=2)
    assert reason in output and output.count("\n") == 1
    assert [path.name for path in tmp_path.iterdir()] == ["p.csv"]
    assert f"{study:<12} no: " in inspect_file(tmp_path / "p.csv", {})


def test_a_project_refuses_them_too(tmp_path, oneprice):
    oneprice(tmp_path, "new", "p", "--study", "transmission")
    apart().to_csv(tmp_path / "p" / "p.csv")
    edit(tmp_path / "p" / "params.yaml", '"us-pump-prices"', "p.csv")
    assert "cannot carry" in oneprice(tmp_path / "p", "run", "--offline", expect=2)


def test_lockstep_is_a_fixed_difference_or_ratio():
    free = one_market(list("ABC"))
    assert in_lockstep(regulated())
    assert in_lockstep(free.assign(B=free["A"] * 1.2, C=free["A"] + 3))
    assert not in_lockstep(free.assign(B=free["A"]))
    assert not in_lockstep(free)


@pytest.fixture
def read_only(monkeypatch):
    """Folders called "reports" take no file, even from a user who may write anywhere."""
    touch = Path.touch

    def refusing(path, **options):
        if path.parent.name == "reports":
            raise PermissionError(13, "Permission denied")
        touch(path, **options)

    monkeypatch.setattr(Path, "touch", refusing)


@pytest.mark.parametrize(
    ("output", "cause"),
    [("reports/new/r.html", "Permission denied"), ("p.csv/r.html", "'p.csv' is a file")],
)
def test_a_folder_that_cannot_be_written(tmp_path, oneprice, read_only, output, cause):
    one_market(list("AB")).to_csv(tmp_path / "p.csv")
    (tmp_path / "reports").mkdir()
    said = oneprice(tmp_path, "analyze", "breaks", "p.csv", "-o", output, expect=2)
    assert "Nothing can be written" in said and cause in said


def test_a_project_whose_reports_cannot_be_written(tmp_path, oneprice, read_only):
    oneprice(tmp_path, "new", "p", "--study", "breaks")
    assert "folder 'reports'" in oneprice(tmp_path / "p", "run", "--offline", expect=2)


@pytest.mark.parametrize(
    ("name", "message", "kind", "words"),
    [
        ("InputError", "Collinear regressors: x1 is always zero.", InputError, "in lockstep"),
        ("InputError", "There is no period 1900.", InputError, "There is no period 1900."),
        ("KeyError", "'x'", RunError, "no fault of your file (KeyError: 'x')"),
    ],
)
def test_a_failure_in_analyze_names_its_section_and_no_cell(name, message, kind, words):
    error = execution._failure_in_words(SimpleNamespace(ename=name, evalue=message), "Speed")
    assert type(error) is kind
    assert words in str(error) and "“Speed”" in str(error) and "ollinear" not in str(error)
