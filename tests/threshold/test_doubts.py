"""What a fit may be read as: tested, identified, stable, and not the work of two periods."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import oneprice as op
from oneprice.threshold import band_tar_pairs, linear_adjustment
from oneprice.threshold.doubts import explodes
from tests.threshold.margins import band_margin


def linear(seed, mean, periods=162):
    return mean + lfilter([1], [1, -0.7], np.random.default_rng(seed).standard_normal(periods))


@pytest.fixture(scope="module")
def sound():
    return op.band_tar(band_margin(np.random.default_rng(0), 1000), replications=99)


def test_a_planted_band_is_established(sound):
    assert sound.established() and sound.beats_line and not sound.established(0.005)
    assert (sound.doubt, sound.one_sided, sound.notes) == ("", False, ())
    assert sound.threshold_interval == sound.conditional_interval
    assert f"gone in {sound.half_life:.1f} periods. The band is established" in sound.conclusion


def test_the_mean_of_a_linear_margin_is_not_taken_for_a_band():
    fits = [op.band_tar(linear(seed, 5), replications=39, seed=seed) for seed in range(100)]
    assert np.mean([fit.conditional_interval[0] > 0 for fit in fits]) > 0.9
    assert np.mean([fit.threshold_interval[0] > 0 for fit in fits]) < 0.1
    assert np.mean([fit.established() for fit in fits]) < 0.03
    assert np.median([fit.line_half_life for fit in fits]) == pytest.approx(1.94, rel=0.12)
    assert fits[0].one_sided and "lasting premium" in " ".join(fits[0].notes)
    assert "not established: linear adjustment is not rejected" in fits[0].conclusion
    assert op.band_tar(linear(0, -5), replications=0).one_sided


def test_a_bend_alone_establishes_nothing(sound):
    worse = replace(sound, ssr=1.001 * sound.line.ssr)
    assert worse.linearity.rejects() and not worse.established()
    assert "fits no better than a straight line" in worse.conclusion


@pytest.mark.parametrize("flaw", [{"rho": -2.1}, {"lower_rho": -2.0}, {"at_edge": True}], ids=str)
def test_an_explosive_or_unidentified_fit_has_no_half_life(sound, flaw):
    fit = replace(sound, **flaw)
    assert np.isnan([fit.half_life, *fit.half_life_interval]).all()
    assert not fit.established() and "it has no half-life" in fit.conclusion


def test_overshooting_that_dies_out_is_not_explosive(sound):
    assert replace(sound, rho=-1.9).half_life == 0
    assert explodes(-0.1, [1.1]) and explodes(-1.5, [-0.4]) and not explodes(-2.1, [0.3])
    assert not explodes(0.1)


def test_swings_that_grow_have_no_half_life_in_either_model():
    rng = np.random.default_rng(1)
    swings = lfilter([1], [1, 1.1], rng.standard_normal(80))
    fit = op.band_tar(swings, replications=0)
    assert fit.doubt == "explosive" and "explosive" in " ".join(fit.notes)
    assert np.isnan([fit.half_life, fit.line_half_life]).all()
    base = 1e4 * rng.standard_normal(80).cumsum()
    assert np.isnan(linear_adjustment({"a": base + swings, "b": base}).half_life)


def spiked():
    margin = pd.Series(linear(2, 0) + np.random.default_rng(3).standard_normal(162).cumsum() / 3)
    margin.iloc[[40, 90]] += [25, -25]
    return margin.set_axis(pd.period_range("1990-01", periods=162, freq="M"))


def test_two_periods_that_decide_the_fit_are_named():
    fit = op.band_tar(spiked(), replications=0)
    assert list(map(str, fit.decisive_periods)) == ["1993-05", "1997-07"]
    assert fit.rho < 2 * fit.rho_without < 0
    assert "Two periods, 1993-05 and 1997-07, decide the fit" in " ".join(fit.notes)
    rng = np.random.default_rng(4)
    clean = [op.band_tar(band_margin(rng), replications=0) for _ in range(150)]
    assert np.mean([bool(fit.decisive_periods) for fit in clean]) < 0.1


def test_doubtful_pairs_have_no_rank_and_enter_no_median():
    rng = np.random.default_rng(5)
    margins = {
        "swings": lfilter([1], [1, 1.03], rng.standard_normal(162)),
        "spiked": spiked().to_numpy(),
        "slow": band_margin(np.random.default_rng(0), rho=-0.4),
        "fast": band_margin(np.random.default_rng(0), rho=-0.9),
    }
    pairs = [("hub", name) for name in margins]
    found = band_tar_pairs(margins | {"hub": np.zeros(162)}, pairs=pairs, replications=99)
    ranks = found.ranking["rank"].droplevel("first")
    assert ranks.dropna().to_dict() == {"fast": 1, "slow": 2}
    assert list(ranks.index[:2]) == ["fast", "slow"]
    median = found.ranking["half_life"].iloc[:2].mean()
    assert f"2 can be ranked, with a median half-life of {median:.1f}" in found.conclusion
    none = band_tar_pairs(margins | {"hub": np.zeros(162)}, pairs=pairs[:1], replications=0)
    assert "none has a fit that can be ranked" in none.conclusion
