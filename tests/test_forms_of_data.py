"""The same prices, in any form, give the same numbers from every public estimator."""

import inspect
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import polars as pl
import pytest

import oneprice as op
from oneprice import borders, convergence, data, delineation, threshold, transmission, unitroot
from tests.planted import markets

NAMES, FEW = ["A1", "A2", "A3", "A4"], {"replications": 19}
PLACES = pd.DataFrame(
    {"country": list("XXYY"), "latitude": [40, 41, 44, 48], "longitude": [1, 5, 2, 9]}, NAMES
)
MONEY = PLACES.assign(currency=["EUR", "EUR", "USD", "USD"])


def _simulated():
    """Return every table that an estimator may take, by name."""
    logs = markets([4], 60, seed=0)
    cost = markets([1], 60, seed=1)["A1"].to_frame("cost")
    gaps = logs.sub(logs.mean(axis=1), axis=0)
    return {
        "logs": logs,
        "six": markets([6], 60, seed=2),
        "pair": logs.iloc[:, :2],
        "gaps": gaps.iloc[:, :3],
        "gap": gaps.iloc[:, :1],
        "cents": (100 * np.exp(logs)).round(),
        "cost": cost,
        "freight": cost / 500,
        "rate": cost.set_axis(["EUR"], axis=1),
    }


