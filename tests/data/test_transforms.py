from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from oneprice.core.errors import InputError
from oneprice.data import balanced_block, deflate, log_prices, longest_run, periods_per_year, select


def panel(freq="M", start="2004-01", **columns):
    frame = pd.DataFrame(columns, dtype=float)
    return frame.set_axis(pd.period_range(start, periods=len(frame), freq=freq))


def test_logs_keep_gaps_and_refuse_zero():
    np.testing.assert_allclose(log_prices(panel(A=[1, np.nan, np.e]))["A"], [0, np.nan, 1])
    with pytest.raises(InputError, match="'B' at 2004-02 and 2004-03"):
        log_prices(panel(A=[1, 2, 3], B=[1, 0, -1]))


def test_periods_per_year():
    assert [periods_per_year(panel(f, A=range(9))) for f in "YQMWD"] == [1, 4, 12, 52, 365]
    days = pd.period_range("2004-01-01", periods=20)
    assert periods_per_year(days[days.day_of_week < 5]) == 260
    with pytest.raises(InputError, match="PeriodIndex"):
        periods_per_year(pd.Series([1.0]))


def test_a_monthly_deflator_is_averaged_over_whole_years():
    prices, cpi = panel("Y", A=[10, 60]), panel(cpi=[1] * 6 + [3] * 6 + [4] * 12)["cpi"]
    assert deflate(prices, cpi)["A"].tolist() == [5, 15]
    assert deflate(prices["A"], cpi, base=2005).tolist() == [20, 60]
    assert deflate(prices, cpi, base="2004-12")["A"].tolist() == [15, 45]
    with pytest.raises(InputError, match="does not cover 2005"):
        deflate(prices, cpi[:-1])
    assert deflate(prices, cpi[:-1], strict=False)["A"].isna().tolist() == [False, True]


def test_a_deflator_for_each_market_is_matched_by_name():
    real = deflate(panel(A=[2, 4], B=[3, 9]), panel(B=[3, 3], C=[1, 1], A=[1, 2]))
    assert real.to_dict("list") == {"A": [2, 2], "B": [1, 3]}


def test_weekly_prices_take_a_weekly_deflator():
    weeks = panel("W-MON", A=[2, 4, 6])
    assert deflate(weeks, weeks["A"])["A"].tolist() == [1, 1, 1]


def test_weekly_prices_take_the_index_of_the_month_that_they_end_in():
    weekly = pd.Series(8.0, pd.period_range("2004-01-19", periods=3, freq="W-MON"))
    assert deflate(weekly, panel(cpi=[2, 4])).tolist() == [4, 4, 2]


@pytest.mark.parametrize(
    ("deflator", "base", "words"),
    [
        (panel("Y", cpi=[1, 2]), None, "same or a higher frequency"),
        (panel(cpi=[1, -2]), None, "zero or less at 2004-02"),
        (panel(cpi=[1, 2]), 1990, "base=1990"),
        (panel(B=[1, 2], C=[1, 2]), None, "none for A"),
    ],
)
def test_deflators_that_will_not_do(deflator, base, words):
    with pytest.raises(InputError, match=words):
        deflate(panel(A=[1, 2]), deflator, base=base)


def test_select():
    prices = panel(Nairobi=range(36), Kisumu=range(36))
    chosen = select(prices, markets=["kisumu", "Nairobi"], start="2004-11", end=2005)
    assert list(chosen) == ["Kisumu", "Nairobi"]
    assert [str(period) for period in chosen.index[[0, -1]]] == ["2004-11", "2005-12"]
    with pytest.raises(InputError, match="Did you mean 'Nairobi'"):
        select(prices, markets="Niarobi")
    with pytest.raises(InputError, match="run from 2004-01 to 2006-12"):
        select(prices, start=2010)
    with pytest.raises(InputError, match="not a date"):
        select(prices, end="soon")


