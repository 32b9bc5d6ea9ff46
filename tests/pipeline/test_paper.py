"""The manuscript follows the parameters, and goes into the bundle."""

import json
import shutil
from zipfile import ZipFile

import pytest

from oneprice.pipeline import paper
from oneprice.studies.project import Project
from tests.pipeline.helpers import edit, stale
from tests.projects import stages_run

pytestmark = pytest.mark.pipeline


@pytest.fixture
def with_paper(project):
    draft = paper.first_draft([Project(project).study("spread")])
    # TeX writes this to a file that the test can read, as it typesets the same macros.
    echo = (
        r"\newwrite\echo\immediate\openout\echo=echo.txt\immediate\write\echo{"
        r"\csname op/result/spread/Last\endcsname}"
        r"It ends at \result{spread}{Last}, by means of \setting{spread}{window} months."
    )
    (project / "paper").mkdir()
    (project / paper.MANUSCRIPT).write_text(draft.replace(r"\maketitle", r"\maketitle " + echo))
    return project


def last(project):
    return json.loads((project / "reports" / "metrics" / "spread.json").read_text())["Last"]


def needs_tex():
    if not shutil.which("pdflatex"):
        pytest.skip("pdfLaTeX is not installed")


def test_the_pdf_follows_a_parameter_and_goes_into_the_bundle(with_paper, oneprice, tmp_path):
    needs_tex()
    root, pdf = with_paper, with_paper / "reports" / "paper" / "paper.pdf"
    assert "paper" in stages_run(oneprice(root, "run"))
    first, before = pdf.read_bytes(), last(root)
    assert first.startswith(b"%PDF")
    assert stale(root) == set()

    edit(root / "params.yaml", "window: 12", "window: 2")
    assert "paper" in stages_run(oneprice(root, "run", "spread"))
    assert pdf.read_bytes() != first
    paper._typeset(root / paper.MANUSCRIPT, tmp_path)
    assert (tmp_path / "echo.txt").read_text().strip() == f"{last(root):.3f}" != f"{before:.3f}"

    (root / "paper" / "paper.aux").write_text("left by TeX")
    (root / "notebooks" / "uploaded.csv").write_text("secret")
    (root / "notes.txt").write_text("mine")
    said = oneprice(root, "bundle")
    with ZipFile(root / "replication.zip") as bundle:
        names = {name.removeprefix("replication/") for name in bundle.namelist()}
        readme = bundle.read("replication/README.md").decode()
    assert {"paper/paper.tex", "reports/paper/paper.pdf", "reports/paper/results.tex"} <= names
    assert not {"paper/paper.aux", "notebooks/uploaded.csv"} & names
    assert "Left out: notebooks/uploaded.csv, notes.txt and prices.csv." in said
    assert "### Statement about rights" in readme
    assert "were supplied by the authors, and are not included" in readme

    edit(root / paper.MANUSCRIPT, "{Last}, by", "{Lost}, by")
    assert "Out of date: the paper" in oneprice(root, "bundle", expect=2)
    assert 'The study spread has no result "Lost"' in oneprice(root, "run", expect=2)
    assert not pdf.exists()


def test_without_tex_the_numbers_are_still_written(with_paper, monkeypatch):
    monkeypatch.setattr(paper.shutil, "which", lambda _: None)
    assert "pdflatex is not installed" in paper.build_paper(Project(with_paper))
    macros = (with_paper / "reports" / "paper" / "results.tex").read_text()
    assert rf"\opdefine{{result}}{{spread}}{{Last}}{{{last(with_paper):.3f}}}" in macros
    assert "{other}" not in macros


def test_a_new_project_has_a_manuscript_only_if_asked(tmp_path, oneprice):
    oneprice(tmp_path, "new", "plain", "--study", "breaks")
    oneprice(tmp_path, "new", "full", "--study", "breaks", "--paper")
    assert not (tmp_path / "plain" / "paper").exists()
    assert r"\result{breaks}" in (tmp_path / "full" / paper.MANUSCRIPT).read_text()
    assert "oneprice stage paper" in (tmp_path / "full" / "dvc.yaml").read_text()
