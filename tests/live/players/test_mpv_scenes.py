"""A source's versions through mpv, called for from a handset."""

import time

import numpy as np
import pytest
from support.live.rig import Server
from support.live.stage import write_clip, write_study
from support.live.studies import prepared
from support.live.xvfb import virtual_screen

import midgrey
from midgrey.study.store import Store

GREY = 73
SETTINGS = """method = "samviq"
panel = { observers = 1 }
plan = { dummies = 0, training = 0 }
timing = { title = 0.2 }
playout = { faulty = "keep" }"""


@pytest.mark.realtime
def test_each_letter_brings_its_own_picture_and_takes_its_own_mark(tmp_path):
    (tmp_path / "dark").mkdir()
    for folder, shade in ((tmp_path, 200), (tmp_path / "dark", 20)):
        frames = np.full((15, 3, 48, 64), [[[shade]], [[128]], [[128]]])
        write_clip(folder / "harbour.mkv", list(frames), 10, full=True)
    write_study(tmp_path, SETTINGS, 'name = "dark"\nfiles = "dark/{source}.mkv"')
    prepared(tmp_path, "native")
    with virtual_screen() as screen, Server(tmp_path, options=["--player", "mpv"]) as server:
        handset = server.client(server.stage)  # the link after the console's
        handset.until(lambda view: view["can_start"])
        handset.send("start")
        key = handset.until(lambda view: "scene" in view)["scene"]["key"]
        for version in (2, 1):
            handset.send("play", scene=key, version=version)
            handset.until(lambda view: view["label"])
            deadline = time.monotonic() + 10
            while abs((shade := int(screen.pixels()[70, 135, 0])) - GREY) < 3:  # clear of any letter
                assert time.monotonic() < deadline
                time.sleep(0.02)
            view = handset.until(lambda view: view["scene"]["playing"] is None)
            assert handset.vote(view["scene"]["versions"][version]["ballot"], shade / 4)["type"] == "ack"
        handset.send("play", scene=key, version=1)
        handset.until(lambda view: view["scene"]["stoppable"])
        handset.send("stop", scene=key)
        handset.until(lambda view: view["scene"]["playing"] is None)
        assert abs(int(screen.pixels()[70, 135, 0]) - GREY) < 3
        handset.send("next", scene=key)
        handset.until(lambda view: view["state"] == "finished")
    scores = {row.condition: row.score for row in midgrey.analyse(tmp_path).stimuli}
    assert scores == pytest.approx({"reference": 50, "dark": 5}, abs=1)
    with Store.read(tmp_path) as store:
        assert [each.pictures[0].frames_expected < 15 for each in store.showings()] == [False, False, True]
