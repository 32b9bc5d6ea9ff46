import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from oneprice import InputError
from oneprice.borders import base_gaps, pair_dispersion
from oneprice.data.catalogue import load_dataset
from oneprice.data.dataset import StudyData
from oneprice.data.datasets import _simulated_regions as simulation
from oneprice.studies.borders import STUDY, analysis, text
from oneprice.studies.borders.analysis.readings import RECOVERY_DRAWS, recovery
from oneprice.studies.borders.parameters import Parameters
from oneprice.studies.borders.sample import national_panel, prepare, simulated_panel
from oneprice.studies.comparison import scorecard_of
from tests.notebook import Notebook

QUICK = Parameters(replications=39)


@pytest.fixture(scope="module")
def real(data_dir):
    return load_dataset("consumer-prices", data_dir)


@pytest.fixture(scope="module")
def study(real):
    return Notebook(STUDY, real, QUICK)


def test_national_dispersion_has_the_independently_checked_values(study):
    national = study.national
    pairs = study.pairs.update(data=national.logs, locations=national.locations, log_rates=None)
    means = [
        1000 * pairs.update(sample=span).groupby("blocs", observed=True)["dispersion"].mean()
        for span in national.subperiods
    ]
    checked = {
        "EMU": [31.01, 18.09, 5.25],
        "NAFTA": [17.01, 15.33, 17.50],
        "EMU–NAFTA": [53.55, 36.63, 41.17],
    }
    for bloc, values in checked.items():
        assert [mean[bloc] for mean in means] == pytest.approx(values, abs=0.005)
    assert "from 18.1 to 5.2 thousandths" in text.union(
        study.union_found, study.timing, study.panel
    )


def test_engel_and_rogers_pooled_regression_has_the_checked_values(study):
    fit = study.city_fits[analysis.POOLED]
    found = fit.to_frame()[["coefficient", "white_error"]].to_numpy()
    np.testing.assert_allclose(found, [[0.00110, 0.00032], [0.01191, 0.00042]], atol=5e-6)
    assert fit.adjusted_r2 == pytest.approx(0.773, abs=5e-4)


def test_every_comparable_number_is_computed_and_every_difference_explained(real, study):
    ours = study.paper.ours
    scorecard = scorecard_of(STUDY, QUICK, real, ours)
    comparable = pd.read_csv(STUDY.published)["sample"] != "none"
    assert (scorecard.loc[comparable, "verdict"] != "no data").all()
    assert (scorecard["verdict"] == "reproduced").sum() == 64
    assert scorecard.loc[scorecard["verdict"] == "differs", "note"].str.contains("paper").all()


def test_a_country_stands_for_its_places(real):
    panel = prepare(real, QUICK.changed(markets=["France", "Canada"]))
    assert panel.locations["country"].value_counts().to_dict() == {"Canada": 10, "France": 1}
    assert national_panel(real, panel).logs.columns.tolist() == ["France", "Canada"]


def test_the_planted_effects_are_the_papers_and_are_recovered():
    table = recovery(0)
    # The bloc means of the paper's table 7, which the simulation does not read.
    paper = [0.01, 16.53, 33.34, 52.23, 11.92, 59.93, 0.21, 2.20, 35.00, 55.01, 12.41, 39.83]
    assert (1000 * table["planted"]).tolist() == pytest.approx(paper, abs=0.05)
    error = table["std"] / np.sqrt(RECOVERY_DRAWS)
    assert ((table["mean"] - table["planted"]).abs() < 3.5 * error).all()


def test_the_simulated_panel_has_the_papers_layout_and_a_fixed_euro():
    panel = simulated_panel(QUICK)
    assert len(pair_dispersion(panel.logs)) == 5995
    assert panel.goods["Food"].count().gt(0).sum() == 80
    np.testing.assert_allclose(
        panel.logs["Roma"] - np.log(100), simulation.dollar_walks(0, 0)["Roma"], atol=1e-12
    )
    lira = panel.log_rates["Roma"] - panel.log_rates["Berlin"]
    assert lira["1999":].std() < 1e-12 < lira[:"1998"].std()


def own(sizes=(4, 4), national=0.02, root=1.0, periods=120, freq="M"):
    rng, country = np.random.default_rng(0), np.repeat(np.arange(len(sizes)), sizes)
    shocks = 0.01 * rng.standard_normal((periods, len(country)))
    shocks += national * rng.standard_normal((periods, len(sizes)))[:, country]
    names = [f"Town {number}" for number in range(len(country))]
    dates = pd.period_range("2010-01-01", periods=periods, freq=freq)
    prices = pd.DataFrame(np.exp(lfilter([1], [1, -root], shocks, axis=0)), dates, names)
    locations = pd.DataFrame(
        {"Market": [name.upper() for name in names], "Country": [f"C{code}" for code in country]}
    ).assign(Lat=rng.uniform(0, 5, len(names)), LON=rng.uniform(0, 5, len(names)))
    return prices, locations


def study_of(prices, locations=None, rates=None, **changes):
    given = {"prices": prices, "locations": locations, "exchange_rates": rates}
    tables = {name: table for name, table in given.items() if table is not None}
    data = StudyData(title="prices.csv", kind="own", tables=tables, origins=())
    return Notebook(STUDY, data, QUICK.changed(demean=False, **changes))


