"""A researcher's edits to a notebook, in a real kernel and in JupyterLab, reach the report."""

import json
import re
from collections import Counter

import nbformat
import pandas as pd
import pytest

from oneprice.data.catalogue import dataset
from oneprice.pipeline.scaffold import create_project
from oneprice.pipeline.settings import parameters_in_force, what_applies
from oneprice.studies.project import Project
from tests.browser import chromium, faults
from tests.lab import lab
from tests.notebook import edit_notebook, run_all
from tests.pipeline.helpers import edit, read, stale
from tests.projects import one_market, stages_run

pytestmark = pytest.mark.pipeline
slow = pytest.mark.slow

BEGIN = "run = begin("


def new_project(folder, study, **values):
    create_project(folder, [study])
    (folder / "params.yaml").write_text(json.dumps({study: values}))
    return next((folder / "notebooks").glob("*.ipynb"))


@pytest.fixture
def breaks(tmp_path):
    return new_project(tmp_path / "project", "breaks", replications=199, search_replications=99)


def summary_of(root, study="breaks"):
    return json.loads(read(root, f"results/{study}/summary.json"))


def errors(cells):
    return [one for cell in cells for one in cell.outputs if one.output_type == "error"]


def has_picture(cell):
    return any("image/png" in output.get("data", {}) for output in cell.outputs)


def test_every_plot_of_a_blank_notebook_draws(tmp_path):
    sources = [
        "import numpy as np, pandas as pd, oneprice as op\n"
        "y = pd.Series(np.random.default_rng(0).normal(size=60))\n"
        "op.adf(y, replications=19).plot()",
        "op.adf(y, replications=19).plot()",
        "y.plot()",
    ]
    cells = [nbformat.v4.new_code_cell(source) for source in sources]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "blank.ipynb")
    assert [has_picture(cell) for cell in run_all(tmp_path / "blank.ipynb")] == [True] * 3


@slow
def test_what_is_edited_in_jupyterlab_is_what_the_report_has(breaks, tmp_path, oneprice):
    root = breaks.parents[1]
    # With one series the robustness table has p-values, and not counts.
    only = dataset("iron-ore").stand_in.load()["prices"].columns[0]
    edit(root / "params.yaml", '"replications"', f'"markets": ["{only}"], "replications"')
    with lab(breaks, tmp_path / "home") as notebook:
        notebook.retype("saved.break_at", '"1979"')
        notebook.retype("lags=lags", "lags=3")
        notebook.add_cell("searched = op.each(", "prices.series.plot()")
        notebook.add_cell("prices.series.plot()", 'searched.first().plot(kind="profile")  # Mine')
        notebook.run_all()
        assert notebook.shown(".jp-RenderedText[data-mime-type*=stderr]") == []
        assert notebook.pictures_under("prices.series.plot()") == 1
        assert notebook.pictures_under("# Mine") == 1
        assert "[[" not in "".join(notebook.shown())
        assert max(Counter(notebook.shown("figcaption strong")).values()) == 1
        (answer,) = notebook.shown(".answer")
        findings = notebook.shown(".findings li")
        notebook.save(breaks)
    by_hand = (root / "scratch" / "breaks" / "tables" / "robustness.csv").read_text()

    said = oneprice(root, "run", "breaks", "--offline")
    assert "breaks: break_at = 1979, as typed in 02_iron_ore_breaks.ipynb" in said
    assert "breaks: lags=3 is typed in a call" in said
    summary, report = summary_of(root), read(root, "breaks.html")
    assert (summary["answer"], len(summary["findings"])) == (answer, len(findings))
    assert read(root, "tables/breaks/robustness.csv") == by_hand
    assert report.count('alt="A figure that the notebook drew"') == 2
    assert "&lt;Axes" not in report

    footer = report.partition("<footer>")[2]
    assert sum("lags=3" in call for call in summary["calls"]) == 3
    assert "perron(break_at='1979'" in " ".join(summary["calls"])
    assert "t-sig" not in footer
    rows = pd.read_csv(root / "reports/tables/breaks/robustness.csv", index_col=0)
    lag_rows = ["As reported", "Lagged changes: by BIC", "Lagged changes: 2"]
    assert not rows.loc[lag_rows].duplicated().any()
    assert "At most 2 lags" not in rows.index
    with chromium() as browser:
        assert faults(browser, root / "reports" / "breaks.html") == []

    # The command line cannot win over a call, so it stops.
    refusal = oneprice(root, "run", "--offline", "--set", "breaks.lags=1", expect=2)
    assert "asks for lags=1, but the notebook has lags=3 typed in" in refusal


