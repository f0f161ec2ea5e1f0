import subprocess
import sys

import numpy as np
import pytest
from PIL import Image
from support.clips import flat_planes, moving_planes, psnr, read_rgb, write_coded, write_raw, write_y4m

from midgrey.errors import MidgreyError
from midgrey.progress import Progress
from midgrey.study.file.model import Study
from midgrey.study.preparation.lengths import source_lengths
from midgrey.study.preparation.manifest import read_manifest
from midgrey.study.preparation.pipeline import prepare
from midgrey.study.preparation.recipes import recipes

CODED = {"name": "coded", "steps": [{"encode": "h264", "quantiser": 30}]}


def study_in(folder, *conditions, picture=None, **source):
    tables = {"source": [{"name": "a", "file": "a.y4m"} | source], "condition": conditions or [CODED]}
    study = Study.model_validate({"method": "dsis", "picture": picture or {}, **tables})
    study._path = folder / "study.toml"
    return study


def pictures(study, condition, **options):
    return read_rgb(study.folder / prepare(study, **options).find(study.sources[0].name, condition).file)


class Heard(Progress):
    def __init__(self):
        self.warnings = []

    def warn(self, message):
        self.warnings.append(message)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    write_y4m(tmp_path / "study/a.y4m", moving_planes(10))
    return tmp_path / "study"


def test_a_lossless_condition_equals_the_reference(folder):
    study = study_in(folder, {"name": "零/ loss", "steps": [{"encode": "h264", "quantiser": 0}]}, name="../é")
    assert np.array_equal(pictures(study, "零/ loss"), pictures(study, "reference"))
    assert read_manifest(folder) == prepare(study)


def test_a_second_run_redoes_only_what_changed(folder):
    first = prepare(study_in(folder))
    assert (first.made, prepare(study_in(folder)).made) == (2, 0)
    changed = study_in(folder, CODED | {"steps": [{"encode": "h264", "quantiser": 31}]})
    assert (prepare(changed).made, len(list(folder.glob("prepared/rgb/*.mp4")))) == (1, 2)
    (folder / first.find("a", "reference").file).write_bytes(b"spoilt")
    assert prepare(changed).made == 1
    write_y4m(folder / "a.y4m", moving_planes(11))
    assert prepare(changed).made == 2


def test_recipes_survive_moving_renaming_and_respelling(folder):
    before = recipes(study_in(folder))
    prepare(study_in(folder))
    moved = folder.rename(folder.with_name("elsewhere"))
    (moved / "a.y4m").rename(moved / "b.y4m")
    respelt = {"name": "coded", "steps": [{"encode": "AVC", "qp": 30}]}
    study = study_in(moved, respelt, file="b.y4m", start=0, picture={"scaler": "Lanczos"})
    assert (recipes(study), prepare(study).made) == (before, 0)
    assert before["a", "coded"]["condition"] == {"steps": CODED["steps"]}


def test_pictures_do_not_depend_on_the_number_of_workers(folder):
    codecs = [{"name": c, "steps": [{"encode": c, "bitrate": "90k"}]} for c in ("h264", "hevc", "vp9", "av1")]
    alone = prepare(study_in(folder, *codecs), jobs=1)
    (folder / "prepared").rename(folder / "first")
    assert prepare(study_in(folder, *codecs), jobs=4) == alone


@pytest.mark.parametrize("supplied", [slice(None), slice(2, 7)])
def test_a_users_file_may_match_the_whole_source_or_the_excerpt(folder, supplied):
    write_coded(folder / "own a.mp4", moving_planes(10)[supplied])
    study = study_in(folder, {"name": "own", "files": "own {source}.mp4"}, start=0.08, seconds=0.2)
    assert np.array_equal(pictures(study, "own"), pictures(study, "reference"))
    assert source_lengths(study) == {"a": prepare(study).find("a", "own").length}


def test_a_users_file_has_its_bit_rate_recorded(folder):
    size = write_coded(folder / "own.h264", moving_planes(10), crf="20").stat().st_size
    stimulus = prepare(study_in(folder, {"name": "own", "files": "own.h264"})).find("a", "own")
    assert (stimulus.codec, stimulus.bitrate) == ("h264", pytest.approx(size * 8 / 0.4))


def test_a_users_file_of_another_length_is_refused_before_any_work(folder):
    write_raw(folder / "own.yuv", moving_planes(9))
    with pytest.raises(MidgreyError, match='has 9 frames, but source "a" has 10'):
        prepare(study_in(folder, {"name": "own", "files": "own.yuv"}))
    assert not list(folder.rglob("*.mp4"))


def test_a_users_file_in_another_size_depth_range_and_matrix_looks_the_same(folder):
    write_y4m(folder / "a.y4m", flat_planes((81, 90, 240)))  # red in BT.601
    red = flat_planes((217, 395, 1023), width=32, height=24, depth=10)  # and in full-range BT.709
    write_coded(folder / "own.mp4", red, pixel_format="yuv420p10le", colorspace="bt709", color_range="pc")
    study = study_in(folder, {"name": "own", "files": "own.mp4"})
    for condition in ("reference", "own"):
        assert np.abs(pictures(study, condition) - [255, 0, 0]).max() <= 1
    assert prepare(study).find("a", "own").processing[-1] == "scaled from 32x24 to 64x48 (lanczos)"


