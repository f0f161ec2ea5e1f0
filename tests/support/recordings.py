"""Small recordings with a broadcast's habits, written with PyAV alone."""

import av
from support.clips import moving_planes, write_coded

MPEG2 = {"codec": "mpeg2video", "g": "12", "bf": "2", "qmin": "3", "qmax": "3", "sc_threshold": "1000000000"}
H264 = {"crf": "20", "x264-params": "keyint=15:bframes=3:b-adapt=0:open-gop=1:scenecut=0:threads=1"}
_RECORDED = {}  # many tests damage a copy of the same few


def record(path, frames=300, *, width=64, height=48, seed=1, coding=MPEG2, **options):
    """Open GOPs with B pictures, unless `coding` says otherwise."""
    key = repr((path.suffix, frames, width, height, seed, coding, options))
    if key not in _RECORDED:
        planes = moving_planes(frames, width, height, seed=seed)
        _RECORDED[key] = write_coded(path, planes, **coding, **options).read_bytes()
    path.write_bytes(_RECORDED[key])
    return path


def spliced(path, *parts):
    """Transport streams end to end, as a recorder leaves them: the time stamps jump back at each joint."""
    path.write_bytes(b"".join(part.read_bytes() for part in parts))
    return path


def on_another_pid(path, source):
    with av.open(str(source)) as old, av.open(str(path), "w", options={"mpegts_start_pid": "500"}) as new:
        stream = new.add_stream_from_template(old.streams.video[0])
        for packet in old.demux(video=0):
            if packet.size:
                packet.stream = stream
                new.mux(packet)
    return path


def counted(survey):
    """Frames in the distribution, and frames left out as damaged."""
    return sum(r.frames for r in survey.recordings), sum(d.frames for d in survey.damaged)
