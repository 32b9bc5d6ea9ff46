"""Each picture holds the result's own numbers, on any index and on a user's axes."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import oneprice as op
from oneprice import convergence
from tests.convergence.subsiding import noise, path, walks

MONTHS = pd.period_range("2004-01", periods=84, freq="M")
INDEXES = {
    "months": MONTHS,
    "none": pd.RangeIndex(84),
    "zoned": MONTHS.to_timestamp().tz_localize("Asia/Manila"),
    "year and month": pd.MultiIndex.from_arrays([MONTHS.year, MONTHS.month]),
}
NAMES = ["Near", "$\\bad{$", "_Far", "D", "E"]


@pytest.fixture(autouse=True)
def closed():
    yield
    pyplot.close("all")


@cache
def results(form="months"):
    paths = [noise(1), path(-0.3, -0.03, -0.1)[:, None] + noise(2), 0.3 + walks(5, 3) + [0, 0.1, 1]]
    gaps = pd.DataFrame(np.hstack(paths), INDEXES[form], NAMES)
    found = op.classify_convergence(gaps, tuple(gaps.index[[56, 58]]), replications=19)
    return {
        "states": found,
        "gaps": found,
        "trajectories": found,
        "path": found.fits[NAMES[1]],
        "dispersion": convergence.sigma_convergence(gaps, groups=found.states, replications=0),
        "catching_up": convergence.beta_convergence(gaps),
        "log_t": convergence.log_t(np.exp(gaps)),
        "clubs": op.convergence_clubs(np.exp(gaps), smoothing=100),
    }


def heights(axes):
    return {line.get_label(): np.asarray(line.get_ydata()) for line in axes.lines}


@pytest.mark.parametrize("form", INDEXES)
def test_every_kind_draws_on_a_users_axes(form):
    figure = Figure(dpi=30)
    for axes, (kind, result) in zip(figure.subplots(4, 2).flat, results(form).items(), strict=True):
        assert result.plot(axes, kind=kind) is axes and axes.has_data()
    figure.draw_without_rendering()


def test_the_lines_are_the_results_numbers():
    found = results()
    fit, spread, test = found["path"], found["dispersion"], found["log_t"]
    drawn = heights(fit.plot())["Fitted path"]
    assert np.flatnonzero(np.isnan(drawn)) == [57] and (np.delete(drawn, 57) == fit.path).all()
    drawn = heights(spread.plot(beside=spread, words="again"))
    assert (drawn["Converging (1)"] == spread.paths["converging"]).all()
    assert (drawn["All, again (5)"] == spread.paths["all"]).all()
    assert (heights(test.plot())["Fitted on ln t"] == test.fitted).all()
    assert (heights(found["gaps"].plot(kind="gaps"))["Near"] == found["gaps"].gaps["Near"]).all()
    assert len(found["clubs"].plot().lines) == 1 + len(NAMES)
    beta = found["catching_up"]
    points = beta.plot(groups=found["states"].states).collections
    assert sorted(y for dots in points for _, y in dots.get_offsets()) == sorted(beta.ends.iloc[1])


def test_the_dots_stand_at_the_last_gaps_beside_their_names():
    found = results()["states"]
    axes = found.plot()
    (dot,) = (line for line in axes.lines if line.get_label() == "Converging (1)")
    assert dot.get_xdata() == pytest.approx(np.expm1(found.to_frame().loc[NAMES[1], "last_gap"]))
    assert axes.get_yticklabels()[dot.get_ydata()[0]].get_text() == NAMES[1]


@pytest.mark.parametrize(("regions", "panels", "named"), [(30, 2, 30), (90, 1, 0)])
def test_many_regions_still_fit_a_first_screen(regions, panels, named):
    figure = op.classify_convergence(walks(1, regions), rule="paper", replications=0).plot().figure
    assert len(figure.axes) == panels and figure.get_figheight() <= 4.3
    assert sum(len(axes.get_yticks()) for axes in figure.axes) == named


def test_trajectories_are_of_the_regions_asked_for():
    found = results()["trajectories"]
    titles = found.plot(kind="trajectories", regions=["E", "Near"]).texts
    assert [title.get_text().split("\n")[0] for title in titles] == ["Near", "E"]
    with pytest.raises(op.InputError, match="Z has no fit"):
        found.plot(kind="trajectories", regions=["Z"])


def test_the_map_colours_each_outline_by_its_state():
    found, corners = results()["states"], [(0, 50), (1, 50), (1, 51), (0, 51)]
    rows = [
        (name, 0, 3 * k + x * (3 - k), y) for k, name in enumerate(NAMES[:2]) for x, y in corners
    ]
    outlines = pd.DataFrame(rows, columns=["region", "ring", "longitude", "latitude"])
    axes = found.plot(kind="map", outlines=outlines)
    keys = {patch.get_label(): patch.get_facecolor() for patch in axes.patches}
    fills = list(map(tuple, axes.collections[0].get_facecolor()))
    assert fills == [keys["Integrated (1)"], keys["Converging (1)"]]
    with pytest.raises(op.InputError, match="needs outlines"):
        found.plot(kind="map")
