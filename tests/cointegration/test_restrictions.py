import re

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.stats import chi2

import oneprice as op
from tests.planted import fit_like, markets, partition


def spaces(lines, width):
    """Turn gretl's lines, such as b[1,3]+b[1,4]=0, into an H for each of two vectors."""
    rows, values = {1: [], 2: []}, {1: [], 2: []}
    for line in lines:
        cells = [(int(i), int(j) - 1) for i, j in re.findall(r"b\[(\d),(\d)\]", line)]
        rows[cells[0][0]].append(np.eye(width)[[j for _, j in cells]].sum(axis=0))
        values[cells[0][0]].append(float(line.split("=")[1]))
    return [null_space(null_space([values[i]]).T @ np.array(rows[i])) for i in rows]


def test_agrees_with_every_peer(peer_cases):
    for case, prices in peer_cases("restrict", ("reference", "loose")):
        given, expected, fit = case["params"], case["outputs"], fit_like(case, prices)
        options = {"beta": given.get("H"), "alpha": given.get("A")}
        if given["kind"] == "partly_known":
            options = {"vectors": [given["H"]]}
        if given["kind"] == "general":
            options = {"vectors": spaces(given["lines"], len(expected["Pi"][0]))}
        test, loose = fit.restrict(rank=given["rank"], **options), case["status"] == "loose"
        assert test.df == expected["df"], case["id"]
        assert test.statistic == pytest.approx(expected["lr"], abs=1e-4 if loose else 1e-6)
        assert test.pvalue == pytest.approx(expected.get("pvalue", 1), abs=1e-4)
        error = 2e-3 if loose else 1e-4 if "lbfgs" in case["id"] else 2e-6
        scale = np.abs(expected["Pi"]).max()
        np.testing.assert_allclose(
            test.estimates.pi, expected["Pi"], atol=error * scale, err_msg=case["id"]
        )


@pytest.fixture(scope="module")
def danish(denmark):
    return op.johansen(denmark, deterministic="restricted-constant", seasons=4, replications=0)


def test_reaches_the_maximum_that_gretl_misses(danish):
    money = [[1, 0], [-1, 0], [0, 1], [0, 0]]
    test = danish.restrict(rank=2, vectors=[money, [0, 0, 1, -1]])
    assert (test.statistic, test.df) == (pytest.approx(7.934391, abs=1e-6), 3)
    assert test.estimates.beta[2].to_list()[:4] == pytest.approx([0, 0, 1, -1])


def test_joint_restriction_counts_the_constant(danish):
    spread = [[1, 0], [-1, 0], [0, 1], [0, -1]]
    test = danish.restrict(rank=1, beta=spread, alpha=[1, 0, 0, 0])
    assert (test.statistic, test.df) == (pytest.approx(12.17427, abs=1e-4), 5)
    assert 2 * (danish.estimate(1).loglik - test.estimates.loglik) == pytest.approx(test.statistic)


def test_is_bootstrapped_if_the_rank_tests_were_and_keeps_the_peers_pvalue(denmark, danish):
    fit = op.johansen(denmark, deterministic="restricted-constant", seasons=4)
    unit_income = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, 0, 1]]
    test = fit.restrict(rank=1, beta=unit_income)
    assert test.replications == 999
    assert test.critical_values["5%"] > chi2.isf(0.05, 1)
    asymptotic = [
        test.asymptotic_pvalue,
        fit.restrict(rank=1, beta=unit_income, replications=0).pvalue,
        danish.restrict(rank=1, beta=unit_income).pvalue,
    ]
    assert asymptotic == pytest.approx([0.835404] * 3, abs=1e-6)  # urca's


@pytest.fixture(scope="module")
def two_markets():
    return markets([3, 2], 300, seed=1, leader=True)


def test_keeps_the_planted_markets_and_rejects_others(two_markets):
    fit = op.johansen(two_markets, order=1, replications=0)
    true = fit.test_markets(partition(two_markets), replications=199)
    assert true.df == 6  # Haldrup's equation (20)
    assert not true.rejects(0.01)
    assert fit.test_markets([["A1", "A2", "B1"], ["A3", "B2"]], replications=199).rejects(0.01)
    assert fit.test_markets(replications=0).df == 4  # and his equation (22)


def test_tells_proportional_prices_from_equal_ones(two_markets):
    fit = op.johansen(two_markets * [1, 2, 1, 1, 0.5], order=1, replications=0)
    groups = partition(two_markets)
    assert fit.test_markets(groups, replications=99).rejects()
    test = fit.test_markets(groups, hypothesis="proportional", replications=99)
    assert (test.df, test.rejects(0.01)) == (3, False)
    assert test.estimates.beta.loc["A2", 1] == pytest.approx(-0.5, abs=0.03)


def test_finds_the_planted_leaders(two_markets):
    fit, groups = op.johansen(two_markets, order=1, replications=0), partition(two_markets)
    true = fit.test_markets(groups, hypothesis="leaders", leaders=["A1", "B1"], replications=199)
    assert (true.df, true.rejects(0.01)) == (6, False)
    assert true.estimates.alpha.loc[["A1", "B1"]].abs().max(axis=None) < 1e-10
    assert fit.test_markets(groups, hypothesis="leaders", leaders=["A2"]).rejects(0.01)
    with pytest.raises(op.InputError, match="one leader at most"):
        fit.test_markets(groups, hypothesis="leaders", leaders=["B1", "B2"])


@pytest.mark.parametrize("hypothesis", ["absolute", "no-trend"])
def test_detects_a_mean_or_a_trend_in_the_gaps(hypothesis):
    equal = markets([3], 300, seed=2) - [0.1, 0.2, 0.3]
    apart = equal.assign(A1=equal["A1"] + np.linspace(0.03, 0.15, 300))
    found = [
        op.johansen(prices, replications=0).test_markets(hypothesis=hypothesis, replications=199)
        for prices in (equal, apart)
    ]
    assert [test.rejects(0.02) for test in found] == [False, True]


def test_refuses_absolute_convergence_of_indices(two_markets):
    indices = two_markets - np.log(np.exp(two_markets.iloc[12:24]).mean() / 100)
    with pytest.raises(op.InputError, match="price indices"):
        op.johansen(indices, replications=0).test_markets(hypothesis="absolute")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rank": 1}, "beta, alpha or vectors"),
        ({"rank": 5, "beta": np.eye(5)}, "only 4 series"),
        ({"rank": 1, "beta": np.eye(3)}, "4 or 5 rows"),
        ({"rank": 2, "alpha": [1, 0, 0, 0]}, "at least 2 columns"),
        ({"rank": 2, "vectors": [[1, 0, 0, 0, 0], [2, 0, 0, 0, 0]]}, "independent"),
        ({"rank": 2, "beta": [np.eye(5), np.eye(5)[:, :2]]}, "vectors="),
    ],
)
def test_bad_restrictions_are_explained(danish, options, message):
    with pytest.raises(op.InputError, match=message):
        danish.restrict(**options)
