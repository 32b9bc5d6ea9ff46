"""Parts of many results, labelled specifications, and arguments that can have no effect."""

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.report import Table

NOISE = pd.DataFrame(np.random.default_rng(0).standard_normal((60, 2)), columns=["a", "b"])
FITS = op.each(op.adf, NOISE.assign(flat=1.0), lags=1, replications=0)


def test_the_first_result_or_the_reason_why_there_is_none():
    assert op.vary(FITS, lags=[2, 3]).first().arguments["lags"] == 2
    with pytest.raises(op.InputError, match="break_at=99 is not a period"):
        op.each(op.perron, NOISE, break_at=99).first()


def test_some_inputs_are_kept_at_any_depth_and_in_what_follows():
    both = op.collect({"one lag": FITS, "two": FITS.update(lags=2)})
    few = both.only(["b"])
    assert few["one lag"]["b"] is FITS["b"]
    assert list(few.update(lags=0).flat()) == [("one lag", "b"), ("two", "b")]
    assert not few.flat().refused
    assert len(both.only(["flat"]).flat().refused) == 2


def test_arguments_change_together_under_a_label():
    grid = op.vary(FITS["a"], {"As it is": {}, "Trend": {"lags": 3, "deterministic": "trend"}})
    assert grid["As it is"] is FITS["a"]
    assert (grid["Trend"].lags, grid["Trend"].trend_code) == (3, "ct")
    with pytest.raises(op.InputError, match="labelled sets"):
        op.vary(FITS["a"], {"lags": [0, 1]})


def test_each_passes_on_the_levels_and_refusals_of_results():
    fits = op.vary(FITS, lags=[0, 1]).flat()
    checks = op.each(op.unitroot.residual_autocorrelation, fits, replications=0)
    assert checks.table().index.names == ["lags", "series"]
    assert list(checks.refused) == [(0, "flat"), (1, "flat")]


def test_a_wide_table_has_a_group_of_columns_for_each_outer_result():
    both = op.collect({"Two": FITS.update(lags=2), "One": FITS})
    wide = both.table(["lags", "pvalue"], wide=True)
    assert wide.columns.tolist() == [(k, c) for k in ("Two", "One") for c in ("lags", "pvalue")]
    assert wide["One", "pvalue"]["b"] == FITS["b"].pvalue
    assert Table.of(wide).formats["Two", "P-value"] == "p"
    assert "flat" in wide.attrs["note"]


def test_a_limit_on_fixed_lags_is_idle():
    assert FITS["a"].call.idle == {"max_lags"}
    assert FITS["a"].update(lags="bic").call.idle == set()
