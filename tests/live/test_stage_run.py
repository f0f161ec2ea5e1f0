"""Segments follow each other with no grey between them."""

import numpy as np
import pytest
from support.stage import open_stage, prepared_site, write_clip

FRAMES = 20
WATCH = """() => {
  window.seen = [];
  const probe = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  (function look() {
    const shown = document.querySelector("video.shown");
    if (shown) probe.drawImage(shown, 0, 0);
    const loaded = document.querySelectorAll("video").length;
    seen.push([shown ? probe.getImageData(0, 0, 1, 1).data[1] : -4, loaded]);
    requestAnimationFrame(look);
  })();
}"""


@pytest.mark.realtime
def test_numbered_frames_cross_segments_in_order_with_no_grey(browser, tmp_path):
    for segment, (width, rate) in enumerate([(64, 15), (96, 20), (64, 15)]):
        frames = np.full((FRAMES, 3, 48, width), 128)
        frames[:, 0] = 4 * (FRAMES * segment + np.arange(FRAMES))[:, None, None]
        write_clip(tmp_path / f"s{segment}.mkv", frames, rate, full=True)
    with prepared_site(tmp_path) as (address, media), open_stage(browser, address) as stage:

        def heard(type):
            return [command for command in stage.heard if command["type"] == type]

        stage.page.evaluate(WATCH)
        stage.show(run={"id": "run", "segments": [media[f"s{segment}"] for segment in range(3)]})
        for _ in range(5):
            sent = stage.last("sync")["sent"]
            stage.say(type="time", sent=sent, now=sent, clock="server")
        stage.until(lambda: stage.say(type="ping") or len(heard("segment")) == 3)
        codes, loaded = np.array(stage.page.evaluate("seen")).T
        logs = [command["picture"] for command in heard("segment")]
        assert {command["segment"] for command in heard("position")} == {0, 1, 2}
    numbers = np.trim_zeros(np.rint(codes / 4) + 1) - 1
    assert list(numbers) == sorted(numbers)  # grey, at -1, would break the order
    assert (numbers[0], numbers[-1], loaded.max()) == (0, 3 * FRAMES - 1, 2)
    assert [log["frames_expected"] for log in logs] == [FRAMES] * 3
    if all(log["frames_presented"] == FRAMES for log in logs):
        assert len(set(numbers)) == 3 * FRAMES
