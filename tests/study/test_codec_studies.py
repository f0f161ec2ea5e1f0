"""From folders of sources and encodes, through `init`, to votes that say how each was coded."""

import csv
import json
import shutil
from itertools import product

import av
import pytest
from PIL import Image
from support.clips import moving_planes, write_coded, write_raw, write_y4m
from support.commands import run

from midgrey.errors import MidgreyError
from midgrey.study.current import open_study, settle, stored_results
from midgrey.study.store import Store
from midgrey.study.store.records import Headway

SOURCES = ("park", "park_joy")
FRAMES = {name: moving_planes(4, seed=seed) for seed, name in enumerate(SOURCES)}


def done(*words):
    result = run(*words)
    assert result.status == 0, result.err
    return result


def lay_out(folder, encodes, source="src/{}.y4m"):
    """`encodes` have {} for the source's name. Each is coarser than the last."""
    for name, frames in FRAMES.items():
        for number, text in enumerate([source, *encodes]):
            path = folder / text.replace("{}", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            write_coded(path, frames, qp=str(20 + number)) if number else write_y4m(path, frames)


def simulated(study):
    done("prepare", study, "--jobs", 1)
    done("simulate", study, "-o", study / "votes.csv")
    with (study / "votes.csv").open(encoding="utf-8-sig") as file:
        return {row["stimulus"]: row for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    ("encodes", "conditions"),
    [
        (["enc/{}_h264_1M.mp4", "enc/{}_hevc_1p5Mbps.mkv"], ["h264-1M", "hevc-1.5Mbps"]),
        (
            ["enc/x265/{}-540p-crf23.mp4", "enc/vendor/{}-720p-crf30.mp4"],
            ["vendor-720p-crf30", "x265-540p-crf23"],
        ),
        (["enc/{}/{}_QP22.mp4", "enc/{}/{}_QP37.mp4"], ["qp22", "qp37"]),
        (
            ["enc/{}/av1/960x540_500k.mp4", "enc/{}/vp9/960x540_500k.mp4"],
            ["av1-960x540-500k", "vp9-960x540-500k"],
        ),
        (["enc/H.264_{}_2M.mp4", "enc/H.264_{}_2M_fast.mp4"], ["H.264-2M", "fast-H.264-2M"]),
        (["src/{}_h264_750k.mp4", "src/{}_h264_2M.mp4"], ["h264-750k", "h264-2M"]),
        (["enc/ours/{}.mp4", "enc/theirs/{}.mp4"], ["ours", "theirs"]),
        (["enc/{}.mp4"], ["enc"]),
    ],
)
@pytest.mark.parametrize("source", ["src/{}.y4m", "src/{}_64x48_25fps.y4m"])
def test_init_tells_encodes_from_sources(tmp_path, monkeypatch, encodes, conditions, source):
    monkeypatch.setattr("midgrey.study.starting.starter.tell_outlook", lambda *_: None)
    lay_out(tmp_path, encodes, source)
    done("init", tmp_path, *sorted(tmp_path.iterdir()))
    study = open_study(tmp_path)
    assert sorted(each.name for each in study.sources) == list(SOURCES)
    assert sorted(each.name for each in study.conditions) == sorted(conditions)
    found = {
        each.for_source(name).files.replace("{source}", name) for each in study.conditions for name in SOURCES
    }
    assert found == {text.replace("{}", name) for text in encodes for name in SOURCES}
    assert not study.left_out


def test_a_folder_of_encodes_runs_to_savings_with_no_edit_and_can_move(tmp_path):
    names = [
        f"enc/{{}}_{codec}_{rate}.mp4" for rate, codec in product(("90k", "60k", "30k"), ("a264", "x264"))
    ]
    lay_out(tmp_path, names)
    (tmp_path / "enc/park_x264_60k.mp4").unlink()
    told = done("init", tmp_path / "first", tmp_path / "src", tmp_path / "enc").err
    assert "13 stimuli" in told  # with each source's reference
    assert "50 Hz" in told
    (tmp_path / "deep").mkdir()
    study = (tmp_path / "first").rename(tmp_path / "deep" / "moved")
    rows = simulated(study)
    assert len(rows) == 13
    assert (rows["park_joy/a264-60k"]["codec"], rows["park_joy/a264-60k"]["target_bitrate"]) == (
        "a264",
        "60000",
    )
    saved = json.loads(done("savings", study / "votes.csv", "--format", "json").out)
    assert {row["source"] for row in saved["sources"]} == set(SOURCES)
    done("compare", study / "votes.csv", "--factor", "target_bitrate")


def test_a_rehearsal_before_preparing_keeps_the_codecs_apart(tmp_path):
    (tmp_path / "study.toml").write_text(
        'method = "acr"\n[[source]]\nname = "a"\nscene = "hills"\n[[condition]]\n'
        'steps = [{ encode = ["h264", "hevc"], bitrate = ["1M", "2M"] }]\n',
        "utf-8",
    )
    done("simulate", tmp_path, "-o", tmp_path / "votes.csv")
    rows = json.loads(done("analyse", tmp_path / "votes.csv", "--format", "json").out)["stimuli"]
    assert {(row["codec"], row["bitrate"]) for row in rows} == set(product(("h264", "hevc"), (1e6, 2e6)))


def test_a_ladders_votes_have_its_sizes_and_rates(tmp_path):
    write_y4m(tmp_path / "a.y4m", FRAMES["park"])
    (tmp_path / "study.toml").write_text(
        'method = "acr"\n[[source]]\nname = "a"\nfile = "a.y4m"\n[[condition]]\n'
        'steps = [{ encode = "h264" }]\n'
        'rungs = [{ scale = "24p", rate = "1/2", qp = 30 }, { qp = 20 }]'
    )
    found = [(row["height"], row["frame_rate"], row["quantiser"]) for row in simulated(tmp_path).values()]
    assert [tuple(map(float, row)) for row in found] == [(24, 12.5, 30), (48, 25, 20)]


def test_decoded_files_take_their_rates_from_bitstreams_or_keys(tmp_path):
    lay_out(tmp_path, [])
    (tmp_path / "dec").mkdir()
    for size, name in ((1000, "park"), (3000, "park_joy")):
        write_raw(tmp_path / f"dec/{name}_vtm_qp32.yuv", FRAMES[name])
        (tmp_path / f"dec/{name}_vtm_qp32.bin").write_bytes(bytes(size))
    done("init", tmp_path, tmp_path / "src", tmp_path / "dec", "--method", "acr")
    # Four frames at 25 a second last 0.16 s.
    assert [(row["codec"], float(row["bitrate"])) for row in simulated(tmp_path).values()] == [
        ("vtm", 50_000),
        ("vtm", 150_000),
    ]
    with (tmp_path / "study.toml").open("a") as file:
        file.write('per_source.park.bitrate = "2M"\n')
    assert "0 made" in done("prepare", tmp_path).err
    assert [float(row["bitrate"]) for row in simulated(tmp_path).values()] == [2e6, 150_000]


def test_the_first_votes_fix_a_patterns_files(tmp_path):
    lay_out(tmp_path, ["enc/{}_h264_1M.mp4", "enc/{}_h264_2M.mp4"])
    done("init", tmp_path, tmp_path / "src", tmp_path / "enc", "--method", "acr")
    with Store.open(tmp_path) as store:
        session = settle(open_study(tmp_path), store).sessions[0]
        store.keep_headway(session, Headway((0,)))
        for trial in range(len(session.trials)):
            store.issue_ballot(session.name, trial, trial, "o01", 1)
            store.cast(store.ballots(session.name, trial)[0].key, "id", (3,), "2026-01-01T10:00:00+00:00")
    before = stored_results(tmp_path)[0].frame
    shutil.copy(tmp_path / "enc/park_h264_1M.mp4", tmp_path / "enc/park_h264_3M.mp4")
    assert "park_h264_3M.mp4 came after the first votes" in done("prepare", tmp_path, "--jobs", 1).err
    assert len(open_study(tmp_path).conditions) == 2
    shutil.copy(tmp_path / "enc/park_h264_1M.mp4", tmp_path / "enc/park_h264_2M.mp4")
    with pytest.raises(MidgreyError, match="park/h264-2M"):
        open_study(tmp_path)
    shutil.rmtree(tmp_path / "enc")
    assert "no such file" in run("prepare", tmp_path).err
    shutil.rmtree(tmp_path / "src")
    assert stored_results(tmp_path)[0].frame.select(before.columns).equals(before)


def test_numbered_pictures_are_a_source_at_their_encodes_rate(tmp_path):
    frames = moving_planes(12)
    (tmp_path / "src/park").mkdir(parents=True)
    (tmp_path / "enc").mkdir()
    for number, (luma, *_) in enumerate(frames):
        Image.fromarray(luma).convert("RGB").save(tmp_path / f"src/park/{number:04}.png")
    write_coded(tmp_path / "enc/park_h264_qp30.mp4", frames, rate=50, qp="30")
    assert "cannot run" not in done("init", tmp_path, tmp_path / "src", tmp_path / "enc").err
    [source] = open_study(tmp_path).sources
    assert (source.name, source.file, source.rate) == ("park", "src/park/%04d.png", 50)


def test_a_bitstream_in_a_container_gives_its_codec_and_the_rate_of_its_packets(tmp_path):
    for name in ("a.y4m", "decoded.y4m"):
        write_y4m(tmp_path / name, FRAMES["park"])
    write_coded(tmp_path / "coded.mp4", FRAMES["park"], qp="30")
    with av.open(tmp_path / "coded.mp4") as file:
        bits = 8 * sum(packet.size for packet in file.demux())
    (tmp_path / "study.toml").write_text(
        'method = "acr"\n[[source]]\nname = "a"\nfile = "a.y4m"\n'
        '[[condition]]\nname = "x"\nfiles = "decoded.y4m"\nbitstream = "coded.mp4"'
    )
    row = simulated(tmp_path)["a/x"]
    assert (row["codec"], float(row["bitrate"])) == ("h264", pytest.approx(bits / 0.16))
