"""Whole studies that plainly breach their text, and others that it allows."""

import json
from dataclasses import replace

import polars as pl
import pytest
from support.clips import moving_planes, write_y4m
from support.commands import run
from support.conformance import ENCODE, found, graded, record_of
from support.reports import subject_of

from midgrey.conformance.check import check
from midgrey.report.sections import conformance
from midgrey.study.current import settle
from midgrey.study.file.load import load_study
from midgrey.study.store import Store
from midgrey.study.store.records import Headway

LAB = {"profile": "bt1129-lab"}
SWEEP = {"chains": {"e": [ENCODE, {"bit_errors": [1e-7, 1e-6, 1e-5, 1e-4, 1e-3]}]}, "method": "dsis", **LAB}
RANGE = "Graded from imperceptible to very annoying"


def with_status(status, **keys):
    return {each.item for each in check(record_of(**keys)).findings if each.status == status}


def drawn(size, seconds=10):
    return {"file": "", "scene": "water", "size": size, "seconds": seconds}


def grey_scale(black, white):
    k = white ** (1 / 2.4) - black ** (1 / 2.4)
    return [(k * level / 10 + black ** (1 / 2.4)) ** 2.4 for level in range(11)]


def test_a_sunlit_laboratory_breaches_the_general_viewing_conditions():
    record = record_of(
        display={"diagonal": "20 in", "resolution": "720x576"},
        room={"distance": "6H", "illuminance": 2000, "background_chromaticity": [0.64, 0.33]},
        position=[{"name": "side", "offset": "4 m"}],
        panel={},
        **LAB,
    )
    breaches = [each for each in check(record).findings if each.status == "breached"]
    # 6 H of a 12 in picture is 1.829 m, and atan(4 / 1.829) is 65.4°.
    assert {each.value for each in breaches} == {"2000 lux", "x 0.64, y 0.33", "65.4°"}
    assert all(each.clause.startswith("BT.1129-2 §2") for each in breaches)


@pytest.mark.parametrize(
    ("profile", "size", "screen", "status"),
    [
        ("uhdtv-8k", "160x90", None, "breached"),
        ("uhdtv-8k", "3840x2160", "7680x4320", "breached"),
        ("uhdtv-4k", "3840x2160", "1920x1080", "breached"),
        ("uhdtv-4k", "3840x1600", None, "met"),
        ("bt710", "720x576", None, "breached"),
        ("bt710", "3840x2160", "1920x1080", "met"),
        ("bt710", "1440x1080", None, "met"),
        ("bt1129-lab", "720x576", "1920x1080", "met"),
        ("cable", "1920x1080", None, "departed"),
    ],
)
def test_pictures_are_of_the_smallest_format_on_their_way(profile, size, screen, status):
    keys = {"profile": profile, "source": {"size": size}, "picture": {"size": screen}}
    assert found("Picture format", **keys).status == status


@pytest.mark.parametrize(
    ("size", "keys", "status", "heights"),
    [
        ("1920x1080", {}, "breached", "6 H"),  # half the screen's height
        ("1920x1080", {"picture": {"size": "3840x2160"}}, "met", "3 H"),
        ("1920x1080", {"room": {"distance": "1.03 m"}}, "met", "3.01 H"),  # the picture is 0.342 m high
        ("1920x1080", {"shows": {"processing": "scaling from HD"}}, "met", "3 H"),
        ("1920x1080", {"shows": {"processing": "no upscaling, sharpening off"}}, "breached", "6 H"),
        ("1920x1080", {"shows": {"processing": "no sharpening; up-conversion"}}, "met", "3 H"),
        ("1920x1080", {"shows": {"standard": "hdtv"}}, "met", "3 H"),
        ("3840x2160", {"picture": {"size": "2560x1440"}}, "breached", "4.5 H"),
        ("3840x1600", {}, "met", "3 H"),
        ("2880x2160", {}, "met", "3 H"),
    ],
)
def test_distance_is_in_heights_of_the_picture_and_not_of_the_screen(size, keys, status, heights):
    keys = {"room": {"distance": "3H"}, **keys}
    display = {"diagonal": "55 in", "resolution": "3840x2160", **keys.pop("shows", {})}
    finding = found("Viewing distance", profile="bt710", source={"size": size}, display=display, **keys)
    assert (finding.status, finding.value.partition(",")[0]) == (status, heights)
    assert ('`size = "3840x2160"`' in finding.remedy) == (status == "breached")


