"""The real stage page, on the real clock, playing prepared files at the word of a scripted socket."""

import asyncio
import io
import itertools
import socket
import threading
from contextlib import contextmanager

import av
import numpy as np
import uvicorn
from fastapi import FastAPI
from fastapi.responses import FileResponse, StreamingResponse
from fastapi.staticfiles import StaticFiles
from PIL import Image
from support.live.scripted_pages import Script, handset_view

from midgrey.live.server.routes import WEB
from midgrey.live.session.faults import judge
from midgrey.study.file.load import load_study
from midgrey.study.preparation.pipeline import prepare
from midgrey.study.store.records import PlayedPicture

GREY = 73  # narrow-range 79 on the full range: (79 - 16) * 255 / 219
H273_MATRIX = {601: 6, 709: 1}
_ids = map(str, itertools.count())


def write_clip(path, frames, rate, matrix=709, full=False, halved=False, sound=None):
    """Each frame is 3 x height x width, Y'CbCr. `halved` keeps every other chroma sample, for 4:2:0.

    `sound` is 16-bit stereo at 48 kHz, samples by channels.
    """
    layout = "yuv420p" if halved else "yuv444p"
    with av.open(str(path), "w") as file:
        stream = file.add_stream("ffv1", rate)
        coder = stream.codec_context
        coder.pix_fmt, (coder.height, coder.width) = layout, frames[0].shape[1:]
        coder.colorspace, coder.color_range = H273_MATRIX[matrix], 2 if full else 1
        if sound is not None:
            track = file.add_stream("pcm_s16le", 48000, layout="stereo")
            for start in range(0, len(sound), 1000):
                block = sound[start : start + 1000].astype(np.int16).reshape(1, -1)
                frame = av.AudioFrame.from_ndarray(block, "s16", "stereo")
                frame.sample_rate, frame.pts = 48000, start
                file.mux(track.encode(frame))
        for planes in frames:
            if halved:
                planes = np.append(planes[0], planes[1:, ::2, ::2]).reshape(-1, coder.width)
            file.mux(stream.encode(av.VideoFrame.from_ndarray(planes.astype(np.uint8), layout)))
        file.mux(stream.encode(None))


def write_study(folder, settings='method = "acr"', condition='name = "reference"'):
    """Every clip and still in the folder is a source."""
    files = sorted([*folder.glob("*.mkv"), *folder.glob("*.png")])
    sources = "".join(f'[[source]]\nname = "{file.stem}"\nfile = "{file.name}"\n' for file in files)
    (folder / "study.toml").write_text(f"{settings}\n{sources}[[condition]]\n{condition}\n", "utf-8")


@contextmanager
def prepared_site(folder, settings='method = "acr"'):
    """Prepares the folder's clips; gives the stage's address and each source's `Media`.

    Under /slow/ a file arrives in 1.5 s, and under /half/ the rest never follows the first half.
    """
    write_study(folder, settings)
    media = {
        stimulus.source: {"url": f"/media/{stimulus.file}"}
        | {key: getattr(stimulus, key) for key in ("width", "height", "frames", "rate", "still", "sound")}
        for stimulus in prepare(load_study(folder)).stimuli
    }
    app = FastAPI()
    app.mount("/static", StaticFiles(directory=WEB))
    app.mount("/media", StaticFiles(directory=folder))
    app.get("/stage")(lambda: FileResponse(WEB / "stage" / "stage.html"))

    @app.get("/{pace}/media/{name:path}")
    def trickle(pace: str, name: str):
        data = (folder / name).read_bytes()

        async def pieces():
            for index, piece in enumerate(np.array_split(np.frombuffer(data, np.uint8), 10)):
                yield piece.tobytes()
                await asyncio.sleep(0.15 if pace == "slow" else 3600 * (index == 4))

        return StreamingResponse(pieces(), headers={"content-length": str(len(data))})

    server = uvicorn.Server(uvicorn.Config(app, log_level="critical", timeout_graceful_shutdown=0))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/stage", media
        finally:
            server.should_exit = True
            thread.join()


class Stage(Script):
    def begin(self, media, *shows, seconds=0.3):
        self.heard.clear()
        phases = [{"show": show, "seconds": seconds, "label": ""} for show in (*shows, "vote")]
        self.show(showing={"id": next(_ids), "phases": phases, "media": media, "title": 1, "decided": False})

    def last(self, *types):
        """Waits for a command of one of these types, and gives the latest."""

        def found():
            self.say(type="ping")
            return [command for command in self.heard if command["type"] in types]

        self.until(found)
        return found()[-1]

    def run(self, segments):
        """Starts a continuous run, and answers the clock's questions."""
        self.heard.clear()
        self.show(run={"id": next(_ids), "segments": segments})
        for _ in range(5):
            sent = self.last("sync")["sent"]
            self.say(type="time", sent=sent, now=sent, clock="server")

    def all(self, type):
        self.say(type="ping")
        return [command for command in self.heard if command["type"] == type]

    def play(self, media, *shows, seconds=0.3):
        self.begin(media, *shows, seconds=seconds)
        return self.last("played", "failed")


def fault(outcome):
    """What the server would log of a `played` or `failed` command; None if the showing was sound."""
    pictures = [PlayedPicture(**picture) for picture in outcome.get("pictures", [])]
    return outcome.get("reason") or judge(pictures, len(pictures))


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), int)


def stage_view(method="dscqs", **changes):
    idle = {"ballot": None, "grey": GREY, "showing": None, "pattern": None, "preload": [], "formats": []}
    return handset_view(method, **idle | changes)


@contextmanager
def open_stage(browser, address, **options):
    """Fails if the page throws."""
    with browser.new_context(**options) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        stage = Stage(page, stage_view())
        page.goto(address)
        stage.last("screen")
        yield stage
        assert not errors
