"""The study on the World Bank's prices, against Angelov (2006)."""

import pytest

from oneprice.data.catalogue import load_dataset
from oneprice.report.scorecard import UNEXPLAINED, score
from oneprice.studies.breaks import STUDY, analysis, published, text
from oneprice.studies.breaks.parameters import Parameters
from tests.studies.lazy_notebook import LazyNotebook

pytestmark = pytest.mark.slow

PARAMS = Parameters(search_replications=99)
ORE = "Iron ore"


@pytest.fixture(scope="module")
def data(data_dir, tmp_path_factory):
    return load_dataset("iron-ore", tmp_path_factory.mktemp("raw"), [data_dir])


@pytest.fixture(scope="module")
def ran(data):
    return LazyNotebook(STUDY, data, PARAMS)


def test_scorecard(ran):
    results = (ran.plain, ran.known, ran.held, ran.searches, ran.pairs)
    ours = published.our_values(ran.prices, *results, ran.limits)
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
    ran = LazyNotebook(STUDY, data, Parameters())
    tests, check = ran.decisive, ran.checks[ORE]
    assert check.search_if_constant < 0.05 < check.search < check.verdict.pvalue < 0.1
    assert "falls short" in text.answer(tests, 0.05)
    assert "to a trend that broke" in text.answer(tests, 0.1)
    assert text.findings(tests, 0.05)[1] == (
        "If the trend of Iron ore broke, it did so most likely after 1973 (95% confidence set: "
        "1972 to 1975)."
    )


def test_equation_8_as_printed(ran):
    taus = [ran.known[ORE, f"{model}, AO, pulses from j = 0"].statistic for model in "AC"]
    assert taus == pytest.approx([-5.012, -5.748], abs=0.001)
    search = ran.searches[ORE, "A, AO, pulses from j = 0, lowest τ"]
    assert (str(search.breaks[0]), round(search.statistic, 3)) == ("1971", -5.225)


def test_without_the_correction(data):
    ran = LazyNotebook(STUDY, data, PARAMS.changed(correct_1965=False))
    taus = [ran.decisive[ORE, label].statistic for label in (analysis.NO_BREAK, analysis.KNOWN)]
    assert taus == pytest.approx([-3.006, -5.188], abs=0.001)
    assert "1965" not in text.data(ran.prices)


def test_the_later_prices_are_tested_apart(ran):
    assert (len(ran.prices.series), len(ran.prices.extended)) == (43, 62)
    assert "spot price" in text.later(ran.later, ran.prices, 0.05)
