"""Many fits make their own tables."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.report import Table
from oneprice.report.tables import layout
from tests.threshold.margins import band_margin

RNG = np.random.default_rng(0)
HUB = 100 + RNG.standard_normal(300).cumsum()
PRICES = pd.DataFrame({"Hub": HUB} | {name: HUB + band_margin(RNG, 300) for name in "AB"})
MARGINS = op.collect({name: PRICES[name] - HUB for name in "AB"}, level="route")


@pytest.fixture(scope="module")
def fits():
    return op.each(op.band_tar, MARGINS, replications=39)


def test_fits_side_by_side_have_errors_intervals_and_n(fits):
    fit, column = fits["A"], fits.side_by_side()["A"]
    low, high = fit.threshold_interval
    assert column.iloc[:2].tolist() == [f"{fit.threshold:.3f}", f"[{low:.3f}, {high:.3f}]"]
    assert column.index[2] == "Speed of adjustment ρ"
    assert (column.iloc[3], column["N"]) == (f"({fit.rho_error:.3f})", "299")


def test_further_columns_are_named_and_written_to_suit_them(fits):
    table = fits.table(["half_life", "share_inside", "ssr_ratio", "linearity_pvalue"])
    fit = fits["A"]
    (headings,), (row, _), _ = layout(Table.of(table))
    assert headings[:3] == ["Route", "Half-life", "Share inside"]
    assert row[1:] == [
        f"{fit.half_life:.1f}",
        f"{np.mean(MARGINS['A'].abs() <= fit.threshold):.0%}",
        f"{fit.ssr / fit.line.ssr:.2f}",
        f"{fit.linearity.pvalue:.3f}",
    ]


def test_money_gets_the_decimals_that_the_smallest_margin_needs():
    margins = {"large": 1000 * MARGINS["A"], "small": MARGINS["A"] / 1000}
    fits = op.each(op.band_tar, margins, replications=0)
    assert layout(Table.of(fits.table(["threshold"])))[1][1][1] == f"{fits['small'].threshold:.5f}"


def test_the_rivals_make_tables_too():
    two = {name: PRICES[["Hub", name]] for name in "AB"}
    lines = op.each(op.threshold.linear_adjustment, two)
    assert lines.side_by_side()["A"].iloc[1] == f"({lines['A'].rho_error:.3f})"
    assert op.each(op.threshold.shift_placebo, two).table()["nobs"].tolist() == [300, 300]
    parity = op.each(op.parity_bounds, MARGINS, starts=2)
    assert parity.side_by_side().loc["Transfer cost", "A"] == f"{parity['A'].cost:.3f}"


def test_the_ranking_says_what_could_not_be_fitted():
    ranked = op.band_tar_pairs(PRICES.assign(Copy=HUB), speeds="unequal", replications=0)
    table = Table.of(ranked.table())
    assert "Not fitted: 1 pair. On Hub – Copy: The gap between" in table.note
    pair = next(pair for pair in ranked.ranking.index if set(pair) == {"Hub", "A"})
    alone = op.band_tar(PRICES[pair[1]] - PRICES[pair[0]], speeds="unequal", replications=0)
    assert table.frame.loc[" – ".join(pair), ("Threshold", "Estimate")] == alone.threshold
