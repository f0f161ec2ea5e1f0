import csv
import json
import math
from types import SimpleNamespace

import pytest
from support.commands import run
from support.live.studies import made_up, tiny_study

from midgrey import MidgreyError, Progress, lay_out_room
from midgrey.report.blocks import Chart, Paragraph, Table
from midgrey.report.sections.room import blocks
from midgrey.room.words import facts
from midgrey.study.file.load import load_study
from midgrey.study.planning.seating import seat_places, study_layout

HD = ("--resolution", "1920x1080")
DISPLAY = {"diagonal": "55in", "resolution": "1920x1080"}
HEIGHT = 55 * 0.0254 * 9 / math.hypot(16, 9)


def report_section(study):
    record, analysis = SimpleNamespace(study=study, manifest=None), SimpleNamespace(simulated=False)
    return list(blocks(SimpleNamespace(record=record, analysis=analysis)))


def places(**keys):
    study = made_up(**keys)[0]
    return seat_places(study, study.displays[0])


def test_a_profile_sets_the_distance_and_seats_as_many_as_fit():
    found = json.loads(
        run("room", *HD, "--diagonal", "139.7 cm", "--profile", "bt710", "--format", "json").out
    )
    assert found["picture_height_m"] == pytest.approx(HEIGHT)
    assert (found["distance_h"], found["seats_that_fit"]) == (3, 4)
    assert [seat["offset_m"] for seat in found["seats"]] == pytest.approx([-0.9, -0.3, 0.3, 0.9])
    assert [(b["wide_deg"], b["high_deg"]) for b in found["backgrounds"]] == [(83, 53), (48, 28)]


def test_seats_outside_the_angle_are_named():
    result = run("room", *HD, "--diagonal", "55in", "--distance", "3H", "--seats", 5, "--format", "csv")
    assert "seats 1, 5" in result.err
    assert [row["seat"] for row in csv.DictReader(result.out.splitlines())] == list("12345")


def test_stated_seats_stay_and_the_others_keep_clear_of_them():
    positions = [{"name": "a", "offset": 0}, {"name": "b"}, {"name": "c", "distance": "6H", "offset": "-2H"}]
    a, b, c = places(display=DISPLAY, room={"distance": "3H"}, position=positions)
    assert (a.stated, b.stated, c.stated) == (True, False, True)
    assert (a.offset_m, abs(b.offset_m), c.offset_m) == pytest.approx((0, 0.6, -2 * HEIGHT))
    assert c.angle_deg == pytest.approx(-math.degrees(math.atan(1 / 3)))


def test_an_angle_that_needs_the_pictures_size_is_unknown_without_it():
    left, middle, _ = places(panel={"seats": 3}, room={"distance": "3H"})
    assert (left.distance_h, left.distance_m, left.angle_deg, middle.angle_deg) == (3, None, None, 0)


def test_a_studys_display_is_chosen_by_name_and_a_gap_enlarges_the_background(tmp_path):
    displays = "".join(f"[[display]]\nname = '{n}'\ndiagonal = '{n}in'\n" for n in (32, 55))
    tiny_study(tmp_path, seats=1, more=f"{displays}[room]\ndistance = '2m'\nbackground_gap = '1m'")
    layout = lay_out_room(tmp_path, display="55")
    assert layout.distance_h == pytest.approx(2 / HEIGHT)
    assert layout.backgrounds[0].width_m == pytest.approx(6 * math.tan(math.radians(83 / 2)))


def test_bt1129_takes_no_shape_for_granted_and_seats_at_its_design_distance(tmp_path):
    file = tiny_study(tmp_path, more="[display]\ndiagonal = '50 cm'") / "study.toml"
    file.write_text("profile = 'bt1129-lab'\n" + file.read_text("utf-8"), "utf-8")
    with pytest.raises(MidgreyError, match="shape"):
        lay_out_room(tmp_path)

    def layout(**keys):
        study = made_up(profile="bt1129-lab", display={"diagonal": "50 cm", **keys})[0]
        return study_layout(study, study.displays[0])

    assert (layout().distance_h, layout().distance_m) == (6, None)
    assert dict(facts(layout()))["Nearest seats"] == "6.00 H"
    assert layout(aspect="4:3").distance_m == pytest.approx(6 * 0.3)


def test_the_floor_plan_is_written_with_its_sizes(tmp_path):
    assert run("room", *HD, "--diagonal", "55in", "-o", tmp_path / "plan.svg").status == 0
    assert "Picture, 1.22 × 0.68 m" in (tmp_path / "plan.svg").read_text("utf-8")


def test_the_report_draws_only_seats_whose_distance_is_recorded():
    def section(**keys):
        return report_section(made_up(**keys)[0])

    assert section(display=DISPLAY) == []
    _, chart, table = section(display=DISPLAY, room={"distance": "2m"}, panel={"seats": 2})
    assert isinstance(chart, Chart) and isinstance(table, Table)
    chairs = [patch.center for patch in chart.draw().axes[0].patches if hasattr(patch, "center")]
    assert chairs == [(-0.3, 2), (0.3, 2)]


@pytest.mark.parametrize(
    ("size", "more", "warned"),
    [
        ("960x540", "", True),
        ("960x540", "[picture]\nsize = '1920x1080'", False),
        ("1920x800", "", False),
        ("1440x1080", "", False),
    ],
)
def test_room_and_report_say_when_pictures_do_not_fill_the_screen(tmp_path, size, more, warned):
    (tmp_path / "study.toml").write_text(
        f"method = 'acr'\n[[source]]\nname = 'a'\nscene = 'hills'\nsize = '{size}'\n"
        "[[condition]]\nname = 'soft'\nsteps = [{ scale = 0.5 }]\n"
        f"[display]\ndiagonal = '55in'\nresolution = '1920x1080'\n[room]\ndistance = '3H'\n{more}"
    )
    progress, warnings = Progress(), []
    progress.warn = warnings.append
    assert lay_out_room(tmp_path, progress=progress).distance_h == 3
    assert ["is 2 times as far" in each for each in warnings] == [True] * warned
    assert [b.text for b in report_section(load_study(tmp_path)) if isinstance(b, Paragraph)] == warnings


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ((), "--resolution"),
        (("--resolution", "big"), "not a picture size"),
        ((*HD, "--diagonal", "55"), "has no unit"),
        ((*HD, "--aspect", "0"), "not a ratio"),
        ((*HD, "--seats", "0"), "--seats"),
        ((*HD, "--profile", "bt71"), "bt710"),
        ((*HD, "-o", "plan.svg"), "diagonal"),
        ((*HD, "-o", "plan.doc"), ".svg"),
        (("study", *HD), "leave the study out"),
    ],
)
def test_bad_input_is_named(arguments, said):
    result = run("room", *arguments)
    assert (result.status, said in result.err) == (2, True)