def test_pictures_side_by_side_are_not_told_to_fill_the_screen_each():
    keys = {
        "source": {"size": "1920x1080"},
        "display": {"resolution": "3840x2160"},
        "room": {"distance": "3H"},
    }
    finding = found("Viewing distance", profile="bt710", method="pair", variant=2, **keys)
    assert finding.status == "breached" and "[picture]" not in finding.remedy


@pytest.mark.parametrize(
    ("size", "distance", "status"),
    [
        ("3840x2160", "3.77 m", "met"),  # the preferred 5.5 H of the whole 0.685 m
        ("1920x1080", "3.77 m", "breached"),  # 11 H of half that, for which about 7 H is preferred
        ("1920x1080", "2.4 m", "met"),
        ("1920x1080", "1.09 m", "met"),  # a line subtends a minute, whatever the picture's size
    ],
)
def test_the_preferred_distance_is_that_of_the_picture_as_shown(size, distance, status):
    keys = {"display": {"diagonal": "55 in", "resolution": "3840x2160"}, "room": {"distance": distance}}
    assert found("Viewing distance", profile="bt2022-lab", source={"size": size}, **keys).status == status


def test_conventional_pictures_embedded_in_hdtv_are_sdtv():
    keys = {"source": {"size": "1920x1080"}, "chains": {"sd": [{"convert": "576i"}, ENCODE]}}
    assert found("Picture format", **keys, **LAB).value == "720 × 576, SDTV"


def test_the_format_is_read_from_the_clip_itself(tmp_path):
    write_y4m(tmp_path / "a.y4m", moving_planes())
    (tmp_path / "study.toml").write_text(
        "method = 'dsis'\nprofile = 'uhdtv-8k'\n[assessment]\nrehearsal = true\n"
        "[[source]]\nname = 'a'\nfile = 'a.y4m'\n[[condition]]\nname = 'low'\nanchor = true\n",
        "utf-8",
    )
    result = run("check", tmp_path)
    assert (result.status, "smaller than SDTV" in " ".join(result.out.split())) == (1, True)


def test_drawn_scenes_stand_in_only_until_a_panel_votes_on_them():
    record = record_of(profile="bt710", source=drawn("320x180"), assessment={"rehearsal": True})
    assert not check(record).breached
    assert check(record, votes=graded(record, 2, 4)).breached


def test_hdtv_needs_an_hd_display_and_allows_others_beside_it():
    sd, hd = {"name": "sd", "resolution": "720x576"}, {"name": "hd", "resolution": "1920x1080"}
    for displays, status in (
        ([sd], "breached"),
        ([sd | {"standard": "hdtv"}], "breached"),
        ([sd, hd], "met"),
    ):
        assert found("Display standard", profile="bt710", display=displays).status == status


def test_calling_an_encoded_study_uncompressed_lifts_no_rule():
    keys = {"assessment": {"codec_class": "none"}, "chains": {"a": [ENCODE]}, "variant": 1}
    breaches = with_status("breached", profile="bt710", **keys)
    assert breaches == {"Steps suit the class of codec", "Variant of the method"}


