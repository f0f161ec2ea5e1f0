"""`midgrey metrics`, and what the contact sheet and a rehearsal make of its scores."""

import csv
import json
import math
import re
from statistics import fmean

import av
import numpy as np
import pytest
from PIL import Image
from support.clips import write_raw, write_y4m
from support.commands import run
from support.footage import footage

import midgrey
from midgrey.media.metrics.catalogue import METRICS
from midgrey.media.metrics.spread import remarks
from midgrey.media.metrics.suitability import Shown, unsuited
from midgrey.study.current import open_study
from midgrey.study.metrics import batches
from midgrey.study.metrics.kept import kept_scores

FRAMES = footage(8)


def lifted(frames, codes):
    return [(frame[0] + codes, *frame[1:]) for frame in frames]


def deeper(frames):
    return [tuple(plane.astype("<u2") << 2 for plane in frame) for frame in frames]


def decibels(error, peak=255):
    return pytest.approx(20 * math.log10(peak / error), abs=1e-4)


def study(folder, conditions, frames=FRAMES, tags="F25:1 Ip C420mpeg2", more=""):
    folder.mkdir(exist_ok=True)
    write_y4m(folder / "clip.y4m", frames, tags)
    text = f'method = "acr"\n{more}\n[[source]]\nname = "clip"\nfile = "clip.y4m"\n'
    text += "".join(f'[[condition]]\nname = "{name}"\n{keys}\n' for name, keys in conditions.items())
    (folder / "study.toml").write_text(text, "utf-8")
    return folder


def coded(*crfs):
    return {f"crf{crf}": f'steps = [{{ encode = "h264", crf = {crf} }}]' for crf in crfs}


def test_a_study_for_the_browser_is_scored_at_its_own_depth(tmp_path):
    source, tags = deeper(FRAMES), "F25:1 Ip C420p10"
    write_y4m(tmp_path / "ten.y4m", lifted(source, 1), tags)  # a quarter of an 8-bit code
    write_y4m(tmp_path / "eight.y4m", lifted(FRAMES, 2))
    study(tmp_path, {"ten": 'files = "ten.y4m"', "eight": 'files = "eight.y4m"'}, source, tags)
    scores = midgrey.metrics(tmp_path, metric="psnr").of("psnr")
    assert scores == {("clip", "ten"): decibels(1, 1023), ("clip", "eight"): decibels(8, 1023)}


@pytest.mark.parametrize("tags", ["F25:1 Ip C420mpeg2", "F25:1 It C420mpeg2"])
def test_either_player_gives_the_same_scores_and_the_psnr_of_preparing(tags, tmp_path):
    conditions = coded(30) | {
        "half": 'steps = [{ rate = "1/2" }, { encode = "h264", crf = 20 }]',
        "stalled": 'steps = [{ encode = "h264", crf = 30 }, { stall = 0.2, at = 0.1 }]',
    }
    browser = midgrey.metrics(study(tmp_path / "browser", conditions, tags=tags))
    mpv = midgrey.metrics(study(tmp_path / "mpv", conditions, tags=tags, more='[playout]\nplayer = "mpv"'))
    assert browser == mpv
    plain, _, stalled = browser.stimuli
    assert plain.scores == stalled.scores
    assert any(words.startswith("clip/stalled: A stall is passed over") for words in browser.warnings)
    prepared = {(s.source, s.condition): s.psnr for s in midgrey.prepare(tmp_path / "mpv").stimuli[1:]}
    assert browser.of("psnr") == pytest.approx(prepared, abs=0.002)


def test_scores_are_kept_until_the_pictures_change(tmp_path, monkeypatch):
    write_y4m(tmp_path / "own.y4m", lifted(FRAMES, 2))
    study(tmp_path, {"own": 'files = "own.y4m"'})
    assert kept_scores(open_study(tmp_path)).metrics == ()
    first = midgrey.metrics(tmp_path)
    with monkeypatch.context() as patch:
        patch.delattr(batches, "score_clips")
        patch.delattr("midgrey.study.metrics.scoring.prepare")
        assert midgrey.metrics(tmp_path) == first
    write_y4m(tmp_path / "own.y4m", lifted(FRAMES, 4))
    second = midgrey.metrics(tmp_path, metric="psnr")
    assert second.rows() == [{"source": "clip", "condition": "own", "psnr": decibels(4)}]
    (tmp_path / "own.y4m").unlink()
    assert kept_scores(open_study(tmp_path)) == second


