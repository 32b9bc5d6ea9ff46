import pytest

import oneprice as op
from tests.planted import markets
from tests.transmission.pairs import linked

FEW = {"replications": 39}
FITS = {
    "vecm": lambda: op.vecm(linked(), **FEW),
    "vecm of three": lambda: op.vecm(markets([3], 90, seed=1), rank=2, **FEW),
    "two speeds": lambda: op.asymmetric_adjustment(linked(), **FEW),
    "rise and fall": lambda: op.asymmetric_adjustment(linked(), **FEW).error_correction(),
    "threshold": lambda: op.threshold_vecm(linked(), beta=1, **FEW),
    "band": lambda: op.threshold_vecm(linked(), thresholds=2, beta=1, **FEW),
    "ravallion": lambda: op.transmission.ravallion(linked(), **FEW),
    "johansen": lambda: op.johansen(linked(), **FEW),
    "estimates": lambda: op.johansen(linked(), **FEW).estimate(1),
    "restriction": lambda: op.johansen(linked(), **FEW).restrict(1, beta=[1, -1]),
    "engle_granger": lambda: op.engle_granger(linked(), **FEW),
    "granger": lambda: op.granger(linked().diff(), **FEW),
    "error_correction": lambda: op.delineation.error_correction(linked(), **FEW),
}


@pytest.mark.parametrize("name", FITS)
def test_every_fit_makes_a_row_and_a_column(name):
    fits = op.collect({"one": FITS[name]()})
    assert fits.table()["nobs"].item() > 80
    column = fits.side_by_side()
    assert column.index[-1] == "N"
    assert fits["one"]._terms()["estimate"].notna().all()
    assert fits["one"]._terms().index[0] == column.index[0]


def test_the_row_and_the_first_term_are_the_pass_through():
    fit = op.vecm(linked(), **FEW)
    row = op.collect([fit]).table().iloc[0]
    assert row.iloc[:3].tolist() == fit.pass_through.iloc[0].tolist()
    assert fit._terms().loc["Pass-through", "high"] == row["pass_through_high"]
