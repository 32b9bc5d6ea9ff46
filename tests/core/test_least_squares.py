import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from oneprice.core.errors import InputError
from oneprice.core.least_squares import back_solve, cholesky, cross_products, forward_solve, ols


@pytest.fixture
def sample():
    rng = np.random.default_rng(1)
    x = pd.DataFrame(rng.normal(5, 1, (40, 3)), columns=["a", "b", "c"])
    x.insert(1, "constant", 2.0)
    return x @ [1, 2, 0, -1] + rng.standard_normal(40), x


@pytest.mark.parametrize("columns", [["a", "constant", "b", "c"], ["a", "b", "c"]])
def test_matches_statsmodels(sample, columns):
    y, x = sample
    ours, theirs = ols(y, x[columns]), sm.OLS(y, x[columns]).fit()
    assert_allclose(ours.to_frame(), np.c_[theirs.params, theirs.bse, theirs.tvalues])
    assert_allclose(ours.covariance, theirs.cov_params())
    assert_allclose(ours.residuals, theirs.resid)
    assert ours.f_statistic(["b", "c"]) == pytest.approx(theirs.f_test("b = 0, c = 0").fvalue)


def test_small_movements_about_a_high_level_keep_their_digits(sample):
    y, x = sample
    high = 1e6 + 1e-6 * x["a"].to_numpy()
    expected = sm.OLS(y, np.c_[np.ones(40), (high - 1e6) * 1e6]).fit().tvalues.iloc[1]
    assert ols(y, np.c_[np.ones(40), high]).t_ratios[1] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("a - 2 * c", "d is a linear combination of a and c"),
        ("b + 1", "d is a linear combination of constant and b"),
        ("constant * 3", "d is a linear combination of constant"),
        ("a * 0", "d is always zero"),
    ],
)
def test_collinear_regressors_are_named(sample, formula, message):
    y, x = sample
    with pytest.raises(InputError, match=message):
        ols(y, x.assign(d=x.eval(formula)))


def test_refuses_gaps_and_too_few_rows(sample):
    y, x = sample
    with pytest.raises(InputError, match="too few"):
        ols(y[:4], x[:4])
    with pytest.raises(InputError, match="missing"):
        ols(y.shift(), x)


def test_gram_solvers_agree_with_qr(sample):
    y, x = sample
    fit, gram = ols(y[2:], x[2:]), np.empty((5, 5))
    cross_products(np.ascontiguousarray(np.c_[x, y].T), 2, 40, gram)
    solution = gram[4, :4].copy()
    assert cholesky(gram, 5)
    forward_solve(gram, 4, solution)
    back_solve(gram, 4, solution)
    assert_allclose(solution, fit.coefficients)
    assert gram[4, 4] ** 2 == pytest.approx(fit.ssr)
    assert gram[4, 3] / gram[4, 4] * np.sqrt(fit.df) == pytest.approx(fit.t_ratios[-1])
    assert not cholesky(np.ones((2, 2)), 2)