@pytest.mark.parametrize(
    ("purpose", "step", "cause"),
    [
        ("quality", {"bit_errors": [1e-6, 1e-3]}, "add transmission errors"),
        ("failure", {"bit_errors": 0}, "no condition adds transmission errors"),
        ("downstream", ENCODE, "no condition has downstream processing"),
        ("service", ENCODE, "no condition has a multiplex"),
    ],
)
def test_the_purpose_must_be_true_of_the_steps_unless_files_may_hold_it(purpose, step, cause):
    keys = {"assessment": {"purpose": purpose}, **LAB}
    finding = found("Steps suit the purpose", chains={"a": [ENCODE, step]}, **keys)
    assert (finding.status, cause in finding.value) == ("breached", True)
    assert found("Steps suit the purpose", **keys).status == "met"


def test_a_multiplex_under_errors_is_graded_for_impairment():
    steps = [ENCODE, {"multiplex": "8M", "programmes": "s1"}, {"packet_loss": 0.01}]
    keys = {"assessment": {"purpose": "service"}, "chains": {"a": steps}, "method": "dsis"}
    assert not with_status("breached", **keys, **LAB)


@pytest.mark.parametrize("ratios", [[2e-5, 3e-5, 4e-5, 5e-5, 6e-5], [1e-6, 1.1e-6, 1.2e-6, 1.3e-6, 1.4e-6]])
def test_ratios_that_lie_close_together_are_no_logarithmic_span(ratios):
    keys = SWEEP | {"chains": {"e": [ENCODE, {"bit_errors": ratios}]}}
    assert with_status("breached", **keys) == {"Highest error ratio over the lowest"}


def test_a_system_that_fails_abruptly_needs_no_wide_span_once_the_votes_show_it():
    record = record_of(
        **SWEEP | {"chains": {"e": [ENCODE, {"bit_errors": [1e-4, 1.5e-4, 2e-4, 3e-4, 4e-4]}]}}
    )
    assert not check(record, votes=graded(record, 5, 4.8, 4, 3, 2, 1.2)).breached


def test_two_supplied_conditions_cannot_be_five_error_ratios():
    assert with_status("breached", method="dsis", **LAB) == {"Error ratios"}


@pytest.mark.parametrize(
    ("means", "status", "value"),
    [
        ((4.9, 4.6, 4, 3, 2, 1.4), "met", "4.60 to 1.40"),
        ((4.9, 4.8, 4.7, 4.5, 4, 3), "breached", "3.00, never very annoying"),
        ((4.9, 3.5, 3, 2, 1.5, 1), "breached", "1.00, never imperceptible"),
        ((4.3, 4.1, 3.5, 3, 2, 1.2), "met", "4.10 to 1.20"),  # a panel that grades even the reference low
    ],
)
def test_the_votes_must_run_from_imperceptible_to_very_annoying(means, status, value):
    record = record_of(**SWEEP)
    votes = graded(record, *means)
    _, table, *_ = conformance.blocks(subject_of(votes, record))
    (row,) = (row for row in table.rows if row[0] == RANGE)
    assert (row[1], row[2].endswith(value)) == (status, True)


def test_the_range_waits_for_real_votes_on_every_ratio():
    record = record_of(**SWEEP)
    votes = graded(record, 5, 5, 5, 5, 5, 5)
    partial = replace(votes, frame=votes.frame.filter(pl.col("condition") != "e-1e-3"))
    for each in (partial, replace(votes, simulated=True)):
        _, table, *_ = conformance.blocks(subject_of(each, record))
        assert RANGE not in [row[0] for row in table.rows]


def test_check_reads_the_grades_from_the_store(tmp_path):
    write_y4m(tmp_path / "a.y4m", moving_planes())
    (tmp_path / "study.toml").write_text(
        "method = 'dsis'\nprofile = 'bt1129-lab'\n[[source]]\nname = 'a'\nfile = 'a.y4m'\n[[condition]]\n"
        "name = 'e'\nsteps = [{ encode = 'mpeg2', bitrate = '1M' }, { bit_errors = [1e-7, 1e-6] }]\n",
        "utf-8",
    )
    with Store.open(tmp_path) as store:
        first = settle(load_study(tmp_path), store).sessions[0]
        store.keep_headway(first, Headway(()))
        for trial in range(len(first.trials)):
            store.issue_ballot(first.name, trial, trial, "o01", 1)
            store.cast(store.ballots(first.name, trial)[0].key, "vote", (5,), "2025-01-01T00:00:00+00:00")
    assert "5.00 to 5.00, never very annoying" in run("check", tmp_path, "--format", "csv").out


