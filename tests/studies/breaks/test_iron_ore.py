"""The study on the World Bank's prices, against Angelov (2006)."""

import pytest

from oneprice.data.catalogue import load_dataset
from oneprice.report.scorecard import UNEXPLAINED, score
from oneprice.studies.breaks import STUDY, published, wording
from oneprice.studies.breaks.parameters import Parameters
from tests.notebook import Notebook

pytestmark = pytest.mark.slow

PARAMS = Parameters(search_replications=99)
ORE = "Iron ore"


@pytest.fixture(scope="module")
def data(data_dir, tmp_path_factory):
    return load_dataset("iron-ore", tmp_path_factory.mktemp("raw"), [data_dir])


@pytest.fixture(scope="module")
def ran(data):
    return Notebook(STUDY, data, PARAMS)


def test_scorecard(ran):
    results = (ran.plain, ran.known, ran.searches, ran.pairs, ran.held, ran.afresh)
    ours = published.ours(ran.prices, ran.limits, *results)
    card = score("breaks", STUDY.published, ours)
    public = card["quantity"].str.startswith("BR f") | (card["basis"] == "simulation")
    assert ((card["verdict"] == "no data") == ~public).all()
    differs = card[card["verdict"] == "differs"]
    assert UNEXPLAINED not in differs["note"].tolist()
    assert differs.loc[differs["basis"] == "prices", "quantity"].tolist() == [
        "BR f, model A: t ratio of μ",
        "BR f, model C: t ratio of μ",
        "BR f, ADF τ on the changes: p",
    ]


def test_the_evidence_for_a_broken_trend_falls_short(data):
    ran = Notebook(STUDY, data, Parameters())
    joint, check = ran.verdict, ran.placebos[ORE]
    assert check.search_if_constant < 0.05 < check.search < check.verdict.pvalue < 0.1
    assert "falls short" in wording.answer(joint)
    assert "to a trend that broke" in wording.answer(joint.update(level=0.1))
    assert wording.break_date(joint) == (
        "If the trend of Iron ore broke, it did so most likely after 1973 (95% confidence set: "
        "1972 to 1975)."
    )


def test_another_break_year_in_the_call_is_the_reason_for_every_difference(data):
    ran = Notebook(STUDY, data, PARAMS, ("break_at=break_at", 'break_at="1979"'))
    ran.show("compare")
    differs = ran.run.scorecard.query("verdict == 'differs' and basis == 'prices'")
    assert "BR f, A, IO, τ: p" in differs["quantity"].tolist()
    assert set(differs["note"]) == {
        "This run departs from the paper's settings: A known break after 1979."
    }


def test_the_unedited_calls_are_the_papers(ran):
    ran.show("compare")
    assert not ran.run.scorecard["note"].str.contains("departs").any()


def test_equation_8_as_printed(ran):
    taus = [ran.known[f"{model}, AO, pulses from j = 0"][ORE].statistic for model in "AC"]
    assert taus == pytest.approx([-5.012, -5.748], abs=0.001)
    search = ran.searches["A, AO, pulses from j = 0, lowest τ"][ORE]
    assert (str(search.breaks[0]), round(search.statistic, 3)) == ("1971", -5.225)


def test_without_the_correction(data):
    ran = Notebook(STUDY, data, PARAMS.changed(correct_1965=False))
    taus = [ran.unbroken[ORE].statistic, ran.dated[ORE].statistic]
    assert taus == pytest.approx([-3.006, -5.188], abs=0.001)
    assert "1965" not in wording.data(ran.prices)


def test_the_later_prices_are_tested_apart(ran):
    assert (len(ran.prices.series), len(ran.prices.extended)) == (43, 62)
    assert "spot price" in wording.later(ran.later, ran.prices)
