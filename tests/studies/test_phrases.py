"""The wording and the frames that the studies share."""

import numpy as np
import pandas as pd
import pytest

from oneprice.core.formats import date_span, percent
from oneprice.studies.frames import from_rows, titled
from oneprice.studies.phrases import from_to, with_refusals


@pytest.mark.parametrize(
    ("periods", "written"),
    [
        (pd.period_range("2015-01-05", periods=3, freq="W-MON"), "2015-01-05 to 2015-01-19"),
        (pd.date_range("2015-01-05", periods=2, tz="Asia/Manila"), "2015-01-05 to 2015-01-06"),
        (pd.Index(["1990/91", "1991/92"]), "1990/91 to 1991/92"),
        (pd.Index(["1/31/2015", "2/28/2015"]), "1/31/2015 to 2/28/2015"),
    ],
)
def test_a_week_is_named_by_its_last_day_and_other_labels_stay_whole(periods, written):
    assert date_span(periods) == written


def test_a_range_passes_over_missing_values_and_joins_ends_that_round_alike():
    assert from_to([np.nan, 0.31, -0.02, 0.1], 0, percent) == "−2% to 31%"
    assert from_to([1.04, 0.96], 1) == "1.0"
    assert from_to([np.nan]) == "–"


def test_many_refusals_are_counted():
    note = with_refusals("A note.", [f"{name}: too short." for name in "ABCDE"])
    assert note.startswith("A note. Not run for A: too short.")
    assert note.endswith("C: too short. 2 others could not be run either.")


def test_a_plain_heading_beside_a_pair_goes_in_the_lower_row():
    frame = from_rows({"B": {"Lags": 1}, "A": {"Lags": 2, ("ADF", "p"): 0.5}}, "Place")
    assert (list(frame.index), list(frame)) == (["B", "A"], [("", "Lags"), ("ADF", "p")])
    plain = pd.DataFrame({"p": [np.nan, 0.5], "k": [1, 2], "unwanted": 0}, ["B", "A"])
    assert titled(plain, {"k": "Lags", "p": ("ADF", "p")}, "Place").equals(frame)
