"""No estimate is stated as fact where the gap does not return, or grows with inflation."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import oneprice as op

DOUBT = "This cannot be relied on"


def with_root(root, rng):
    first = 100 + 5 * rng.standard_normal(150).cumsum()
    return pd.DataFrame({"A": first, "B": first + lfilter([1], [1, -root], rng.normal(size=150))})


def hyperinflation(rng):
    inflation = np.r_[np.full(50, 0.02), np.linspace(0.05, 1.6, 46)].cumsum()
    return pd.DataFrame(np.exp(rng.normal(0, 0.04, (96, 2)).cumsum(axis=0) + inflation[:, None]))


def conclusions(prices):
    margin = prices.iloc[:, 1] - prices.iloc[:, 0]
    return {
        "is gone in": op.threshold.linear_adjustment(prices).conclusion,
        "dates do significantly": op.threshold.shift_placebo(prices).conclusion,
        "transfer cost": op.parity_bounds(margin, starts=1).conclusion,
        "half-life is": op.band_tar(margin, replications=0).conclusion,
    }


@pytest.mark.parametrize(
    "make",
    [lambda rng: with_root(1.03, rng), lambda rng: with_root(1.0, rng), hyperinflation],
    ids=["explosive", "wandering", "hyperinflation"],
)
def test_a_claim_on_a_gap_that_does_not_return_is_seldom_left_bare(make):
    rng = np.random.default_rng(0)
    found = (conclusions(make(rng)) for _ in range(20))
    bare = [
        {claim: claim in said and DOUBT not in said for claim, said in one.items()} for one in found
    ]
    assert pd.DataFrame(bare).sum().max() <= 3


def test_a_gap_that_returns_is_not_doubted():
    rng = np.random.default_rng(0)
    said = [text for _ in range(10) for text in conclusions(with_root(0.7, rng)).values()]
    assert not any(DOUBT in text for text in said)


def test_the_note_gives_the_remedy():
    fit = op.threshold.linear_adjustment(hyperinflation(np.random.default_rng(0)))
    assert fit.notes[0].endswith("Deflate the prices, or take logs.")
