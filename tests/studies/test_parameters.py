from datetime import date
from typing import Literal

import pytest
from pydantic import Field

from oneprice import InputError
from oneprice.studies import Period, StudyParameters
from oneprice.studies.parameters import Options
from oneprice.studies.project import merged
from oneprice.studies.robustness import vary


class Search(Options):
    trim: float = Field(0.1, le=0.4)


class Parameters(StudyParameters):
    data: str = "prices.csv"
    break_at: Period = "1973"
    lags: int | Literal["aic", "bic"] = 1
    search: Search = Search()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"brek_at": 1979}, "s.brek_at is not a parameter. Did you mean s.break_at"),
        ({"search": {"trm": 0.2}}, "Did you mean s.search.trim"),
        ({"search": {"trim": 0.9}}, "s.search.trim = 0.9 .* 0.4"),
        ({"lags": "hqic"}, "s.lags = 'hqic' .*integer.* or .*'aic' or 'bic'"),
        ({"break_at": "spring"}, "s.break_at = 'spring' .*such as 1973"),
        ({"robustness": {"lgas": [2]}}, "Did you mean s.robustness.lags"),
        ({"robustness": {"lags": ["x"]}}, "s.robustness.lags = 'x'"),
    ],
)
def test_a_bad_parameter_is_named(values, message):
    with pytest.raises(InputError, match=message):
        Parameters.checked(values, "s")


@pytest.mark.parametrize("value", [1979, date(2004, 1, 31), "2004Q1", "2004-01"])
def test_dates_become_strings(value):
    assert Parameters.checked({"break_at": value}, "s").break_at == str(value)


def test_changes_reach_into_a_block_and_leave_the_original():
    base = {"read": {"sheet": "A"}}
    assert merged(base, {"read.date": "t"}) == {"read": {"sheet": "A", "date": "t"}}
    assert base == {"read": {"sheet": "A"}}


def test_the_grid_skips_the_baseline_and_reports_what_cannot_run():
    def headline(parameters):
        if parameters.lags == 99:
            raise InputError("Too short.")
        return {"Lags": parameters.lags}

    frame, refused = vary(Parameters(robustness={"lags": [1, "aic", 99]}), headline)
    assert frame["Lags"].to_dict() == {"As reported": 1, "lags = aic": "aic"}
    assert refused == ["Not run (Lagged changes: 99): Too short."]
