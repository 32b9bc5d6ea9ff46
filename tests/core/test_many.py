"""Results that remember their call, and many results as one."""

import inspect
import pickle
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.stats.multitest import multipletests

import oneprice as op
from oneprice.core.results import Result
from oneprice.report import Table
from oneprice.report.tables import layout
from tests.projects import one_market
from tests.release.interface import PACKAGES

FEW = {"replications": 49}


@pytest.fixture
def gaps():
    logs = np.log(one_market(["North", "South", "east_bank"]))
    return logs.sub(logs.mean(axis=1), axis=0)


@pytest.fixture
def fit(gaps):
    return op.perron(gaps["North"], break_at="2013-06", **FEW)


def numbers(test):
    return test.statistic, test.pvalue, test.lags, test.nobs


def test_every_estimator_remembers_its_call():
    packages = [import_module(f"oneprice.{name}") for name in PACKAGES]
    functions = {getattr(one, name) for one in [op, *packages] for name in one.__all__}
    estimators = [
        function
        for function in functions
        if inspect.isfunction(function)
        and inspect.isclass(returned := inspect.signature(function).return_annotation)
        and issubclass(returned, Result)
        and returned is not op.Results
    ]
    forgetful = [one.__name__ for one in estimators if not hasattr(one, "__wrapped__")]
    # This one has no data.
    assert forgetful == ["simulate_critical_values"]
    assert len(estimators) > 40


def test_the_arguments_have_the_defaults_and_give_the_same_result(gaps, fit):
    assert fit.arguments["break_at"] == "2013-06"
    assert fit.arguments["lags"] == "t-sig"
    assert list(fit.arguments) == list(inspect.signature(op.perron).parameters)[1:]
    assert numbers(op.perron(gaps["North"], **fit.arguments)) == numbers(fit)
    fit.arguments["lags"] = 7
    assert fit.arguments["lags"] == "t-sig"


def test_an_update_is_the_call_with_that_change(gaps, fit):
    direct = op.perron(gaps["North"], break_at="2013-06", lags=3, **FEW)
    assert numbers(fit.update(lags=3)) == numbers(direct) != numbers(fit)
    assert fit.update(lags=3).update(model="C").arguments["lags"] == 3
    assert fit.update(data=gaps["South"]).names == fit.update(y=gaps["South"]).names == ("South",)
    assert numbers(pickle.loads(pickle.dumps(fit)).update(lags=3)) == numbers(direct)
    with pytest.raises(op.InputError, match=r"'lag' is not an argument of perron.*'lags'"):
        fit.update(lag=3)


def test_a_later_change_to_the_data_does_not_reach_a_result(gaps):
    values = gaps["North"].to_numpy().copy()
    test = op.adf(values, **FEW)
    values[:] = values.cumsum()
    assert numbers(test.update()) == numbers(test)


def test_two_names_for_one_thing_never_disagree(gaps):
    test = op.adf(gaps["North"], deterministic="trend", **FEW)
    assert test.arguments["trend"] == "ct"
    assert numbers(test.update(trend="c")) == numbers(op.adf(gaps["North"], **FEW))
    system = op.johansen(gaps.iloc[:, :2], order=3, replications=0)
    assert system.update(lags=1).arguments["order"] == 2


