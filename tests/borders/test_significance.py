import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import t as student

from oneprice import InputError
from oneprice.borders import border_regression, pair_dispersion
from oneprice.borders.significance import FLOOR, _Squares
from tests.borders.test_regression import dense

DRAWS = 6000


def rejection_rate(pairs, uneven):
    """Test a border of zero on dense algebra, with only the critical value from the library."""
    design = border_regression(pairs).fit.design
    critical = brentq(lambda t: design.test(np.array([0.0, 1.0]), t, 1, 1)[0] - 0.05, 0.1, 100)
    rng, ends = np.random.default_rng(0), dense(pairs)
    x = dense(pairs, np.log(pairs["distance"]), pairs["border"])
    y = rng.standard_normal((len(x), DRAWS))
    y += uneven * x[:, [1]] * (ends @ rng.standard_normal((ends.shape[1], DRAWS)))
    solver = np.linalg.pinv(x)
    scores = solver[1][:, None] * (y - x @ (solver @ y)) * np.sqrt(len(x) / -np.diff(x.shape))
    white = (scores**2).sum(axis=0)
    dyadic = ((ends.T @ scores) ** 2).sum(axis=0) - white
    return np.mean(np.abs(solver[1] @ y) > critical * np.sqrt(np.maximum(dyadic, FLOOR * white)))


@pytest.mark.parametrize("sizes", [(15, 15), (5, 5), (20, 3), (20, 2), (4, 4, 4), (35, 35)])
def test_holds_its_size_with_independent_pairs(world, sizes):
    assert 0.035 <= rejection_rate(pair_dispersion(*world(sizes)), 0) <= 0.065


@pytest.mark.parametrize("uneven", [0.1, 0.25, 0.5, 2])
def test_nearly_holds_its_size_however_dependent_the_pairs(world, uneven):
    assert 0.035 <= rejection_rate(pair_dispersion(*world((15, 15))), uneven) <= 0.07


@pytest.mark.parametrize("df", [1, 3, 40])
def test_equal_weights_give_students_tail(df):
    ratios = np.array([0.1, 1.0, 2.0, 8.0])
    tails = _Squares(1.0, 1 / df, 1 / df**2).exceeded(ratios**2)
    np.testing.assert_allclose(tails, 2 * student.sf(ratios, df), rtol=1e-4)


def test_counts_the_places_that_a_border_rests_on(world):
    result = border_regression(pair_dispersion(*world((15, 15, 2))), borders="each")
    places = result.to_frame()["effective_places"]
    assert places["A–B"] == pytest.approx(28, abs=1)  # One for each country's mean.
    assert places["A–C"] < 4
    assert "may be too small for A–C and B–C" in repr(result)


def test_the_pvalue_does_not_depend_on_units_or_on_the_order_of_the_pairs(world):
    pairs = pair_dispersion(*world((6, 5)))
    other = pairs.assign(dispersion=1e6 * pairs["dispersion"]).sample(frac=1, random_state=0)
    found = [border_regression(rows).to_frame()["pvalue"] for rows in (pairs, other)]
    np.testing.assert_allclose(*found, rtol=1e-6)


def test_a_fit_that_leaves_no_residual_has_no_pvalue(world):
    pairs = pair_dispersion(*world((2, 2)))
    assert border_regression(pairs).to_frame()["pvalue"].isna().all()


def test_chosen_terms_and_bare_coefficients_are_those_of_the_whole_table(world):
    fit, other = (border_regression(pair_dispersion(*world()), borders="each") for _ in range(2))
    chosen = ["B–C", "ln distance"]
    pd.testing.assert_frame_equal(other.to_frame(chosen), fit.to_frame().loc[chosen])
    pd.testing.assert_series_equal(other.coefficients, fit.to_frame()["coefficient"])
    with pytest.raises(InputError, match="A–Z"):
        fit.to_frame(["A–Z"])