def test_one_source_gives_no_line_against_criticality():
    keys = {"assessment": {"purpose": "content-failure"}, "sources": 1}
    assert with_status("breached", **keys, **LAB) == {"Test sources"}


def test_a_ranking_needs_every_pair():
    chains = {f"c{n}": [ENCODE | {"bitrate": f"{n}M"}] for n in range(1, 11)}
    keys = {"method": "pair", "sources": 2, "chains": chains, **LAB}
    assert found("Pairs that each observer compares", **keys).value == "90 of 90"
    assert with_status("breached", pairs={"minutes": 12}, **keys) == {"Pairs that each observer compares"}


@pytest.mark.parametrize(
    ("profile", "display", "item", "named"),
    [
        ("bt710", {"grey_scale": grey_scale(2, 600)}, "Peak luminance", "200 cd/m², but 600 cd/m²"),
        ("bt710", {"grey_scale": grey_scale(30, 200)}, "Black to peak, in the dark", "2 cd/m², but 30 cd/m²"),
        (
            "bt2022-lab",
            {"contrast": "1000:1", "inactive_luminance": 4},
            "Contrast ratio, black to white",
            "0.001, but 0.03",
        ),
        (
            "bt2022-lab",
            {"inactive_luminance": 40, "contrast": 0.3},
            "Room light on the screen",
            "5 lux, but 62.8",
        ),
    ],
)
def test_the_worse_of_two_measurements_decides_and_both_are_named(profile, display, item, named):
    display = {"peak_luminance": 200, "black_luminance": 2, "inactive_luminance": 1} | display
    keys = {"profile": profile, "display": display, "room": {"illuminance": 5}}
    assert item in with_status("breached", **keys)
    assert named in found("Measurements contradict each other", **keys).value


def test_a_grey_scale_measured_in_the_rooms_light_contradicts_nothing():
    display = {"peak_luminance": 200, "black_luminance": 2, "inactive_luminance": 1}
    keys = {"profile": "bt710", "display": display | {"grey_scale": grey_scale(3, 205)}}
    assert found("Measurements contradict each other", **keys) is None
    assert not with_status("breached", **keys)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        (
            {"assessment": {"codec_class": "fixed-intra"}, "first": {"motion": "none"}, **LAB},
            "Motion in every source",
        ),
        (
            {"profile": "uhdtv-8k", "method": "dsis", "panel": {}, "room": {"distance": "0.75H"}},
            "Thirds of the screen faced from 0.75 H",
        ),
        (
            {"profile": "cable", "method": "sscqe", "sources": 1, "source": {"seconds": 300}}
            | {"chains": {"a": [ENCODE]}},
            "Test sources",
        ),
    ],
    ids=["a still for an intrafield codec", "one seat at 8K", "the simplest cable test"],
)
def test_what_a_text_allows_at_most_departs_from_advice(keys, advice):
    result = check(record_of(**keys))
    assert (result.breached, with_status("departed", **keys)) == (False, {advice})
    assert result.verdict.endswith("It departs from advice on 1 point.")


def test_advice_alone_gives_status_zero(tmp_path):
    (tmp_path / "study.toml").write_text(
        "method = 'acr'\n[plan]\ndummies = 0\n[[source]]\nname = 'a'\nscene = 'water'\n"
        "[[condition]]\nname = 'low'\nanchor = true\n",
        "utf-8",
    )
    result = run("check", tmp_path)
    assert (result.status, "Departs from advice (1)" in result.out) == (0, True)
    counts = json.loads(run("check", tmp_path, "--format", "json").out)["counts"]
    assert (counts["breached"], counts["departed"]) == (0, 1)
