"""SAMVIQ in Chromium, from the plan to the report. Its observers know a version only by what they see."""

import csv
import statistics

import numpy as np
import pytest
from playwright.sync_api import expect
from support.live.pages import PATIENCE_MS, await_text, room
from support.live.rig import Server
from support.live.stage import write_clip, write_study
from support.live.studies import prepared

import midgrey
from midgrey.live.views.phrases import PHRASES
from midgrey.study.store import Store

SETTINGS = """method = "samviq"
panel = { observers = 2 }
plan = { dummies = 0, training = 0 }
timing = { title = 0.05 }
playout = { faulty = "keep" }"""
BRIGHT, DARK = 200, 20
MARKS = [{BRIGHT: 90, DARK: 30}, {BRIGHT: 70, DARK: 40}]  # each observer's, by the shade that they saw
# Notes the shade of each picture as it is put on the screen, and where it came from.
EYES = """() => {
  window.seen = [];
  new MutationObserver((changes) => {
    for (const { target } of changes) {
      if (!target.classList.contains("shown")) continue;
      const pen = new OffscreenCanvas(1, 1).getContext("2d");
      pen.drawImage(target, -20, -20);
      seen.push([pen.getImageData(0, 0, 1, 1).data[0], target.src]);
    }
  }).observe(document.getElementById("pictures"), { subtree: true, attributes: true });
}"""


def write_material(folder, count=5, settings=SETTINGS):
    (folder / "dark").mkdir()
    for place, shade in ((folder, BRIGHT), (folder / "dark", DARK)):
        frames = np.full((count, 3, 48, 64), [[[shade]], [[128]], [[128]]])
        if shade == BRIGHT:  # so that its file is the longer
            frames[:, 0, :8] = np.random.default_rng(1).integers(0, 255, (count, 8, 64))
        write_clip(place / "harbour.mkv", list(frames), 10, full=True)
    write_study(folder, settings, 'name = "dark"\nfiles = "dark/{source}.mkv"')


def watch(stage, controls, label):
    """Gives the shade, the address and the length of what a button plays."""
    stage.evaluate(EYES)
    with stage.expect_response("**/media/**") as served:
        controls.get_by_role("button", name=f"Play {label}", exact=True).click()
    stage.wait_for_function("() => seen.length")
    stage.locator("#scene").wait_for()
    return *stage.evaluate("seen[0]"), served.value.headers["content-length"]


def mark(controls, label, value):
    scale = controls.get_by_role("slider", name=label, exact=True)
    expect(scale).to_be_enabled(timeout=PATIENCE_MS)
    box = scale.locator(".scale-rule").bounding_box()
    controls.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] * (1 - value / 100))
    expect(scale).to_have_attribute("aria-valuenow", str(value))


def test_a_blind_panel_revises_outlives_a_kill_and_is_scored_as_by_hand(browser, tmp_path):
    write_material(tmp_path)
    assert [len(session.trials) for session in midgrey.plan(tmp_path).sessions] == [3, 3]
    with Server(prepared(tmp_path)) as server, room(browser, server) as pages:
        stage, (handset,) = pages.stage, pages.handsets
        handset.get_by_role("button", name="Start").click()  # the first observer uses the handset
        expect(handset.get_by_role("slider", name="A", exact=True)).to_be_disabled()
        seen = {label: watch(stage, handset, label) for label in ("B", "Reference", "A")}
        shades, addresses, lengths = zip(*seen.values(), strict=True)
        assert seen["Reference"][0] == BRIGHT and sorted(shades) == [DARK, BRIGHT, BRIGHT]
        assert (len(set(addresses)), len(set(lengths))) == (3, 1)
        mark(handset, "A", 50)
        expect(stage.get_by_role("slider", name="A", exact=True)).to_have_attribute("aria-valuenow", "50")
        expect(handset.get_by_role("button", name="Next clip")).to_be_disabled()
        await_text(handset, "Still to mark: B")
        await_text(pages.console, "marked 1 of the 2 versions")
        await_text(pages.console, "0 of 1 trial done")

        server.kill()
        server.start()
        handset.reload()
        handset.get_by_role("button", name="Continue").click()
        expect(handset.get_by_role("slider", name="A", exact=True)).to_have_attribute("aria-valuenow", "50")
        for label in "AB":
            mark(handset, label, MARKS[0][seen[label][0]])
        handset.get_by_role("button", name="Next clip").click()
        await_text(stage, PHRASES["finished"])

        pages.press("Set up session 2.1")
        stage.get_by_role("button", name="Start").click()  # the second uses the stage
        for label in "AB":
            mark(stage, label, MARKS[1][watch(stage, stage, label)[0]])
        stage.get_by_role("button", name="Next clip").click()
        await_text(stage, PHRASES["finished"])

    scores = {row.condition: row for row in midgrey.analyse(tmp_path).stimuli}
    for condition, shade in (("reference", BRIGHT), ("dark", DARK)):
        marks = [each[shade] for each in MARKS]
        by_hand = statistics.mean(marks), 1.96 * statistics.stdev(marks) / 2**0.5
        assert (scores[condition].score, scores[condition].margin) == pytest.approx(by_hand)
    midgrey.export(tmp_path, tmp_path / "log.csv", every_vote=True)
    with (tmp_path / "log.csv").open(encoding="utf-8-sig") as file:
        log = [(row["shown_as"], row["why_not"]) for row in csv.DictReader(file) if row["observer"] == "o01"]
    assert sorted(log) == [
        ("Trial 1 A", ""),
        ("Trial 1 A", "changed"),
        ("Trial 1 B", ""),
        ("Trial 1 Reference", "not marked"),
    ]
    midgrey.write_report(tmp_path, tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(words in report for words in ("SAMVIQ", "80.0", "35.0", "frames of 5 showings"))


def test_a_play_gives_way_to_another_letter_or_a_click(browser, tmp_path):
    write_material(tmp_path, 200, SETTINGS.replace("training = 0", "training = 0, whole_first = false"))
    with Server(prepared(tmp_path)) as server, room(browser, server) as pages:
        stage, (handset,) = pages.stage, pages.handsets
        handset.get_by_role("button", name="Start").click()
        for label in "AB":
            handset.get_by_role("button", name=f"Play {label}").click()
            await_text(pages.console, f"Trial 1 {label}")
            await_text(handset, PHRASES["stop"])
        stage.mouse.click(5, 5)
        mark(stage, "B", 40)
    with Store.read(tmp_path) as store:
        plays = [(each.trial, each.pictures[0].frames_expected < 200) for each in store.showings()]
    assert plays == [(1, True), (2, True)]
