"""The same margin and costs in any form give the same numbers."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice import threshold
from tests.threshold.margins import band_margin

MONTHS = pd.period_range("1990-01", periods=120, freq="M")
COSTS = pd.Series(1 + 0.5 * np.sin(np.arange(120) / 3), MONTHS)
MARGIN = pd.Series(band_margin(np.random.default_rng(0), 120, 0.5, costs=COSTS.to_numpy()), MONTHS)
ESTIMATORS = {
    "band_tar": lambda y, **costs: op.band_tar(y, replications=19, **costs),
    "linearity": lambda y, **costs: threshold.band_linearity(y, replications=19, **costs),
    "inner": lambda y, **costs: threshold.inner_unit_root(y, replications=19, **costs),
    "parity": lambda y, **costs: op.parity_bounds(y, starts=2, **costs),
}
each_estimator = pytest.mark.parametrize("estimate", ESTIMATORS.values(), ids=list(ESTIMATORS))


@each_estimator
def test_costs_are_matched_by_date_in_any_form_and_order(estimate):
    ends = COSTS.set_axis(MONTHS.to_timestamp(how="end").normalize()).iloc[::-1]
    other = estimate(MARGIN.set_axis(MONTHS.astype(str)).astype("Float64"), costs=ends)
    pd.testing.assert_frame_equal(other.to_frame(), estimate(MARGIN, costs=COSTS).to_frame())


@each_estimator
def test_missing_ends_are_trimmed_with_a_note(estimate):
    ragged = MARGIN.where((MONTHS >= "1990-06") & (MONTHS <= "1999-10"))
    found = estimate(ragged, costs=COSTS.to_numpy())
    pd.testing.assert_frame_equal(
        found.to_frame(), estimate(ragged.dropna(), costs=COSTS).to_frame()
    )
    assert "leave out 7 periods" in " ".join(found.notes)
    assert "row by row" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("index", "unit"),
    [
        (pd.date_range("2000-01-03", periods=120, freq="14D", tz="UTC"), "fortnight"),
        (pd.bdate_range("2020-01-01", periods=120), "working day"),
        (pd.Index(range(1900, 2020), name="year"), "year"),
        (pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"]), "month"),
    ],
)
def test_half_lives_come_in_the_calendars_unit(index, unit):
    margin = MARGIN.set_axis(index)
    prices = pd.DataFrame({"a": np.sqrt(np.arange(120.0)), "b": margin}, index)
    fit = op.band_tar(margin, replications=0)
    assert fit.rho == op.band_tar(MARGIN, replications=0).rho
    assert fit.unit == threshold.linear_adjustment(prices).unit == unit
    assert op.band_tar_pairs(prices, replications=0).unit == unit
    assert fit.shares.sum() == pytest.approx(1) and fit.profits.notna().all()


def test_a_skipped_date_is_a_gap_on_any_calendar():
    dated = MARGIN.set_axis(MONTHS.astype(str)).drop("1995-03")
    assert op.band_tar(dated, replications=0).nobs == 117
