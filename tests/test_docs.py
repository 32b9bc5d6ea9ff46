"""The README and the manual: their examples run, and their links and lists are complete."""

import re
import runpy
import shlex
import shutil

import pytest

from oneprice.data.catalogue import sources
from oneprice.pipeline.scaffold import all_studies
from oneprice.studies.project import Project
from tests.projects import REPOSITORY, command

DOCS = REPOSITORY / "docs"
PAGES = [REPOSITORY / "README.md", *sorted(DOCS.rglob("*.md"))]


def blocks(page, language):
    # Blocks under a comment are files and cells, which tests/projects.py puts in a project.
    return re.findall(rf"(?<!-->\n)^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    assert len(namespace) > 1


@pytest.mark.pipeline
@pytest.mark.parametrize(
    "line",
    [
        line
        for block in blocks(DOCS / "own-data.md", "sh")
        for line in block.replace("\\\n", "").splitlines()
        if "wfp_food_prices_ken.csv" in line
    ],
    ids=lambda line: "-".join(line.split()[1:3]),
)
def test_the_worked_example_runs(line, inputs_dir, tmp_path):
    shutil.copy(inputs_dir / "wfp_food_prices_ken.csv", tmp_path)
    output = command(tmp_path, *shlex.split(line))
    reports = [path.read_text() for path in tmp_path.glob("*.html")]
    assert len(reports) == ("analyze" in line)
    assert "Maize" in output or re.search("Nairobi|Kitui", "".join([output, *reports]))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_reference_is_that_of_the_docstrings():
    page = (DOCS / "reference.md").read_text(encoding="utf-8")
    assert page == runpy.run_path(str(DOCS / "reference.py"))["text"](), "python docs/reference.py"
    assert "### op.adf\n" in page


def test_the_readme_lists_every_page():
    listed = PAGES[0].read_text() + (DOCS / "calibration.md").read_text().replace("](", "](docs/")
    assert [p for p in PAGES[1:] if p.relative_to(REPOSITORY).as_posix() not in listed] == []


def test_every_source_file_and_parameter_is_documented():
    page = (DOCS / "data-sources.md").read_text()
    assert [name for name in sources() if name not in page] == []
    page = (DOCS / "parameters.md").read_text()
    for study in all_studies(Project(REPOSITORY)):
        section = page.split(f"## {study.name}\n")[1].split("\n## ")[0]
        documented = re.findall(r"^\| `(\w+)`", section, re.M)
        assert {*documented, "read", "trust", "seed"} == set(study.parameters.model_fields)
