import numpy as np
import pandas as pd
import pytest

import oneprice as op
from tests.convergence.subsiding import BEFORE, TIME, WINDOW, noise, path, walks

MONTHS = pd.period_range("2004-01", periods=84, freq="M")
PLANTED = {
    "parity": ("integrated", 0 * TIME),
    "parity after a break": ("integrated", 0.1 * BEFORE),
    "from above": ("converging", path(0.3, -0.03)),
    "from below": ("converging", path(-0.3, -0.03)),
    "from below, with a break": ("converging", path(-0.2, -0.02, -0.15)),
    "constant gap": ("not integrated", 0.2 + 0 * TIME),
    "constant gap, with a break": ("not integrated", 0.2 + 0.1 * BEFORE),
    "diverging": ("not integrated", path(0.05, 0.02)),
}


def classify(gaps, window=WINDOW, **options):
    return op.classify_convergence(gaps, break_window=window, **{"replications": 39} | options)


@pytest.mark.parametrize("name", PLANTED)
def test_planted_states_are_recovered(name):
    state, planted = PLANTED[name]
    table = classify(planted[:, None] + noise(1, 100), replications=19).to_frame()
    assert (table["state"] == state).mean() >= 0.8
    if "break" in name:
        assert (table["break_date"] == 57).mean() >= 0.8
    if "constant" in name:
        assert table["lasting_gap"].mean() >= 0.8


def test_few_random_walks_are_called_converging_but_many_by_the_papers_tables():
    gaps = np.hstack([walks(seed, 250, at) for seed, at in enumerate((-0.2, -0.1, 0.0, 0.2))])
    result = classify(gaps, replications=19)
    assert result.shares["converging"] <= 0.12
    assert result.shares["integrated"] <= 0.13
    assert (result.paper_states[:500] == "converging").mean() > 0.15
    assert result.to_frame()["lasting_gap"].mean() < 0.15


def test_the_steps_are_recorded():
    names = ["from below, with a break", "from above", "parity after a break", "constant gap"]
    gaps = pd.DataFrame({name: PLANTED[name][1] + noise(2)[:, 0] for name in names}, MONTHS)
    table = classify(gaps, ("2008-08", "2009-02")).to_frame()
    assert list(table["model"]) == ["5*", "5", "7*", "7"]
    assert list(table["steps"]) == ["1", "1, 2", "1, 3", "1, 2, 3, 4"]
    assert table["break_date"].iloc[0] == pd.Period("2008-10")
    assert list(table["conventional"]) == [True, True, True, False]
    assert list(classify(gaps, None).to_frame()["steps"].iloc[[1, 3]]) == ["2", "2, 4"]


def test_a_bad_region_is_reported_and_the_rest_go_on():
    good = noise(3)[:, 0]
    columns = {
        "good": good,
        "late": np.where(TIME < 60, np.nan, good),
        "constant": 0.1 + 0 * good,
        "too short": np.where(TIME < 70, np.nan, good),
        "gaps": np.where(TIME == 30, np.nan, good),
        "no noise": 0.3 * 0.5**TIME,
        "empty": np.nan * good,
    }
    result = classify(pd.DataFrame(columns, MONTHS), ("2008-08", "2009-02"))
    assert list(result.states.dropna().index) == list(result.fits) == ["good", "late"]
    for name in ("constant", "too short", "gaps"):
        assert name in result.skipped[name].removeprefix(f"Series '{name}'")
    assert "2006-07" in result.skipped["gaps"]
    assert "did not converge" in result.skipped["no noise"]
    assert result.shares.sum() == pytest.approx(1)
    assert "Of 2 regions" in repr(result)


@pytest.mark.parametrize(
    ("gaps", "marked"),
    [
        (0.6 - 0.002 * TIME[:, None] + walks(4, 40), 1),
        (0.1 + noise(4, 40, scale=0.1), 1),
        (noise(4, 40), 0),
    ],
    ids=["a drift", "noise about a constant", "parity"],
)
def test_integration_away_from_parity_is_marked(gaps, marked):
    table = classify(gaps, None).to_frame().query("state == 'integrated'")
    assert len(table) >= 10
    assert table["in_form_only"].mean() == pytest.approx(marked, abs=0.15)


def test_a_verdict_depends_on_neither_the_workers_nor_the_other_regions():
    gaps, jobs = pd.DataFrame(walks(5, 6, 0.1)), op.configure().jobs
    try:
        op.configure(jobs=1)
        alone = classify(gaps).to_frame()
        op.configure(jobs=2)
        pd.testing.assert_frame_equal(classify(gaps.iloc[:, ::-1]).to_frame()[::-1], alone)
    finally:
        op.configure(jobs=jobs)


def test_without_replications_the_papers_tables_decide():
    gaps = walks(6, 30, -0.2)
    result = classify(gaps, replications=0)
    assert result.states.equals(classify(gaps).paper_states)
    assert "reject too often" in result.notes[-1]


@pytest.mark.parametrize(
    ("gaps", "options", "message"),
    [
        (np.zeros((84, 2)), {}, "No series can be classified"),
        (noise(7), {"level": 0.01}, "99 or more"),
        (noise(7), {"level": 0.5}, "level must lie"),
        (noise(7), {"rule": "mine"}, "rule must be"),
    ],
)
def test_bad_input_is_refused(gaps, options, message):
    with pytest.raises(op.InputError, match=message):
        classify(gaps, **options)