TABLES = _simulated()
# Each takes a function that returns a table, by name, in the form being tried.
ESTIMATORS = {
    "adf": lambda t: op.adf(t("gap"), impulses=["2002-03"], **FEW),
    "kpss": lambda t: op.kpss(t("gap"), **FEW),
    "phillips_perron": lambda t: op.phillips_perron(t("gap"), **FEW),
    "perron": lambda t: op.perron(t("gap"), break_at="2002-06", **FEW),
    "break_search": lambda t: op.break_search(t("gap"), lags=0, **FEW),
    "zivot_andrews": lambda t: op.zivot_andrews(t("gap"), lags=0, **FEW),
    "lumsdaine_papell": lambda t: unitroot.lumsdaine_papell(t("gap"), lags=0, replications=0),
    "levin_lin": lambda t: op.levin_lin(t("gaps"), **FEW),
    "im_pesaran_shin": lambda t: unitroot.im_pesaran_shin(t("gaps"), **FEW),
    "gap_tests": lambda t: borders.gap_tests(t("gaps"), **FEW),
    "price_index": lambda t: op.price_index(t("logs")),
    "beta_convergence": lambda t: convergence.beta_convergence(t("six")),
    "sigma_convergence": lambda t: convergence.sigma_convergence(t("gaps")),
    "classify_convergence": lambda t: op.classify_convergence(t("gaps"), **FEW),
    "convergence_clubs": lambda t: op.convergence_clubs(t("logs")),
    "log_t": lambda t: convergence.log_t(t("logs")),
    "fit_gap": lambda t: convergence.fit_gap(t("gap"), **FEW),
    "fill_gaps": lambda t: convergence.fill_gaps(t("cents"), t("cost", other=True)),
    "band_tar": lambda t: op.band_tar(t("gap"), costs=t("freight", other=True), **FEW),
    "band_tar_pairs": lambda t: op.band_tar_pairs(t("pair"), **FEW),
    "band_linearity": lambda t: threshold.band_linearity(t("gap"), **FEW),
    "inner_unit_root": lambda t: threshold.inner_unit_root(t("gap"), **FEW),
    "margin_unit_root": lambda t: threshold.margin_unit_root(t("gap"), **FEW),
    "linear_adjustment": lambda t: threshold.linear_adjustment(t("pair")),
    "parity_bounds": lambda t: op.parity_bounds(t("gap"), starts=1),
    "shift_placebo": lambda t: threshold.shift_placebo(t("pair")),
    "pair_dispersion": lambda t: op.pair_dispersion(t("logs"), PLACES),
    "pair_roots": lambda t: borders.pair_roots(t("logs"), PLACES),
    "union_effect": lambda t: borders.union_effect(
        t("logs"), t("cents"), PLACES.assign(country=list("XYYZ")), ["X", "Y"]
    ),
    "union_timing": lambda t: borders.union_timing(
        t("logs"), PLACES.assign(country=list("XYYZ")), ["X", "Y"], "2003-01"
    ),
    "base_gaps": lambda t: borders.base_gaps(t("logs"), PLACES).gaps,
    "panel_tests": lambda t: borders.panel_tests(t("gaps"), **FEW)[1],
    "common_currency": lambda t: (
        borders.common_currency(t("cents"), MONEY, t("rate", other=True), numeraire="USD").prices
    ),
    "engle_granger": lambda t: op.engle_granger(t("pair"), **FEW),
    "johansen": lambda t: op.johansen(
        t("pair"), seasons="calendar", exog=t("cost", other=True), replications=0
    ),
    "vecm": lambda t: op.vecm(t("pair"), seasons="calendar", exog=t("cost", other=True), **FEW),
    "asymmetric_adjustment": lambda t: op.asymmetric_adjustment(
        t("pair"), **FEW
    ).error_correction(),
    "threshold_vecm": lambda t: op.threshold_vecm(t("pair"), replications=0),
    "hansen_seo": lambda t: transmission.hansen_seo(t("pair"), **FEW),
    "ravallion": lambda t: transmission.ravallion(t("pair"), replications=0),
    "rises_and_falls": lambda t: transmission.rises_and_falls(t("pair"), **FEW),
    "pass_through": lambda t: op.pass_through(t("logs"), t("cost", other=True), **FEW),
    "connectedness": lambda t: op.connectedness(t("gaps"), **FEW),
    "price_discovery": lambda t: op.price_discovery(t("pair"), **FEW),
    "watch_list": lambda t: op.watch_list(t("logs")),
    "nyblom_harvey": lambda t: op.nyblom_harvey(t("gaps"), **FEW),
    "zero_mean_test": lambda t: delineation.zero_mean_test(t("gaps")),
    "granger": lambda t: op.granger(t("logs"), factors=t("cost", other=True), **FEW),
    "error_correction": lambda t: delineation.error_correction(t("pair"), base="A2", **FEW),
    "correlations": lambda t: delineation.correlations(
        t("logs"), factors=t("cost", other=True), benchmark=NAMES[:2]
    ),
    "principal_components": lambda t: delineation.principal_components(t("logs")),
    "factor_analysis": lambda t: delineation.factor_analysis(t("cents")),
    "loading_test": lambda t: delineation.loading_test(t("gaps"), [NAMES[:2]]),
    "trend_cycle": lambda t: delineation.trend_cycle(t("gap"), cycle=0),
    "convergence_model": lambda t: delineation.convergence_model(t("gap"), order=1),
    "price_gaps": lambda t: delineation.price_gaps(t("cents")),
    "remove_factors": lambda t: delineation.remove_factors(t("logs"), seasons="calendar"),
    "delineate": lambda t: (
        op.delineate(t("logs"), factors=t("cost", other=True), checks=False, replications=0).pairs
    ),
    "bai_perron": lambda t: op.bai_perron(t("gap"), t("cost", other=True), **FEW),
    "integration_path": lambda t: op.integration_path(t("logs"), **FEW),
    "before_after": lambda t: op.before_after(t("logs"), "2002-06", **FEW),
    "event_study": lambda t: op.event_study(t("logs"), {"A1": "2002-06"}, **FEW),
    "adjustment_speed": lambda t: op.adjustment_speed(t("logs"), coordinates=PLACES),
    "remoteness": lambda t: op.remoteness(t("logs"), PLACES),
    "pooled_ties": lambda t: op.pooled_ties(
        {"Rice": op.delineate(t("logs"), checks=False, replications=0)}
    ),
    "latest_gaps": lambda t: op.latest_gaps({"Rice": t("logs"), "Beans": t("six")}),
    "price_indexes": lambda t: delineation.price_indexes({"Rice": t("logs"), "Oil": t("six")})[
        "Rice"
    ],
    "log_prices": lambda t: op.log_prices(t("cents")),
    "deflate": lambda t: op.deflate(t("cents"), t("cost", other=True), base=2001),
    "select": lambda t: data.select(t("cents"), start="2001-03", end=2003).astype(float),
    "balanced_block": lambda t: data.balanced_block(t("cents"))[0],
    "longest_run": lambda t: data.longest_run(t("gap")),
    "periods_per_year": lambda t: data.periods_per_year(t("gap")),
    "find_spikes": lambda t: data.find_spikes(t("cents")),
    "screen_prices": lambda t: data.screen_prices(t("cents")).prices,
}
WITHOUT_PRICES = {
    *("border_effects", "border_regression", "border_sides"),
    *("perron_limit", "residual_autocorrelation"),
    *("against_chance", "at_other_dates", "break_placebo", "club_placebos", "joint_test"),
    *("specifications", "stacked"),
    *("read_goods", "mask_spikes", "read_price_file", "read_prices", "read_table"),
    "simulate_critical_values",
}


