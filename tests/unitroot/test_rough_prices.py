"""Turbulent spells, holes, sticky prices and long samples; and how well a break is dated."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import oneprice as op
from calibration.harness import Shocks, autoregression
from oneprice.core.simulation import generator
from oneprice.unitroot import residual_autocorrelation
from oneprice.unitroot.design import trend_terms
from oneprice.unitroot.null import wild_null
from oneprice.unitroot.pvalues import joint_pvalues, paired_ranks

MONTHS = pd.period_range("2000-01", periods=120, freq="M")
SINGLE = [op.adf, op.kpss, op.phillips_perron, op.break_search, op.zivot_andrews]


def shocks(seed, kind="independent", *series):
    return Shocks(kind, generator(seed))(120, *series)


def holed(values):
    frame = pd.DataFrame(values, MONTHS).copy()
    frame.iloc[[0, 30, 31, 70, 119], 0] = np.nan
    return frame.squeeze()


@pytest.mark.parametrize(("test", "options"), [(op.adf, {}), (op.zivot_andrews, {"max_lags": 2})])
def test_only_the_wild_bootstrap_survives_a_fall_in_volatility(test, options):
    def rejections(bootstrap):
        walks = (shocks(seed, "falling").cumsum() for seed in range(100))
        options.update(bootstrap=bootstrap, replications=19)
        return sum(test(y, seed=seed, **options).rejects() for seed, y in enumerate(walks))

    assert rejections("wild") <= 11
    assert rejections("gaussian") >= 18


def test_wild_paths_keep_each_move_and_lose_the_drift():
    y = holed(shocks(0, "falling").cumsum() + 3 * np.arange(120)).iloc[1:-1].to_numpy()
    seen = np.flatnonzero(~np.isnan(y))
    moves = np.diff(y[seen]) - np.diff(seen) * (y[-1] - y[0]) / (len(y) - 1)
    drawn = np.diff(wild_null(y, trend_terms("ct", len(y))).rows(generator(0), 500)[:, seen])
    assert_allclose(np.abs(drawn), np.tile(np.abs(moves), (500, 1)), atol=1e-9)
    assert np.abs(np.sign(drawn).mean(axis=0)).max() < 0.2


def test_released_values_of_bootstrap_and_replications():
    y = shocks(1).cumsum()
    table = op.adf(y, bootstrap="table")
    assert table.pvalue == op.adf(y, bootstrap=False).pvalue == op.adf(y, replications=0).pvalue
    assert (table.replications, op.adf(y).replications) == (0, 1999)
    for test in (op.adf, op.break_search):
        for old, name in ((True, "resample"), (False, "gaussian")):
            same = (test(y, bootstrap=kind, replications=19).draws for kind in (old, name))
            assert_allclose(*same)
    with pytest.raises(op.InputError, match="bootstrap must be"):
        op.kpss(y, bootstrap=True)


def test_adf_with_holes_is_the_regression_on_the_rows_that_exist():
    y = holed(shocks(2).cumsum())
    change = y.diff()
    columns = pd.concat([y.shift(), change.shift(1), change.shift(2)], axis=1).to_numpy()
    theirs = sm.OLS(change.to_numpy(), np.c_[columns, np.ones(120)], missing="drop").fit()
    for bootstrap in ("wild", "resample", "angelov", "table"):
        ours = op.adf(y, lags=2, bootstrap=bootstrap, replications=199)
        assert (ours.statistic, ours.nobs) == pytest.approx((theirs.tvalues[0], theirs.nobs))
        assert ours.replications == 199


@pytest.mark.parametrize("test", SINGLE)
def test_holes_are_noted_whether_missing_or_skipped(test):
    y = holed(shocks(3).cumsum())
    missing, skipped = (test(form, replications=19) for form in (y, y.dropna()))
    assert (missing.statistic, missing.pvalue) == (skipped.statistic, skipped.pvalue)
    assert "2002-07" in " ".join(skipped.notes)


@pytest.mark.parametrize(
    "index",
    [
        MONTHS.to_timestamp().tz_localize("UTC"),
        MONTHS.to_timestamp().strftime("%Y-%m-%d"),
        pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month], names=["year", "month"]),
    ],
)
def test_breaks_are_named_by_any_kind_of_label(index):
    y = pd.Series(shocks(0) + 9 * (np.arange(120) >= 50), index)
    known = op.perron(y, break_at=index[49], replications=0)
    for found in (op.zivot_andrews(y, replications=0), op.lumsdaine_papell(y, replications=0)):
        assert known.breaks[0] in found.best_dates
        assert str(index.tolist()[49]) in repr(found)


def test_many_holes_cut_the_default_lags_and_too_many_are_refused():
    y = pd.Series(shocks(4).cumsum(), MONTHS, name="Rice")
    assert "up to 2" in op.adf(y.mask(np.arange(120) % 10 == 3)).method
    with pytest.raises(op.InputError, match="'Rice' has too many gaps"):
        op.adf(y.mask(np.arange(120) % 2 == 1))


def test_each_series_of_a_panel_has_its_own_holes():
    panel = holed(shocks(5, "independent", 4).cumsum(axis=0))
    found = op.im_pesaran_shin(panel, max_lags=3, replications=99)
    alone = [op.adf(y[1:-1], lags="t-sig", max_lags=3, replications=0) for _, y in panel.items()]
    assert_allclose(found.series["t"], [test.statistic for test in alone])
    assert found.nobs == sum(test.nobs for test in alone)
    assert len(found.notes) == 2
    assert np.isfinite(op.levin_lin(panel, demean=True, replications=19).asymptotic_statistic)


def test_a_price_that_moves_twice_gives_no_evidence():
    # Half of all patterns of signs are the series itself, or its mirror image.
    y = 4.1 + 0.3 * np.isin(np.arange(60), [20, 21])
    assert op.adf(y, lags=0).pvalue == pytest.approx(0.5, abs=0.05)


def test_a_long_series_keeps_its_critical_values_without_the_lags():
    y = generator(6).standard_normal(2500).cumsum()
    wild, table = (
        op.adf(y, bootstrap=kind, replications=n) for kind, n in (("wild", 9999), ("table", 0))
    )
    assert wild.critical_values["5%"] == pytest.approx(table.critical_values["5%"], abs=0.06)


def test_tests_with_one_seed_see_the_same_placebo_series():
    y = shocks(7).cumsum()
    tests = [
        op.adf(y, trend="ct", lags=0),
        op.perron(y, break_at=5, lags=0),
        op.break_search(y, lags=0),
    ]
    assert np.corrcoef(paired_ranks(tests)).min() > 0.5
    assert joint_pvalues([tests[0]] * 3) == pytest.approx(tests[0].pvalue)
    tabulated = op.adf(y, trend="ct", replications=0)
    assert joint_pvalues([tabulated, tests[0]])[0] == min(2 * tabulated.pvalue, 1)


def test_breusch_godfrey_allows_for_a_turbulent_spell():
    test = op.adf(shocks(8, "rising").cumsum(), lags=0, replications=0)
    wild, plain = (residual_autocorrelation(test, replications=n) for n in (999, 0))
    assert wild.critical_values["5%"] > 1.5 * plain.critical_values["5%"]


@pytest.mark.parametrize("outlier", ["additive", "innovational"])
def test_a_large_step_is_dated_exactly_whatever_date_the_test_chose(outlier):
    for seed in range(10):
        y = autoregression(shocks(seed), 0.5) + 12 * (np.arange(120) >= 50)
        found = op.break_search(y, outlier=outlier, replications=0)
        assert found.best_dates == (49,)
        assert 49 in found.date_sets[0]
        assert len(found.date_sets[0]) <= 2
        assert found.breaks == (49,) or "after 49" in found.notes[0]
    assert "95% set" in repr(found)


def test_a_faint_step_gets_a_wide_set_and_two_breaks_get_one_each():
    faint = op.break_search(shocks(0) + 0.2 * (np.arange(120) >= 50), replications=0)
    assert len(faint.date_sets[0]) > 30
    steps = 8 * (MONTHS.year > 2002) - 8 * (MONTHS.year > 2006)
    found = op.lumsdaine_papell(holed(shocks(0) + steps), lags=0, replications=0)
    assert found.date_set_text == "2002-12; 2006-12"


def test_a_break_inside_a_hole_is_in_the_set():
    found = op.zivot_andrews(holed(shocks(0) + 9 * (np.arange(120) > 30)), replications=0)
    assert {MONTHS[29], MONTHS[30], MONTHS[31]} <= set(found.date_sets[0])
    assert len(found.date_sets[0]) <= 6
