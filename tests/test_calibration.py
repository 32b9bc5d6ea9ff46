"""A small part of `python -m calibration`: enough to catch a test that has gone badly wrong."""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.stats import binom

from calibration import __main__ as command
from calibration import page
from calibration.harness import (
    DOUBLINGS,
    LEVEL,
    SHOCKS,
    Case,
    Rate,
    Shocks,
    areas,
    cases,
    excused,
    rejection_rate,
    size,
)

TRIALS, POWER_TRIALS = 80, 12
# A test of the right size passes this 999 times in 1,000.
MOST = binom.isf(0.001, TRIALS, LEVEL) / TRIALS
CASES = [case for area in areas() for case in cases(area)]
HELD = [case for case in CASES if not case.exempt]


@cache
def short_sample_size(case):
    return rejection_rate(case, case.lengths[0], "independent", TRIALS)


@pytest.mark.parametrize("case", HELD, ids=lambda case: case.name)
def test_size_is_not_excessive(case):
    assert short_sample_size(case).share <= MOST
    assert short_sample_size(case).failed <= TRIALS / 10


def test_all_the_sizes_together_are_in_the_band():
    assert Rate(np.concatenate([short_sample_size(case).pvalues for case in HELD])).in_band


@pytest.mark.parametrize("case", HELD, ids=lambda case: case.name)
def test_the_alternative_is_detected(case):
    power = rejection_rate(case, case.lengths[-1], "independent", POWER_TRIALS, power=True)
    assert power.share >= 0.25


@pytest.mark.parametrize(
    ("name", "periods"),
    [
        ("Johansen trace, asymptotic", 200),
        ("Restriction on β, χ²", 200),
        ("Johansen trace, rank 1 of 3, a gap with root 0.5", 50),
        ("Border effect, 15 and 15 places, dyadic", 50),
        ("Ljung-Box", 43),
    ],
)
def test_an_exempt_test_still_works_where_it_should(name, periods):
    case = next(case for case in CASES if case.name == name)
    rate = rejection_rate(case, periods, "independent", TRIALS)
    assert rate.share <= MOST
    assert rate.failed <= TRIALS / 10
    test_the_alternative_is_detected(case)


@pytest.mark.parametrize("area", areas())
def test_the_page_has_every_case_and_no_unexplained_miss(area):
    rows = page.read(area)
    for case in cases(area):
        assert case.note or not (case.exempt or case.fragile)
        for periods in case.lengths:
            row = rows[case.name, periods]
            assert row["Size"] != page.UNMEASURED
            assert [
                k for k in SHOCKS if "**" in row[page.COLUMNS[k]] and not excused(case, k)
            ] == []


@pytest.mark.parametrize("kind", SHOCKS)
def test_shocks_have_unit_variance_and_the_stated_turbulence(kind):
    rng = np.random.default_rng(0)
    draws = np.stack([Shocks(kind, rng)(100, 2) for _ in range(400)])
    assert draws.std() == pytest.approx(1, abs=0.1)
    ratio = np.abs(draws[:, :20]).mean() / np.abs(draws[:, 80:]).mean()
    assert ratio == pytest.approx({"falling": 3.5, "rising": 1 / 3.5}.get(kind, 1), rel=0.1)
    sizes = np.abs(draws).mean(axis=2)
    echo = np.corrcoef(sizes[:, 40:70].ravel(), sizes[:, 45:75].ravel())[0, 1]
    assert (echo > 0.1) == (kind == "clustered")


def rejecting(share):
    """Return a case whose test rejects this share of samples."""

    def draw(shocks, periods):
        return shocks.rng.random()

    options = {"null": draw, "alternative": draw, "against": "", "trials": 1000}
    return Case(name="Planted", pvalue=lambda u, _: u * LEVEL / share, **options)


def test_trials_are_added_only_while_the_size_is_in_doubt():
    assert len(size(rejecting(0.2), 50, 500).pvalues) == 500
    doubtful = size(rejecting(0.05), 50, 50)
    whole = rejection_rate(rejecting(0.05), 50, "independent", len(doubtful.pvalues))
    assert 50 < len(doubtful.pvalues) <= 50 * 2**DOUBLINGS
    assert doubtful.pvalues.tolist() == whole.pvalues.tolist()


@pytest.mark.parametrize("share", [0.01, 0.1])
def test_the_command_fails_on_a_wrong_size_unless_it_is_exempt(
    monkeypatch, capsys, tmp_path, share
):
    monkeypatch.setattr(page, "FOLDER", tmp_path)
    monkeypatch.setattr(sys, "argv", ["", "borders", "--only", "Planted", "--jobs", "1"])
    monkeypatch.setattr(command.op, "configure", lambda **_: command.argparse.Namespace(jobs=1))
    monkeypatch.setattr(command, "cases", lambda _: [rejecting(share)])
    with pytest.raises(SystemExit, match="Planted at 50 periods"):
        command.main()
    monkeypatch.setattr(command, "cases", lambda _: [replace(rejecting(share), exempt=True)])
    command.main()
    assert "| Planted † | 50 | 1,000 | **" in capsys.readouterr().out
    assert "**" in page.read("borders")["Planted", 50]["Size"]
