"""Pairs on the stage: side by side in frame lock, and named when in sequence."""

import time

import numpy as np
import pytest
from PIL import Image
from support.live.stage import GREY, fault, open_stage, pixels, prepared_site, write_clip

FRAMES = 30
STILLS = np.random.default_rng(2).integers(0, 256, (2, 91, 123, 3), np.uint8)
WATCH = """() => {
  window.seen = [];
  (function look() {
    const sides = [...document.querySelectorAll("canvas")];
    if (sides.length) seen.push(sides.map((side) => side.getContext("2d").getImageData(0, 0, 1, 1).data[1]));
    requestAnimationFrame(look);
  })();
}"""
HOLD_UP = """([side, lag]) => addEventListener("playing", ({ target }) => {
  if (target !== document.querySelectorAll("video")[side] || window.held) return;
  window.held = setTimeout(() => (target.pause(), setTimeout(() => target.play(), lag)), 150);
}, true)"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs")
    numbered = [np.full((3, 48, 64), 128) for _ in range(FRAMES)]
    for number, frame in enumerate(numbered):
        frame[0] = 8 * number
    write_clip(folder / "numbered.mkv", numbered, 25, full=True)
    for name, still in zip(("left", "right"), STILLS, strict=True):
        Image.fromarray(still).save(folder / f"{name}.png")
    with prepared_site(folder) as prepared:
        yield prepared


@pytest.mark.realtime
def test_both_sides_carry_the_same_frame_number_and_the_log_counts_them(browser, site):
    address, media = site
    with open_stage(browser, address, viewport={"width": 320, "height": 180}) as stage:
        stage.page.evaluate(WATCH)
        (logged,) = stage.play([media["numbered"]] * 2, "both")["pictures"]
        left, right = np.rint(np.array(stage.page.evaluate("seen")) / 8).T
    assert list(left) == list(right) == sorted(left)
    assert (left[0], left[-1]) == (0, FRAMES - 1)
    assert (logged["frames_expected"], logged["frames_presented"]) == (FRAMES, len(set(left)))


@pytest.mark.realtime
def test_a_lagging_decoder_keeps_the_lock_and_is_logged_as_a_fault(browser, site):
    address, media = site
    with open_stage(browser, address, viewport={"width": 320, "height": 180}) as stage:
        stage.page.evaluate(WATCH)
        stage.page.evaluate(HOLD_UP, [1, 600])  # longer than frames are kept waiting
        outcome = stage.play([media["numbered"]] * 2, "both")
        left, right = np.rint(np.array(stage.page.evaluate("seen")) / 8).T
    assert list(left) == list(right) == sorted(left)
    assert outcome["pictures"][0]["frames_presented"] == len(set(left))
    assert "dropped" in fault(outcome)


@pytest.mark.parametrize("scaling", [1, 1.25])
def test_a_pair_keeps_its_pixels_with_the_first_on_the_left(browser, site, scaling):
    address, media = site
    viewport = {"width": round(400 / scaling), "height": round(200 / scaling)}
    with open_stage(browser, address, viewport=viewport, device_scale_factor=scaling) as stage:
        stage.begin([media["left"], media["right"]], "both", seconds=30)
        stage.last("phase")
        screen = pixels(stage.page.screenshot())
    expected = np.full((200, 400, 3), GREY)
    expected[54:145, 61:184], expected[54:145, 216:339] = STILLS
    assert np.abs(screen - expected).max() <= 1


def test_a_pair_too_wide_for_the_screen_is_warned_of(browser, site):
    address, media = site
    with open_stage(browser, address, viewport={"width": 200, "height": 200}) as stage:
        stage.show(state="ready", formats=[media["left"]], side_by_side=True)
        stage.page.get_by_text("A pair of 123 × 91 pictures does not fit").wait_for(timeout=5000)


@pytest.mark.realtime
def test_the_first_picture_is_named_before_it_plays(browser, site):
    address, media = site
    phases = [{"show": "first", "seconds": 0.1, "label": "A"}, {"show": "vote", "seconds": 1, "label": ""}]
    with open_stage(browser, address) as stage:
        began = time.monotonic()
        stage.show(showing={"id": "named", "phases": phases, "media": [media["left"]], "title": 1.5})
        stage.page.get_by_role("heading", name="A", exact=True).wait_for(timeout=5000)
        assert stage.last("played", "failed")["type"] == "played" and time.monotonic() - began > 1.5
