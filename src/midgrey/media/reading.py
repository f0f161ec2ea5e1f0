"""The frames of a user's file."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import av

from midgrey.errors import MidgreyError
from midgrey.media.clip import Clip, Frame
from midgrey.media.container import REMAKE, decoded_frames, open_video
from midgrey.media.convert import resample
from midgrey.media.probe import ClipInfo
from midgrey.media.unpack import Orientation, layout_of, unpack
from midgrey.units import format_rate


def read_clip(info: ClipInfo, span: range | None = None, check: Callable[[], None] = lambda: None) -> Clip:
    """The frames numbered in `span`, or all, upright. `check` is called for each frame, and may raise."""
    wanted = range(info.frames) if span is None else span
    clip = Clip(info.stored, len(wanted), lambda: _frames(info, wanted, check))
    if info.layout.alpha:
        clip = clip.noting("any transparency laid over black")
    if info.index.variable_rate:
        clip = clip.noting("variable frame rate made even").warning(
            f"{info.path.name} has a variable frame rate. Each frame is shown once, at an even "
            f"{format_rate(info.rate)} frames/s, so motion may differ from the original."
        )
    return clip if info.orientation == Orientation() else _upright(clip, info)


def _upright(clip: Clip, info: ClipInfo) -> Clip:
    # Turning subsampled chroma would leave it sited where no format can say, so it is turned at 4:4:4.
    whole = resample(clip, chroma="444")
    turned = whole.map(info.orientation.apply, replace(info.format, chroma="444"))
    return resample(turned, chroma=info.format.chroma).noting("turned upright")


def _frames(info: ClipInfo, span: range, check: Callable[[], None]) -> Iterator[Frame]:
    number = span.start
    for frame in islice(_decode_from(info, span.start, check), len(span)):
        if frame.is_corrupt:
            raise MidgreyError(
                info.path,
                f"is damaged at frame {number}.",
                f"{REMAKE} If the damage is under test, decode it to Y4M with the decoder being assessed.",
            )
        if (frame.width, frame.height) != info.stored.size or layout_of(frame.format) != info.layout:
            raise MidgreyError(
                info.path,
                f"changes its size or pixel format at frame {number}.",
                "Convert it to one format throughout.",
            )
        yield unpack(frame, info.layout, info.stored)
        number += 1
    if number < span.stop:
        raise MidgreyError(info.path, f"only {number} of its {info.frames} frames can be decoded.", REMAKE)


def _decode_from(info: ClipInfo, first: int, check: Callable[[], None]) -> Iterator[av.VideoFrame]:
    if first and info.index.times:
        target, found = info.index.times[first], False
        for frame in _decode(info, check, seek=target):
            found = found or frame.pts == target
            if found:
                yield frame
            elif frame.pts is None or frame.pts > target:
                break  # the seek overshot, so count from the start
        if found:
            return
    yield from islice(_decode(info, check), first, None)


def _decode(info: ClipInfo, check: Callable[[], None], seek: int | None = None) -> Iterator[av.VideoFrame]:
    with open_video(info.path, info.keys) as (container, stream):
        stream.thread_count = 1  # with threads, some decoders lose the mark on a damaged frame
        if seek is not None:
            try:
                container.seek(seek, stream=stream)
            except av.FFmpegError:
                return
        for frame in decoded_frames(container, stream):
            check()
            yield frame
