from dataclasses import replace

import av
import pytest

from midgrey.live.session.bottleneck import Load, explain, measure
from midgrey.study.file.conduct import Playout

EASY = Load(stored=80e6, raw=160e6, disk=900e6, decoding=0.4, cores=2)


@pytest.mark.parametrize(
    ("load", "storage", "browser", "cause", "remedy"),
    [
        (replace(EASY, disk=60e6), "raw", False, "The disk is too slow", 'storage = "fast"'),
        (replace(EASY, decoding=3.5), "fast", True, "Decoding is too slow: it takes 3.5", 'storage = "raw"'),
        (replace(EASY, decoding=3.5, disk=150e6), "compact", False, "Decoding is", 'storage = "fast"'),
        (replace(EASY, decoding=1.8, disk=150e6), "fast", False, "Decoding is", "a disk that reads 213 MB/s"),
        (replace(EASY, share=0.3), "fast", False, "Other programs", "Close other programs"),
        (EASY, "fast", True, "The disk and the decoder are fast enough", "--player mpv"),
    ],
)
def test_the_slow_stage_is_named_with_what_would_keep_time(load, storage, browser, cause, remedy):
    said, advice = explain(load, Playout(storage=storage), browser=browser)
    assert said.startswith(cause)
    assert remedy in " ".join(advice)


def test_a_file_is_measured_for_each_picture_that_plays_at_once(tmp_path):
    path = tmp_path / "clip.mkv"
    with av.open(str(path), "w") as container:
        stream = container.add_stream("rawvideo", 25, width=128, height=64, pix_fmt="yuv420p")
        for _ in range(5):
            container.mux(stream.encode(av.VideoFrame(128, 64, "yuv420p")))
    load = measure(path, 25, 0.2, pictures=2)
    assert (load.raw, load.stored) == (2 * 25 * 128 * 64 * 1.5, pytest.approx(2 * 5 * path.stat().st_size))
    path.write_bytes(b"no video")
    assert measure(path, 25, 0.2) is None