@pytest.mark.parametrize("dated", [lambda y: y, lambda y: y.to_timestamp()])
def test_a_sample_is_a_span_of_dates(gaps, dated):
    test = op.adf(dated(gaps["North"]), lags=0, **FEW)
    grid = op.vary(test, sample=[("2011", "2013-06"), (None, 2012), slice("2030", None)])
    assert numbers(grid["2011 to 2013-06"]) == numbers(
        op.adf(gaps["North"].loc["2011-01":"2013-06"], lags=0, **FEW)
    )
    assert grid["Until 2012"].nobs == 35
    assert "holds none of the prices" in grid.refused["From 2030"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_gives_the_single_results_and_keeps_going(gaps, jobs):
    before = op.configure().jobs
    op.configure(jobs=jobs)
    try:
        fits = op.each(op.adf, gaps.assign(Empty=np.nan), lags=1, **FEW)
    finally:
        op.configure(jobs=before)
    assert list(fits) == list(gaps)
    for name in gaps:
        assert numbers(fits[name]) == numbers(op.adf(gaps[name], lags=1, **FEW))
    assert list(fits.refused) == ["Empty"]
    assert "Not run (Empty): Series 'Empty' is too short" in repr(fits)
    assert fits.get("Empty") is None
    with pytest.raises(op.InputError, match=r"no result for Empty\. Series 'Empty' is too short"):
        fits["Empty"]
    with pytest.raises(op.InputError, match="do not fit adf"):
        op.each(op.adf, gaps, lagz=1)


def test_an_update_of_many_tries_the_refused_again(gaps):
    fits = op.each(op.perron, gaps, break_at="1999-01", **FEW)
    assert not fits
    assert len(fits.update(break_at="2013-06")) == 3
    assert list(fits.update(break_at="2013-06", data=gaps[["South"]])) == ["South"]


def test_vary_tries_every_combination_or_one_change_at_a_time(fit):
    grid = op.vary(fit, lags=[0, "bic"], model=["A", "C"])
    assert list(grid) == [(0, "A"), (0, "C"), ("bic", "A"), ("bic", "C")]
    assert numbers(grid[0, "C"]) == numbers(fit.update(lags=0, model="C"))
    assert "lags" not in grid.arguments
    assert grid.arguments["break_at"] == "2013-06"
    singly = op.vary(fit, one_at_a_time=True, lags=["bic"], model={"Slope too": "C"})
    assert list(singly) == ["As reported", "Lagged changes: by BIC", "Slope too"]
    assert singly["As reported"] is fit
    with pytest.raises(op.InputError, match="Give a list"):
        op.vary(fit, lags="bic")


def test_a_collection_passes_each_change_to_those_that_take_it(gaps, fit):
    both = op.collect({"No break": op.adf(gaps["North"], **FEW), "Break": fit, "Absent": None})
    grid = op.vary(both, model=["C"])
    assert grid["C"]["No break"] is both["No break"]
    assert grid["C"]["Break"].arguments["model"] == "C"
    assert list(grid.table().index) == [("C", "No break"), ("C", "Break")]


@pytest.mark.parametrize(("ours", "theirs"), [("holm", "holm"), ("fdr", "fdr_bh")])
def test_a_table_adjusts_its_pvalues_as_statsmodels_does(gaps, ours, theirs):
    table = op.each(op.adf, gaps.cumsum() + 8 * gaps, replications=199).table(adjust=ours)
    expected = multipletests(table["pvalue"], method=theirs)[1]
    np.testing.assert_allclose(table["pvalue_adjusted"], expected)
    assert (table["pvalue_adjusted"] > table["pvalue"]).any()


def test_headings_are_words_and_names_stay_as_they_are(gaps):
    fits = op.each(op.adf, gaps, lags=1, **FEW)
    table = Table.of(fits.table(["pvalue", "nobs", "max_lags"], caption="Unit roots"))
    (headings,), rows, _ = layout(table)
    assert headings == ["Series", "P-value", "Observations", "Most lags"]
    assert (table.name, rows[2][0]) == ("unit-roots", "east_bank")
    assert layout(Table.of(fits.side_by_side()))[0][0][1:] == list(gaps)
    assert Table.of(pd.DataFrame({"my_gap": [1.0]})).name == "my-gap"
    latex = fits.to_latex()
    assert "P-value" in latex
    assert "nobs" not in latex


def test_fits_side_by_side_have_standard_errors_and_n(gaps):
    fits = op.vary(op.adf(gaps["North"], **FEW), lags=[0, 2])
    table = fits.side_by_side()
    assert list(table) == ["Lags: 0", "Lags: 2"]
    assert table.loc["N"].tolist() == ["95", "93"]
    cells = table["Lags: 2"].tolist()
    assert f"({fits[2].root_error:.3f})" in cells
    assert "Standard errors are in parentheses" in table.attrs["note"]


def test_a_specification_curve_is_in_order_and_marks_each_choice(fit):
    grid = op.vary(fit, lags=[0, 2, 4], model=["A", "C"])
    above = grid.plot(kind="curve", term="statistic")
    below = above.figure.axes[1]
    statistics = {key: one.statistic for key, one in grid.items()}
    np.testing.assert_allclose(above.lines[0].get_ydata(), sorted(statistics.values()))
    ranked = sorted(statistics, key=statistics.get)
    marks = {
        t.get_text(): line for t, line in zip(below.get_yticklabels(), below.lines, strict=True)
    }
    assert list(marks["Lags: 2"].get_xdata()) == [at for at, k in enumerate(ranked) if k[0] == 2]
    dots = grid.plot().lines[0].get_xdata()
    np.testing.assert_allclose(dots, [one.pvalue for one in grid.values()])
    pyplot.close("all")
