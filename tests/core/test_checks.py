import numpy as np
import pandas as pd
import pytest

from oneprice import InputError
from oneprice.core.checks import as_panel, as_series, locate

MONTHS = pd.period_range("2004-01", periods=24, freq="M")
RICE = pd.Series(np.arange(24.0) ** 2, index=MONTHS, name="Iloilo")


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        (RICE.mask(MONTHS == "2004-05"), "Iloilo.*gaps.*2004-05"),
        (RICE.drop(MONTHS[4]), "Iloilo.*gaps.*2004-05"),
        (RICE.drop(MONTHS[4]).to_timestamp(), "Iloilo.*gaps.*2004-05"),
        (RICE.replace(0.0, -np.inf), "Iloilo.*infinite at 2004-01"),
        (RICE.astype(object).replace(1.0, "n.a."), "Iloilo.*text at 2004-02"),
        (RICE * 0 + 3, "Iloilo.*constant"),
        (RICE[:2], "Iloilo.*too short"),
        (RICE[::-1], "not in order"),
        (np.ones((5, 2)), "one series"),
    ],
)
def test_unusable_series_are_refused_with_the_cause(series, cause):
    with pytest.raises(InputError, match=cause):
        as_series(series)


def test_bimonthly_and_weekday_series_have_no_gaps():
    weekdays = pd.bdate_range("2020-01-01", periods=24).to_period("D")
    assert len(as_series(RICE[::2])) == 12
    assert len(as_series(RICE.set_axis(weekdays))) == 24


def test_skipped_dates_come_back_as_gaps_where_gaps_are_allowed():
    panel = as_panel(pd.DataFrame({"a": RICE, "b": -RICE}).drop(MONTHS[4]), gaps=True)
    assert panel.index.equals(MONTHS)
    assert panel.iloc[4].isna().all()


@pytest.mark.parametrize("label", [1973, "1973"])
def test_years_are_found_in_any_kind_of_index(label):
    years = pd.period_range("1960", periods=43, freq="Y")
    for index in (years, years.to_timestamp(), pd.RangeIndex(1960, 2003)):
        assert locate(index, label, "break_at") == 13


def test_dates_outside_the_sample_or_too_coarse_are_refused():
    with pytest.raises(InputError, match="2004-01 to 2005-12"):
        locate(MONTHS, 1973, "break_at")
    with pytest.raises(InputError, match="covers 12 periods"):
        locate(MONTHS, 2004, "break_at")


def test_a_week_is_found_by_any_of_its_days():
    weeks = pd.period_range("2020-01-06", periods=10, freq="W-MON")
    assert {locate(weeks, label, "at") for label in ("2020-01-13", "2020-01-08", weeks[1])} == {1}
