"""Opening a user's file, and counting its frames."""

import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path

import av
from av.container import InputContainer

from midgrey.errors import MidgreyError
from midgrey.media.keys import FileKeys
from midgrey.media.raw import is_raw
from midgrey.units import exact_rate

# In these a packet is a frame. Elsewhere it may be a field, or depend on pictures cut off before it.
_FRAME_PER_PACKET = ("mov", "matroska", "nut", "ivf")
# These have no header, so they can be joined at any byte, and FFmpeg can only guess at them.
STREAMS = ("mpegts", "mpeg", "mpegvideo", "h264", "hevc")
_TRANSPORT_PACKETS = re.compile(rb"(?:G.{187}){20}|(?:G.{191}){20}|(?:G.{203}){20}", re.DOTALL)
_SAMPLES, _SAMPLE_BYTES = 4, 16384  # places at which a file is searched for those
_SCAN_BYTES = 1 << 20
REMAKE = "Copy or make the file again."


@contextmanager
def open_video(path: Path, keys: FileKeys) -> Iterator[tuple[InputContainer, av.VideoStream]]:
    """The file and its video stream. FFmpeg's errors within the block become ours."""
    options = {"protocol_whitelist": "file", "pattern_type": "none"}  # a clip is local, and "%d" is just text
    if is_raw(path) and keys.size:
        options |= {"video_size": "{}x{}".format(*keys.size), "pixel_format": str(keys.pixel_format)}
    try:
        with _open(path, options) as container:
            cover = av.stream.Disposition.attached_pic
            streams = [s for s in container.streams.video if not s.disposition & cover and s.codec_context]
            if not streams or container.format.name == "tty":
                raise MidgreyError(path, "holds no video that can be decoded.", "Name a clip or a picture.")
            yield container, streams[0]
    except av.FFmpegError as error:
        raise MidgreyError(
            path,
            f"cannot be read as video ({error.strerror}).",
            "Check that it is whole and that it plays. Raw video needs the suffix .yuv.",
        ) from error


def _open(path: Path, options: dict[str, str]) -> InputContainer:
    """FFmpeg may take a transport stream that opens in mid-packet, or blank, for something else."""

    def opened(format: str | None, **more: str) -> InputContainer:
        name = str(path.absolute())
        return av.open(name, format=format, container_options=options | more, metadata_errors="replace")

    def as_transport() -> InputContainer | None:
        with suppress(av.FFmpegError, OSError):
            if (byte := _first_transport_packet(path)) is not None:
                found = opened("mpegts", skip_initial_bytes=str(byte))
                if found.streams.video:
                    return found
                found.close()
        return None

    if is_raw(path):
        return opened("rawvideo")
    try:
        container = opened(None)
    except av.FFmpegError:
        if transport := as_transport():
            return transport
        raise
    kind, seen = container.format.name, any(s.codec_context and s.width for s in container.streams.video)
    if (not seen or (kind in STREAMS and kind != "mpegts")) and (transport := as_transport()):
        container.close()
        return transport
    return container