def panel_of(*tables, **changes):
    return study_of(*tables, **changes).loaded


def answer(study):
    return text.answer(study.found)


def test_the_answer_follows_the_planted_border():
    assert answer(study_of(*own(), converted=True)).startswith(
        "Borders separate markets, or exchange"
    )
    assert "do not clearly move more" in answer(study_of(*own(national=0), converted=True))


def test_the_answer_warns_only_where_it_rests_on_few_places():
    warned = ["So few places" in answer(study_of(*own((n, n)), converted=True)) for n in (4, 8)]
    assert warned == [True, False]


def test_prices_alone_get_unit_roots_and_a_word_on_what_is_missing():
    study = study_of(own(root=0.6, freq="W")[0])
    assert answer(study).startswith("Price gaps close over time")
    assert "--set locations=FILE" in text.on_regressions(
        study.panel, study.pairs, study.numbered, study.each_border
    )
    assert study.fit is study.numbered is None
    assert "Both panel tests reject" in " ".join(text.findings(study.found))
    assert "no evidence" in answer(study_of(own()[0]))


def test_a_planted_union_is_found():
    prices, locations = own([1] * 8)
    members = prices.columns[:4]
    changes = np.log(prices).diff().fillna(0)
    changes.loc["2015":, members] *= 0.2
    locations["Bloc"] = ["Crown"] * 4 + [None] * 4
    options = {"converted": True, "union": "Crown", "union_start": "2015"}
    study = study_of(np.exp(changes.cumsum()), locations, **options)
    assert "Crown borders narrowed" in answer(study) and "with the union" in answer(study)
    assert "not identified" in text.on_regressions(
        study.panel, study.pairs, study.numbered, study.each_border
    )
    with pytest.raises(InputError, match="No country is in the bloc union=Mark"):
        answer(study_of(prices, locations, **options | {"union": "Mark"}))


def test_daily_rates_are_averaged_and_uncovered_prices_listed():
    prices, locations = own()
    days = pd.period_range("2011-01-01", "2019-12-31", freq="D")
    panel = panel_of(prices, locations, pd.DataFrame({"C1": 2.0}, days), numeraire="C0")
    assert (np.log(prices) - panel.logs).loc["2011":].mean().tolist() == pytest.approx(
        [0] * 4 + [np.log(2)] * 4
    )
    assert panel.left_out["observations"].tolist() == [12] * 4


def test_a_sparse_market_is_left_out_and_needs_no_location():
    prices, locations = own()
    prices.iloc[5:, 0] = np.nan
    panel = panel_of(prices, locations[1:], converted=True)
    assert panel.left_out[["market", "kept"]].to_numpy().tolist() == [["Town 0", False]]


def test_each_base_meets_its_own_and_larger_countries():
    prices, locations = own((2, 3))
    study = study_of(prices, locations, converted=True, bases=["town 1", "town 2"])
    found = base_gaps(study.panel.logs, study.panel.locations, bases=study.gaps.bases).pairs
    assert set(found["place"].str[-1] + found["base"].str[-1]) == {
        "01",
        "21",
        "31",
        "41",
        "32",
        "42",
    }


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda p, t: panel_of(p, t[1:], converted=True), "no row for Town 0"),
        (lambda p, t: panel_of(p, t), "no exchange rate for Town 0.*converted=true"),
        (lambda p, t: panel_of(p, t.drop(columns="Country")), "no column country"),
        (lambda p, t: panel_of(p, t.rename(columns={"Market": "x"})), "no column of places"),
        (lambda p, t: panel_of(p, None, p), "locations=FILE"),
        (lambda p, t: panel_of(p, t, own(freq="Y")[0]), "less frequent"),
        (lambda p, t: panel_of(p, union_start="2030"), "nothing before it or nothing after"),
        (lambda p, t: panel_of(p, splits=["2001"]), "2001 is not inside"),
        (lambda p, t: panel_of(p, markets=["Town 1"]), "needs two markets"),
    ],
)
def test_what_cannot_be_run_says_why(make, message):
    with pytest.raises(InputError, match=message):
        make(*own())


@pytest.mark.parametrize(("freq", "per_year"), [("6M", 2), ("14D", 26), ("W", 52), ("Q", 4)])
def test_rates_are_averaged_over_periods_of_any_length(freq, per_year):
    prices, locations = own(periods=30, freq=freq)
    days = pd.period_range("2009-12-01", "2025-12-31", freq="D")
    rates = pd.DataFrame({"C1": 1.0 + np.arange(len(days))}, days)
    panel = panel_of(prices, locations, rates, numeraire="C0")
    fourth = prices.index[3]
    expected = rates.loc[fourth.start_time : prices.index[4].start_time, "C1"].iloc[:-1].mean()
    assert np.exp(panel.log_rates.iloc[3, -1]) == pytest.approx(expected)
    assert panel.per_year == per_year


def test_the_stand_ins_real_exchange_rates_have_half_lives_in_years(tmp_path):
    stand_in = load_dataset("consumer-prices", tmp_path)
    parity = Notebook(STUDY, stand_in, QUICK.changed(markets=["Canada", "Austria"])).parity
    years = parity.table()["Corrected", "Half-life"].tolist()
    assert years == pytest.approx([test.half_life / 4 for test in parity.wild])
