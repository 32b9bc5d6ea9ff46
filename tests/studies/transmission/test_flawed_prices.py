"""The defaults for a user's file, on planted prices with the flaws of real ones."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from oneprice.data.dataset import StudyData
from oneprice.studies.transmission import STUDY
from tests.notebook import Notebook

PARAMS = STUDY.parameters(**STUDY.own_file_defaults, source="Port", replications=199)
MONTHS = pd.period_range("1980-01", periods=480, freq="M")
# The shares of a rise and of a fall that arrive at once, and of either in the end.
FOLLOWERS = {"Even": (0.4, 0.4, 1), "Half": (0.2, 0.2, 0.5), "Rocket": (0.9, 0.1, 1)}


def prices(flaw, rng):
    periods, time = len(MONTHS), np.arange(len(MONTHS))[:, None]
    scale = np.where(time // 80 == 2, 3.5, 1) if flaw == "turbulence" else 1
    moves, apart, *noises = (0.04 * scale * rng.standard_normal((periods, 5))).T
    logs = pd.DataFrame({"Port": moves.cumsum(), "Apart": apart.cumsum()}, MONTHS)
    for (name, (rise, fall, share)), noise in zip(FOLLOWERS.items(), noises, strict=True):
        pushes = (np.where(moves > 0, rise, fall) - share) * moves + noise / 3
        logs[name] = share * logs["Port"] + lfilter([1], [1, -0.7], pushes)
    if flaw == "seasons":
        logs.iloc[:, 1:] += 0.1 * np.sin(2 * np.pi * (time / 12 + rng.random(4)))
    elif flaw == "inflation":
        logs += 0.01 * time
    elif flaw == "typos":
        for column in range(5):
            logs.iloc[rng.integers(5, periods - 5), column] += np.log(10)
    elif flaw == "holes":
        logs = logs.mask(rng.random(logs.shape) < 0.05)
    return 100 * np.exp(logs)


@pytest.mark.parametrize("flaw", ["holes", "typos", "seasons", "turbulence", "inflation"])
def test_what_was_planted_is_found_and_little_else(flaw):
    mistakes = 0
    for rng in map(np.random.default_rng, range(3)):
        data = StudyData(title="", kind="own", tables={"prices": prices(flaw, rng)}, origins=())
        study = Notebook(STUDY, data, PARAMS)
        found, shares = study.found.verdict, study.found.places["share"][list(FOLLOWERS)]
        arrived = study.passed.share[12][list(FOLLOWERS)]
        assert arrived.tolist() == pytest.approx([1, 0.5, 1], abs=0.25)
        assert shares.tolist() == pytest.approx([1, 0.5, 1], abs=0.1)
        assert "Half" in found.partial and "Rocket" in found.rises_first
        mistakes += len({*found.linked} ^ {*FOLLOWERS})
        mistakes += len({*found.rises_first, *found.falls_first} - {"Rocket"})
        mistakes += len({*found.partial, *found.amplified} - {"Half"})
    # Of fifteen tests of a true null, each at about 3% after the adjustment.
    assert mistakes <= 2


def test_a_tax_is_dated_and_not_taken_for_more_or_less_than_complete_pass_through():
    misled, still_misled, half_found, misdated = 0, 0, 0, []
    for rng in map(np.random.default_rng, range(20)):
        taxed, at = prices("holes", rng)[["Port", "Even", "Half"]], rng.integers(96, 384)
        taxed.iloc[at:, 1:] *= 1.1
        data = StudyData(title="", kind="own", tables={"prices": taxed}, origins=())
        study = Notebook(STUDY, data, PARAMS.changed(replications=99))
        misled += study.linear["Even"].complete.rejects()
        found = study.found.verdict
        still_misled += "Even" in found.partial + found.amplified
        half_found += "Half" in found.partial
        if "Even" in found.stepped:
            even = study.found.places.loc["Even"]
            assert even["lower"] < 1 < even["upper"]
            misdated.append(abs(MONTHS.get_loc(even["margin_step"]) - at))
    # A test of the right size is wrong four times or more in under 2% of such runs.
    assert still_misled <= 3 < misled
    assert half_found >= 16
    assert np.median(misdated) <= 1
