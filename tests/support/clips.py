"""Tiny clips, written and read with PyAV alone, so that they check midgrey's readers from outside."""

from fractions import Fraction

import av
import numpy as np


def moving_planes(frames=6, width=64, height=48, across=2, down=2, depth=8, seed=1):
    """A smooth texture that drifts one pixel a frame."""
    rng = np.random.default_rng(seed)
    y, x = np.mgrid[:height, : width + frames]
    textures = [
        128 + sum(22 * np.sin(rng.normal(0, 0.3) * x + rng.normal(0, 0.3) * y + phase) for phase in range(4))
        for _ in range(3)
    ]
    luma, cb, cr = (np.rint(t * 2 ** (depth - 8)).astype("u1" if depth == 8 else "<u2") for t in textures)
    return [
        (luma[:, n : n + width], cb[::down, n : n + width : across], cr[::down, n : n + width : across])
        for n in range(frames)
    ]


def flat_planes(codes, frames=2, width=64, height=48, depth=8):
    shapes = [(height, width), *[((height + 1) // 2, (width + 1) // 2)] * 2]
    kind = "u1" if depth == 8 else "<u2"
    return [tuple(np.full(shape, code, kind) for shape, code in zip(shapes, codes, strict=True))] * frames


def write_raw(path, frames):
    path.write_bytes(b"".join(plane.tobytes() for frame in frames for plane in frame))
    return path


def write_y4m(path, frames, tags="F25:1 Ip A1:1 C420mpeg2"):
    height, width = frames[0][0].shape
    body = b"".join(b"FRAME\n" + b"".join(plane.tobytes() for plane in frame) for frame in frames)
    path.write_bytes(f"YUV4MPEG2 W{width} H{height} {tags}\n".encode() + body)
    return path


def write_coded(
    path, frames, *, codec="libx264", pixel_format="yuv420p", rate=25, times=None, turn=0, **options
):
    """Lossless H.264 unless told otherwise. `options` are FFmpeg's."""
    height, width = frames[0][0].shape
    options = ({"qp": "0"} if codec == "libx264" and "crf" not in options else {}) | options
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, rate, options, width=width, height=height, pix_fmt=pixel_format)
        if turn:
            stream.set_display_rotation(turn)
        for number, planes in enumerate(frames):
            frame = av.VideoFrame(width, height, pixel_format)
            for target, plane in zip(frame.planes, planes, strict=True):
                np.frombuffer(target, plane.dtype).reshape(target.height, -1)[:, : target.width] = plane
            frame.pts, frame.time_base = times[number] if times else number, 1 / Fraction(rate)
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


def read_rgb(path):
    """Frames x height x width x 3, from a file that holds RGB."""
    with av.open(str(path)) as file:
        return np.stack([frame.to_ndarray(format="rgb24") for frame in file.decode(video=0)]).astype(int)


def psnr(first, second):
    return 10 * np.log10(255**2 / np.mean((np.asarray(first, float) - second) ** 2))
