import pytest

from oneprice import InputError
from oneprice.report.scorecard import COLUMNS, UNEXPLAINED, Ours, score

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
