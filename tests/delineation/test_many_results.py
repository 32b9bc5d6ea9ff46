"""The comparisons of prices in tables of many results."""

from dataclasses import replace

import numpy as np
import pytest

import oneprice as op
from oneprice import delineation
from tests.planted import markets

LOGS = markets([4], 400, seed=0, root=0.5, leader=True)
CHANGES, GAPS = LOGS.diff().dropna(), delineation.price_gaps(LOGS)


def test_models_of_gaps_tabulate_the_planted_premiums_and_speed():
    paths = op.each(delineation.convergence_model, GAPS, order=1)
    assert paths.table()["limit"].to_list() == pytest.approx([0.1, 0.2, 0.3], abs=0.01)
    assert paths.table()["half_life"].to_list() == pytest.approx([1] * 3, rel=0.25)
    assert paths.side_by_side(decimals=1).loc["Limit of the gap"].to_list() == ["0.1", "0.2", "0.3"]
    trends = op.each(delineation.trend_cycle, GAPS)
    assert trends.table()["last_gap"].to_list() == pytest.approx([0.1, 0.2, 0.3], abs=0.02)
    assert (trends.table()["pvalue"] < 0.01).all()
    means = op.each(delineation.zero_mean_test, GAPS).side_by_side(decimals=1)
    assert means.loc["Mean gap"].to_list() == ["0.1", "0.2", "0.3"]


def test_a_failed_fit_is_a_blank_row():
    failed = replace(delineation.trend_cycle(GAPS.iloc[:, 0]), converged=False)
    assert op.collect([failed]).table().drop(columns="nobs").isna().all(axis=None)


def test_comovement_is_tabulated_by_what_the_prices_share():
    samples = {"One market": CHANGES, "Unrelated": markets([1] * 4, 400, seed=1).diff().dropna()}
    columns = {
        delineation.correlations: "median_partial",
        delineation.principal_components: "first_share",
        delineation.factor_analysis: "common_share",
    }
    for estimator, column in columns.items():
        fits = op.each(estimator, samples)
        linked, unrelated = fits.table()[column]
        assert linked > 0.6 > 0.35 > unrelated
        assert fits.table()["nobs"].to_list() == [399, 399]
        first_terms = fits.side_by_side(decimals=6).iloc[0].str.replace("−", "-").astype(float)
        np.testing.assert_allclose(first_terms, [linked, unrelated], atol=1e-6)
