"""Why a stimulus did not keep time: reading it and decoding it are timed apart, on this machine."""

import os
import time
from dataclasses import dataclass
from pathlib import Path

import av

from midgrey.study.file.conduct import Playout

_SECONDS = 0.5  # for each of the two measurements, during which the server answers nobody
_BLOCK = 4 << 20
# Of what the disk or the cores can give. The rest goes on uneven frames, and on copying them to the screen.
_USABLE = 0.75
_BUSY = 0.6  # of one core: a decoder that got less was kept waiting by other programs

_LAST_RESORT = (
    "Failing that, use a faster machine, or write the sessions with midgrey render for a hardware player."
)
_DRAWING = (
    "Close other programs, set the display's refresh rate to a multiple of the frame rate, "
    "and keep the picture in front."
)


@dataclass(frozen=True)
class Load:
    """What playing asks of a machine, and what it has. Rates are in bytes a second."""

    stored: float
    raw: float  # the same frames, decoded
    disk: float
    decoding: float  # cores kept busy
    cores: int
    share: float = 1  # of a core, that the decoder was given


def measure(path: Path, rate: float, seconds: float, pictures: int = 1) -> Load | None:
    """For `pictures` of a file at once. None if it cannot be read."""
    try:
        stored, disk = path.stat().st_size / seconds, _reading(path)
        each, size, share = decoding(path)
    except (OSError, av.FFmpegError, IndexError, ZeroDivisionError):
        return None
    usable = getattr(os, "sched_getaffinity", None)
    cores = len(usable(0)) if usable else os.cpu_count() or 1
    return Load(pictures * stored, pictures * size * rate, disk, pictures * each * rate, cores, share)


def _reading(path: Path) -> float:
    with path.open("rb", buffering=0) as file:
        if hasattr(os, "posix_fadvise"):  # or the copy in memory would be timed
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        began, size = time.perf_counter(), 0
        while time.perf_counter() - began < _SECONDS and (block := file.read(_BLOCK)):
            size += len(block)
        return size / (time.perf_counter() - began)


def decoding(path: Path, seconds: float = _SECONDS) -> tuple[float, int, float]:
    """A frame's seconds of processor time and its bytes, and the share of a core that decoding was given."""
    frames, size, worked, waited = 0, 0, 0.0, 0.0
    with av.open(str(path)) as container:
        stream = container.streams.video[0]
        stream.codec_context.thread_count = 1
        for packet in container.demux(stream):
            work, clock = time.thread_time(), time.perf_counter()
            decoded = packet.decode()
            worked, waited = worked + time.thread_time() - work, waited + time.perf_counter() - clock
            frames += len(decoded)
            size = sum(plane.buffer_size for plane in decoded[0].planes) if decoded else size
            if frames and waited > seconds:
                break
    return worked / frames, size, worked / waited if waited > seconds else 1  # too brief to tell otherwise


def explain(load: Load, playout: Playout, *, browser: bool) -> tuple[str, list[str]]:
    """What was too slow, with the figures; and what would keep time."""
    disk = f"needs {load.stored / 1e6:.0f} MB/s, and the disk gives {load.disk / 1e6:.0f}"
    cores = f"takes {load.decoding:.1f} cores (the machine has {load.cores})"
    slow_disk, slow_decoding = load.stored > _USABLE * load.disk, load.decoding > _USABLE * load.cores
    causes, advice = [], []
    if slow_disk:
        causes.append(f"The disk is too slow: the file {disk}.")
        advice.append(f"Move the study to a local disk that reads {load.stored / _USABLE / 1e6:.0f} MB/s.")
        if not browser and not slow_decoding and playout.storage == "raw":
            advice.append(f"Or halve the reading, at some cost in decoding: {_stored('fast')}.")
    if slow_decoding:
        causes.append(f"Decoding is too slow: it {cores}, and drawing needs its share.")
        advice.append(_cheaper(load, playout, browser))
    if load.share < _BUSY:
        causes.append(
            f"Other programs are taking the processor: decoding got {100 * load.share:.0f} % of a core."
        )
        advice.append("Close other programs, and use mains power.")
    if not causes:
        causes.append(f"The disk and the decoder are fast enough: the file {disk}; decoding {cores}.")
        causes.append("That leaves drawing, or other programs.")
        other = "mpv draws at less cost: midgrey serve --player mpv." if browser else ""
        advice += [_DRAWING, other or "Install the graphics card's driver, so that mpv draws with it."]
    return " ".join(causes), [*advice, _LAST_RESORT]


def _cheaper(load: Load, playout: Playout, browser: bool) -> str:
    # The browser's frames are RGB. mpv's keep the source's format, which is seldom larger.
    if load.raw <= _USABLE * load.disk and (browser or playout.storage != "raw"):
        return f"This disk can deliver the frames raw, which needs no decoding: {_stored('raw')}."
    if browser or playout.storage == "compact":
        return f"mpv's fast storage is several times cheaper to decode: {_stored('fast')}."
    if playout.storage == "raw":
        return "Raw frames are the cheapest to decode, so no setting will help."
    disk = f"a disk that reads {load.raw / _USABLE / 1e6:.0f} MB/s"
    return f"Raw frames need no decoding, but {disk}. With one, {_stored('raw')}."


def _stored(storage: str) -> str:
    return f'set storage = "{storage}" and player = "mpv" under [playout], and run midgrey prepare'
