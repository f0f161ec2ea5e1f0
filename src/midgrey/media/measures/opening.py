"""A whole file as a clip, decoded only once.

`probe` counts frames exactly, and decodes the whole of a transport stream or interlaced clip to do so.
A measurement counts as it goes, so such files are read here from their first frame's description.
"""

from collections.abc import Iterator
from pathlib import Path

import av

from midgrey.errors import MidgreyError
from midgrey.media.clip import Clip, Frame
from midgrey.media.container import REMAKE, decoded_frames, open_video
from midgrey.media.formats import STILL_RATE, PictureFormat, customary_matrix
from midgrey.media.keys import FileKeys
from midgrey.media.planes import FULL
from midgrey.media.probe import probe
from midgrey.media.raw import is_raw
from midgrey.media.reading import read_clip
from midgrey.media.unpack import Layout, layout_of, top_field_first, unpack
from midgrey.units import exact_rate

_STREAMS = ("mpegts", "mpeg", "mpegvideo", "h264", "hevc", "mxf", "avi")  # as FFmpeg names their containers


def open_clip(path: Path, keys: FileKeys) -> Clip:
    """The clip's count of frames may be an estimate."""
    if is_raw(path) or not path.is_file() or not path.stat().st_size:
        return read_clip(probe(path, keys))
    return _streamed(path, keys) or read_clip(probe(path, keys))


def _streamed(path: Path, keys: FileKeys) -> Clip | None:
    with open_video(path, keys) as (container, stream):
        frame, kind = next(decoded_frames(container, stream), None), container.format.name
        if frame is None or kind == "yuv4mpegpipe" or not (kind in _STREAMS or frame.interlaced_frame):
            return None
        layout, rate = layout_of(frame.format), exact_rate(stream.guessed_rate or STILL_RATE)
        if layout.rgb or layout.grey or frame.height < 4:
            return None
        format = PictureFormat(
            frame.width,
            frame.height,
            rate,
            layout.chroma,
            layout.depth,
            full_range=keys.range == "full" if keys.range else frame.color_range == FULL,
            matrix="bt2020" if frame.colorspace == 9 else customary_matrix(frame.width, frame.height),
            scan=("tff" if top_field_first(frame) else "bff") if frame.interlaced_frame else "progressive",
            transfer=frame.color_trc,
        )
        count = stream.frames or round((container.duration or 0) / av.time_base * rate)
        # An MP4 file that is cut short still lists all its frames.
        listed = len(stream.index_entries) if kind.startswith("mov") else 0
        if listed and stream.index_entries[listed - 1].pos >= path.stat().st_size:
            raise MidgreyError(path, "is cut short.", REMAKE)
    return Clip(format, count, lambda: _frames(path, keys, format, layout))


def _frames(path: Path, keys: FileKeys, format: PictureFormat, layout: Layout) -> Iterator[Frame]:
    with open_video(path, keys) as (container, stream):
        stream.thread_count = 1  # with threads, some decoders lose the mark on a damaged frame
        for number, frame in enumerate(decoded_frames(container, stream)):
            changed = (frame.width, frame.height) != format.size or layout_of(frame.format) != layout
            if changed or frame.is_corrupt:
                raise MidgreyError(
                    path,
                    f"{'changes its size or pixel format' if changed else 'is damaged'} at frame {number}.",
                    "Cut out a sound part, or use `midgrey survey`, which reads past damage.",
                )
            yield unpack(frame, layout, format)
