"""The pictures of one chunk, whatever damage lies in it.

A chunk owns the pictures from the first key frame at or after its start to the first at or after its stop,
in display order. Neighbours apply one rule to one boundary, so each picture has one owner: B pictures that
lead an open GOP stay with the earlier chunk, which has both of their references.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain
from typing import cast

import av
from av.container import InputContainer

from midgrey.media.container import open_video
from midgrey.media.keys import FileKeys
from midgrey.media.survey.chunks import Chunk, joined, stated_rate
from midgrey.units import exact_rate

CONCEALED = "pictures are damaged"
UNDECODABLE = "pictures cannot be decoded"
MISSING = "pictures are missing"
BROKEN = "packets are missing or damaged"
CUT_OFF = "the rest of the file cannot be read"

_LEADS = (2, 12, 60)  # seconds before a chunk at which to try starting the decoder
_BARREN_PACKETS = 50  # without a picture, before asking whether the codec has changed
_MOST_READ_ERRORS = 100  # in a row
_RESYNC_BYTES = 65536  # how far FFmpeg looks for a transport packet before it gives an error
_SELF_REPORTING = ("mpeg2video", "h264")  # decoders that mark each picture in which they conceal
_SPLICE_SECONDS = 10  # a longer step in the time stamps is a splice, not a loss


@dataclass(frozen=True)
class Picture:
    frame: av.VideoFrame
    byte: int  # where its packet lies
    key: bool
    rate: Fraction  # frames a second
    seconds: Fraction  # for which it is shown
    damage: str | None = None  # why it is not as it was sent


@dataclass(frozen=True)
class Fault:
    """Trouble that belongs to no one picture."""

    byte: int
    cause: str
    spreads: bool = False  # to the pictures that follow, up to the next key frame


@dataclass
class _Origin:
    """Travels through the decoder from a packet to its picture."""

    byte: int
    key: bool
    rate: Fraction | None = None


Event = Picture | Fault
Check = Callable[[], None]


def chunk_events(chunk: Chunk, check: Check) -> Iterator[Event]:
    """`check` is called for each packet, and may raise."""
    for lead in _LEADS:
        with closing(_read(chunk, lead, check)) as events:
            # A decoder that refreshes gradually shows nothing for a while, so it must be running beforehand.
            first = (
                next((event for event in events if isinstance(event, Picture)), None) if chunk.start else None
            )
            if not chunk.start or (first and first.byte < chunk.start) or lead == _LEADS[-1]:
                rest = chain([first] if first else [], events)
                yield from _owned(chunk, _spread(rest, timed=bool(chunk.stream_kind)))
                return


def _owned(chunk: Chunk, events: Iterator[Event]) -> Iterator[Event]:
    begun = not chunk.start
    for event in events:
        if isinstance(event, Picture) and event.key:
            if event.byte >= chunk.stop:
                return
            begun = begun or event.byte >= chunk.start
        if begun:
            yield event


def _spread(events: Iterator[Event], *, timed: bool) -> Iterator[Event]:
    """Mark the pictures that are predicted from a damaged or lost one, up to the next key frame."""
    damage, due = None, None
    for event in events:
        if isinstance(event, Fault):
            damage = damage or (event.cause if event.spreads else None)
            yield event
            continue
        frame = event.frame
        time = frame.pts * frame.time_base if timed and frame.pts is not None and frame.time_base else None
        late = time is not None and due is not None and event.seconds * 3 / 4 < time - due < _SPLICE_SECONDS
        due = None if time is None else time + event.seconds
        if event.key:
            damage = None
        elif late:
            damage = damage or MISSING
        damage = damage or event.damage
        yield replace(event, damage=damage)


def _read(chunk: Chunk, lead: int, check: Check) -> Generator[Event, None, None]:
    if chunk.stream_kind:
        yield from _read_stream(chunk, max(0, chunk.start - lead * chunk.byte_rate), check)
        return
    for seek in (True, False) if chunk.start else (False,):
        with open_video(chunk.path, FileKeys()) as (container, video):
            if seek:
                with suppress(av.FFmpegError):
                    container.seek(int(max(0, chunk.seconds - lead) / (video.time_base or 1)), stream=video)
            packets = _packets(chunk, video)
            first = next(packets, None)
            if seek and (first is None or first[0] > chunk.start):
                continue  # its time stamps misled the seek
            yield from _decode(chunk, video, chain([first] if first else [], packets), check)
            return


def _read_stream(chunk: Chunk, byte: int, check: Check) -> Iterator[Event]:
    """Joins the stream afresh where its video stops, as it does when the codec or the PID changes."""
    while byte < chunk.size:
        check()
        last = None
        with joined(chunk, byte) as video:
            for event in _decode(chunk, video, _packets(chunk, video), check) if video else ():
                if isinstance(event, Picture):
                    last = max(last or 0, event.byte)
                yield event
        if last is not None:
            byte = last + 1
            continue
        if chunk.size - byte > _LEADS[0] * chunk.byte_rate:  # less is just the end of the last picture
            yield Fault(byte, UNDECODABLE)
        byte += max(chunk.byte_rate, _RESYNC_BYTES)


def _packets(chunk: Chunk, video: av.VideoStream) -> "Iterator[tuple[int, av.Packet[av.VideoStream] | None]]":
    """Each packet and its byte, or None where reading failed."""
    byte, errors = 0, 0
    while errors <= _MOST_READ_ERRORS + (chunk.size // _RESYNC_BYTES if chunk.stream_kind else 0):
        try:
            for packet in cast(InputContainer, video.container).demux(video):
                if packet.size:
                    byte, errors = byte if packet.pos is None else packet.pos, 0
                    yield byte, packet
            return
        except IndexError:  # PyAV's, at the end of a file in which new streams appeared
            return
        except av.FFmpegError:
            errors += 1
            if errors == 1:
                yield byte, None


def _decode(
    chunk: Chunk,
    video: av.VideoStream,
    packets: "Iterator[tuple[int, av.Packet[av.VideoStream] | None]]",
    check: Check,
) -> Iterator[Event]:
    decoder, stated = video.codec_context, stated_rate(video)
    decoder.thread_count = 1  # with threads, some decoders lose the mark on a damaged frame
    decoder.copy_opaque = True
    silent = decoder.codec.canonical_name not in _SELF_REPORTING
    byte, largest, barren, started = 0, 0, 0, False

    def pictures(frames: list[av.VideoFrame]) -> Iterator[Picture]:
        for frame in frames:
            origin = frame.opaque if isinstance(frame.opaque, _Origin) else _Origin(byte, frame.key_frame)
            frame.time_base = video.time_base
            rate = origin.rate or stated
            seconds = _shown_for(frame, rate, fields=bool(chunk.stream_kind))
            yield Picture(
                frame, origin.byte, origin.key, rate, seconds, CONCEALED if frame.is_corrupt else None
            )

    for byte, packet in packets:
        check()
        if packet is None or packet.is_corrupt:
            yield Fault(byte, BROKEN, spreads=silent)
        if packet is None:
            continue
        largest = max(largest, packet.size)
        packet.opaque = origin = _Origin(byte, packet.is_keyframe)
        try:
            frames = decoder.decode(packet)
        except av.FFmpegError:
            frames = []
            if started or not chunk.stream_kind:  # a recording opens in the middle of a GOP
                yield Fault(byte, UNDECODABLE, spreads=True)
        if chunk.stream_kind and decoder.framerate and 1 <= decoder.framerate <= 300:
            origin.rate = exact_rate(decoder.framerate)
        started, barren = started or bool(frames), 0 if frames else barren + 1
        yield from pictures(frames)
        if chunk.stream_kind and barren and not barren % _BARREN_PACKETS and _changed(chunk, video, byte):
            break
    with suppress(av.FFmpegError):
        yield from pictures(decoder.decode(None))
    if not chunk.stream_kind and chunk.size - byte > max(chunk.size // 50, 4 * largest, _RESYNC_BYTES):
        yield Fault(byte, CUT_OFF)


def _changed(chunk: Chunk, video: av.VideoStream, byte: int) -> bool:
    with joined(chunk, byte) as found:
        return found is not None and found.codec_context.name != video.codec_context.name


def _shown_for(frame: av.VideoFrame, rate: Fraction, *, fields: bool) -> Fraction:
    """One period, unless the file says otherwise by more than rounding: pull-down, or a variable rate.

    With `fields`, the packet may have held only the first field.
    """
    periods = frame.duration * (frame.time_base or 0) * rate
    return periods / rate if 1.2 < periods < 100 or (0 < periods < 0.8 and not fields) else 1 / rate
