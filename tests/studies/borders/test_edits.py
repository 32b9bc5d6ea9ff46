"""An edit to a call reaches all that follows, and places that come and go make no change."""

import numpy as np
import pytest

import oneprice as op
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.studies import specification
from oneprice.studies.borders import STUDY
from tests.notebook import Notebook
from tests.studies.borders.test_conclusions import MONTHS, QUICK, UNION, falling, world

GRID = {"measure": ["sd", "spread"], "horizon": [6], "distance": ["log", "quadratic"]}
PARAMS = QUICK.changed(demean=False, robustness=GRID)
DATE = "start=national.union_start"


def edited(tables, *edits, **changes):
    data = StudyData(title="prices.csv", kind="own", tables=tables, origins=())
    return Notebook(STUDY, data, PARAMS.changed(**changes), *edits)


@pytest.fixture(scope="module")
def towns():
    return world((4, 4), national=0.02, rates=0.02)


@pytest.fixture(scope="module")
def countries():
    return world([1] * 8, own=falling(2011, 0.01, 0.003))


ROWS = {
    "measure": ("10–90% spread of changes", "Standard deviation of changes"),
    "horizon": ("Changes over 6 periods", "Distance and its square"),
    "distance": ("Distance and its square", "Log distance"),
}


@pytest.mark.parametrize(
    ("name", "code", "value"),
    [
        ("measure", "measure", "spread"),
        pytest.param("horizon", "loaded.horizon", 6, marks=pytest.mark.slow),
        pytest.param("distance", "distance", "quadratic", marks=pytest.mark.slow),
    ],
)
def test_an_edited_call_gives_the_report_of_the_same_parameter(towns, name, code, value):
    edit, (gone, added) = (f"{name}={code}", f"{name}={value!r}"), ROWS[name]
    by_edit, by_parameter = edited(towns, edit), edited(towns, **{name: value})
    shown, expected = by_edit.show(), by_parameter.show()
    assert shown.text == expected.text
    for table in ("dispersion", "real-border", "regressions", "blocs", "pairs", "robustness"):
        assert shown.table(table).equals(expected.table(table)), table
    rows = shown.table("robustness")
    assert gone not in rows.index and added in rows.index and not rows.duplicated().any()
    direct = op.pair_dispersion(by_edit.loaded.logs, **by_edit.pairs.definition)
    assert by_edit.run.metrics["mean_dispersion"] == pytest.approx(1000 * direct.dispersion.mean())
    assert f"{name}={value!r}" in " ".join(specification.as_code(by_edit.run._calls))
    assert name in specification.overruled(PARAMS, by_edit.run._calls)


def test_prices_cut_in_the_call_are_the_sample_of_everything(towns):
    cut = ("    loaded.logs,", '    loaded.logs.loc["2009":].iloc[:, 1:],')
    notebook = edited(towns, cut)
    shown = notebook.show()
    assert "The sample is 7 places in 2 countries, 2009–2016" in shown.text
    assert notebook.run.scope == "Prices of 7 places in C0 and C1, 2009–2016"
    assert list(shown.table("dispersion"))[-2:] == ["2009–2010", "2011–2016"]
    assert len(notebook.roots) == 21 and notebook.pooled.block.index[0] == MONTHS[48]


def test_pairs_left_out_of_the_regression_stay_out_of_its_variants(towns):
    notebook = edited(towns, ("pairs, distance=distance", "pairs[3:], distance=distance"))
    assert {fit.nobs for fit in [*notebook.by_measure.flat().values(), notebook.each_border]} == {
        25
    }
    direct = op.border_regression(notebook.pairs.update(horizon=6)[3:]).coefficients["border"]
    border = notebook.variations.frame.loc["Changes over 6 periods", "Border"]
    assert border == pytest.approx(1000 * direct)


def test_a_regression_with_terms_of_ones_own_stands_beside_the_papers(towns):
    notebook = edited(towns, ('borders="one" if panel.has_borders else "none"', 'borders="each"'))
    assert list(notebook.show("effects").table("regressions")) == ["(1)", "(2)", "(3)", "Our own"]


def test_another_date_reaches_the_effect_the_verdict_and_the_footer(countries):
    grid = {"robustness": {"horizon": [3]}}
    by_edit = edited(countries, (DATE, 'start="2011-01"'), **UNION, **grid)
    by_parameter = edited(countries, **UNION | {"union_start": "2011"}, **grid)
    shown, expected = by_edit.show(), by_parameter.show()
    assert shown.text == expected.text and "with the union" in shown.text
    for name in ("union", "union-dates", "robustness"):
        assert shown.table(name).equals(expected.table(name)), name
    overruled = specification.overruled(by_edit.run.params, by_edit.run._calls)
    assert "union_start" in overruled and "start" not in overruled


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ((DATE, 'start="2030-01"'), "2030"),
        ((DATE, 'start="2005-01"'), "nothing before it"),
        (("lags=lags", 'lags="many"'), "lags"),
        (("measure=measure", 'measure="range"'), "measure"),
    ],
)
def test_a_bad_argument_stops_the_notebook(countries, edit, message):
    with pytest.raises(op.InputError, match=message):
        edited(countries, edit, **UNION).found  # noqa: B018


def test_restless_places_that_enter_late_make_no_change_over_time():
    prices = world((8,), own=np.repeat([0.01, 0.05], 4))["prices"]
    prices.iloc[:72, 4:] = np.nan
    notebook = edited({"prices": prices})
    row = notebook.show("dispersion").table("dispersion").loc["All pairs"]
    assert (row["Pairs"], row["Pairs compared"]) == (28, 6)
    assert row["2011–2016"] == pytest.approx(row["2005–2010"], rel=0.2)


def test_a_restless_place_that_leaves_makes_no_step_in_the_moving_window():
    prices = world((8,), own=np.array([0.01] * 7 + [0.2]))["prices"]
    prices.iloc[72:, 7] = np.nan
    (line,) = edited({"prices": prices}).show("timing").figure("rolling").figure.axes[0].lines
    early, late = line.get_ydata()[:10].mean(), line.get_ydata()[-10:].mean()
    assert late == pytest.approx(early, rel=0.3)


@pytest.mark.slow
def test_the_comparison_with_the_paper_keeps_its_measure_and_names_what_differs(data_dir):
    real = load_dataset("consumer-prices", data_dir)
    edits = ("measure=measure", 'measure="spread"'), (DATE, 'start="1997-01"')
    plain, other = (Notebook(STUDY, real, QUICK, *some).paper for some in ((), edits))
    short_run = [key for key in plain.ours if key[0] in ("Table 3", "Table 4", "Table 6")]
    assert [other.ours[key] for key in short_run] == pytest.approx(
        [plain.ours[key] for key in short_run], nan_ok=True
    )
    assert plain.paragraphs[0] == "" and other.paragraphs[-1] == plain.paragraphs[-1]
    assert "in its own measure" in other.paragraphs[0]
    assert other.paragraphs[0].endswith("Unlike the paper, we use a union from January 1997.")
