"""Three sliders in Chromium on a real server, with a scripted player."""

import time
from dataclasses import asdict

import pytest
from support.live import Server
from support.live_studies import SOUND, tiny_study

from midgrey.study.store import Store

SKEWED_AND_LATE = """
for (const clock of [Date, performance]) { const now = clock.now.bind(clock); clock.now = () => now() + 5000; }
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (text) { setTimeout(() => send.call(this, text), 200); };
"""


@pytest.mark.realtime
def test_step_lands_in_its_segment_despite_a_wrong_clock_and_delay(browser, tmp_path):
    with Server(tiny_study(tmp_path, method="sscqe", seats=3)) as server, browser.new_context() as context:
        phones = [context.new_page() for _ in server.handsets]
        phones[2].add_init_script(SKEWED_AND_LATE)
        for phone, link in zip(phones, server.handsets, strict=True):
            phone.goto(link)
            phone.get_by_role("slider").wait_for()
        stage = server.client(server.stage)
        stage.until(lambda view: view["state"] == "ready")
        server.client(server.console).send("start")
        run = stage.until(lambda view: view["run"])["run"]["id"]
        for segment, key in enumerate(("Home", "End")):
            for phone in phones:
                phone.keyboard.press(key)
            time.sleep(0.25)
            stage.send("sync", sent=0)
            stage.send("position", run=run, segment=segment, seconds=0, at=stage.answer()["now"])
            stage.send("segment", run=run, segment=segment, picture=asdict(SOUND))
            time.sleep(0.25)
        server.client(server.console).send("pause")
        for _ in range(100):
            time.sleep(0.1)
            with Store.read(tmp_path) as store:
                rows = store.samples().select("trial", "seat", "mark").rows()
            if len(rows) == 6:
                break
    assert rows == [(trial, seat, 100 * trial) for trial in (0, 1) for seat in (1, 2, 3)]
