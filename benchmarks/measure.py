"""Speed of `midgrey measure` on 1080p Y4M, beside siti-tools and the FFmpeg command.

    python benchmarks/measure.py [SITI_TOOLS]

SITI_TOOLS is that command's path; without it, siti-tools is installed into a temporary environment.
Each command runs on two frames and on a longer clip, which separates its start-up from its rate.
The slow peers get a shorter clip, and their time for ten seconds of video follows from their rate.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

FRAMES, PIXELS = 250, 1920 * 1080
SCENE = "testsrc2=s=1920x1080:r=25,noise=alls=6:allf=t,lutyuv=y='clip(val,16,235)'"
OURS = [sys.executable, "-m", "midgrey", "measure", "CLIP", "--format", "json", "--metric"]
FFMPEG = ["ffmpeg", "-v", "error", "-i", "CLIP"]
MPEG2 = ["-c:v", "mpeg2video", "-q:v", "6", "-g", "12", "-bf", "2", "-f", "mpeg2video", "-"]


@dataclass(frozen=True)
class Speed:
    start: float  # seconds
    wall: float  # seconds a frame
    processor: float  # seconds a frame, over all threads
    output: bytes

    @property
    def whole(self) -> float:
        return self.start + FRAMES * self.wall


def run(command: list[str], clip: Path) -> tuple[float, float, bytes]:
    """Wall seconds, processor seconds, and what was printed."""
    with tempfile.TemporaryFile() as output:
        words = [str(clip) if word == "CLIP" else word for word in command]
        began, used = time.perf_counter(), 0.0
        process = psutil.Popen(words, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                used = sum(process.cpu_times()[:2])
            time.sleep(0.005)
        wall = time.perf_counter() - began
        if process.returncode:
            raise SystemExit(f"failed: {' '.join(words)}")
        output.seek(0)
        return wall, used, output.read()


def speed(name: str, command: list[str], folder: Path, frames: int = FRAMES) -> Speed:
    short = min(run(command, folder / "2.y4m") for _ in range(2))  # the first run may have to compile
    long = run(command, folder / f"{frames}.y4m")
    if long[0] <= short[0]:
        raise SystemExit(f"{name}: the machine is too busy to time it")
    wall, processor = ((long[n] - short[n]) / (frames - 2) for n in (0, 1))
    found = Speed(short[0] - 2 * wall, wall, processor, long[2])
    print(
        f"{name:24}{1 / wall:9.1f}{1000 * processor:14.1f}{found.start:9.2f}{found.whole:13.2f}", flush=True
    )
    return found


def install_siti_tools(folder: Path) -> str:
    venv.create(folder, with_pip=True)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run(
        [scripts / "python", "-m", "pip", "install", "-q", "--no-compile", "siti-tools==0.6.0"], check=True
    )
    return str(shutil.which("siti-tools", path=scripts))


def main(folder: Path, siti_tools: str) -> None:
    longest = folder / f"{FRAMES}.y4m"
    source = ["-f", "lavfi", "-i", SCENE, "-pix_fmt", "yuv420p"]
    for frames in (FRAMES, 42, 17, 2):
        clip = folder / f"{frames}.y4m"
        subprocess.run(["ffmpeg", "-v", "error", *source, "-frames:v", str(frames), clip], check=True)
        source = ["-i", str(longest)]
    print(f"{os.cpu_count()} cores\n{'':24} frames/s  CPU ms/frame  start s  10 s clip, s")
    current = speed("midgrey, current", [*OURS, "siti"], folder)
    tools = speed("siti-tools", [siti_tools, "CLIP"], folder, 17)
    legacy = speed("midgrey, legacy", [*OURS, "siti", "--siti", "legacy"], folder)
    filter = speed("FFmpeg siti", [*FFMPEG, "-vf", "siti", "-f", "null", "-"], folder, 42)
    criticality = speed("midgrey, criticality", [*OURS, "criticality"], folder)
    coder = speed("FFmpeg mpeg2video", [*FFMPEG, *MPEG2], folder)
    print(f"\n{'Times the peer':24} frames/s     CPU  10 s clip  target")
    for name, ours, peer, target in (
        ("SI/TI, current", current, tools, 30),
        ("SI/TI, legacy", legacy, filter, 15),
        ("Criticality", criticality, coder, 1),
    ):
        ratios = peer.wall / ours.wall, peer.processor / ours.processor, peer.whole / ours.whole
        print("{:24}{:9.2f}{:8.2f}{:11.2f}{:8}".format(name, *ratios, target))
    mine, theirs = json.loads(current.output)["clips"][0], json.loads(tools.output)
    gap = max(abs(a - b) for key in ("si", "ti") for a, b in zip(mine[key], theirs[key], strict=False))
    bits = sum(json.loads(criticality.output)["clips"][0]["criticality"]) * PIXELS
    print(f"\nLargest difference from siti-tools: {gap:.1e}")
    print(f"Bit count against FFmpeg's: {100 * (bits / 8 / len(coder.output) - 1):+.2f} %")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1] if len(sys.argv) > 1 else install_siti_tools(Path(scratch, "peer")))
