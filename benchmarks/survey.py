"""Peak memory and processor time of `survey` as a recording grows tenfold, beside the FFmpeg command.

    python benchmarks/survey.py [SECONDS]

The recording is a 320x180 MPEG-2 transport stream, repeated so that its time stamps jump every 20 s.
Both programs decode it and code it at quantiser 6, on one thread.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from prepare import measure

PIECE_SECONDS, RATE = 20, 25
FFMPEG = "ffmpeg -v fatal -y -threads 1"
SCENE = f"testsrc2=320x180:{RATE}:{PIECE_SECONDS}"
PIECE = f"{FFMPEG} -f lavfi -i {SCENE} -c:v mpeg2video -q:v 3 -g 15 -bf 2 piece.ts"
PEER = f"{FFMPEG} -i week.ts -threads 1 -fps_mode passthrough -c:v mpeg2video -q:v 6 -g 12 -bf 2 -f null -"
SURVEY = [sys.executable, "-m", "midgrey", "survey", "week.ts", "--jobs", "1"]


def main(shortest: int) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        subprocess.run(PIECE.split(), cwd=folder, check=True)
        piece, fewest = (folder / "piece.ts").read_bytes(), max(1, shortest // PIECE_SECONDS)
        for pieces in (fewest, 10 * fewest):
            with (folder / "week.ts").open("wb") as file:
                file.writelines([piece] * pieces)
            ours, theirs = measure(SURVEY, folder), measure(PEER.split(), folder)
            frames = json.loads((folder / "survey.json").read_bytes())["recordings"][0]["frames"]
            rows.append((pieces * PIECE_SECONDS, frames, ours[2], ours[1], theirs[2], theirs[1]))
    print("seconds  frames sent  counted  survey MB  survey s  FFmpeg MB  FFmpeg s")
    for seconds, frames, megabytes, used, peer_megabytes, peer_used in rows:
        print(
            f"{seconds:7} {seconds * RATE:12} {frames:8} {megabytes:10.1f} {used:9.1f}"
            f" {peer_megabytes:10.1f} {peer_used:9.1f}"
        )
    print(f"Ten times the duration takes {rows[1][2] / rows[0][2]:.2f} times the memory.")
    print(f"The long survey takes {rows[1][3] / rows[1][5]:.2f} times FFmpeg's processor time.")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 120)
