import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.data.catalogue import load_dataset
from oneprice.report.exhibits import Table
from oneprice.report.scorecard import score
from oneprice.studies.delineation import STUDY, analysis, published, text
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare
from tests.planted import autoregression, markets
from tests.studies.delineation.planted import JOINT, analysed, answer, own

PARAMS = Parameters(replications=99, windows=3)


@pytest.fixture(scope="module")
def fuel(data_dir, tmp_path_factory):
    return load_dataset("us-fuel", tmp_path_factory.mktemp("raw"), [data_dir])


def test_the_states_form_one_market_and_the_answer_carries_its_worst_evidence(fuel):
    params = PARAMS.changed(seasons="none", adjustment="none")
    notebook = analysed(fuel, params)
    assert notebook.prepared.logs.shape == (692, 7)
    assert (notebook.found.pairs["adf_pvalue"] < 0.05).all()
    assert 8 <= (notebook.found.pairs["kpss_pvalue"] < 0.05).sum() <= 13
    said = answer(notebook, tests=notebook.tests)
    assert said.startswith("All 7 places form one market.")
    assert "But gaps have a trend, which Haldrup reads as separate" in said
    products = notebook.show("products")
    assert len(products.table("products")) == 28
    assert "of 16 pairs" in products.text


def test_the_papers_counts_are_reproduced():
    scored = score("delineation", STUDY.published, published.our_values())
    assert set(scored["verdict"]) == {"reproduced"}


def test_the_joint_exhibits_use_most_of_kenyan_maize(inputs_dir):
    where = {"commodity": "Maize", "pricetype": "Wholesale"}
    data = own(np.log(op.read_prices(inputs_dir / "wfp_food_prices_ken.csv", where=where)))
    maize = analysed(data, PARAMS)
    assert answer(maize).startswith("All 5 places form one market.")
    assert maize.block.logs.size > 0.6 * maize.prepared.logs.count().sum()
    unbroken = analysed(data, PARAMS.changed(gaps="longest"))
    assert "They leave out Mombasa and Nakuru" in unbroken.show("block").text


def test_every_section_runs_and_reads_planted_markets_rightly():
    notebook = analysed(own(markets([2, 2], 200, seed=1, leader=True)), PARAMS, checks=True)
    assert "2 markets: A1 + A2; B1 + B2." in answer(notebook)
    shown = notebook.show("pictures", "stability", "pairs", *JOINT)
    assert "of 3 rolling windows" in shown.text
    assert "A1 leads" in shown.text
    assert "Not run" not in shown.text
    limit = shown.table("convergence").loc[("First", "A2 − A1"), "Limit"]
    assert limit == pytest.approx(0.1, abs=0.01)
    assert notebook.tests[analysis.ABSOLUTE].rejects()
    assert list(notebook.tests)[-1].startswith("Led by A1")


def test_the_robustness_table_follows_the_notebooks_own_call():
    data = own(markets([3], 200, seed=1))
    params = PARAMS.changed(robustness={"horizon": [24, 0.5], "other_goods": ["ignore"]})
    shown = analysed(data, params).show("robustness")
    assert shown.table("robustness")["Markets"].to_list() == [1, 1, 3]
    assert shown.table("robustness")["Pairs kept"].to_list()[1:] == [1, 0]
    assert "same under 1 of 2" in shown.text
    edited = analysed(data, params, ("max_gap=max_gap", "max_gap=0.001"))
    assert edited.show("robustness").table("robustness")["Markets"].to_list() == [3, 3, 3]
    assert "only loosely tied" in answer(edited)


def test_a_specification_that_changes_the_sample_is_run_on_that_sample():
    logs = markets([3], 200, seed=1)
    logs.iloc[100, 0] += 3
    grid = analysed(own(logs), PARAMS.changed(robustness={"spikes": ["keep"]})).variations
    assert [fit.call.data["A1"].count() for fit in grid.values()] == [199, 200]


