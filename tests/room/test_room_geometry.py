"""Expected values are the Recommendations' own tables, or plain trigonometry."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.commands import run

from midgrey import lay_out_room
from midgrey.room import geometry
from midgrey.room.seats import row_offsets, seats_that_fit

BT2022_TABLE_1 = [  # format, pixel aspect ratio, degrees, picture heights as printed
    ("720x483", 0.89, 11, "7"),
    ("640x480", 1, 11, "7"),
    ("720x576", 1.07, 13, "6"),
    ("1024x768", 1, 17, "4.5"),
    ("1280x720", 1, 21, "4.8"),
    ("1400x1050", 1, 23, "3.3"),
    ("1920x1080", 1, 31, "3.2"),
    ("3840x2160", 1, 58, "1.6"),
    ("7680x4320", 1, 96, "0.8"),
]
CABLE_TABLE = [(12, 15, 0.18, 9), (15, 18, 0.23, 8), (20, 24, 0.30, 7), (29, 36, 0.45, 6), (60, 73, 0.91, 5)]
quickly = settings(max_examples=60, derandomize=True, deadline=None)


@pytest.mark.parametrize(("resolution", "pixel", "angle", "distance"), BT2022_TABLE_1)
def test_bt2022_table_1_follows_from_the_resolution(resolution, pixel, angle, distance):
    found = json.loads(run("room", "--resolution", resolution, "--format", "json").out)
    assert round(found["pixel_aspect"], 2) == pixel
    assert round(found["design_angle_deg"]) == angle
    assert f"{found['design_distance_h']:.{len(distance[2:])}f}" == distance
    assert found["picture_height_m"] is None


@pytest.mark.parametrize(("narrow", "wide", "height", "preferred"), CABLE_TABLE)
def test_cable_drafts_table_follows_from_the_diagonal(narrow, wide, height, preferred):
    for aspect, inches in (("4:3", narrow), ("16:9", wide)):
        layout = lay_out_room(resolution="720x576", aspect=aspect, diagonal=f"{inches}in")
        assert layout.picture_height_m == pytest.approx(height, abs=0.01)  # its diagonals are whole inches
        assert layout.preferred_distance_h == pytest.approx(preferred, abs=0.21)
    assert geometry.preferred_distance(height) == (preferred, preferred)


def test_the_largest_pictures_have_a_range_and_the_smallest_no_preferred_distance():
    large = lay_out_room(resolution="720x576", diagonal="101in")
    assert (large.preferred_nearest_h, large.preferred_distance_h) == (3, 4)
    assert lay_out_room(resolution="720x576", diagonal="6in").preferred_distance_h is None


def test_8k_fills_100_degrees_with_an_observer_before_each_third():
    layout = lay_out_room(resolution="7680x4320", diagonal="85in", profile="uhdtv-8k", seats=4)
    assert round(layout.field_of_view_deg) == 100
    assert [seat.distance_h for seat in layout.seats] == [0.75, 0.75, 0.75, 1.5]
    third = 85 * 0.0254 * 16 / math.hypot(16, 9) / 3
    assert [seat.offset_m for seat in layout.seats] == pytest.approx([-third, 0, third, 0])
    assert not list(layout.warnings())


def test_wide_screen_sd_keeps_its_distance_and_widens_its_angle():
    layout = lay_out_room(resolution="720x576", aspect="16:9")
    assert (round(layout.design_distance_h), round(layout.design_angle_deg)) == (6, 17)


def seen(eye, one, other):
    rays = [[p - e for p, e in zip(point, eye, strict=True)] for point in (one, other)]
    return math.degrees(
        math.acos(
            sum(a * b for a, b in zip(*rays, strict=True)) / math.prod(math.hypot(*ray) for ray in rays)
        )
    )


@quickly
@given(
    st.lists(st.tuples(st.floats(0.5, 8), st.floats(-4, 4)), min_size=1, max_size=5),
    st.floats(10, 150),
    st.floats(10, 120),
)
def test_the_background_is_just_large_enough_for_the_worst_seat(seats, wide, high):
    width, height = geometry.background_size(wide, high, seats)
    eyes = [(x, distance, 0) for distance, x in seats]
    assert min(seen(eye, (-width / 2, 0, 0), (width / 2, 0, 0)) for eye in eyes) == pytest.approx(wide)
    assert min(seen(eye, (0, 0, -height / 2), (0, 0, height / 2)) for eye in eyes) == pytest.approx(high)
    assert geometry.background_angles(width, height, seats) == pytest.approx((wide, high))


@quickly
@given(st.floats(0.3, 20), st.floats(5, 60))
def test_one_more_seat_than_fits_is_outside_the_angle(distance, angle):
    fitting = seats_that_fit(distance, angle)
    last, extra = (math.degrees(math.atan(row_offsets(n)[-1] / distance)) for n in (fitting, fitting + 1))
    assert last <= angle + 1e-6 < extra + 1e-6
