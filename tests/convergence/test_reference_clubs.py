"""Phillips and Sul's test and clubs against R's ConvergenceClubs."""

import pytest

import oneprice as op


@pytest.mark.parametrize("stage", ["initial", "merged"])
def test_the_log_t_test_and_the_clubs(transmission_cases, stage):
    for case, prices in transmission_cases("phillips_sul"):
        found, theirs = op.convergence_clubs(prices, merge=stage == "merged"), case["values"]
        assert found.overall.statistic == pytest.approx(theirs["overall"]["t"], rel=1e-6)
        clubs = theirs[stage]["clubs"]
        assert [set(club) for club in found.clubs] == [set(club["members"]) for club in clubs]
        assert [t.statistic for t in found.tests] == pytest.approx(
            [c["t"] for c in clubs], rel=1e-6
        )
        assert found.divergent == theirs[stage]["divergent"]
