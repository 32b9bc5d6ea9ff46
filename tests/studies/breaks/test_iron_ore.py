"""The study on the World Bank's prices, against Angelov (2006)."""

import pytest

from oneprice.data.catalogue import load_dataset
from oneprice.report.scorecard import UNEXPLAINED, score
from oneprice.studies.breaks import STUDY, comparison, estimates, limits, placebos, prose, verdicts
from oneprice.studies.breaks.parameters import Parameters
from oneprice.studies.breaks.sample import prepare

PARAMS = Parameters(search_replications=99)
ORE = "Iron ore"


@pytest.fixture(scope="module")
def data(data_dir, tmp_path_factory):
    return load_dataset("iron-ore", tmp_path_factory.mktemp("raw"), [data_dir])


@pytest.fixture(scope="module")
def sample(data):
    return prepare(data, PARAMS)


def test_scorecard(sample):
    ours = comparison.our_values(
        sample,
        estimates.without_break(sample, PARAMS),
        estimates.known_date(sample, PARAMS),
        estimates.bootstraps(sample, PARAMS, as_paper=True),
        estimates.one_break(sample, PARAMS),
        estimates.two_breaks(sample.detailed, PARAMS),
        limits.draw(sample, PARAMS),
    )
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


def test_the_evidence_for_a_broken_trend_falls_short(sample):
    params = Parameters()
    tests = estimates.decisive(sample.series, sample, params)
    check = placebos.run(tests, sample, params)[ORE]
    assert check.search_if_constant < 0.05 < check.search < check.verdict.pvalue < 0.1
    assert "falls short" in verdicts.answer(tests, sample, 0.05)
    assert "once a break" in verdicts.answer(tests, sample, 0.1)
    assert prose.findings(tests, params)[1] == (
        "If the trend of Iron ore broke, it did so most likely after 1973 (95% confidence set: "
        "1972 to 1975)."
    )


def test_equation_8_as_printed(sample):
    known = estimates.known_date(sample, PARAMS)
    taus = [known[ORE, f"{model}, AO, pulses from j = 0"].statistic for model in "AC"]
    assert taus == pytest.approx([-5.012, -5.748], abs=0.001)
    search = estimates.one_break(sample, PARAMS)[ORE, "A, AO, pulses from j = 0, lowest τ"]
    assert (str(search.breaks[0]), round(search.statistic, 3)) == ("1971", -5.225)


def test_without_the_correction(data):
    params = PARAMS.changed(correct_1965=False)
    sample = prepare(data, params)
    tests = estimates.decisive(sample.series, sample, params)
    taus = [tests[ORE, label].statistic for label in (estimates.NO_BREAK, estimates.KNOWN)]
    assert taus == pytest.approx([-3.006, -5.188], abs=0.001)
    assert "1965" not in prose.data(sample)


def test_the_later_prices_are_tested_apart(sample):
    assert (len(sample.series[ORE]), len(sample.extended[ORE])) == (43, 62)
    later = estimates.beyond_sample(sample, PARAMS)
    assert "spot price" in prose.extension(later, sample, 0.05)
