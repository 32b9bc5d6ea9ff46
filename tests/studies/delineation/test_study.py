import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.report.exhibits import Table
from oneprice.report.scorecard import score
from oneprice.studies.delineation import (
    STUDY,
    comovement,
    comparison,
    dynamics,
    figures,
    gap_models,
    hypotheses,
    opening,
    products,
    prose,
    system,
    verdicts,
)
from oneprice.studies.delineation.block import block_reading, common_block
from oneprice.studies.delineation.parameters import Parameters
from oneprice.studies.delineation.sample import prepare
from tests.planted import autoregression, markets

PARAMS = Parameters(replications=99, windows=3)


def own(logs, **tables):
    return StudyData(title="", kind="own", tables={"prices": np.exp(logs), **tables}, origins=())


def analysed(data, params=PARAMS, checks=False):
    sample = prepare(data, params)
    found = verdicts.grouped(sample, params, checks)
    return sample, found, common_block(sample, found, params)


def sections(sample, found, block):
    return [
        *comovement.correlation(block, sample, 0.05),
        *comovement.components(block, 0.05),
        *dynamics.causality(block, 0.05),
        *dynamics.adjustment(block, 0.05),
        *system.two_step(block, PARAMS),
        *system.rank(block, PARAMS),
        *gap_models.stationarity(block, sample, PARAMS),
        *gap_models.convergence(block, found, sample, 0.05),
    ]


@pytest.fixture(scope="module")
def fuel(data_dir, tmp_path_factory):
    return load_dataset("us-fuel", tmp_path_factory.mktemp("raw"), [data_dir])


def test_the_states_form_one_market_and_the_answer_carries_its_worst_evidence(fuel):
    sample, found, block = analysed(fuel, PARAMS.changed(seasons="none", adjustment="none"))
    assert sample.logs.shape == (692, 7)
    assert (found.pairs["adf_pvalue"] < 0.05).all()
    assert 8 <= (found.pairs["kpss_pvalue"] < 0.05).sum() <= 13
    objection = hypotheses.objection(hypotheses.restrictions(block, found, sample, PARAMS), 0.05)
    assert opening.answer(found, objection).startswith(
        "All 7 places form one market. But gaps have a trend, which Haldrup reads as separate"
    )
    scored = score("delineation", STUDY.published, comparison.our_values(block, "real"))
    assert set(scored["verdict"]) == {"reproduced"}


def test_products_and_places_are_grouped_together(fuel):
    text, _, table = products.jointly(fuel, PARAMS)
    assert len(table.frame) == 28
    assert "of 16 pairs" in text


def test_the_joint_exhibits_use_most_of_kenyan_maize(inputs_dir):
    where = {"commodity": "Maize", "pricetype": "Wholesale"}
    data = own(np.log(op.read_prices(inputs_dir / "wfp_food_prices_ken.csv", where=where)))
    sample, found, block = analysed(data)
    assert verdicts.answer(found).startswith("All 5 places form one market.")
    assert block.logs.size > 0.6 * sample.logs.count().sum()
    sample, _, unbroken = analysed(data, PARAMS.changed(gaps="longest"))
    assert "They leave out Mombasa and Nakuru" in block_reading(unbroken, sample)


def test_every_section_runs_and_reads_planted_markets_rightly():
    sample, found, block = analysed(own(markets([2, 2], 200, seed=1, leader=True)), checks=True)
    assert "2 markets: A1 + A2; B1 + B2." in verdicts.answer(found)
    assert verdicts.leaders_finding(found, 0.05).startswith("A1 leads")
    assert "of 3 rolling windows" in prose.stability(found)
    assert figures.stability(found).name == "stability"
    shown = sections(sample, found, block)
    assert not [text for text in shown if isinstance(text, str) and "could not be run" in text]
    tables = {item.name: item.frame for item in shown if isinstance(item, Table)}
    limit = tables["convergence"].loc["A2 − A1", ("First order", "Limit")]
    assert limit == pytest.approx(0.1, abs=0.01)
    tests = hypotheses.restrictions(block, found, sample, PARAMS)
    assert tests[hypotheses.ABSOLUTE].rejects()
    assert list(tests)[-1].startswith("Led by A1")


def test_indices_get_no_claim_of_absolute_convergence():
    logs = markets([2], 120, seed=2)
    sample, found, block = analysed(own(logs - logs.iloc[0] + np.log(100)))
    assert "No claim is made about absolute convergence" in prose.data(sample, PARAMS)
    assert hypotheses.ABSOLUTE not in hypotheses.restrictions(block, found, sample, PARAMS)
    assert gap_models.stationarity(block, sample, PARAMS)[1].frame["Zero mean: p"].isna().all()
    assert "is not tested" in gap_models.convergence(block, found, sample, 0.05)[0]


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
    assert len(analysed(own(logs))[1].markets) == 1
    for name in ("input_prices", "deflator"):
        sample, found, block = analysed(own(logs, **{name: np.exp(cost[12:]).to_frame()}))
        assert "no market" in verdicts.answer(found)
        assert sample.left_out["observations"].to_list() == [12] * 3
        assert "could not be run" not in comovement.correlation(block, sample, 0.05)[0]


@pytest.mark.filterwarnings("error")
def test_a_short_sample_is_warned_of_in_the_answer():
    sample, found, block = analysed(own(markets([3], 20, seed=7)), checks=True)
    assert "too few" in verdicts.answer(found)
    assert block.logs.shape == (20, 2)
    assert any(isinstance(item, Table) for item in sections(sample, found, block))


def test_an_impulse_outside_the_sample_is_refused():
    with pytest.raises(op.InputError, match="impulses='1990-01' is not a period"):
        analysed(own(markets([2], 60, seed=9)), PARAMS.changed(impulses=["1990-01"]))


def test_places_that_share_no_period_get_no_verdict():
    logs = markets([2], 80, seed=8)
    logs.iloc[:40, 0] = logs.iloc[40:, 1] = np.nan
    sample, found, block = analysed(own(logs), checks=True)
    assert "too few to say" in verdicts.answer(found)
    assert sections(sample, found, block) == []
