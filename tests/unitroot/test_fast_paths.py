"""Every compiled path against one plain regression at a time, on well and badly scaled series."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import oneprice as op
from oneprice.core.lags import choose_lags, lag_choice
from oneprice.core.least_squares import ols
from oneprice.unitroot.design import Design, trend_terms
from oneprice.unitroot.holes import padded
from oneprice.unitroot.known_break import break_design
from oneprice.unitroot.search_plan import SearchPlan

RULES = [3, "t-sig", "aic", "bic"]
with_and_without_holes = pytest.mark.parametrize("holes", [False, True])


def wandering(length, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(length + 2)
    return (shocks[2:] + 0.4 * shocks[1:-1] - 0.3 * shocks[:-2]).cumsum()


def holed(y, holes):
    """Take out single periods, a pair, and the two sides of a stretch too short for any lag."""
    if not holes:
        return y
    return np.where(np.isin(np.arange(len(y)), [6, 19, 20, 23]), np.nan, y)


def plan_of(y, model, additive, first_pulse, choice):
    seen = ~np.isnan(y)
    return SearchPlan(model, additive, first_pulse, choice, np.flatnonzero(seen)[2:-3] + 1, 1, seen)


def by_qr(y, terms, choice, pulse=None, first=0):
    """Return the chosen regression, with the level first, and its lags."""

    def fit(lags, room):
        t = np.array(
            [t for t in range(room + 1, len(y)) if np.isfinite(y[t - room - 1 : t + 1]).all()]
        )
        dummies = (
            [] if pulse is None else [t == pulse + j for j in range(min(first, room), room + 1)]
        )
        columns = [y[t - 1]]
        for term in [*(term[t] for term in terms), *dummies]:
            if np.linalg.matrix_rank(np.column_stack([*columns[1:], term])) == len(columns):
                columns.append(term)
        columns += [y[t - j] - y[t - j - 1] for j in range(1, lags + 1)]
        return ols(y[t] - y[t - 1], np.column_stack(columns))

    lags = choose_lags(fit, choice)
    return fit(lags, lags), lags


def shifts(model, length, positions, pulse=False):
    t = np.arange(1.0, length + 1)
    terms = [np.ones(length), t]
    for letter, at in zip(model, positions, strict=True):
        terms += [t == at + 1] * (pulse and letter != "B") + [t > at] * (letter != "B")
        terms += [(t - at) * (t > at)] * (letter != "A")
    return terms


@pytest.mark.parametrize("lags", RULES)
@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@with_and_without_holes
def test_dickey_fuller_lanes(trend, lags, holes):
    paths = np.column_stack([holed(wandering(45, seed), holes) for seed in range(16)])
    terms, choice = trend_terms(trend, 45), lag_choice(lags, 5, 45)
    expected = [by_qr(y, terms.values(), choice) for y in paths.T]
    taus, orders = Design(45, terms, choice, seen=~np.isnan(paths[:, 0])).statistics(
        np.nan_to_num(paths[None], nan=99)
    )
    assert_allclose(taus, [fit.t_ratios[0] for fit, _ in expected], rtol=1e-9)
    assert orders.tolist() == [order for _, order in expected]


@pytest.mark.parametrize("model", "ABC")
@pytest.mark.parametrize("position", [3, 4, 5, 17, 37])
@with_and_without_holes
def test_known_break_lanes_match_the_reported_regression(model, position, holes):
    y, choice = pd.Series(holed(wandering(40, position), holes)), lag_choice("t-sig", 4, 40)
    restricted = ("trend", "level shift" if model == "A" else "slope shift")
    for additive, first, tested in [(0, 0, ()), (0, 0, restricted), (1, 0, ()), (1, 1, ())]:
        design = break_design(
            40, model, [position], choice, additive, first, tested, y.notna().to_numpy()
        )
        fast = design.statistics(padded(y.to_numpy()).reshape(1, -1, 1).copy())[0][0]
        assert fast == pytest.approx(design.statistic(design.fit(y)[0]), rel=1e-8)


@pytest.mark.parametrize("lags", RULES)
@pytest.mark.parametrize(
    ("model", "first_pulse"),
    [("A", 0), ("B", 0), ("C", 0), ("C", None), ("AA", None), ("CA", None), ("CC", None)],
)
@with_and_without_holes
def test_innovational_scan(model, first_pulse, lags, holes):
    y, choice = holed(wandering(36), holes), lag_choice(lags, 3, 36)
    plan = plan_of(y, model, False, first_pulse, choice)
    grid = plan.grid()
    scan = plan.scan(padded(y)[None], grid)[0]
    for index in range(0, len(grid), 1 + len(grid) // 32):
        fit, order = by_qr(y, shifts(model, 36, grid[index], first_pulse == 0), choice)
        assert scan[[0, 1, 4], index] == pytest.approx([fit.t_ratios[0], order, fit.ssr], abs=1e-8)
        if grid[index].min() > 5 and not holes:
            assert scan[2, index] == pytest.approx(fit.t_ratios[-1 - order])
            if model == "C":
                assert scan[3, index] == pytest.approx(fit.f_statistic(fit.names[::-1][order:][:2]))


@pytest.mark.parametrize("lags", RULES)
@pytest.mark.parametrize(("model", "first"), [("A", 0), ("A", 1), ("B", 0), ("C", 0), ("C", 1)])
@with_and_without_holes
def test_additive_scan(model, first, lags, holes):
    y, choice = holed(wandering(36, seed=3), holes), lag_choice(lags, 3, 36)
    plan = plan_of(y, model, True, first, choice)
    for (at,), found in zip(
        plan.grid(), plan.scan(padded(y)[None], plan.grid())[0, :4].T, strict=True
    ):
        terms = np.column_stack(shifts(model, 36, [at]))
        trend = ols(y[plan.seen], terms[plan.seen])
        fit, order = by_qr(
            y - terms @ trend.coefficients, [], choice, None if model == "B" else at, first
        )
        expected = [fit.t_ratios[0], order, trend.t_ratios[-1], trend.f_statistic(trend.names[2:])]
        assert found == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("length", "level", "slope", "scale"),
    [(60, 1e6, 0, 1e-6), (1500, 1e6, 0, 1e-6), (1500, 1e6, 1e3, 1), (1500, 0, 1, 1e-4)],
)
def test_bad_scaling_costs_no_accuracy(length, level, slope, scale):
    y = level + slope * np.arange(length) + scale * wandering(length)
    # The same numbers with their line taken out in exact arithmetic, which no test here can see.
    tame = np.array([float(Fraction(v) - int(level) - int(slope) * t) for t, v in enumerate(y)])
    tame, choice = tame / scale, lag_choice("t-sig", 4, length)
    expected = by_qr(tame, trend_terms("ct", length).values(), choice)[0].t_ratios[0]
    fast = Design(length, trend_terms("ct", length), choice).statistics(y.reshape(1, -1, 1))[0][0]
    assert fast == pytest.approx(expected, abs=1e-6)
    assert op.adf(y, trend="ct", max_lags=4, lags="t-sig").statistic == pytest.approx(
        fast, abs=1e-6
    )
    for positions in ([9, 11], [length // 3, length // 2], [length - 6, length - 3]):
        for model, additive in [("CC", False), ("C", False), ("C", True)]:
            at = positions[: len(model)]
            terms = shifts(model, length, at)
            filtered = ols(tame, np.column_stack(terms)).residuals
            fit, _ = by_qr(filtered, [], choice, at[0]) if additive else by_qr(tame, terms, choice)
            plan = plan_of(y, model, additive, 0 if additive else None, choice)
            found = plan.scan(y[None], np.array([at]))[0, 0, 0]
            assert found == pytest.approx(fit.t_ratios[0], abs=1e-6)