def test_an_encoder_that_now_gives_other_pictures_is_told(tmp_path, monkeypatch):
    midgrey.prepare(study(tmp_path, coded(30)))
    make = batches.pictures

    def otherwise(job, *rest):
        clip = make(job, *rest)
        return clip if job.cheap else clip.map(lambda frame: (frame[0] ^ 1, *frame[1:]), clip.format)

    monkeypatch.setattr(batches, "pictures", otherwise)
    (warning,) = midgrey.metrics(tmp_path, metric="psnr").warnings
    assert "came out unlike the prepared ones" in warning


def test_files_are_checked_as_a_studys_are(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frames = footage(14)
    write_raw(tmp_path / "source.yuv", frames[2:])
    write_raw(tmp_path / "late [1].yuv", frames[:-2])
    write_y4m(tmp_path / "good.y4m", lifted(frames[2:], 2))
    raw = "--size", "128x96", "--rate", "25", "--pixel-format", "yuv420p"
    status, out, err = run(
        "metrics", "late [1].yuv", "good.y4m", "--reference", "source.yuv", *raw, "--format=json"
    )
    found = json.loads(out)
    assert (status, [row["condition"] for row in found["stimuli"]]) == (0, ["late [1].yuv", "good.y4m"])
    assert found["stimuli"][1]["psnr"] == decibels(2)
    assert found["warnings"][0].startswith("late [1].yuv is 2 frames late") and "2 frames late" in err
    assert not any("good.y4m" in words for words in found["warnings"])
    assert (found["metrics"][0]["model"], found["metrics"][0]["version"][:7]) == ("vmaf_v0.6.1", "libvmaf")
    write_y4m(tmp_path / "short.y4m", frames[:5])
    status, _, err = run("metrics", "good.y4m", "short.y4m")
    assert (status, "has 5 frames" in err) == (2, True)


@pytest.mark.parametrize("size", [(8, 8), (34, 32), (216, 160), (270, 270)])
def test_identical_or_tiny_pictures_give_valid_json(size, tmp_path):
    clip = write_y4m(tmp_path / "clip.y4m", footage(1, *size) * 2)
    status, out, _ = run("metrics", clip, clip, "--metric", ",".join(METRICS), "--frames", "--format", "json")
    found = json.loads(out, parse_constant=pytest.fail)
    (row,) = found["stimuli"]
    assert (status, row["psnr"], row["frames"]["psnr"]) == (0, 60, [60, 60])
    for name, metric in METRICS.items():
        told = any(f": {metric.label} needs pictures" in words for words in found["warnings"])
        assert (row[name] is None) == told == (not metric.fits(size))


@pytest.mark.parametrize("width", [128, 134])
def test_xpsnr_in_ten_bits_is_that_of_the_same_pictures_in_eight(width, tmp_path):
    source = footage(3, width)
    coarse = [(frame[0] & 248, *frame[1:]) for frame in source]
    found = []
    for change, tags in ((list, "F60:1 C420"), (deeper, "F60:1 C420p10")):
        clips = [
            write_y4m(tmp_path / f"{n}.y4m", change(each), tags) for n, each in enumerate((source, coarse))
        ]
        found.append(midgrey.metrics(clips, metric="xpsnr").rows()[0]["xpsnr"])
    assert found[1] - found[0] == pytest.approx(20 * math.log10(1023 / 1020), abs=0.005)


def test_rgb_stills_are_compared_in_bt709_luma(tmp_path):
    source = np.dstack([FRAMES[0][0]] * 3)
    Image.fromarray(source).save(tmp_path / "source.png")
    Image.fromarray(source + np.array([0, 20, 0], "u1")).save(tmp_path / "green.png")
    scores = midgrey.metrics(tmp_path / "green.png", reference=tmp_path / "source.png")
    assert scores.rows()[0]["psnr"] == pytest.approx(20 * math.log10(255 / (0.7152 * 20)), abs=0.03)
    assert any("these are stills" in words for words in scores.warnings)


def test_a_build_without_libvmaf_says_so_and_still_previews(tmp_path, monkeypatch):
    monkeypatch.setattr(av.filter, "filters_available", av.filter.filters_available - {"libvmaf"})
    status, _, err = run("metrics", study(tmp_path, coded(30)))
    assert (status, "needs FFmpeg's libvmaf filter" in err) == (2, True)
    midgrey.preview(tmp_path, tmp_path / "sheet.html")
    assert "<figcaption>PSNR</figcaption>" in (tmp_path / "sheet.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("metric", "shown", "words"),
    [
        ("vmaf", Shown((1920, 800), distances=[3.2]), None),
        ("vmaf", Shown((1080, 1920)), None),
        ("psnr", Shown((320, 240), hdr="PQ"), None),
        ("vmaf-neg", Shown((3840, 2160)), "too low .* vmaf-4k-neg suits"),
        ("vmaf-4k", Shown((3840, 2160), distances=[3]), "1.5 H.* at 3 H. The model vmaf-v1-4k-3h suits"),
        ("vmaf", Shown((1920, 1080), hdr="HLG"), "made for SDR, and these pictures are HLG"),
    ],
)
def test_a_model_that_does_not_suit_is_told(metric, shown, words):
    said = " ".join(unsuited(METRICS[metric], shown))
    assert re.search(words, said) if words else not said


def test_a_studys_hdr_and_distance_reach_the_warnings(tmp_path):
    study(tmp_path, {"soft": "steps = [{ scale = 0.5 }]"}, FRAMES[:2], more='[room]\ndistance = "6H"')
    file = tmp_path / "study.toml"
    text = file.read_text("utf-8").replace('"clip.y4m"', '"clip.y4m"\ntransfer = "pq"')
    file.write_text(f'{text}[picture]\nsize = "1920x1080"\n[playout]\nplayer = "mpv"\n', "utf-8")
    said = " ".join(midgrey.metrics(tmp_path).warnings)
    assert "these pictures are PQ" in said and "seats at 6 H" in said


def test_a_models_distance_is_held_against_the_picture_as_shown(tmp_path):
    more = '[picture]\nsize = "1920x1080"\n[display]\nresolution = "3840x2160"\n[room]\ndistance = "3H"'
    study(tmp_path, {"soft": "steps = [{ scale = 0.5 }]"}, FRAMES[:2], more=more)
    assert "seats at 6 H" in " ".join(midgrey.metrics(tmp_path).warnings)
    file = tmp_path / "study.toml"
    file.write_text(file.read_text("utf-8").replace('"3H"', '"1.5H"'), "utf-8")
    assert "seats at" not in " ".join(midgrey.metrics(tmp_path).warnings)


@pytest.mark.parametrize(
    ("metric", "values", "starts"),
    [
        ("vmaf", [30, 32, 60, 63, 90], []),
        ("vmaf", [30, 85, 91, 93, 96], ["c2, c3 and c4 bunch between 91.0 and 96.0"]),
        ("vmaf", [25, 45, 65], ["The top"]),
        ("vmaf", [93, 95], ["c0 and c1 bunch", "The bottom"]),
        ("vmaf", [60], []),
        ("cambi", [0.5, 4, 8], ["The bottom of the range is empty: the worst has 8.0"]),
    ],
)
def test_bunches_and_empty_ends_are_told(metric, values, starts):
    said = list(remarks(METRICS[metric], {f"c{n}": value for n, value in enumerate(values)}))
    assert len(said) == len(starts) and all(map(str.startswith, said, starts))


def test_the_sheet_plots_the_scores_and_a_rehearsal_follows_them(tmp_path):
    write_y4m(tmp_path / "near.y4m", lifted(FRAMES, 1))  # 48 dB
    write_y4m(tmp_path / "far.y4m", lifted(FRAMES, 14))  # 25 dB
    study(tmp_path, {"far": 'files = "far.y4m"', "near": 'files = "near.y4m"'})
    midgrey.preview(tmp_path, tmp_path / "sheet.html", metric="psnr")
    page = (tmp_path / "sheet.html").read_text("utf-8")
    dots = re.findall(r'href="#s1-(\d)">(\w+)</a>\s*<span class="track"><i style="left: ([\d.]+)%', page)
    assert dots == [("2", "near", "100.0"), ("1", "far", "0.9")]  # the axis runs from 25 to 48.13
    assert run("simulate", tmp_path, "--metric", "psnr", "-o", tmp_path / "votes.csv").status == 0
    votes = list(csv.DictReader((tmp_path / "votes.csv").read_text("utf-8-sig").splitlines()))
    far, near = (
        fmean(float(v["score"]) for v in votes if v["condition"] == name) for name in ("far", "near")
    )
    assert far < 1.6 and near > 4.4 and {vote["simulated"] for vote in votes} == {"true"}