def _first_transport_packet(path: Path) -> int | None:
    """A few places are tried first, so that a long file of another kind is not read through."""
    size = path.stat().st_size
    with path.open("rb") as file:

        def search(byte: int, length: int) -> int | None:
            file.seek(byte)
            found = _TRANSPORT_PACKETS.search(file.read(length))
            return byte + found.start() if found else None

        if all(search(size * sample // _SAMPLES, _SAMPLE_BYTES) is None for sample in range(_SAMPLES)):
            return None
        places = (search(byte, _SCAN_BYTES + _SAMPLE_BYTES) for byte in range(0, size, _SCAN_BYTES))
        return next((place for place in places if place is not None), None)


def decoded_packets(
    container: InputContainer, stream: av.VideoStream
) -> "Iterator[tuple[av.Packet[av.VideoStream], list[av.VideoFrame]]]":
    """Each packet and the frames it completes. A recording may open on packets that cannot be decoded."""
    started = False
    for packet in container.demux(stream):
        try:
            frames = packet.decode()
        except av.InvalidDataError:
            if started or container.format.name.startswith(_FRAME_PER_PACKET):
                raise
            continue
        started = started or bool(frames)
        yield packet, frames


def decoded_frames(container: InputContainer, stream: av.VideoStream) -> Iterator[av.VideoFrame]:
    return (frame for _, frames in decoded_packets(container, stream) for frame in frames)


@dataclass(frozen=True)
class Index:
    frames: int
    rate: Fraction | None
    variable_rate: bool = False
    times: Sequence[int] = ()  # each frame's time stamp, where they can be relied on for seeking
    sizes: Sequence[int] = ()  # each frame's bytes, where it is compressed


def read_index(path: Path, keys: FileKeys, *, interlaced: bool, first: int | None) -> Index:
    """Count frames, without decoding where the container allows. `first` is the first frame's time."""
    with open_video(path, keys) as (container, stream):
        kind = container.format.name.split(",")[0]
        stated = stream.guessed_rate or stream.average_rate
        if kind in ("rawvideo", "yuv4mpegpipe"):
            packet = next(container.demux(stream))
            frames = _uncompressed_frames(path, packet.size, headed=kind != "rawvideo")
            return Index(frames, stated and exact_rate(stated), times=range(frames))
        # The pictures that open a stream cut at an open GOP are in the file, but cannot be decoded.
        by_packet = kind in _FRAME_PER_PACKET and not interlaced and _opens_with(path, keys, first)
        times, sizes, packets, frames = array("q"), array("q"), 0, 0
        undecoded = ((packet, None) for packet in container.demux(stream))
        for packet, decoded in undecoded if by_packet else decoded_packets(container, stream):
            if packet.is_corrupt and kind in _FRAME_PER_PACKET:
                raise MidgreyError(path, f"is cut short or damaged after {packets} frames.", REMAKE)
            packets += bool(packet.size)
            if decoded is None:
                stamps = [packet.pts] if packet.size and not packet.is_discard else []
            else:
                stamps = [frame.pts for frame in decoded]
            frames += len(stamps)
            times.extend(stamp for stamp in stamps if stamp is not None)
            if packet.size and not packet.is_discard:
                sizes.append(packet.size)
        times = array("q", sorted(times) if len(times) == frames else [])
        tick = stream.time_base or Fraction(1)
        rate, variable = _measured_rate(times, tick, stated)
        if kind == "mov" and packets < len(stream.index_entries):
            raise MidgreyError(path, f"is cut short: {packets} of {stream.frames} frames are there.", REMAKE)
        if kind == "matroska" and times and rate and not variable:
            _check_duration(path, stream.metadata.get("DURATION", ""), float(times[-1] * tick + 3 / rate))
        compressed = stream.codec_context.name not in ("rawvideo", "v210")
        return Index(frames, rate, variable, times if by_packet else (), sizes if compressed else ())


def _opens_with(path: Path, keys: FileKeys, time: int | None) -> bool:
    """Whether the earliest packet is the one with this time stamp."""
    with open_video(path, keys) as (container, stream):
        packets = islice((packet for packet in container.demux(stream) if not packet.is_discard), 32)
        return min((packet.pts for packet in packets if packet.pts is not None), default=None) == time


def _uncompressed_frames(path: Path, frame_bytes: int, *, headed: bool) -> int:
    size = path.stat().st_size
    if headed:
        with path.open("rb") as file:
            size -= len(file.readline(1024))
            frame_bytes += len(file.readline(1024))
    frames, spare = divmod(size, frame_bytes)
    if spare:
        raise MidgreyError(
            path,
            f"holds {size / frame_bytes:.2f} frames of {frame_bytes} bytes, not a whole number.",
            REMAKE if headed else "Check size and pixel_format. If they are right, the file is cut short.",
        )
    return frames


def _check_duration(path: Path, stated: str, found: float) -> None:
    try:
        hours, minutes, seconds = map(float, stated.split(":"))
    except ValueError:
        return
    expected = hours * 3600 + minutes * 60 + seconds
    if found < expected:
        raise MidgreyError(path, f"is cut short: it should last {expected:.1f} s.", REMAKE)


def _measured_rate(
    times: Sequence[int], tick: Fraction, stated: Fraction | None
) -> tuple[Fraction | None, bool]:
    """The stated rate if the time stamps bear it out, else their mean rate; and whether they are uneven."""
    if len(times) < 2 or times[-1] == times[0]:
        return stated and exact_rate(stated), False
    gap = Fraction(times[-1] - times[0], len(times) - 1)
    variable = any(abs(later - earlier - gap) > gap / 4 for earlier, later in pairwise(times))
    # A few dropped frames do not make another rate; otherwise allow a quarter of a frame over the clip.
    tolerance = Fraction(1, 50) if variable else Fraction(1, 4 * (len(times) - 1))
    if stated and abs(gap * tick * stated - 1) < tolerance:
        return exact_rate(stated), variable
    return exact_rate(1 / (gap * tick)), variable
