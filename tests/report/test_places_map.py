from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from oneprice.report import style
from oneprice.report.plots.convergence.states import albers
from oneprice.report.plots.outlines import Frame, outlines
from oneprice.report.plots.places_map import places_map

TOWNS = pd.DataFrame(
    {"latitude": [-1.29, -4.05, -0.09, 3.12], "longitude": [36.82, 39.67, 34.77, 35.6]},
    ["Nairobi", "Mombasa", "Kisumu", "Lodwar"],
)


def within(rings, longitude, latitude):
    return any(Path(ring).contains_point((longitude, latitude)) for ring in rings)


def test_the_outlines_put_land_sea_lake_and_border_where_an_atlas_does():
    found = outlines(Frame.around(TOWNS["longitude"], TOWNS["latitude"], (1.5, 2)))
    assert within(found.land, 36.82, -1.29)
    assert not within(found.lakes, 36.82, -1.29)
    assert not within(found.land, 41.0, -4.0)
    assert within(found.lakes, 33.0, -1.0)  # Lake Victoria
    busia = np.hypot(*(np.vstack(found.borders) - [34.09, 0.46]).T).min()
    assert busia < 0.15


def test_a_frame_across_180_degrees_is_narrow_and_has_land_on_both_sides():
    frame = Frame.around([178.4, 179.4, -172.4], [-18.1, -16.4, -13.6])
    assert frame.east - frame.west < 15
    land = outlines(frame).land
    assert within(land, 178.0, -17.8)  # Viti Levu
    assert within(land, 360 - 172.4, -13.6)  # Savai'i


def test_a_frame_around_the_world_stays_on_the_globe():
    frame = Frame.around([-150, -70, 0, 80, 170], [60, -50, 50, 10, -40])
    assert frame.east - frame.west <= 360
    assert -90 <= frame.south < frame.north <= 90


def test_own_outlines_keep_their_shape_across_180_degrees_and_the_equator():
    islands = albers(np.array([177.0, 179, -179]), np.array([-18.0, -17, -17]))
    assert np.linalg.norm(islands[1] - islands[2]) * 6371 == pytest.approx(213, abs=3)
    box = albers(np.array([34.0, 42, 42, 34]), np.array([-5.0, -5, 5, 5]))
    assert np.ptp(box, axis=0) == pytest.approx(np.radians([8, 10]), rel=0.01)


def test_values_colour_the_places_and_the_note_counts_those_not_shown():
    _, axes = style.canvas()
    values = pd.Series({"Nairobi": 0.9, "Mombasa": 0.4, "Kisumu": np.nan, "Lodwar": 1, "Wajir": 0})
    drawn = places_map(axes, TOWNS, values=values, groups={"Source": ["Lodwar"]})
    assert axes.collections[-1].get_array().tolist() == [0.9, 0.4]
    assert axes.get_legend_handles_labels()[1] == ["Source", "No estimate"]
    assert "want of coordinates: 1 place" in drawn.note
    assert "imply no position" in drawn.note


@pytest.mark.parametrize("height", [2.5, 5])
def test_names_in_a_crowd_never_overlap_and_the_first_is_kept(height):
    rng = np.random.default_rng(0)
    names = [f"Market town {n}" for n in range(80)]
    crowd = pd.DataFrame(rng.normal([10, 20], 1, (80, 2)), names, ["latitude", "longitude"])
    figure, axes = style.canvas()
    places_map(axes, crowd, groups={"All": names}, named=names)
    figure.set_figheight(height)
    figure.draw_without_rendering()
    shown = [text for text in axes.texts if text.get_visible() and text.get_text() in names]
    assert shown[0].get_text() == names[0]
    assert 8 < len(shown) < 80
    boxes = [text.get_window_extent() for text in shown]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
