import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.planted_changes import months, panel, step

FEW = {"replications": 99}


@pytest.mark.parametrize(("after", "word"), [(2, "apart"), (0.5, "closer"), (1, "unclear")])
def test_the_verdict_and_the_rank_follow_what_was_planted(shocks, after, word):
    found = op.before_after(panel(shocks, 120, scale=step(120, 60, 1, after)), "2015", **FEW)
    assert (found.direction, found.at) == (word, pd.Period("2015-01"))
    assert (found.rank <= 3) == (after != 1)
    spread = found.measures.loc["spread"]
    assert spread["after"] / spread["before"] == pytest.approx(after, rel=0.2)
    assert spread["after_low"] < spread["after"] < spread["after_high"]
    assert found.plot().lines
    assert found.plot(kind="placebo").lines


def test_a_wrong_date_is_outranked_by_the_right_one(shocks):
    found = op.before_after(panel(shocks, 120, scale=step(120, 80, 1, 3)), "2013-01", **FEW)
    assert found.rank > 30
    assert abs((found.placebos.idxmax() - months(120)[80]).n) <= 2
    assert f"{found.placebos.idxmax()} divides it best" in found.conclusion


def test_places_seen_on_one_side_alone_are_left_out(shocks):
    logs = panel(shocks, 120, 6)
    logs["P6"] = (logs["P6"] + 1).where(logs.index >= "2015-01")
    found = op.before_after(logs, "2015-01", **FEW)
    assert found.direction == "unclear"
    assert "1 place left out, as not seen on both sides: P6." in found.notes
    pd.testing.assert_frame_equal(found.measures, found.update(data=logs.iloc[:, :5]).measures)


def test_a_fall_in_pass_through_and_speed_is_measured(shocks):
    port = pd.Series(0.08 * shocks(240), months(240))
    towns = panel(shocks, 240, 8, root=step(240, 120, 0.4, 0.8))
    towns = towns.sub(towns.mean(axis=1), axis=0).add(
        (port * step(240, 120, 1, 0.4)).cumsum(), axis=0
    )
    found = op.before_after(towns, "2020", source=port.cumsum().rename("Port"), **FEW)
    measures = found.measures[["before", "after"]]
    assert measures.loc["pass_through"].tolist() == pytest.approx([1, 0.4], abs=0.1)
    assert measures.loc["half_life"].tolist() == pytest.approx([0.76, 3.1], rel=0.3)
    assert found.measures["pvalue"].max() <= 0.05
    assert found.source == "Port"


def test_lasting_turbulence_is_named_as_the_cause(shocks):
    def rough(periods, series):
        return shocks(periods, series) * step(periods, 60, 1, 3)[:, None]

    rough.rng = shocks.rng
    found = op.before_after(panel(rough, 120), "2015", **FEW)
    assert (found.direction, found.turbulent) == ("apart", True)
    assert found.verdict.endswith("but only as all prices became more turbulent.")


def test_a_window_is_the_same_as_a_shorter_sample(shocks):
    found = op.before_after(panel(shocks, 120, 4), "2015-01", window=12, **FEW)
    cut = found.update(window=None, sample=("2014", "2015"))
    np.testing.assert_allclose(found.measures, cut.measures)


@pytest.mark.parametrize(
    ("at", "options", "message"),
    [
        ("2031-01", {}, "outside the sample, which runs from 2010-01 to 2013-12"),
        ("2010-01", {}, "Choose a date further inside"),
        ("2013-11", {}, "Choose a date further inside"),
        ("spring", {}, "is not a date"),
        ("2012", {"source": "P9"}, "there is no series 'P9'"),
    ],
)
def test_bad_dates_and_sources_are_refused(shocks, at, options, message):
    with pytest.raises(op.InputError, match=message):
        op.before_after(panel(shocks, 48, 3), at, **options)
