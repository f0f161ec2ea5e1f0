import shutil

import av
import numpy as np
import pytest
from support.clips import moving_planes, write_y4m

import midgrey
from midgrey.errors import MidgreyError
from midgrey.progress import Progress
from midgrey.study.file.load import load_study
from midgrey.study.meaning import meaning_of
from midgrey.study.preparation.pipeline import estimate
from midgrey.study.preparation.records import read_record
from midgrey.study.preparation.shown import other_shown
from midgrey.study.store import Store
from midgrey.workers import usual_slots

STUDY = """method = "dsis"
[[source]]
name = "a"
file = "a.y4m"
[[condition]]
name = "coded"
steps = [{ encode = "h264", quantiser = 20 }]
[playout]
"""


@pytest.fixture
def folder(tmp_path):
    write_y4m(tmp_path / "a.y4m", moving_planes(24))
    return tmp_path


def prepared(folder, keys="", **options):
    (folder / "study.toml").write_text(STUDY + keys)
    return midgrey.prepare(folder, **options)


def held(folder, manifest):
    with av.open(folder / manifest.find("a", "coded").file) as file:
        return file.streams.video[0].name, np.array([frame.to_ndarray() for frame in file.decode(video=0)])


def test_only_the_players_files_are_made_and_the_flag_overrules_the_study(folder):
    assert prepared(folder, 'player = "mpv"').rendition == "native"
    assert not (folder / "prepared/rgb").exists()
    assert prepared(folder, player="mpv").made == 0
    assert prepared(folder, 'player = "mpv"', player="browser").rendition == "rgb"
    assert midgrey.preview(folder, folder / "sheet.html").rendition == "native"


def test_a_change_of_storage_runs_no_encoder_and_keeps_pixels_meaning_and_what_was_shown(folder, monkeypatch):
    (folder / "study.toml").write_text(STUDY + 'storage = "raw"')
    direct = midgrey.prepare(folder, player="mpv").find("a", "coded")
    shutil.rmtree(folder / "prepared")
    first = prepared(folder, 'storage = "compact"', player="mpv")
    (codec, pixels), meaning = held(folder, first), meaning_of(load_study(folder))
    shown = first.find("a", "coded")
    assert (codec, prepared(folder, player="mpv").made) == ("h264", 0)  # as after an upgrade
    monkeypatch.setattr("midgrey.study.preparation.making.apply", None)
    for storage, codecs in (("fast", ("utvideo", "ffvhuff")), ("raw", ("rawvideo",))):
        manifest = prepared(folder, f'player = "mpv"\nstorage = "{storage}"')
        codec, found = held(folder, manifest)
        assert codec in codecs
        assert np.array_equal(found, pixels)
        assert meaning_of(load_study(folder)) == meaning
        assert len(list(folder.glob("prepared/native/*.mkv"))) == 2
    assert manifest.find("a", "coded") == direct
    record = read_record((folder / direct.file).with_suffix(".json"))
    assert other_shown(record, {shown.file: shown.checksum}) is None
    assert other_shown(record, {shown.file: "another"}) == "another"


def test_files_shown_as_compact_are_made_so_again_to_be_held_against_what_was_shown(folder):
    first = prepared(folder, 'storage = "compact"', player="mpv")
    with Store.open(folder) as store:
        store.keep_served({each.file: each.checksum for each in first.stimuli})
    shutil.rmtree(folder / "prepared")
    assert prepared(folder, player="mpv") == first


@pytest.mark.parametrize("keys", ["", 'player = "mpv"', 'player = "mpv"\nstorage = "raw"'])
def test_a_sample_foretells_the_disk_used(folder, keys):
    (folder / "study.toml").write_text(STUDY + keys)
    foretold = estimate(load_study(folder)).bytes
    used = sum((folder / each.file).stat().st_size for each in midgrey.prepare(folder).stimuli)
    assert foretold == pytest.approx(used, rel=0.25)


def test_a_bound_on_the_disk_is_not_passed_off_as_an_estimate(folder):
    progress, notes = Progress(), []
    progress.note = notes.append
    prepared(folder, progress=progress)
    assert any("need at most" in each and "before any compression" in each for each in notes)


def test_a_disk_that_seems_too_small_can_be_ignored(folder, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    with pytest.raises(MidgreyError, match="--ignore-disk"):
        prepared(folder)
    progress, warnings = Progress(), []
    progress.warn = warnings.append
    assert prepared(folder, ignore_disk=True, progress=progress).made == 2
    assert "1 kB is free" in warnings[0]


def test_fewer_encoders_run_at_once_where_their_frames_would_fill_the_memory(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    assert [usual_slots(round(gigabytes * 1e9)) for gigabytes in (0, 1.5, 2.9, 9)] == [2, 2, 1, 1]
