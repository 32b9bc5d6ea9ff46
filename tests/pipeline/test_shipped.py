"""In a checkout, a researcher's edit of a notebook stays out of `new` and `analyze`."""

import json
import shutil

import nbformat
import pytest

from oneprice.pipeline import analysis, scaffold, shipped
from tests.notebook import edit_notebook
from tests.pipeline.helpers import commit, git
from tests.projects import REPOSITORY, one_market

NAME = "notebooks/05_market_delineation.ipynb"
SCRATCH = 'prepared.logs["Ohio"].plot()'


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path / "checkout"
    shutil.copytree(REPOSITORY / "notebooks", root / "notebooks")
    git(root, "init", "--quiet")
    commit(root)
    edit_notebook(root / NAME, after={"op.delineate(": SCRATCH})
    for module in (analysis, scaffold):
        monkeypatch.setattr(
            module, "shipped", lambda n: (root if "notebooks" in n else REPOSITORY) / n
        )
    return root


def test_the_listed_digests_are_those_of_the_notebooks():
    listed = json.loads(shipped.DIGESTS.read_text())
    assert listed == shipped.current_digests(), "python -m oneprice.pipeline.shipped"


@pytest.mark.parametrize("committed", [False, True])
def test_new_takes_the_shipped_notebook_from_git(checkout, tmp_path, oneprice, committed):
    if committed:
        commit(checkout)
    said = oneprice(tmp_path, "new", "mine", "--study", "delineation")
    assert "has been edited, so the notebook as it was shipped is used" in said
    assert shipped.digest(tmp_path / "mine" / NAME) == shipped.digest(REPOSITORY / NAME)


def test_without_git_it_says_that_the_edited_one_is_in_use(checkout, tmp_path):
    loose = shutil.copy(checkout / NAME, tmp_path / "05_market_delineation.ipynb")
    text, said = shipped.as_shipped(loose)
    assert "Ohio" in text
    assert said.endswith("the edited one is in use.")


def test_a_notebook_that_was_only_run_is_not_edited_and_loses_its_outputs(tmp_path):
    notebook = nbformat.read(REPOSITORY / NAME, as_version=4)
    cell = next(cell for cell in notebook.cells if cell.cell_type == "code")
    cell.outputs = [nbformat.v4.new_output("stream", text="A secret price")]
    nbformat.write(notebook, path := tmp_path / "05_market_delineation.ipynb")
    text, said = shipped.as_shipped(path)
    assert (said, "A secret price" in text) == ("", False)


@pytest.mark.pipeline
@pytest.mark.slow
def test_a_scratch_cell_does_not_reach_analyze(checkout, tmp_path, oneprice):
    one_market(["North", "South", "East"]).to_csv(tmp_path / "prices.csv")
    said = oneprice(
        tmp_path, "analyze", "prices.csv", "--set", "replications=99", "--set", "lags=1"
    )
    assert "the notebook as it was shipped is used" in said
    assert "lags=1" in (tmp_path / "prices-delineation.html").read_text().partition("<footer>")[2]
