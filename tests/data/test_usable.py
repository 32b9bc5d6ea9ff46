"""What the studies get of a user's file, and what they are told was left out."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oneprice.data import read_price_file
from oneprice.data.store import load_data, save_data
from oneprice.data.usable import usable_prices
from oneprice.pipeline.suitability import inspect_file, why_not
from oneprice.studies.definition import Study
from oneprice.studies.inputs import study_data
from oneprice.studies.parameters import StudyParameters
from oneprice.studies.run import Run

CASES = Path(__file__).parent / "cases"


class Parameters(StudyParameters):
    markets: tuple[str, ...] = ()
    rates: str = ""


STUDY = Study(
    name="trial",
    title="",
    question="",
    notebook="",
    parameters=Parameters,
    companion_files={"rates": "series"},
    least_markets=2,
)


def data_of(name, study=STUDY, **parameters):
    return study_data(study, Parameters(data=name, **parameters), CASES)


def test_totals_are_left_out_and_the_national_one_is_offered():
    data = data_of("aggregates.csv", read={"exclude": ["cedar"]})
    assert list(data["prices"]) == ["Alder", "Birch", "Dogwood"]
    assert list(data["totals"]) == ["WHOLE COUNTRY", "NORTH REGION"]
    assert list(data["national_total"]) == ["WHOLE COUNTRY"]
    asked, totals = data.left_out
    assert "Cedar (60 prices)" in asked
    assert "NORTH REGION (120 prices)" in totals and "benchmark" in totals


def test_totals_stay_if_they_are_asked_for():
    assert "NORTH REGION" in data_of("aggregates.csv", markets=["north region"])["prices"]
    kept = data_of("aggregates.csv", read={"totals": "keep"})
    assert (kept["prices"].shape[1], kept.left_out) == (6, ())


def test_prices_of_zero_or_less_are_gaps_unless_the_study_is_in_levels():
    data = data_of("negative-price.csv")
    assert data["prices"].isna().sum().tolist() == [1, 1, 0]
    assert "2 of 600, in 2 markets" in data.left_out[0]
    levels = data_of("negative-price.csv", replace(STUDY, works_in_levels=True))
    assert (levels["prices"].min().min(), levels.left_out) == (-8, ())


def test_sparse_days_become_weekly_means_and_so_do_further_files():
    data = data_of("sparse-daily.csv", rates="sparse-daily.csv")
    daily = pd.read_csv(CASES / "sparse-daily.csv", index_col=0, parse_dates=True)
    np.testing.assert_allclose(data["prices"], daily.resample("W").mean())
    assert data["rates"].index.equals(data["prices"].index)
    assert "All 2,765 were averaged into weekly prices" in data.left_out[0]
    assert data_of("sparse-daily.csv", read={"frequency": "daily"})["prices"].index.freqstr == "D"


@pytest.mark.parametrize(
    ("priced", "frequency"),
    [
        (lambda days, draws: days.day_of_week < 6, "daily"),
        (lambda days, draws: (days.day_of_week < 5) & (draws > 0.04), "business-daily"),
        (lambda days, draws: days.month < 5, "daily"),
        (lambda days, draws: days.day_of_week.isin([0, 2, 5]), "weekly"),
        (lambda days, draws: draws < 0.1, "monthly"),
    ],
)
def test_the_frequency_that_the_data_support(priced, frequency):
    days, rng = pd.date_range("2010", "2014"), np.random.default_rng(0)
    prices = {name: pd.Series(5.0, days)[priced(days, rng.random(len(days)))] for name in "AB"}
    assert usable_prices(read_price_file(pd.DataFrame(prices))).frequency == frequency


@pytest.mark.parametrize("name", ["aggregates.csv", "negative-price.csv", "sparse-daily.csv"])
def test_inspect_and_the_findings_say_the_same(name, tmp_path, monkeypatch):
    save_data(data_of(name), tmp_path)
    data, shown = load_data(tmp_path), []
    monkeypatch.setattr("oneprice.studies.run._show_html", shown.append)
    Run(STUDY, Parameters(data=name), data, tmp_path).conclude("An answer.")
    (sentence,) = data.left_out
    assert len(sentence.split()) <= 40
    assert sentence in "".join(shown)
    assert sentence in " ".join(inspect_file(CASES / name, {}).split())


def test_markets_that_never_meet_or_never_move_carry_no_comparison():
    rising = np.arange(1.0, 61)
    apart = pd.DataFrame(
        {"A": np.where(rising < 35, rising, np.nan), "B": np.where(rising > 30, rising, np.nan)}
    )
    assert "no two share more than 4" in why_not(STUDY, apart)
    assert "that vary, and has 1" in why_not(STUDY, pd.DataFrame({"A": rising, "B": 3.0}))
    assert not why_not(STUDY, pd.DataFrame({"A": rising, "B": rising}))