def _unsigned(frame):
    return frame.astype("UInt32" if frame.fillna(0).mod(1).eq(0).all(axis=None) else "Float64")


def _decimals(frame):
    return frame.map(lambda value: None if np.isnan(value) else Decimal(repr(value)))


def _by_year_and_month(frame):
    return frame.set_axis(pd.MultiIndex.from_arrays([frame.index.year, frame.index.month]))


FORMS = {
    "zoned, unsigned or nullable": lambda f: _unsigned(f).to_timestamp().tz_localize("Asia/Manila"),
    "text dates, Arrow": lambda f: f.astype("double[pyarrow]").set_axis(f.index.astype(str)),
    "(year, month), levels of names": lambda f: pd.concat({"Rice": _by_year_and_month(f)}, axis=1),
    "a column of dates, decimals": lambda f: (
        _decimals(f).assign(day=f.index.end_time.date).reset_index(drop=True)
    ),
    "polars": lambda f: pl.from_pandas(f.to_timestamp().reset_index(names="when")),
}


def numbers(name, form=lambda frame: frame, edit=lambda frame: frame):
    """Return an estimator's numbers, or None if it refuses. Further inputs are not edited."""

    def table(key, other=False):
        # A further input never has the prices' form of dates, nor their order.
        return TABLES[key].to_timestamp(how="end")[::-1] if other else form(edit(TABLES[key]))

    try:
        found = ESTIMATORS[name](table)
    except op.InputError:
        if edit(TABLES["gap"]) is TABLES["gap"]:
            raise
        return None
    frame = pd.DataFrame(
        [found] if np.isscalar(found) else getattr(found, "to_frame", lambda: found)()
    )
    values = frame.select_dtypes(float if frame.size > 1 else "number").to_numpy(float).ravel()
    return values[~np.isnan(values)]


@cache
def expected(name):
    return numbers(name)


def test_every_public_function_is_tried_or_takes_no_prices():
    packages = (
        unitroot,
        convergence,
        threshold,
        borders,
        delineation,
        transmission,
        data,
        op.change,
    )
    public = {n for p in packages for n in p.__all__ if inspect.isfunction(getattr(p, n))}
    assert public - WITHOUT_PRICES <= set(ESTIMATORS)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_form_of_the_prices_changes_no_number(name):
    assert len(expected(name)) or name == "find_spikes"
    for words, form in FORMS.items():
        np.testing.assert_allclose(numbers(name, form), expected(name), 1e-6, 1e-9, err_msg=words)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_a_skipped_date_is_a_missing_price(name):
    def blank(frame):
        return frame.drop(frame.index[40:43]).reindex(frame.index)

    blanked = numbers(name, edit=blank)
    skipped = numbers(name, FORMS["text dates, Arrow"], lambda frame: blank(frame).dropna())
    assert (blanked is None) == (skipped is None)
    if blanked is not None:
        np.testing.assert_allclose(skipped, blanked, 1e-6, 1e-9)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_missing_ends_are_trimmed(name):
    padded = numbers(name, edit=lambda frame: frame.iloc[2:-1].reindex(frame.index))
    np.testing.assert_allclose(padded, numbers(name, edit=lambda f: f.iloc[2:-1]), 1e-6, 1e-9)
