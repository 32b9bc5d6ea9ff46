"""Bad input, seeds, what results print, and their pictures."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import oneprice as op
from tests.transmission.pairs import banded, linked, with_holes

PRICES = with_holes(linked(120), 0.02).rename(columns={"Town": "Town $1_a$"})
ESTIMATORS = {
    "vecm": op.vecm,
    "asymmetric_adjustment": op.asymmetric_adjustment,
    "error_correction": lambda *a, **k: op.asymmetric_adjustment(*a, **k).error_correction(),
    "threshold_vecm": op.threshold_vecm,
    "ravallion": op.transmission.ravallion,
}
each_estimator = pytest.mark.parametrize("estimate", ESTIMATORS.values(), ids=ESTIMATORS)


@each_estimator
@pytest.mark.parametrize("replications", [0, 39])
def test_a_result_names_its_series_and_dates_its_residuals(estimate, replications):
    fit = estimate(PRICES, replications=replications)
    assert fit.names == tuple(PRICES)
    for text in (repr(fit), repr(fit.summary())):
        assert "Town $1_a$" in text
        assert "array(" not in text and "nan" not in fit.conclusion
    assert fit.residuals.index.equals(fit.fitted.index)
    assert fit.residuals.index.isin(PRICES.dropna().index).all()
    assert {"coefficient", "error"} <= set(fit.estimates)


@each_estimator
def test_the_seed_alone_decides_the_numbers(estimate):
    def printed(seed, jobs):
        before = op.configure().jobs
        op.configure(jobs=jobs)
        try:
            return repr(estimate(PRICES, replications=299, seed=seed).summary())
        finally:
            op.configure(jobs=before)

    assert printed(1, 1) == printed(1, 2) != printed(2, 1)


@each_estimator
@pytest.mark.parametrize(
    ("prices", "words"),
    [
        (linked(8), "too short|too few"),
        (linked().assign(Town=3.0), "'Town' is constant"),
        (linked().assign(Town=lambda frame: 2 * frame["Port"] + 1), "Collinear.*Town"),
        (linked()[["Town"]], "At least 2 series"),
        (linked().iloc[::-1], "order"),
        (linked().mask(np.arange(400).reshape(200, 2) % 4 == 0), "0 periods with every price"),
    ],
)
def test_prices_that_cannot_be_used_are_refused_in_words(estimate, prices, words):
    with pytest.raises(op.InputError, match=words):
        estimate(prices, replications=19)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("vecm", {"rank": 2}, "allow 1 at most"),
        ("vecm", {"deterministic": "c"}, "deterministic must be one of"),
        ("vecm", {"order": 0}, "order must be"),
        ("asymmetric_adjustment", {"threshold": 1e3}, "two regimes"),
        ("asymmetric_adjustment", {"threshold": float("nan")}, "two regimes"),
        ("asymmetric_adjustment", {"threshold": "best"}, "'search'"),
        ("asymmetric_adjustment", {"model": "setar"}, "model must be"),
        ("threshold_vecm", {"thresholds": 3}, "number of thresholds"),
        ("threshold_vecm", {"thresholds": [1e3]}, "too few periods"),
        ("threshold_vecm", {"thresholds": 2, "trim": 0.4}, "3 regimes"),
        ("threshold_vecm", {"beta": "one"}, "beta must be"),
    ],
)
def test_bad_arguments_are_named(name, options, words):
    with pytest.raises(op.InputError, match=words):
        ESTIMATORS[name](PRICES, **options, replications=0)


@each_estimator
def test_prices_that_seldom_change_are_fitted(estimate):
    sticky = (linked(200) / 2).round()
    assert "nan" not in estimate(sticky, replications=39).conclusion


def test_units_and_a_high_level_change_no_test():
    def pvalues(prices):
        linear, two = (
            op.vecm(prices, replications=39),
            op.asymmetric_adjustment(prices, replications=39),
        )
        regimes = op.transmission.hansen_seo(prices, replications=39)
        tests = (
            linear.complete,
            two.cointegration,
            two.symmetry,
            two.error_correction().lead,
            regimes,
        )
        return [value for test in tests for value in (test.statistic, test.pvalue)]

    expected = pvalues(PRICES)
    for changed in (PRICES * 1e-6, PRICES * 1e9, PRICES + 1e5):
        assert pvalues(changed) == pytest.approx(expected, rel=1e-5)


def test_a_season_without_a_price_loses_only_its_dummy():
    prices = linked(180)
    fit = op.vecm(prices[prices.index.month != 8], seasons="calendar", replications=19)
    assert fit.pass_through.at["Town", "estimate"] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("dated", [True, False])
def test_every_picture_is_drawn_from_the_results_own_numbers(dated):
    prices = banded(120) if dated else pd.DataFrame(banded(120).to_numpy())
    fits = {name: ESTIMATORS[name](prices, replications=19) for name in list(ESTIMATORS)[:4]}
    for fit in fits.values():
        for kind in fit._plots:
            axes = fit.plot(None if dated else pyplot.subplots()[1], kind=kind)
            assert axes.has_data()
            pyplot.close("all")
    rise, fall = fits["error_correction"].plot().get_lines()[:2]
    assert rise.get_ydata() == pytest.approx(fits["error_correction"].responses["rise"].to_numpy())
    assert fall.get_label() == "After a fall"
    arrival = fits["vecm"].plot(steps=5).get_lines()[0].get_ydata()
    assert arrival == pytest.approx(fits["vecm"].arrival(5).iloc[:, 0].to_numpy())
    pyplot.close("all")
