import io
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import oneprice as op
from oneprice.core.arguments import either, order_of, trend_of
from oneprice.core.formats import printable
from oneprice.core.results import names_of
from tests.latex import problems_in


@pytest.fixture(scope="module")
def result():
    test = op.adf(np.random.default_rng(0).normal(size=60), replications=99)
    return replace(test, method="τ of 100% <b>", names=("Rice_1 & $",), notes=("λ ≥ −1 in Чита",))


def test_a_result_names_its_series_and_text_stays_text(result):
    assert repr(result).startswith("τ of 100% <b>: Rice_1 & $\n")
    assert repr(result.summary()).endswith("Note: λ ≥ −1 in Чита")
    assert "<b>" not in result.summary()._repr_html_()
    assert names_of(pd.DataFrame(np.eye(2))) == names_of(pd.Series([1])) == ()
    assert names_of(pd.Series([1], name=2001)) == ("2001",)


def test_every_way_to_latex_compiles(result, tmp_path):
    frame = result.to_frame()
    tables = [
        frame.to_latex(),
        pd.concat([frame, frame]).round(2).to_latex(columns=["critical_5%"], float_format="%.1f"),
        result.to_latex(),
        result.summary().to_latex(),
    ]
    assert [p for p in problems_in(tables, tmp_path) if "Overfull" not in p] == []
    assert problems_in([frame.to_latex(escape=False)], tmp_path)


def test_the_tidy_frame_is_a_frame_like_any_other(result):
    frame = result.to_frame()
    pd.testing.assert_frame_equal(pd.DataFrame(frame), frame)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(frame)), pd.DataFrame(frame))


def test_printing_spells_out_what_the_output_cannot_encode(result, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    print(result, result.summary())
    assert printable("λ ≥ −1 é ₂ Ч") == "lambda >= -1 é 2 \\u0427"


def test_an_estimator_does_not_import_matplotlib():
    code = "import sys, oneprice as op; op.band_tar, op.delineate; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "oneprice.threshold" in loaded.split()
    assert "matplotlib" not in loaded.split()


def test_an_argument_goes_by_either_name_but_not_by_both():
    assert [trend_of(None, "ct", "c"), trend_of("none", "c", "c")] == ["ct", "n"]
    assert [order_of(None, 3, "aic"), order_of(1, "aic", "aic"), order_of("bic", 2, 2)] == [
        3,
        2,
        "bic",
    ]
    for call in (
        lambda: trend_of("none", "ct", "c"),
        lambda: order_of(1, 3, "aic"),
        lambda: either("exog", np.ones(3), "factors", np.ones(3)),
    ):
        with pytest.raises(op.InputError, match="Give only"):
            call()
    with pytest.raises(op.InputError, match="none, constant"):
        trend_of("c", "c", "c")
