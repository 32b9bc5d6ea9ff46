"""Every study gets screened prices, and says on its first screen what was found."""

import numpy as np
import pandas as pd
import pytest

from calibration import screen as planted
from oneprice import InputError
from oneprice.core.files import read_record
from oneprice.data.store import load_data, save_data
from oneprice.pipeline.suitability import inspect_file, own_parameters
from oneprice.studies.inputs import study_data
from oneprice.studies.project import Project
from oneprice.studies.run import Run
from tests.data.test_faults import market, redenominated

STUDIES = ["band-tar", "borders", "breaks", "convergence", "delineation", "transmission"]


@pytest.fixture
def begin(tmp_path):
    def run(name, prices, **changes):
        prices.to_csv(
            path := tmp_path / "prices.csv", index=isinstance(prices.index, pd.PeriodIndex)
        )
        study = Project(tmp_path).study(name)
        parameters = own_parameters(study, path, changes)
        save_data(study_data(study, parameters, tmp_path), tmp_path / "data")
        return Run(study, parameters, load_data(tmp_path / "data"), tmp_path)

    return run


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_gets_mended_prices_unless_they_are_trusted(begin, name):
    sound = market()
    np.testing.assert_allclose(begin(name, redenominated(sound)).data["prices"], sound)
    trusting = begin(name, redenominated(sound), trust="all").data
    np.testing.assert_allclose(trusting["prices"], redenominated(sound))
    assert trusting.faults[0].action == "trusted"
    assert begin(name, sound).data.faults == ()


def test_the_faults_lead_the_findings_and_none_is_lost(begin, monkeypatch):
    run, shown = begin("convergence", market().assign(Flat=50.0)), []
    monkeypatch.setattr("oneprice.studies.run._show_html", lambda html, **_: shown.append(html))
    run.show_sources()
    run.conclude("An answer.", "One.", None, "Two.", "Three.", "Four.", "Five.")
    first, *others = read_record(run.folder / "summary.json")["findings"]
    assert first.startswith("Flat stays at 50 from 2005-01 to 2012-12")
    assert first.endswith("96 prices were left out (Table A2).")
    assert others == ["One.", "Two.", "Three.", "Four."]
    assert shown[-1].count("<li>") == 5 and '"note">Five.' in shown[-1]


def test_faults_outside_the_sample_are_not_mentioned(begin):
    prices = market()
    prices.iloc[:30, 0] = 7.0
    assert begin("convergence", prices).data.faults
    assert not begin("convergence", prices, start="2008").data.faults
    assert not begin("convergence", prices, markets=["Town 1", "Town 2"]).data.faults


def test_a_place_that_is_all_filler_cannot_be_the_source(begin):
    with pytest.raises(InputError, match=r"Flat stays at 50 .* trust=filler"):
        begin("transmission", market().assign(Flat=50.0), source="Flat")


def test_a_total_and_a_source_change_their_unit_with_the_places(begin, tmp_path):
    sound = market().assign(Total=lambda prices: prices.mean(axis=1))
    prices = redenominated(sound, 40.3)
    prices[["Total"]].rename(columns={"Total": "Port"}).to_csv(tmp_path / "port.csv")
    data = begin("transmission", prices, source="port.csv").data
    together = data["prices"].join([data["totals"], data["source"]])
    errors = np.log(together / sound.assign(Port=sound["Total"]))
    assert errors.iloc[:50].std(axis=1).max() < 1e-9 and errors.abs().max().max() < 0.1


def test_hyperinflation_is_refused_in_money_and_not_in_logs(begin, tmp_path):
    prices = market(make=planted.hyperinflation)
    assert not begin("transmission", prices).data.faults
    with pytest.raises(InputError, match=r"measure inflation\. Take logs"):
        begin("transmission", prices, logs=False)
    with pytest.raises(InputError, match="deflator=FILE"):
        begin("band-tar", prices)
    prices[["Town 0"]].to_csv(tmp_path / "index.csv")
    assert not begin("band-tar", prices, deflator="index.csv").data.faults
    assert not begin("band-tar", prices, end="2007").data.faults
    assert begin("band-tar", prices, trust="inflation").data.faults[0].action == "trusted"


def test_slow_inflation_in_money_is_remarked_on(begin):
    prices = market(periods=240).mul(1.015 ** np.arange(240), axis=0)
    (fault,) = begin("band-tar", prices).data.faults
    assert (fault.kind, fault.action) == ("inflation", "kept")


def test_local_currencies_are_refused_where_levels_are_compared(begin):
    rows = market(3).rename_axis("Date").melt(ignore_index=False, var_name="Area").reset_index()
    rows = rows.assign(Unit="LCU")
    with pytest.raises(InputError, match=r"own currency.*trust=currencies"):
        begin("convergence", rows)
    assert [fault.kind for fault in begin("delineation", rows).data.faults] == ["currencies"]
    assert not begin("convergence", rows.assign(Unit="USD")).data.faults
    assert not begin("convergence", rows.rename(columns={"Area": "Market"})).data.faults


def test_one_place_in_another_currency_does_not_stop_the_rest(begin):
    assert "Town 2" not in begin("band-tar", market() * [1, 1, 35, 1, 1]).data["prices"]


def test_the_robustness_grid_cannot_vary_the_screen(begin):
    with pytest.raises(InputError, match="cannot vary trust"):
        begin("breaks", market(), robustness={"trust": ["all"]})


def test_inspect_names_the_faults_and_prints_no_missing_neighbour(tmp_path):
    prices = redenominated(market())
    prices.iloc[-1, 0] /= 100
    prices.to_csv(tmp_path / "prices.csv")
    text = " ".join(inspect_file(tmp_path / "prices.csv", {}).split())
    assert "factor of 1,000 from 2009-03 to 2009-05 (late in Town 1 and Town 3)" in text
    assert "the last price, after" in text and " nan" not in text


@pytest.mark.parametrize("name", STUDIES)
def test_the_catalogues_prices_reach_a_study_unchanged(name, data_dir, tmp_path, monkeypatch):
    monkeypatch.setenv("ONEPRICE_DATA_DIR", str(data_dir))
    parameters = Project(tmp_path).parameters(name)
    data = study_data(Project(tmp_path).study(name), parameters, tmp_path)
    assert (data.kind, data.faults) == ("real", ())