@slow
def test_another_break_year_is_not_put_down_to_chance(breaks, oneprice, data_dir, monkeypatch):
    monkeypatch.setenv("ONEPRICE_DATA_DIR", str(data_dir))
    edit_notebook(breaks, ("break_at=break_at", 'break_at="1979"'))
    oneprice(root := breaks.parents[1], "run", "--strict")
    rows = pd.read_csv(root / "reports" / "scorecard.csv")
    differing = rows[(rows["verdict"] == "differs") & (rows["basis"] == "prices")]
    assert len(differing)
    assert differing["note"].str.contains("departs from the paper's settings.*1979").all()
    assert "This run departs from the paper" in read(root, "breaks.html")


def test_a_year_outside_the_sample_stops_at_its_cell_in_two_lines(breaks):
    edit_notebook(breaks, ("break_at=break_at", 'break_at="2050"'))
    cells = run_all(breaks)
    (error,) = errors(cells)
    assert 'break_at="2050"' in cells[-1].source
    assert "'2050' is not a period of the sample" in error.evalue
    assert len(error.traceback) <= 2


def test_an_uploaded_file_is_found_and_its_goods_are_offered(breaks):
    goods = {good: one_market(["North", "South"], seed=len(good)) for good in ("Maize", "Rice")}
    long = pd.concat(
        {name: one.rename_axis(columns="market").stack() for name, one in goods.items()}
    )
    long.rename_axis(["commodity", "date", "market"]).rename("price").to_csv(
        breaks.parent / "p.csv"
    )
    edit_notebook(breaks, ("saved.data", '"p.csv"'))
    (error,) = errors(run_all(breaks))
    assert len(error.traceback) <= 2
    assert "--where" not in error.evalue
    advice = re.search(r"where = (\{.*?\})", error.evalue)[1]

    check = "print(break_at, list(prices.series), run.data.title)"
    edit_notebook(breaks, ("saved.where", advice), after={"sample.prepare(": check})
    cells = run_all(breaks, until=check)
    assert cells[-1].outputs[0].text == "auto ['North', 'South'] p.csv (commodity: Maize)\n"
    used = parameters_in_force(Project(breaks.parents[1]), "breaks")
    assert (used.break_at, used.read) == ("auto", {"where": {"commodity": "Maize"}})


def test_a_variable_of_ones_own_is_no_parameter(project, oneprice):
    """It has the name of one that the cell of parameters does not set."""
    path = project / "notebooks" / "06_spread.ipynb"
    check = "assert (run.params.seed, seed) == (0, [1.5]), (run.params.seed, seed)"
    edit_notebook(path, after={"saved_parameters(": "seed = [1.5]", BEGIN: check})
    assert errors(run_all(path)) == []
    oneprice(project, "run", "spread")


def test_the_cell_wins_over_params_yaml_and_the_command_line_over_both(project, oneprice):
    def window():
        return summary_of(project, "spread")["parameters"]["window"]

    edit_notebook(project / "notebooks" / "06_spread.ipynb", ("saved.window", "saved.window // 4"))
    said = oneprice(project, "run", "spread")
    assert "window = 3, as typed in 06_spread.ipynb, in place of 12 in params.yaml" in said
    assert window() == 3

    said = oneprice(project, "run", "spread", "--set", "spread.window=12")
    assert "window = 12, from the command line, in place of 3 in 06_spread.ipynb" in said
    assert window() == 12
    assert "the notebook has 3 typed in" in oneprice(project, "bundle", expect=2)

    assert "report-spread" in stages_run(oneprice(project, "run"))
    assert window() == 3
    assert stale(project) == set()


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        # As papermill's users write it, with no word of params.yaml.
        ([("saved.window", "7"), ('saved = saved_parameters("spread")', "")], 5),
        ([("saved.window", "12")], 5),
        ([("saved.window", "7")], 7),
        ([("window = saved.window", "import math\n_most = 9.5\nwindow = math.floor(_most)")], 9),
    ],
)
def test_plain_defaults_give_way_to_params_yaml(project, edits, expected):
    edit(project / "params.yaml", "window: 12", "window: 5")
    edit_notebook(project / "notebooks" / "06_spread.ipynb", *edits)
    assert parameters_in_force(Project(project), "spread").window == expected
    (line,) = what_applies(Project(project), "spread", {})
    assert line.startswith(f"spread: window = {expected}, ")
    assert ("from params.yaml" in line) == (expected == 5)


def test_a_misspelt_name_in_the_cell_is_refused_before_anything_runs(project, oneprice):
    edit_notebook(
        project / "notebooks" / "06_spread.ipynb", ("saved.window", "saved.window\nsead=1")
    )
    said = oneprice(project, "run", expect=2)
    assert "Did you mean spread.seed?" in said
    assert stages_run(said) == set()
