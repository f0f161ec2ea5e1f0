"""Which formats keep time on the stage, beside a bare <video>; and memory over a session.

    python benchmarks/playback.py CLIP

The clip's first frames are scaled and repeated to make each format. Run it on an idle machine.
"""

import itertools
import os
import shutil
import sys
import tempfile
from pathlib import Path

import av
import psutil
from playwright.sync_api import sync_playwright

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.stage import fault, open_stage, prepared_site, write_clip

FORMATS = [
    (960, 540, 30),
    (960, 540, 60),
    (1280, 720, 30),
    (1280, 720, 60),
    (1920, 1080, 25),
    (1920, 1080, 30),
]
SECONDS, RUNS, SHOWINGS = 3, 3, 100
BARE_VIDEO = """async ({url}) => {
    const video = Object.assign(document.createElement("video"), {src: url, muted: true});
    video.style.position = "fixed";
    document.body.append(video);
    let frames = 0;
    video.requestVideoFrameCallback(function count(_, {presentedFrames}) {
        frames = presentedFrames;
        video.requestVideoFrameCallback(count);
    });
    await new Promise((resolve) => (video.oncanplay = resolve));
    const began = performance.now();
    video.play();
    await new Promise((resolve) => (video.onended = resolve));
    video.remove();
    return {frames_presented: frames, seconds_taken: (performance.now() - began) / 1000};
}"""


def write_formats(clip, folder):
    with av.open(clip) as file:
        frames = list(itertools.islice(file.decode(video=0), 30))
    for width, height, rate in FORMATS:
        scaled = [frame.to_ndarray(width=width, height=height, format="yuv444p") for frame in frames]
        write_clip(folder / f"{height}p{rate}.mkv", (scaled * rate)[: SECONDS * rate], rate, halved=True)
    write_clip(folder / "brief.mkv", [frame[:, :540, :960] for frame in scaled[:4]], 30, halved=True)


def worst(pictures, media):
    frames = min(picture["frames_presented"] for picture in pictures) / media["frames"]
    time = max(picture["seconds_taken"] for picture in pictures) / SECONDS
    return f"{frames:6.1%} {time:5.2f}"


def time_format(browser, address, media):
    with open_stage(browser, address, viewport={key: media[key] for key in ("width", "height")}) as stage:
        outcomes = [stage.play([media], "grey", "first", seconds=0.5) for _ in range(RUNS)]
        bare = [stage.page.evaluate(BARE_VIDEO, media) for _ in range(RUNS)]
    pictures = [picture for outcome in outcomes for picture in outcome.get("pictures", [])]
    sound = sum(fault(outcome) is None for outcome in outcomes)
    return f"{sound} of {RUNS}   {worst(pictures, media) if pictures else 'failed':12}   {worst(bare, media)}"


def memory(browser, address, media):
    """The browser's private memory, as each fifth of a run of showings ends."""
    with open_stage(browser, address) as stage:
        for number in range(1, SHOWINGS + 1):
            pair = [media | {"url": f"{media['url']}?{number}{side}"} for side in "ab"]
            stage.play(pair, "first", "grey", "second", seconds=0)
            if number % (SHOWINGS // 5) == 0:
                processes = [child for child in psutil.Process().children(True) if "chrom" in child.name()]
                yield f"{sum(p.memory_full_info().uss for p in processes) / 1e6:.0f} MB after {number}"


def main(clip):
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        write_formats(clip, folder)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        print(f"Chromium {browser.version}, {os.cpu_count()} cores. Worst run / clip: frames, time.")
        with prepared_site(folder) as (address, prepared):
            print("format    MB/s   sound    stage          bare video     load")
            for _, height, rate in FORMATS:
                media = prepared[f"{height}p{rate}"]
                size = (folder / media["url"].removeprefix("/media/")).stat().st_size
                row = time_format(browser, address, media)
                print(
                    f"{height:4}p{rate}  {size / SECONDS / 1e6:5.0f}   {row}   {psutil.getloadavg()[0]:.1f}"
                )
            print("Memory:", ", ".join(memory(browser, address, prepared["brief"])), "showings")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