@given(st.integers(0, 10**6), st.integers(1, 4), st.integers(1, 3))
def test_the_block_is_the_largest_by_brute_force(seed, least_periods, least_markets):
    seen = np.random.default_rng(seed).random((9, 4)) < 0.75
    prices = pd.DataFrame(np.where(seen, 1.0, np.nan))
    sizes = [
        (stop - start, seen[start:stop].all(axis=0).sum())
        for start, stop in combinations(range(10), 2)
    ]
    areas = [rows * k for rows, k in sizes if rows >= least_periods and k >= least_markets]
    least = {"least_periods": least_periods, "least_markets": least_markets}
    if not areas:
        with pytest.raises(InputError, match="too many gaps"):
            balanced_block(prices, **least)
        return
    block, left_out = balanced_block(prices, **least)
    assert block.count().sum() == block.size == max(areas)
    assert (np.diff(block.index) == 1).all()
    assert block.size + left_out["observations"].sum() == seen.sum()


def test_what_the_block_leaves_out_is_explained():
    block, left_out = balanced_block(
        panel(A=[1] * 5, B=[None, 1, 1, 1, 1], C=[1, 1, None, None, 1])
    )
    assert list(block) == ["A", "B"]
    assert left_out.to_numpy().tolist() == [
        ["A", True, 1, "outside the common span, 2004-02 to 2004-05"],
        ["C", False, 3, "no price in 2 of the 4 periods from 2004-02 to 2004-05"],
    ]


def test_longest_run_counts_skipped_dates_as_gaps():
    series = panel(A=[1, 2, 0, 4, 5, None, 7])["A"].drop(pd.Period("2004-03"))
    assert longest_run(series).tolist() == [4, 5]


@pytest.mark.parametrize("dtype", ["Float64", "double[pyarrow]", object, "UInt16"])
def test_logs_of_any_numeric_type_keep_their_gaps(dtype):
    logs = log_prices(panel(A=[1, 2, None]).astype(dtype))
    pd.testing.assert_frame_equal(logs, np.log(panel(A=[1, 2, None])))


def test_logs_come_back_in_the_shape_that_the_prices_had():
    assert log_prices(np.ones(3)).shape == (3,)
    levels = pd.concat({"Rice": panel(A=[1, 2], B=[3, 4])}, axis=1)
    assert log_prices(levels).columns.equals(levels.columns)
    dated = log_prices(panel(A=[1, 2, 3]).to_timestamp().reset_index())
    assert (list(dated), dated.index[0].year) == (["A"], 2004)
    with pytest.raises(InputError, match="'A' has text"):
        log_prices(pd.DataFrame({"A": [1, "n.a."]}))


def test_timestamps_are_deflated_and_selected_as_periods_are():
    prices, cpi = panel("Q", A=range(1, 9)), panel(cpi=range(1, 25))
    stamped, ends = prices.to_timestamp().tz_localize("Asia/Manila"), cpi.to_timestamp(how="end")
    real = deflate(stamped, ends[::-1], base=2005)
    assert real.index.equals(stamped.index)
    np.testing.assert_allclose(real, deflate(prices, cpi, base=2005))
    assert select(stamped, start="2004Q3", end=2004)["A"].tolist() == [3, 4]


@pytest.mark.parametrize(
    ("index", "per_year", "divisors"),
    [
        (pd.period_range("2004-01", periods=6, freq="6M"), 2, [3.5, 9.5, 15.5]),
        (pd.period_range("2004-01-10", periods=6, freq="14D"), 26, [1, 1, 2]),
        (pd.date_range("2004-01-01", periods=24, freq="SMS").to_period("D"), 24, [1, 1, 2]),
    ],
)
def test_half_years_fortnights_and_half_months(index, per_year, divisors):
    ones = pd.Series(1.0, index)
    assert periods_per_year(ones) == per_year
    assert (1 / deflate(ones, panel(cpi=range(1, 37))))[:3].tolist() == pytest.approx(divisors)
    assert deflate(ones, 2 * ones).eq(0.5).all()
    assert len(select(ones, end=2004)) == min(per_year, len(ones))


def test_a_holiday_in_a_daily_deflator_loses_no_week():
    days = pd.bdate_range("2024-01-01", periods=30).to_period("D")
    rates = pd.Series(2.0, days).mask(days.isin(days[[7, *range(15, 20)]]))
    prices = pd.Series(10.0, pd.period_range("2024-01-01", periods=6, freq="W"))
    assert deflate(prices, rates, strict=False).fillna(0).tolist() == [5, 5, 5, 0, 5, 5]
