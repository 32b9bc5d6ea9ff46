import pytest

from oneprice import InputError
from oneprice.report.scorecard import (
    COLUMNS,
    RIVAL_AGREES,
    UNEXPLAINED,
    Ours,
    score,
    tally,
    totals,
    with_basis,
)

PUBLISHED = """\
exhibit,quantity,published,tolerance,sample,note
T1,close,-3.028,0.02,same,unused
T1,far,1.0,0.02,same,A misprint.
T1,mystery,1.0,0.02,same,
T1,simulated,0.138,,same,
T2,share,0.36,,other,Ten years later.
T3,private,2.0,,none,Not public.
"""
OURS = {
    ("T1", "close"): -3.026,
    ("T1", "far"): 1.03,
    ("T1", "mystery"): 0.9,
    ("T1", "simulated"): Ours(0.14, tolerance=0.005),
    ("T2", "share"): 0.36,
}


@pytest.fixture
def published(tmp_path):
    (path := tmp_path / "published.csv").write_text(PUBLISHED)
    return path


def test_each_verdict(published):
    card = score("s", published, OURS)
    assert list(card) == COLUMNS
    assert list(zip(card["verdict"], card["note"], strict=True)) == [
        ("reproduced", ""),
        ("differs", "A misprint."),
        ("differs", UNEXPLAINED),
        ("reproduced", ""),
        ("other data", "Ten years later."),
        ("no data", "Not public."),
    ]


def test_nothing_is_compared_when_the_data_are_absent(published):
    card = score("s", published, OURS, absent="Stand-in.")
    assert set(card["verdict"]) == {"no data"}
    assert card["ours"].isna().all()


def test_a_changed_parameter_replaces_the_stored_explanation(published):
    assert score("s", published, OURS, departure="lags = 9")["note"][1] == "lags = 9"


def test_a_value_that_the_paper_does_not_have_is_refused(published):
    with pytest.raises(InputError, match="T9"):
        score("s", published, {("T9", "close"): 1.0})


WITH_BASIS = """\
exhibit,quantity,published,tolerance,sample,basis,note
T1,statistic,-3.0,0.02,same,,
T2,point,-4.0,0.005,same,simulation,
T3,half-life,2.0,0.05,same,arithmetic,A misprint.
"""
AGREEING = {("T1", "statistic"): -3.0, ("T2", "point"): -4.0, ("T3", "half-life"): 2.0}


@pytest.fixture
def based(tmp_path):
    (path := tmp_path / "published.csv").write_text(WITH_BASIS)
    return path


def test_totals_are_counted_apart(based):
    card = score("s", based, AGREEING | {("T3", "half-life"): 3.0}, departure="lags = 9")
    assert totals(card) == [
        "Of 1 number from prices: 1 reproduced.",
        "Of 1 number by simulation: 1 reproduced.",
        "Of 1 number by arithmetic on printed numbers: 1 outside the tolerance.",
    ]
    counts = tally(card, ["study", "basis"]).loc["s"]
    assert counts["Reproduced"].to_dict() == {"prices": 1, "simulation": 1, "arithmetic": 0}
    assert card["note"][2] == "A misprint."


def test_rows_that_need_no_data_are_scored_without_them(based):
    card = score("s", based, AGREEING, absent="Stand-in.")
    assert list(card["verdict"]) == ["no data", "reproduced", "reproduced"]


@pytest.mark.parametrize(
    ("ours", "verdict", "note"),
    [
        (Ours(-4.034, error=0.01), "reproduced", ""),
        (Ours(-4.036, error=0.01), "differs", UNEXPLAINED),
        (Ours(-4.0, error=0.01, rival=-3.9), "reproduced", ""),
        (Ours(-4.0, error=0.01, rival=-3.98), "cannot tell", RIVAL_AGREES),
        (Ours(-4.5, error=0.01, rival=-3.98), "differs", UNEXPLAINED),
        (Ours(-4.0, cannot_tell=True, note="Too few draws."), "cannot tell", "Too few draws."),
    ],
)
def test_a_row_carries_its_own_error_and_may_be_unable_to_tell(based, ours, verdict, note):
    row = score("s", based, {("T2", "point"): ours}).iloc[1]
    assert (row["verdict"], row["note"]) == (verdict, note)


def test_a_file_or_a_stored_scorecard_without_a_basis_claims_none(published):
    card = score("s", published, OURS)
    assert totals(card)[0].startswith("Of 6 numbers: 2 reproduced, 2 outside")
    assert with_basis(card.drop(columns="basis")).equals(card)


def test_an_unknown_basis_is_refused(based):
    based.write_text(WITH_BASIS.replace("simulation", "guess"))
    with pytest.raises(InputError, match="guess"):
        score("s", based, {})