@pytest.mark.parametrize("codec", ["mpeg2", "h264", "hevc"])
@pytest.mark.parametrize("first", [0, 1])
def test_fields_are_shown_in_their_order(folder, codec, first):
    frames = []
    for number in range(4):  # a bright bar that moves eight pixels a field
        luma = np.full((48, 64), 16, np.uint8)
        for field in (0, 1):
            luma[first ^ field :: 2, 16 * number + 8 * field :][:, :8] = 235
        frames.append((luma, *flat_planes((0, 128, 128))[0][1:]))
    write_y4m(folder / "a.y4m", frames, f"F25:1 I{'tb'[first]} C420mpeg2")
    study = study_in(folder, {"name": "coded", "steps": [{"encode": codec, "quantiser": 2}]})
    for stimulus in prepare(study).stimuli:
        bars = read_rgb(folder / stimulus.file).mean(axis=(1, 3)).reshape(8, 8, 8).mean(axis=2)
        assert list(bars.argmax(axis=1)) == list(range(8))
        assert (stimulus.rate, stimulus.length) == (50, source_lengths(study)["a"])
        assert any("bwdif" in words for words in stimulus.processing)


def test_non_square_pixels_are_resampled_and_a_picture_size_keeps_the_shape(folder):
    for picture, size in (({}, (85, 48)), ({"size": "128x128"}, (128, 72))):
        manifest = prepare(study_in(folder, pixel_aspect="4:3", picture=picture))
        assert {(s.width, s.height) for s in manifest.stimuli} == {size}


@pytest.mark.parametrize("codec", ["mpeg2", "h264", "hevc", "vp9", "av1"])
def test_an_rgb_still_reaches_the_screen_exactly_and_can_be_coded(folder, codec):
    colours = np.stack(moving_planes(1, width=63, across=1, down=1)[0], axis=-1)
    Image.fromarray(colours).save(folder / "a.png")
    study = study_in(folder, {"name": "coded", "steps": [{"encode": codec, "quantiser": 2}]}, file="a.png")
    assert np.array_equal(pictures(study, "reference"), [colours])
    assert psnr(pictures(study, "coded"), colours) > 30
    assert source_lengths(study)["a"] == prepare(study).find("a", "coded").length


def test_hdr_is_warned_of_on_the_rgb_path_only(folder):
    write_coded(folder / "a.mp4", moving_planes(), color_trc="smpte2084")
    for rendition, count in (("rgb", 1), ("native", 0)):
        heard = Heard()
        prepare(study_in(folder, file="a.mp4"), rendition=rendition, progress=heard)
        assert sum("PQ" in warning for warning in heard.warnings) == count


def test_an_excerpt_past_the_end_is_refused(folder):
    with pytest.raises(MidgreyError, match=r"lasts 0\.4 s"):
        source_lengths(study_in(folder, seconds=10))


def test_an_interrupted_run_leaves_no_half_file(folder):
    class Interrupts(Progress):
        def advance(self, units=1):
            if any(folder.glob("prepared/rgb/.partial*")):
                raise KeyboardInterrupt

    write_y4m(folder / "a.y4m", moving_planes(100, 160, 120))
    slow = {"name": "slow", "steps": [{"encode": "hevc", "crf": 5, "preset": "veryslow"}]}
    with pytest.raises(KeyboardInterrupt):
        prepare(study_in(folder, slow), progress=Interrupts())
    assert not list(folder.rglob(".partial*"))
    assert read_manifest(folder) is None
    assert all(len(read_rgb(path)) == 100 for path in folder.rglob("*.mp4"))


def test_a_second_prepare_is_refused_while_one_runs(folder):
    class StartsAnother(Progress):
        def begin(self, task, total):
            if task == "Preparing stimuli":
                prepare(study_in(folder))

    with pytest.raises(MidgreyError, match="another midgrey"):
        prepare(study_in(folder), progress=StartsAnother())


def test_a_full_disk_is_found_before_any_work(folder, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    with pytest.raises(MidgreyError, match="1 kB is free"):
        prepare(study_in(folder))


def test_reading_a_manifest_does_not_load_ffmpeg():
    code = "import sys, midgrey.study.preparation.manifest; print('av' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize(("frames", "rate"), [(10, 25), (20, 50)])
def test_a_users_file_of_an_interlaced_source_may_hold_frames_or_fields(folder, frames, rate):
    write_coded(folder / "own.mp4", moving_planes(frames), rate=rate)
    manifest = prepare(study_in(folder, {"name": "own", "files": "own.mp4"}, scan="tff"))
    assert {(stimulus.frames, stimulus.rate) for stimulus in manifest.stimuli} == {(20, 50)}


def test_one_file_cannot_stand_for_several_sources():
    sources, own = [{"name": name, "file": "a.y4m"} for name in "ab"], {"name": "own", "files": "a.y4m"}
    with pytest.raises(ValueError, match="one file for every source"):
        Study.model_validate({"method": "dsis", "source": sources, "condition": [own]})
