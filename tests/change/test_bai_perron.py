from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from calibration.harness import autoregression
from calibration.planted_changes import months, step
from oneprice.change import bootstrap


def regression_of(case, frame):
    data, columns = case["data"], case["data"]["columns"]
    if len(columns) == 1:
        return frame[columns[0]].to_numpy(), None
    logs = np.log(frame[columns].to_numpy()[: data.get("rows", [0, None])[1]])
    gap = (logs[:, 0] - logs[:, 1]) * (10_000 if "10000" in data["transform"] else 1)
    return (np.diff(gap), gap[:-1]) if "change" in case["spec"]["regression"] else (gap[1:], None)


def ssr_at(y, x, rows):
    design = np.column_stack([np.ones(len(y)), *([] if x is None else [x])])
    spans = pairwise([0, *rows, len(y)])
    return sum(np.linalg.lstsq(design[a:b], y[a:b])[1][0] for a, b in spans)


def test_it_matches_strucchange_and_finds_the_optimum_that_ties_hide_from_it(cases):
    for case, frame in cases("bai_perron"):
        values, fault = case["values"], case.get("peer_fault")
        y, x = regression_of(case, frame)
        fit = op.bai_perron(y, x, min_segment=case["spec"]["min_segment"], replications=0)
        for m, rows in enumerate([[], *values["last_rows_by_number_of_breaks"]]):
            found = [row + 1 for row in fit.dates_by_breaks[m]]
            if fault and fault["breaks"] == m:
                assert found == fault["true_last_rows"]
                assert fit.ssr[m] == pytest.approx(fault["true_ssr"], rel=1e-10)
            elif ssr_at(y, x, rows) > values["ssr_0_to_5"][m] * (1 + 1e-9):
                # A tie made strucchange understate the SSR of its own dates, which ours beat.
                assert fault
                assert fit.ssr[m] == pytest.approx(ssr_at(y, x, found), rel=1e-10)
                assert fit.ssr[m] < ssr_at(y, x, rows)
            else:
                assert found == rows
                assert fit.ssr[m] == pytest.approx(values["ssr_0_to_5"][m], rel=1e-9)
                assert fit.bic[m] == pytest.approx(values["bic_0_to_5"][m], rel=1e-9)
        if "coef" in values:
            assert len(fit.dates) == values["breaks_by_bic"]
            chosen = fit.update(breaks=values["breaks_for_coef"])
            np.testing.assert_allclose(chosen.coefficients.iloc[:, 3:], values["coef"], 1e-9)
            np.testing.assert_allclose(fit.sup_f[:4], values["mbreaks_iid"]["sup_f_1_to_5"][:4])


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_best_of_all_partitions_with_tied_and_constant_regressors(seed):
    rng = np.random.default_rng(seed)
    x = np.column_stack([rng.integers(2, size=24), np.arange(24) > 14]) + 1000.0
    y = rng.normal(size=24) + x[:, 0]

    def ssr(first, last):
        design = np.column_stack([np.ones(last - first), x[first:last] - 1000])
        return np.sum((y[first:last] - design @ np.linalg.lstsq(design, y[first:last])[0]) ** 2)

    costs = {(a, b): ssr(a, b) for a, b in combinations(range(25), 2) if b - a >= 4}
    fit = op.bai_perron(y, x, min_segment=4, max_breaks=3, replications=0)
    for m in range(4):
        totals = (
            sum(costs.get(span, np.inf) for span in pairwise([0, *cuts, 24]))
            for cuts in combinations(range(4, 21), m)
        )
        assert fit.ssr[m] == pytest.approx(min(totals), rel=1e-9)


def test_a_passing_spell_is_found_and_dated_and_its_absence_is_not(shocks):
    noise = pd.Series(autoregression(shocks(150), 0.4), months(150), name="gap")
    fit = op.bai_perron(noise + step(150, 60, 0, 5) - step(150, 90, 0, 5), replications=99)
    assert len(fit.dates) == 2
    for row, truth in zip(fit.intervals.itertuples(), months(150)[[59, 89]], strict=True):
        assert row.low <= truth <= row.high
        assert (row.high - row.low).n <= 8
    assert fit.conclusion.startswith(f"The regression changes after {fit.dates[0]} and")
    assert fit.update(data=noise).dates == ()


def test_a_lagged_level_is_rebuilt_in_the_bootstrap(shocks):
    gap = autoregression(shocks(80), 0.8)
    variables = np.array([gap[:-1], np.diff(gap)])
    process = bootstrap.process_of(variables, np.ones(79), np.array([79]))
    drawn = bootstrap.series(process, -np.ones(79, dtype=np.int8))
    np.testing.assert_allclose(np.diff(drawn[0]), drawn[1, :-1], atol=1e-12)
    assert not np.allclose(drawn[0], gap[:-1])


def test_an_exact_step_is_one_break():
    assert op.bai_perron(step(60, 25, 1.0, 2.0), replications=19).dates == (24,)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"min_segment": 31}, "cannot hold two regimes"),
        ({"breaks": 6}, "at most 5"),
        ({"breaks": "aic"}, "must be one of"),
        ({"exog": np.outer(np.arange(60), [1, 2])}, "Collinear"),
    ],
)
def test_bad_arguments_are_refused(shocks, options, message):
    with pytest.raises(op.InputError, match=message):
        op.bai_perron(shocks(60), **options)