def test_indices_get_no_claim_of_absolute_convergence():
    logs = markets([2], 120, seed=2)
    notebook = analysed(own(logs - logs.iloc[0] + np.log(100)), PARAMS)
    assert "No claim is made about absolute convergence" in text.data(notebook.prepared, "all")
    shown = notebook.show("restrictions", "stationarity", "convergence")
    assert list(notebook.tests)[:2] == [analysis.ONE_TO_ONE, analysis.NO_TREND]
    assert analysis.ABSOLUTE not in notebook.tests
    assert not notebook.means
    assert "P-value" not in shown.table("trends")
    assert "ends at zero is not tested" in shown.text


@pytest.mark.parametrize(("quote", "power"), [("per-numeraire", 1), ("in-numeraire", -1)])
def test_exchange_rates_bring_prices_into_one_currency(quote, power):
    logs = markets([2], 120, seed=3)
    rate = np.exp(markets([1], 120, seed=4)["A1"])
    local = logs.assign(A2=logs["A2"] + np.log(rate))
    data = own(local, exchange_rates=(rate**power).to_frame("a2"))
    pd.testing.assert_frame_equal(prepare(data, PARAMS.changed(quote=quote)).logs, logs)


def test_an_exchange_rate_for_no_place_is_refused():
    logs = markets([2], 60, seed=3)
    with pytest.raises(op.InputError, match="names no place"):
        prepare(own(logs, exchange_rates=logs[["A1"]].add_suffix("x")), PARAMS)


def test_an_input_price_and_a_deflator_take_out_what_they_explain():
    cost = markets([1], 240, seed=5)["A1"]
    noise = autoregression(0.01 * np.random.default_rng(6).standard_normal((240, 3)), 0.5)
    logs = pd.DataFrame(noise, cost.index).add(cost, axis=0)
    assert len(analysed(own(logs), PARAMS).found.markets) == 1
    for name in ("input_prices", "deflator"):
        notebook = analysed(own(logs, **{name: np.exp(cost[12:]).to_frame()}), PARAMS)
        assert "no market" in answer(notebook)
        assert notebook.prepared.left_out["observations"].to_list() == [12] * 3
        assert "median pair" in notebook.show("correlations").text


@pytest.mark.filterwarnings("ignore:Only .* observations")
@pytest.mark.filterwarnings("error")
def test_a_short_sample_is_warned_of_in_the_answer():
    notebook = analysed(own(markets([3], 20, seed=7)), PARAMS, checks=True)
    assert "too few" in answer(notebook)
    assert notebook.block.logs.shape == (20, 2)
    assert any(isinstance(item, Table) for item in notebook.show(*JOINT))


def test_an_argument_that_the_prices_cannot_carry_stops_at_its_cell():
    edit = "block.logs,\n        order=order", "block.logs,\n        order=20"
    with pytest.raises(op.InputError, match="The sample is too short"):
        analysed(own(markets([2], 40, seed=7)), PARAMS, edit).show("johansen")


def test_the_joint_analyses_leave_out_a_price_that_is_still_or_is_made_of_others():
    logs = markets([3], 120, seed=7)
    logs = logs.assign(Mean=logs.mean(axis=1), Still=np.repeat([3.0, 3.1, 3.2], 40))
    notebook = analysed(own(logs), PARAMS)
    assert list(notebook.block.logs) == ["A1", "A2", "A3"]
    assert "finds rank 2" in notebook.show("rank").text


def test_an_impulse_outside_the_sample_is_refused():
    with pytest.raises(op.InputError, match="impulses='1990-01' is not a period"):
        analysed(own(markets([2], 60, seed=9)), PARAMS.changed(impulses=["1990-01"])).show("block")


def test_places_that_share_no_period_get_no_verdict():
    logs = markets([2], 80, seed=8)
    logs.iloc[:40, 0] = logs.iloc[40:, 1] = np.nan
    notebook = analysed(own(logs), PARAMS, checks=True)
    assert "too few to say" in answer(notebook)
    assert notebook.show(*JOINT) == []
