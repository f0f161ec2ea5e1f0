"""The stage's log, held against frame numbers read from what the browser put on the screen."""

import base64
import itertools

import pytest
from support.stage import fault, open_stage, pixels, prepared_site, write_clip
from support.xvfb import WIDTH, number_in, numbered

pytestmark = pytest.mark.realtime

NUMBERS = range(1, 7)


def test_every_frame_comes_in_order_then_grey_and_the_log_agrees(browser, tmp_path):
    def note(frame):
        cdp.send("Page.screencastFrameAck", {"sessionId": frame["sessionId"]})
        frames.append(frame)

    def read(frame):
        return number_in(pixels(base64.b64decode(frame["data"]))[68, 128 : 128 + WIDTH, 1])

    write_clip(tmp_path / "count.mkv", numbered(NUMBERS), 5)
    with (
        prepared_site(tmp_path) as (address, media),
        open_stage(browser, address, viewport={"width": 320, "height": 180}) as stage,
    ):
        cdp, frames = stage.page.context.new_cdp_session(stage.page), []
        cdp.on("Page.screencastFrame", note)
        stage.show(position=None, words=stage.view["words"] | {"phrases": {}})
        cdp.send("Page.startScreencast", {"format": "png"})
        for _ in range(6):  # a busy machine really does drop frames
            frames.clear()
            outcome = stage.play([media["count"]], "first")
            stage.page.wait_for_timeout(300)
            film = [
                (what, next(run)["metadata"]["timestamp"]) for what, run in itertools.groupby(frames, read)
            ]
            film = list(itertools.dropwhile(lambda seen: not isinstance(seen[0], int), film))
            if fault(outcome) is None and len(film) > len(NUMBERS):
                break
    assert [what for what, _ in film] == [*NUMBERS, "grey"]
    assert fault(outcome) is None
    assert outcome["pictures"][0]["frames_presented"] == len(NUMBERS)
    assert outcome["pictures"][0]["seconds_taken"] == pytest.approx(film[-1][1] - film[0][1], abs=0.1)
